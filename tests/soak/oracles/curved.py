"""Curved bodies with closed forms."""

from functools import cached_property

from flint import fmpq_mat

from tests.soak.oracles import flat
from tests.soak.oracles.arithmetic import (
    dot,
    eigenvalues,
    length,
    matrix,
    mp,
    real,
    unit,
    vector,
)
from tests.soak.oracles.truth import Image, Truth


def lp_volume(dim, p):
    return (2 * mp.gamma(1 + 1 / real(p))) ** dim / mp.gamma(1 + dim / real(p))


def lp_norm(x, p):
    largest = max(map(abs, x))
    return real(largest) * mp.fsum(real(abs(a) / largest) ** p for a in x) ** (1 / p)


class Ball(Truth):
    """The unit ball about the point `middle`."""

    convex = True

    def __init__(self, middle):
        super().__init__(len(middle))
        self.middle, self.room = middle, 1 - dot(middle, middle)
        assert self.room > 0, "the origin is not inside the exact ball"
        self.symmetric, self.volume = not any(middle), lp_volume(self.dim, 2)

    def gauge(self, x):
        along = dot(x, self.middle)
        return (mp.sqrt(real(along**2 + self.room * dot(x, x))) - real(along)) / real(self.room)

    def support(self, x):
        return length(x) + real(dot(x, self.middle))

    def slice(self, normal):
        radius = mp.sqrt(real(1 - dot(normal, self.middle) ** 2 / dot(normal, normal)))
        return lp_volume(self.dim - 1, 2) * radius ** (self.dim - 1)

    def polar(self):
        return self if self.symmetric else super().polar()

    def mapped(self, m):
        return Ellipsoid(self, m) if self.symmetric else Image(self, m)


class Ellipsoid(Image):
    """The image of the unit ball about the origin."""

    def __init__(self, ball, m):
        super().__init__(ball, m)
        squares = eigenvalues(m * m.transpose())
        self.inner_radius, self.outer_radius = mp.sqrt(squares[0]), mp.sqrt(squares[-1])
        self.width, self.diameter = 2 * self.inner_radius, 2 * self.outer_radius
        size = lp_volume(self.dim - 1, 2) * self.scale
        self.smallest_slice, self.largest_slice = size / self.outer_radius, size / self.inner_radius

    def lipschitz(self, function):
        """In the plane of the extreme axes, g = γ² is in [a, b], and γ′² = (b − g)(g − a)/g."""
        a, b = self.outer_radius**-2, self.inner_radius**-2
        if b - a < 1e-60 * b:
            return mp.zero
        g = mp.sqrt(a * b) if function == "gauge" else a + b - mp.sqrt((a + b) ** 2 - 3 * a * b)
        return mp.sqrt((b - g) * (g - a) / (g if function == "gauge" else g**3))


def ellipsoid(m):
    return Ball(vector([0] * m.nrows())).mapped(m)


class LpBall(Truth):
    symmetric = True

    def __init__(self, dim, p):
        super().__init__(dim)
        self.p, self.convex, self.volume = real(p), p >= 1, lp_volume(dim, p)

    def gauge(self, x):
        return lp_norm(x, self.p)

    def support(self, x):
        return lp_norm(x, self.p / (self.p - 1)) if self.p > 1 else real(max(map(abs, x)))

    def slice(self, normal):
        along_axis = sum(map(bool, normal)) == 1
        return lp_volume(self.dim - 1, self.p) if along_axis else super().slice(normal)

    def polar(self):
        return LpBall(self.dim, self.p / (self.p - 1)) if self.p > 1 else flat.cube(self.dim)


class Cylinder(Truth):
    convex = symmetric = True
    volume, width, diameter = 2 * mp.pi, mp.mpf(2), mp.sqrt(8)

    def __init__(self):
        super().__init__(3)

    def gauge(self, x):
        return max(length(x[:2]), real(abs(x[2])))

    def support(self, x):
        return length(x[:2]) + real(abs(x[2]))

    def slice(self, normal):
        """Its shadow is the part of the unit disc within `reach` of a diameter."""
        if not normal[2]:
            return mp.mpf(4)
        cosine, sine = abs(unit(normal)[2]), length(normal[:2]) / length(normal)
        reach = cosine / max(sine, cosine)
        return 2 * (mp.asin(reach) + reach * mp.sqrt(1 - reach**2)) / cosine


class Spectrahedron(Truth):
    convex = True

    def __init__(self, matrices):
        super().__init__(len(matrices))
        self.matrices = [matrix(m) for m in matrices]

    def gauge(self, x):
        zero = fmpq_mat(self.matrices[0].nrows(), self.matrices[0].nrows())
        return -eigenvalues(sum((m * a for a, m in zip(x, self.matrices)), zero))[0]


class Elliptope(Spectrahedron):
    symmetric, volume, diameter = False, mp.pi**2 / 2, mp.sqrt(8)

    def __init__(self):
        cells = [{0, 1}, {0, 2}, {1, 2}]
        super().__init__(
            [[[int({i, j} == cell) for j in range(3)] for i in range(3)] for cell in cells]
        )

    @cached_property
    def tips(self):
        return [vector([a, b, a * b]) for a in (1, -1) for b in (1, -1)]

    def support(self, x):
        """The extreme points are (cos α, cos β, cos(α + β)). With t = cos α, the best β gives
        a t + √(b² + c² + 2 b c t), which is concave in t."""
        a, b, c = x
        places = [-1, 1]
        if a * b * c < 0:
            places.append(min(max(((b * c / a) ** 2 - b * b - c * c) / (2 * b * c), -1), 1))
        return max(real(a * t) + mp.sqrt(real(b * b + c * c + 2 * b * c * t)) for t in places)

    def slice(self, normal):
        return +mp.pi if sum(map(bool, normal)) == 1 else None
