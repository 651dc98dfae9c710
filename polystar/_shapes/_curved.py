"""The gallery's curved shapes, in closed form."""

import math
from functools import cached_property, partial

import numpy as np

from .._common.arrays import EPS, Array, norms, unit
from .._common.matrices import ExactMatrix
from .._common.recurrence import sphere_area
from .._common.rounding import ARITHMETIC, above, below, representable
from ..results import Measurement
from ..theory import HardFunction
from ._equation import Equation
from ._linear_image import LinearImage
from ._regularity import Regularity
from ._shape import Chamber, ExactSlices, LinearBounds, Shape, Support
from ._spectrahedron import SpectrahedronShape
from ._support import finite_support
from .faceted import CrossPolytope


def _closed_form(value: float, dim: int) -> Measurement:
    """A rational multiple of π^k, with k <= n/2; each factor π is off by u."""
    return Measurement(value, (dim + 8) * EPS * value, "bounded")


def _disc(dim: int) -> Measurement:
    """The volume of a slice of the unit ball."""
    return _closed_form(sphere_area(dim - 1) / (dim - 1), dim)


class Ball(Shape):
    convex = symmetric = True
    cost = 5.0

    def __init__(self, dim: int) -> None:
        self.name, self.dim, self.regularity = f"ball({dim})", dim, Regularity.of_kernel(1.0, 1.0)
        self.volume = _closed_form(sphere_area(dim) / dim, dim)
        self.support = Support(self._highest, self.noise, self.cost)
        self.tangents = self.tangents_from(self._highest)
        self.exact_slices = ExactSlices(self._slices, self._gradients, self.cost)
        self.equation = Equation.of_lp_ball(dim, 2)

    def gauge(self, x: Array) -> Array:
        return np.ones(len(x))

    def _highest(self, x: Array) -> tuple[Array, Array]:
        return self.gauge(x), x

    def _slices(self, normals: Array) -> tuple[Array, Array]:
        disc = _disc(self.dim)
        return np.full(len(normals), float(disc)), np.full(len(normals), disc.error)

    def _gradients(self, normals: Array) -> tuple[Array, Array]:
        return self._slices(normals)[0], np.zeros_like(normals)

    def known_polar(self) -> Shape:
        return self

    def known_image(self, matrix: ExactMatrix) -> Shape:
        return Ellipsoid(self, matrix)


class Ellipsoid(LinearImage):
    """Its slice by x⊥ is that of the ball, times |det A|/|Aᵀx|."""

    def description(self) -> str:
        return f"an ellipsoid with half-axes {', '.join(f'{size:.6g}' for size in self.map.sizes)}"

    @property
    def exact_slices(self) -> ExactSlices:  # type: ignore[override]
        return ExactSlices(self._slices, self._gradients, self.base.cost + 100)

    def _slices(self, normals: Array) -> tuple[Array, Array]:
        disc = _disc(self.dim)
        volumes = disc * self.map.volume_ratio / self.map.pulled(normals)[1]
        return volumes, self.map.noise_after(disc.error / disc, 0) * volumes

    def _gradients(self, normals: Array) -> tuple[Array, Array]:
        (volumes, _), (pulled, lengths) = self._slices(normals), self.map.pulled(normals)
        return volumes, volumes[:, None] * (normals - pulled @ self.map.matrix.T / lengths[:, None])

    @cached_property
    def regularity(self) -> Regularity:  # type: ignore[override]
        """With g = γ² between A and B, γ'² <= (B − g)(g − A)/g; the constants are the maxima.

        They grow with the ratio of the radii, so its widening covers their own rounding.
        """
        inner, outer = self.map.least * (1 - ARITHMETIC), self.map.greatest * (1 + ARITHMETIC)
        ratio = inner / outer
        gap = (1 - ratio) * (1 + ratio)  # B − A, in units where B = 1
        # For ρ the maximum is at g = A + s (B − A), written so that it is stable near a ball.
        s = ratio**2 / (1 + math.sqrt(gap**2 + ratio**2))
        radial = inner * gap * math.sqrt(s * (1 - s) / (ratio**2 + s * gap) ** 3)
        return Regularity(inner, outer, radial, 1 / inner - 1 / outer, gap / ratio / 2)


def _norm(x: Array, p: float) -> Array:
    sizes = np.abs(x)
    largest = sizes.max(axis=1)
    return largest * ((sizes / largest[:, None]) ** p).sum(axis=1) ** (1 / p)


def _norm_and_gradient(x: Array, p: float) -> tuple[Array, Array]:
    slopes = np.sign(x) * (np.abs(x) / np.abs(x).max(axis=1, keepdims=True)) ** (p - 1)
    return _norm(x, p), slopes / _norm(slopes, p / (p - 1))[:, None]


def _sorted_coordinates(dim: int, distance: float) -> Chamber:
    """The chamber x_1 >= ... >= x_n >= 0 of the cube's mirrors. Rounding changes only lengths."""
    walls = unit(np.eye(dim) - np.eye(dim, k=1))
    return Chamber(walls, unit(np.tril(np.ones((dim, dim)))), dim**2, 0.0)


class LpBall(Shape):
    """For p < 1 it is not convex, and has cusps."""

    symmetric = True

    def __init__(self, dim: int, p: float) -> None:
        self.name, self.dim, self._p, self.cost = f"lp_ball({dim}, {p:g})", dim, p, 30.0 * dim
        self.convex, self.mirrors = p > 1, partial(_sorted_coordinates, dim)
        # Each coordinate's rounding and the sum's n u are relative errors of a term. The root
        # divides them by p, as it does the effect ln n · u of rounding an exponent.
        self.noise = (Shape.noise + dim * EPS) / min(p, 1)
        if dim == 2:  # there a frame is exact, so a direction has only such errors, even at a cusp
            self.point_noise = self.noise
        diagonal = dim ** (0.5 - 1 / p)
        inner, outer = min(diagonal * (1 - self.noise), 1), max(diagonal * (1 + self.noise), 1)
        self.regularity = Regularity.of_kernel(inner, outer) if p > 1 else Regularity(inner, outer)
        if p % 2 == 0:
            self.equation = Equation.of_lp_ball(dim, int(p))
        if self.convex:
            self.tangents = self.tangents_from(partial(_norm_and_gradient, p=p))
            self.support = Support(
                partial(_norm_and_gradient, p=p / (p - 1)), self.noise, self.cost
            )

    @cached_property
    def volume(self) -> Measurement:
        """(2 Γ(1 + 1/p))^n/Γ(1 + n/p). With its argument, log Γ(x) is good to 16 u (x + itself)."""
        dim, p = self.dim, self._p
        each, whole = math.log(2) + math.lgamma(1 + 1 / p), math.lgamma(1 + dim / p)
        volume = representable(math.exp(dim * each - whole), "the volume")
        error = 16 * EPS * (dim * (each + 2 + 2 / p) + abs(whole))
        return Measurement(volume, error * volume, "bounded")

    def dent(self) -> Array | None:
        return None if self.convex else unit(np.eye(self.dim)[:2].sum(axis=0))

    def known_polar(self) -> Shape | None:
        return LpBall(self.dim, self._p / (self._p - 1)) if self.convex else None

    @property
    def hull(self) -> Shape:
        return self if self.convex else CrossPolytope(self.dim)

    def gauge(self, x: Array) -> Array:
        return _norm(x, self._p)

    def landmarks(self) -> Array:
        return unit(np.tril(np.ones((self.dim, self.dim))))


def _chamber_of_revolution(distance: float) -> Chamber:
    """For a symmetric body of revolution about the third axis. Every plane through the axis is a
    mirror, so any wedge will do, and the rounding of its angle costs nothing."""
    count = 256  # tuned: a thinner wedge saves no more cells
    cos, sin = math.cos(math.pi / count), math.sin(math.pi / count)
    walls = np.array([[0, 1, 0], [sin, -cos, 0], [0, 0, 1]])
    return Chamber(walls, np.array([[cos, sin, 0], [1, 0, 0], [0, 0, 1]]), count + 1, 0.0)


class Cylinder(Shape):
    name, dim, cost = "cylinder()", 3, 15.0
    convex = symmetric = True

    def __init__(self) -> None:
        self.regularity = Regularity.of_kernel(1.0, above(math.sqrt(2)))
        self.volume = _closed_form(2 * math.pi, 3)
        self.support = Support(self._highest, self.noise, self.cost)
        self.tangents = self.tangents_from(self._tangent_planes)
        self.mirrors = _chamber_of_revolution

    def gauge(self, x: Array) -> Array:
        return np.maximum(np.sqrt(x[:, 0] ** 2 + x[:, 1] ** 2), np.abs(x[:, 2]))

    def _tangent_planes(self, x: Array) -> tuple[Array, Array]:
        on_cap = np.abs(x[:, 2:]) > norms(x[:, :2])[:, None]
        return self.gauge(x), _rim_points(x) * np.where(on_cap, [0, 0, 1], [1, 1, 0])

    def _highest(self, x: Array) -> tuple[Array, Array | None]:
        return norms(x[:, :2]) + np.abs(x[:, 2]), _rim_points(x)


def _rim_points(x: Array) -> Array:
    """The point of the cylinder's two rims that is highest in each direction."""
    angles = np.arctan2(x[:, 1], x[:, 0])
    return np.stack([np.cos(angles), np.sin(angles), np.where(x[:, 2] < 0, -1.0, 1.0)], axis=1)


class DentedTinCan(Shape):
    """Its caps meet its side with infinite slope, so it has no Lipschitz constant.

    The root in its gauge also loses half its digits there, so its values are only estimates.
    Bounds come from enclosures of its formula.
    """

    name, dim, cost = "dented_tin_can()", 3, 25.0
    symmetric, trusted = True, False

    def __init__(self) -> None:
        self.regularity = Regularity(below(math.sqrt(0.5)), above(math.sqrt(2)))

    @cached_property
    def linear_bounds(self) -> LinearBounds | None:  # type: ignore[override]
        from sympy import Abs, Max, sqrt, symbols

        from .formula import shape_of_formula

        x, y, z = symbols("x y z")
        cap = sqrt(Abs(z) * (Abs(z) + sqrt(Max(2 * z**2 - 1, 0))))
        return shape_of_formula(Max(sqrt(1 - z**2), cap), (x, y, z), "gauge").linear_bounds

    def dent(self) -> Array:
        return np.eye(3)[2]

    @property
    def hull(self) -> Shape:
        return Cylinder()

    def gauge(self, x: Array) -> Array:
        side, z = x[:, 0] ** 2 + x[:, 1] ** 2, np.abs(x[:, 2])
        excess = z * z - side
        return np.sqrt(np.where(excess > 0, z * (z + np.sqrt(np.maximum(excess, 0))), side))


class Elliptope(SpectrahedronShape):
    """With cos θ = −3√3 xyz, its gauge is (2/√3) cos(θ/3)."""

    _tips = np.array([[1.0, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])

    def __init__(self) -> None:
        matrices = np.zeros((3, 3, 3))
        matrices[[0, 1, 2], [0, 0, 1], [1, 2, 2]] = matrices[[0, 1, 2], [1, 2, 2], [0, 0, 1]] = 1
        super().__init__(matrices)
        self.name, self.cost, self.noise = "elliptope()", 60.0, 1e-14
        # Schur's inequality for x², y², z² says that θ/3 has slope at most √3/2.
        root = math.sqrt(3)
        radii = below(root / 2), above(root)
        self.regularity = Regularity(*radii, above(1.5 * root), above(root / 2), 1.5)
        self.volume = _closed_form(math.pi**2 / 2, 3)
        # Permutations and pairs of sign changes keep it. With x ↦ −x, they are the cube's group.
        self.mirrors = partial(_sorted_coordinates, 3)
        self.support = Support(self._highest, self.noise, self.cost)

    def gauge(self, x: Array) -> Array:
        a, b, c = x.T**2
        # sin²θ = (a + b + c)³ − 27abc, written as a sum that does not cancel at the corners
        twice = sum((p + q + 7 * r) * (p - q) ** 2 for p, q, r in ((a, b, c), (b, c, a), (c, a, b)))
        theta = np.arctan2(np.sqrt(twice / 2), -math.sqrt(27) * x[:, 0] * x[:, 1] * x[:, 2])
        return 2 / math.sqrt(3) * np.cos(theta / 3)

    def _highest(self, x: Array) -> tuple[Array, Array | None]:
        """A corner, unless abc < 0 and 1/|a|, 1/|b|, 1/|c| are the sides of a triangle."""
        values, points = finite_support(self._tips, x)
        pairs, product = np.roll(x, 1, axis=1) * np.roll(x, 2, axis=1), x.prod(axis=1)
        curved = (product < -1e-100) & (2 * np.abs(pairs).max(axis=1) < np.abs(pairs).sum(axis=1))
        squares, product = pairs[curved] ** 2, product[curved]
        values[curved] = -squares.sum(axis=1) / (2 * product)
        tops = (2 * squares - squares.sum(axis=1, keepdims=True)) / (
            2 * product[:, None] * x[curved]
        )
        points[curved] = tops / np.maximum(self.gauge_at(tops), 1)[:, None]
        return values, points

    def landmarks(self) -> Array:
        edges = np.vstack([np.eye(3) + np.roll(np.eye(3), 1, axis=1), np.eye(3), self._tips])
        return unit(edges)


class Bumps(Shape):
    def __init__(self, f: HardFunction) -> None:
        self._f, self.dim, self.cost = f, f.dim, 100.0 + len(f.points)
        self.name = f"hard_body({f.dim}, {f.degree}, {f.lipschitz:g})"
        depth = above(f.lipschitz * f.radius)
        self.regularity = Regularity(below(1 - depth), above(1 + depth))
        self.regularity &= Regularity(radial=f.lipschitz)
        # An angle is off by 4 n u. The nearest point is chosen by cosines that are off by as much,
        # and so may be the wrong one by that over the radius.
        angle = 4 * f.dim * EPS * (1 + 2 / f.radius)
        self.noise = (2 * EPS + f.lipschitz * angle) / (1 - depth)

    def radial(self, x: Array) -> Array:
        return self._f(x)
