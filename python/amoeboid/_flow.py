"""Free swimming at one instant, and the flow around the swimmer."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _core, _limits
from ._checks import Complexes
from ._display import Rows, Summarised, quantity, vector
from ._errors import InputError, warn
from ._lazy import lazy
from ._motion import core_membrane, core_method, matching_rates
from ._shape import Shape, as_shape, unit_circle

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Fields are linear in the tail of the boundary velocity's series, so it is cut this low.
_FIELD_RESOLUTION = 1e-12
_MOST_SAMPLES = 2**18


class Flow(Summarised):
    """The Stokes flow around a free swimmer, in fluid at rest far away. Made by `solve`.

    A boundary point z moves with V + velocity + i·angular_velocity·z. The fields take any array of
    points and are NaN inside the body.

    Attributes:
        shape: The body.
        velocity: U, the rigid motion at the origin; see `center_velocity`.
        angular_velocity: Ω, counter-clockwise.
        power: The rate of work on the fluid, per unit depth.
        membrane: "conformal", "uniform", or "prescribed" for a given boundary velocity.
        viscosity: μ.
        phi_coefficients: A_1, A_2, … of Φ = Σ A_n ζ^-n.
    """

    def __init__(
        self, shape: Shape, membrane: str, viscosity: float, solution: "_core.Solution"
    ) -> None:
        self.shape, self.membrane, self.viscosity = shape, membrane, viscosity
        self.velocity, self.angular_velocity, power, lab_velocity, phi = solution
        self.power = viscosity * power
        self.phi_coefficients = _checks.read_only(phi)
        self._lab_velocity = lab_velocity.top, lab_velocity.terms.copy()

    @property
    def center_velocity(self) -> complex:
        """U + iΩ a_0: the rigid motion at the body's conformal centre, not at the origin."""
        return complex(self.velocity + 1j * self.angular_velocity * self.shape.coefficients[1])

    @lazy
    def _field(self) -> _core.Field:
        boundary = _core.Laurent(*self._lab_velocity)
        return _core.Field(self.shape.coefficients, boundary, self.phi_coefficients)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_field"}

    def velocity_at(self, z: ArrayLike, *, threads: int | None = None) -> Any:
        """The fluid's velocity u + iv."""
        return _checks.at_points(self._field.velocity, z, threads)

    def pressure_at(self, z: ArrayLike, *, threads: int | None = None) -> Any:
        """The pressure, which is zero far away."""
        return (
            self.viscosity * _checks.at_points(self._field.pressure_and_vorticity, z, threads).real
        )

    def vorticity_at(self, z: ArrayLike, *, threads: int | None = None) -> Any:
        """∂v/∂x − ∂u/∂y."""
        return _checks.at_points(self._field.pressure_and_vorticity, z, threads).imag

    def stream_function_at(self, z: ArrayLike, *, threads: int | None = None) -> Any:
        """ψ, with u = ∂ψ/∂y and v = −∂ψ/∂x.

        While the area changes ψ is many-valued. Its cut runs from the body towards x = −∞, along
        the image of the ray where a_1 ζ is negative; above it ψ is greater by d(area)/dt.
        """
        return _checks.at_points(self._field.stream_function, z, threads)

    def boundary_velocity(self, n: int = 400) -> Complexes:
        """The velocity in the lab of the points shape.boundary(n), rigid motion included."""
        return _core.Laurent(*self._lab_velocity)(unit_circle(n), _checks.threads(None))

    def traction(self, n: int = 400) -> Complexes:
        """The force of the fluid on the body per unit length and depth, at shape.boundary(n).

        The power is −∮ traction · boundary_velocity ds.
        """
        sigma, threads = unit_circle(n), _checks.threads(None)
        phi, velocity, w = (
            _core.Laurent(*series).derivative()(sigma, threads)
            for series in [
                (-1, self.phi_coefficients),
                self._lab_velocity,
                (1, self.shape.coefficients),
            ]
        )
        return np.asarray(2 * self.viscosity * sigma * (2 * phi - velocity) / np.abs(w))

    def psi_coefficients(self, count: int) -> Complexes:
        """B_1, …, B_count of Ψ = Σ B_n ζ^-n. The series does not end."""
        return self._field.psi(_checks.integer(count, "count", 1, _limits.PSI_TERMS))

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        field: str = "speed",
        traction: bool = False,
        extent: ArrayLike | None = None,
    ) -> "Axes":
        """Draw streamlines over a field.

        Args:
            ax: Where to draw; None makes a new figure.
            field: "speed", "pressure" or "vorticity".
            traction: Add arrows for the fluid's force on the body.
            extent: (x_min, x_max, y_min, y_max) of the view.
        """
        from ._plots.flows import plot_flow

        return plot_flow(self, ax, field, traction, extent)

    def _summary(self) -> tuple[str, Rows]:
        units, size = self.shape.units, abs(self.shape.coefficients[0])
        speed = float(np.abs(self._lab_velocity[1]).max())
        turning = self.angular_velocity * (abs(self.angular_velocity) * size > 1e-11 * speed)
        return f"Flow around a shape of order {self.shape.order}", [
            ("velocity at a_0", vector(self.center_velocity, units.of("speed"), speed)),
            ("angular velocity", quantity(turning, units.of("angular_velocity"))),
            ("power", quantity(self.power, units.of("power"))),
            ("membrane", self.membrane),
            ("viscosity", quantity(self.viscosity, units.of("viscosity"))),
        ]


def _sample_velocity(function: Callable[[Any], ArrayLike], sigma: Complexes) -> Complexes:
    try:
        values = function(sigma.copy())
    except (TypeError, ValueError):  # It takes one point at a time.
        values = np.array([function(complex(point)) for point in sigma])
    array = _checks.complexes(values, "boundary_velocity(σ)")
    if array.shape not in (sigma.shape, ()):
        raise InputError(
            f"boundary_velocity must return one velocity for each σ: {len(sigma)} points gave "
            f"shape {array.shape}."
        )
    return np.broadcast_to(array, sigma.shape)


def _fourier_series(function: Callable[[Any], ArrayLike]) -> _core.Laurent:
    """V(σ) as a series, refined until it also holds between its samples."""
    if not callable(function):
        raise InputError("boundary_velocity must be a function of σ, such as lambda s: 1j * s.")
    n = 256
    while True:
        sigma, powers = unit_circle(n), np.fft.fftfreq(n, 1 / n)
        series = np.fft.fft(_sample_velocity(function, sigma)) / n
        shift = 2 * np.pi * 0.381966011 / n
        shifted = np.fft.fft(_sample_velocity(function, sigma * np.exp(1j * shift))) / n
        miss = np.abs(shifted - series * np.exp(1j * shift * powers)).max()
        largest = np.abs(series).max() or 1.0
        sizes = np.abs(series) / largest  # So that their squares do not underflow.
        # Rounding σ alone changes V by its slope times ε.
        if miss / largest <= np.linalg.norm(sizes * (1e-14 + 1e-15 * np.abs(powers))):
            break
        if n == _MOST_SAMPLES:
            terms = np.abs(powers) * sizes**2
            share = terms[np.abs(powers) > n / 8].sum() / terms.sum()
            if share > 1e-10:
                warn(
                    f"boundary_velocity is not smooth: at {n} points, a share of {share:.0e} of "
                    "the power is unresolved. A jump has infinite power; smooth it."
                )
            break
        n *= 2
    return _core.Laurent(n // 2 - 1, np.fft.fftshift(series)[:0:-1])


def solve(
    shape: Shape | ArrayLike,
    rate: ArrayLike | None = None,
    membrane: str = "conformal",
    viscosity: float = 1.0,
    *,
    boundary_velocity: Callable[[Any], ArrayLike] | None = None,
    method: str = "auto",
    free_spin: bool = False,
) -> Flow:
    """Find how a body that changes shape moves, free of force and torque.

    Args:
        shape: The body, or its coefficients.
        rate: The time derivatives of the coefficients.
        membrane: How the outline moves along itself. "conformal": a point keeps its σ.
            "uniform": a point keeps its share of the perimeter.
        viscosity: μ.
        boundary_velocity: In place of a rate, any V(σ) on the unit circle.
        method: "lu", "cg" (conjugate gradients) or "auto", the faster for the order.
        free_spin: Let the conformal labels σ turn together, at the rate of least power.
    """
    body, mu = as_shape(shape), _checks.positive(viscosity, "viscosity")
    model, solver = core_membrane(membrane, free_spin), core_method(method, body.order)
    if (rate is None) == (boundary_velocity is None):
        raise InputError("Give either a rate or a boundary_velocity, and not both.")
    if boundary_velocity is None:
        change = matching_rates(rate, body.coefficients, "rate")
        solution = _core.swim_rate(body.coefficients, solver, _FIELD_RESOLUTION, change, model)
        return Flow(body, membrane, mu, solution)
    if model != _core.Membrane.conformal:
        raise InputError(
            "A boundary_velocity fixes the membrane's motion: drop membrane and free_spin."
        )
    solution = _core.swim_velocity(body.coefficients, solver, 0, _fourier_series(boundary_velocity))
    return Flow(body, "prescribed", mu, solution)
