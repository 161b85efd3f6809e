"""Free swimming by a boundary integral, with no conformal theory and nothing from the package.

The flow is a layer of Stokeslets on the outline, plus a point source inside for the change of
area. The outline is sampled evenly in any smooth parameter θ, and the viscosity is 1.
"""

import numpy as np

from geometry import distance_to_polygon, inside_polygon


def differentiate(values, times=1):
    """By θ. times=-1 gives the antiderivative of a function without a mean."""
    waves = 1j * np.fft.fftfreq(len(values), 1 / len(values))
    factors = np.zeros_like(waves)
    factors[1:] = waves[1:] ** times
    factors[len(values) // 2] = 0
    return np.fft.ifft(factors * np.fft.fft(values))


def dot(a, b):
    return (np.conj(a) * b).real


def _dyads(weight, direction):
    x, y = direction.real, direction.imag
    return np.block([[weight * x * x, weight * x * y], [weight * x * y, weight * y * y]])


def _stacked(vectors):
    return np.concatenate([vectors.real, vectors.imag])


class Layer:
    """The solver for one counter-clockwise outline z, of an even number of points."""

    def __init__(self, z):
        n = len(z)
        self.z, self.step, slope = z, 2 * np.pi / n, differentiate(z)
        self.speed = np.abs(slope)
        self.tangent = slope / self.speed
        self.normal = -1j * self.tangent
        curvature = (differentiate(slope) / slope).imag / self.speed
        middles = (z[:: n // 16, None] + z[None, :: n // 16]).ravel() / 2
        self.source = middles[
            np.argmax(distance_to_polygon(middles, z) * inside_polygon(middles, z))
        ]

        apart = z[:, None] - z + np.eye(n)
        r = np.abs(apart)
        direction = apart / r
        np.fill_diagonal(direction, self.tangent)
        # -log r is -log|2 sin(Δθ/2)|, whose Fourier series is known, plus a smooth rest.
        lag = np.subtract.outer(np.arange(n), np.arange(n)) % n
        waves = np.arange(n // 2 + 1)
        singular = np.fft.irfft(np.pi * (waves > 0) / np.maximum(waves, 1))[lag]
        ratio = r / (2 * np.sin(np.pi * lag / n) + np.eye(n))
        np.fill_diagonal(ratio, self.speed)
        logarithm = np.kron(np.eye(2), singular - self.step * np.log(ratio))
        single = (logarithm + _dyads(self.step, direction)) / (4 * np.pi)
        # A normal layer moves nothing; this term picks the density that holds none of it.
        single += np.outer(_stacked(self.normal), _stacked(self.normal)) / n
        rigid = np.array([_stacked(v) for v in (1 + 0 * z, 1j + 0 * z, 1j * z)])
        self._system = np.block([[single, -rigid.T], [rigid, np.zeros((3, 3))]])

        bend = dot(apart, self.normal[:, None]) / r**2
        np.fill_diagonal(bend, curvature / 2)
        self._stress = _dyads(-self.step * bend / np.pi, direction)

    def swim(self, deformation):
        return LayerFlow(self, deformation)

    def swim_with_free_mode(self, deformation, mode):
        """Add the multiple of `mode` that leaves the least power."""
        first, second = self.swim(deformation), self.swim(mode)
        return self.swim(deformation - first.work_on(second) / second.power * mode)

    def swim_uniformly(self, deformation):
        """Let every point keep its share of the perimeter, and tread at least power."""
        stretching = dot(self.tangent, differentiate(deformation))
        even = self.speed * stretching.sum() / self.speed.sum()
        slip = differentiate(even - stretching, -1).real
        return self.swim_with_free_mode(deformation + slip * self.tangent, self.tangent)


class LayerFlow:
    def __init__(self, layer, deformation):
        self._layer, z, n = layer, layer.z, len(layer.z)
        self.flux = layer.step * dot(deformation, layer.normal) @ layer.speed
        from_source = self.flux / (2 * np.pi * np.conj(z - layer.source))
        right = np.append(_stacked(deformation - from_source), [0, 0, 0])
        found = np.linalg.solve(layer._system, right)
        self.velocity, self.angular_velocity = complex(*found[-3:-1]), found[-1]
        self.boundary_velocity = deformation + self.velocity + 1j * self.angular_velocity * z
        density, induced = found[:n] + 1j * found[n:-3], layer._stress @ found[:-3]
        self._forces = layer.step * density
        self.traction = induced[:n] + 1j * induced[n:] - density / (2 * layer.speed)
        self.traction -= 2 * from_source * np.conj(layer.normal / (z - layer.source))
        self.power = self.work_on(self)

    def work_on(self, other):
        return -self._layer.step * dot(self.traction, other.boundary_velocity) @ self._layer.speed

    def fields_at(self, points):
        """Velocity, pressure and vorticity, at several spacings or more from the outline."""
        apart, forces = points[:, None] - self._layer.z, self._forces
        velocity = -np.log(abs(apart)) * forces + apart * dot(apart, forces) / abs(apart) ** 2
        source = self.flux / (2 * np.pi * np.conj(points - self._layer.source))
        both = (forces / apart).sum(axis=1) / (2 * np.pi)
        return velocity.sum(axis=1) / (4 * np.pi) + source, both.real, -both.imag
