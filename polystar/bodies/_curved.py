"""The gallery's curved bodies, in closed form."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from .._common.arrays import EPS, Array, norms, unit
from .._common.matrices import ExactMatrix
from .._common.recurrence import sphere_area
from .._common.rounding import ARITHMETIC, above, below, representable
from ..results import Measurement
from ..theory import HardFunction
from ._body import Body
from ._derived import LinearImage
from ._regular import CrossPolytope
from ._regularity import Regularity
from ._spectrahedron import Spectrahedron
from ._support import finite_support


def _closed_form(value: float, dim: int) -> Measurement:
    """A rational multiple of π^k, with k <= n/2; each factor π is off by u."""
    return Measurement(value, (dim + 8) * EPS * value, "bounded")


class Ball(Body):
    _convex = _symmetric = _has_support = _has_subgradients = _has_exact_slices = True
    _cost = 5.0

    def __init__(self, dim: int) -> None:
        self._name, self._dim = f"ball({dim})", dim
        self._regularity = Regularity.of_kernel(1.0, 1.0)
        self._volume = _closed_form(sphere_area(dim) / dim, dim)

    def polar(self) -> Body:
        return self

    def _mapped(self, matrix: ExactMatrix) -> Body:
        return Ellipsoid(self, matrix)

    def _gauge(self, x: Array) -> Array:
        return np.ones(len(x))

    def _subgradients(self, x: Array) -> tuple[Array, Array]:
        return self._gauge(x), x

    _support = _subgradients

    def _slices(self, normals: Array, tolerance: float, nodes: float) -> tuple[Array, Array]:
        disc = _closed_form(sphere_area(self.dim - 1) / (self.dim - 1), self.dim)
        return np.full(len(normals), float(disc)), np.full(len(normals), disc.error)

    def _slice_cost(self, nodes: float) -> float:
        return self._cost

    def _slice_gradients(self, normals: Array) -> tuple[Array, Array]:
        return self._slices(normals, 0, 0)[0], np.zeros_like(normals)


class Ellipsoid(LinearImage):
    def _description(self) -> str:
        axes = ", ".join(f"{size:.6g}" for size in np.linalg.svd(self._matrix, compute_uv=False))
        return f"an ellipsoid with half-axes {axes}"

    @cached_property
    def _regularity(self) -> Regularity:
        """With g = γ² between A and B, γ'² <= (B − g)(g − A)/g; the constants are the maxima.

        They grow with the ratio of the radii, so its widening covers their own rounding.
        """
        inner, outer = self._least * (1 - ARITHMETIC), self._greatest * (1 + ARITHMETIC)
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


class LpBall(Body):
    """For p < 1 it is not convex, and has cusps."""

    _symmetric = True

    def __init__(self, dim: int, p: float) -> None:
        self._name, self._dim, self._p, self._cost = f"lp_ball({dim}, {p:g})", dim, p, 30.0 * dim
        self._convex = self._has_subgradients = self._has_support = p > 1
        # Each coordinate's rounding and the sum's n u are relative errors of a term. The root
        # divides them by p, as it does the effect ln n · u of rounding an exponent.
        self._noise = self._support_noise = (Body._noise + dim * EPS) / min(p, 1)
        if dim == 2:  # there a frame is exact, so a direction has only such errors, even at a cusp
            self._point_noise = self._noise
        diagonal = dim ** (0.5 - 1 / p)
        inner, outer = min(diagonal * (1 - self._noise), 1), max(diagonal * (1 + self._noise), 1)
        self._regularity = Regularity.of_kernel(inner, outer) if p > 1 else Regularity(inner, outer)

    @cached_property
    def _volume(self) -> Measurement:
        """(2 Γ(1 + 1/p))^n/Γ(1 + n/p). With its argument, log Γ(x) is good to 16 u (x + itself)."""
        dim, p = self.dim, self._p
        each, whole = math.log(2) + math.lgamma(1 + 1 / p), math.lgamma(1 + dim / p)
        volume = representable(math.exp(dim * each - whole), "the volume")
        error = 16 * EPS * (dim * (each + 2 + 2 / p) + abs(whole))
        return Measurement(volume, error * volume, "bounded")

    def _dent(self) -> Array | None:
        return None if self._convex else unit(np.eye(self.dim)[:2].sum(axis=0))

    def polar(self) -> Body:
        return LpBall(self.dim, self._p / (self._p - 1)) if self._convex else super().polar()

    @property
    def _hull(self) -> Body:
        return self if self._convex else CrossPolytope(self.dim)

    def _gauge(self, x: Array) -> Array:
        return _norm(x, self._p)

    def _subgradients(self, x: Array) -> tuple[Array, Array]:
        return _norm_and_gradient(x, self._p)

    def _support(self, x: Array) -> tuple[Array, Array | None]:
        return _norm_and_gradient(x, self._p / (self._p - 1))

    def _landmarks(self) -> Array:
        return unit(np.tril(np.ones((self.dim, self.dim))))


class Cylinder(Body):
    _name, _dim, _cost = "cylinder()", 3, 15.0
    _convex = _symmetric = _has_support = _has_subgradients = True

    def __init__(self) -> None:
        self._regularity = Regularity.of_kernel(1.0, above(math.sqrt(2)))
        self._volume = _closed_form(2 * math.pi, 3)

    def _gauge(self, x: Array) -> Array:
        return np.maximum(np.sqrt(x[:, 0] ** 2 + x[:, 1] ** 2), np.abs(x[:, 2]))

    def _subgradients(self, x: Array) -> tuple[Array, Array]:
        on_cap = np.abs(x[:, 2:]) > norms(x[:, :2])[:, None]
        return self._gauge(x), _rim_points(x) * np.where(on_cap, [0, 0, 1], [1, 1, 0])

    def _support(self, x: Array) -> tuple[Array, Array | None]:
        return norms(x[:, :2]) + np.abs(x[:, 2]), _rim_points(x)


def _rim_points(x: Array) -> Array:
    """The point of the cylinder's two rims that is highest in each direction."""
    angles = np.arctan2(x[:, 1], x[:, 0])
    return np.stack([np.cos(angles), np.sin(angles), np.where(x[:, 2] < 0, -1.0, 1.0)], axis=1)


class DentedTinCan(Body):
    """Its caps meet its side with infinite slope, so it has no Lipschitz constant.

    The root in its gauge also loses half its digits there, so its values are only estimates.
    """

    _name, _dim, _cost = "dented_tin_can()", 3, 25.0
    _symmetric, _trusted = True, False

    def __init__(self) -> None:
        self._regularity = Regularity(below(math.sqrt(0.5)), above(math.sqrt(2)))

    def _dent(self) -> Array:
        return np.eye(3)[2]

    @property
    def _hull(self) -> Body:
        return Cylinder()

    def _gauge(self, x: Array) -> Array:
        side, z = x[:, 0] ** 2 + x[:, 1] ** 2, np.abs(x[:, 2])
        excess = z * z - side
        return np.sqrt(np.where(excess > 0, z * (z + np.sqrt(np.maximum(excess, 0))), side))


class Elliptope(Spectrahedron):
    """With cos θ = −3√3 xyz, its gauge is (2/√3) cos(θ/3)."""

    _has_support = True
    _tips = np.array([[1.0, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])

    def __init__(self) -> None:
        matrices = np.zeros((3, 3, 3))
        matrices[[0, 1, 2], [0, 0, 1], [1, 2, 2]] = matrices[[0, 1, 2], [1, 2, 2], [0, 0, 1]] = 1
        super().__init__(matrices)
        self._name, self._cost, self._noise = "elliptope()", 60.0, 1e-14
        # Schur's inequality for x², y², z² says that θ/3 has slope at most √3/2.
        root = math.sqrt(3)
        radii = below(root / 2), above(root)
        self._regularity = Regularity(*radii, above(1.5 * root), above(root / 2), 1.5)
        self._volume = _closed_form(math.pi**2 / 2, 3)

    def _gauge(self, x: Array) -> Array:
        a, b, c = x.T**2
        # sin²θ = (a + b + c)³ − 27abc, written as a sum that does not cancel at the corners
        twice = sum((p + q + 7 * r) * (p - q) ** 2 for p, q, r in ((a, b, c), (b, c, a), (c, a, b)))
        theta = np.arctan2(np.sqrt(twice / 2), -math.sqrt(27) * x[:, 0] * x[:, 1] * x[:, 2])
        return 2 / math.sqrt(3) * np.cos(theta / 3)

    def _support(self, x: Array) -> tuple[Array, Array | None]:
        """A corner, unless abc < 0 and 1/|a|, 1/|b|, 1/|c| are the sides of a triangle."""
        values, points = finite_support(self._tips, x)
        pairs, product = np.roll(x, 1, axis=1) * np.roll(x, 2, axis=1), x.prod(axis=1)
        curved = (product < -1e-100) & (2 * np.abs(pairs).max(axis=1) < np.abs(pairs).sum(axis=1))
        squares, product = pairs[curved] ** 2, product[curved]
        values[curved] = -squares.sum(axis=1) / (2 * product)
        tops = (2 * squares - squares.sum(axis=1, keepdims=True)) / (
            2 * product[:, None] * x[curved]
        )
        points[curved] = tops / np.maximum(self._gauge_at(tops), 1)[:, None]
        return values, points

    def _landmarks(self) -> Array:
        edges = np.vstack([np.eye(3) + np.roll(np.eye(3), 1, axis=1), np.eye(3), self._tips])
        return unit(edges)


class BumpBody(Body):
    def __init__(self, f: HardFunction) -> None:
        self._f, self._dim, self._cost = f, f.dim, 100.0 + len(f.points)
        self._name = f"hard_body({f.dim}, {f.degree}, {f.lipschitz:g})"
        depth = above(f.lipschitz * f.radius)
        self._regularity = Regularity(below(1 - depth), above(1 + depth))
        self._regularity &= Regularity(radial=f.lipschitz)
        # An angle is off by 4 n u. The nearest point is chosen by cosines that are off by as much,
        # and so may be the wrong one by that over the radius.
        angle = 4 * f.dim * EPS * (1 + 2 / f.radius)
        self._noise = (2 * EPS + f.lipschitz * angle) / (1 - depth)

    def _radial(self, x: Array) -> Array:
        return self._f(x)
