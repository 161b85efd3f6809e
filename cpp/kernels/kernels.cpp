// One table of kernels. The build compiles this file once for each instruction set.
#include "kernels/kernels.hpp"

#include "kernels/fourier.hpp"
#include "kernels/geometry.hpp"
#include "kernels/layers.hpp"
#include "kernels/series.hpp"
#include "kernels/singularities.hpp"

namespace amoeboid {
#define AMOEBOID_QUOTE(name) #name
#define AMOEBOID_NAME(name) AMOEBOID_QUOTE(name)

namespace AMOEBOID_VARIANT {
extern const Kernels kTable;
const Kernels kTable = {AMOEBOID_NAME(AMOEBOID_VARIANT),
                        fft,
                        prepare_spectrum,
                        convolve,
                        multiply,
                        hankel,
                        recur,
                        power_sums,
                        horner,
                        conjugate_gradient_step,
                        bound_arcs,
                        side_integral,
                        matrix_product,
                        neumann_row,
                        neumann_row_rate,
                        sample_panel,
                        interact,
                        ring_rows,
                        factor_strip,
                        cauchy_sums,
                        add_direct,
                        add_image,
                        translate,
                        add_multiple,
                        sum_products};
}  // namespace AMOEBOID_VARIANT

}  // namespace amoeboid
