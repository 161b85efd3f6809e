"""The flow around a free swimmer."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _plots
from .._base import Complexes, checks, lazy, limits, public
from .._base.display import Rows, Summarised, quantity, vector
from .._base.threads import at_points, thread_count
from .._bodies.shape import Shape, unit_circle
from .._plots.views import Fluid


@public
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
        self.phi_coefficients = checks.read_only(phi)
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
        return at_points(self._field.velocity, z, threads)

    def pressure_at(self, z: ArrayLike, *, threads: int | None = None) -> Any:
        """The pressure, which is zero far away."""
        return self.viscosity * at_points(self._field.pressure_and_vorticity, z, threads).real

    def vorticity_at(self, z: ArrayLike, *, threads: int | None = None) -> Any:
        """∂v/∂x − ∂u/∂y."""
        return at_points(self._field.pressure_and_vorticity, z, threads).imag

    def stream_function_at(self, z: ArrayLike, *, threads: int | None = None) -> Any:
        """ψ, with u = ∂ψ/∂y and v = −∂ψ/∂x.

        While the area changes ψ is many-valued. Its cut runs from the body towards x = −∞, along
        the image of the ray where a_1 ζ is negative; above it ψ is greater by d(area)/dt.
        """
        return at_points(self._field.stream_function, z, threads)

    def boundary_velocity(self, n: int = 400) -> Complexes:
        """The velocity in the lab of the points shape.boundary(n), rigid motion included."""
        return _core.Laurent(*self._lab_velocity)(unit_circle(n), 1)

    def traction(self, n: int = 400) -> Complexes:
        """The force of the fluid on the body per unit length and depth, at shape.boundary(n).

        The power is −∮ traction · boundary_velocity ds.
        """
        sigma = unit_circle(n)
        phi, velocity, w = (
            _core.Laurent(*series).derivative()(sigma, 1)
            for series in [
                (-1, self.phi_coefficients),
                self._lab_velocity,
                (1, self.shape.coefficients),
            ]
        )
        return np.asarray(2 * self.viscosity * sigma * (2 * phi - velocity) / np.abs(w))

    def psi_coefficients(self, count: int) -> Complexes:
        """B_1, …, B_count of Ψ = Σ B_n ζ^-n. The series does not end."""
        return self._field.psi(checks.integer(count, "count", 1, limits.PSI_TERMS))

    def plot(
        self,
        ax: "_plots.Axes | None" = None,
        *,
        field: str = "speed",
        traction: bool = False,
        extent: ArrayLike | None = None,
        threads: int | None = None,
    ) -> "_plots.Axes":
        """Draw streamlines over a field.

        Args:
            ax: Where to draw; None makes a new figure.
            field: "speed", "pressure" or "vorticity".
            traction: Add arrows for the fluid's force on the body.
            extent: (x_min, x_max, y_min, y_max) of the view.
            threads: None uses all cores.
        """
        return _plots.plot_flow(fluid(self, threads), ax, field, traction, extent)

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


def fluid(flow: Flow, threads: int | None) -> Fluid:
    """What the pictures need of a flow."""
    fields = (flow.velocity_at, flow.pressure_at, flow.vorticity_at)
    velocity, pressure, vorticity = (partial(f, threads=thread_count(threads)) for f in fields)
    body, size = flow.shape, abs(flow.shape.coefficients[0])
    return Fluid(body.outline, size, body.units, velocity, pressure, vorticity, flow.traction)
