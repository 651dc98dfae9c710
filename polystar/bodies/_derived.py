"""Bodies made from others: linear images and polars."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from .._checks import EPS, Array, Indices, norms, subtended, unit
from ..results import Measurement
from ..sphere._cells import Cells
from . import _support
from ._body import Body
from ._mesh import Mesh
from ._polytope import Polytope
from ._regularity import Regularity, inverse


class LinearImage(Body):
    """A K. Its slices are those of K: vol(A K ∩ x⊥) = |det A| vol(K ∩ (Aᵀx)⊥)/|Aᵀx|."""

    def __init__(self, base: Body, matrix: Array, blur: float = 0.0) -> None:
        """`blur` bounds the error of a matrix that is a rounded product."""
        self._base, self._matrix, self._inverse = base, matrix, np.linalg.inv(matrix)
        self._axes, sizes, _ = np.linalg.svd(matrix)
        self._rounding = float((16 * base.dim * EPS * sizes[0] + blur) / sizes[-1])
        self._blur, self._sharp = blur, blur <= 16 * base.dim * EPS * sizes[0]
        self._least, self._greatest = float(sizes[-1]), float(sizes[0])
        self._determinant = math.prod(sizes.tolist())
        self._dim, self._center = base.dim, matrix @ base.center
        self._convex, self._symmetric, self._trusted = base.convex, base.symmetric, base._trusted
        self._noise, self._cost = base._noise + self._rounding, base._cost + 30
        self._has_support, self._foreign = base._has_support, base._foreign
        self._support_noise = base._support_noise + self._rounding
        self._has_subgradients = base._has_subgradients
        self._has_exact_slices = base._has_exact_slices

    def _description(self) -> str:
        return f"{self._base!r}.transformed(...)"

    def polar(self) -> Body:
        return self._base.polar()._mapped(self._inverse.T) if self._sharp else Polar(self)

    def _mapped(self, matrix: Array) -> Body:
        blur = np.linalg.norm(matrix, 2) * (self._blur + self.dim * EPS * self._greatest)
        return type(self)(self._base, matrix @ self._matrix, float(blur))

    @property
    def _hull(self) -> Body:
        hull = self._base._hull
        return self if hull is self._base or not self._sharp else hull._mapped(self._matrix)

    def _surface(self, rings: int) -> tuple[Array, Indices]:
        vertices, simplices = self._base._surface(rings)
        mirrored = np.linalg.det(self._matrix) < 0
        return vertices @ self._matrix.T, simplices[:, ::-1] if mirrored else simplices

    def _gauge(self, x: Array) -> Array:
        return self._base._gauge_at((self._inverse @ x.T).T)

    @cached_property
    def _regularity(self) -> Regularity:
        slack = 1 + self._rounding
        known = self._base._regularity.mapped(self._least / slack, self._greatest * slack)
        if self._convex and self._trusted:
            return known & Regularity.of_kernel(known.inner, known.outer)
        return known

    def _audit(self) -> None:
        self._base._audit()

    @cached_property
    def _volume(self) -> Measurement:
        return self._base._volume._scaled(self._determinant, self._rounding)

    def _pulled(self, x: Array) -> tuple[Array, Array]:
        """Aᵀx, as unit vectors and lengths."""
        pulled = x @ self._matrix
        lengths = norms(pulled)
        return pulled / lengths[:, None], lengths

    def _slices(self, normals: Array, tolerance: float, nodes: float) -> tuple[Array, Array]:
        pulled, lengths = self._pulled(normals)
        values, errors = self._base._slices(pulled, tolerance, nodes)
        factors = self._determinant / lengths
        return values * factors, (errors + self._rounding * values) * factors

    def _slice_cost(self, nodes: float) -> float:
        return self._base._slice_cost(nodes) + 100

    def _slice_brackets(self, normals: Array, nodes: int) -> tuple[Array, Array]:
        pulled, lengths = self._pulled(normals)
        lower, upper = self._base._slice_brackets(pulled, nodes)
        factors = self._determinant / lengths
        return lower * factors * (1 - self._rounding), upper * factors * (1 + self._rounding)

    def _slice_drifts(self, cells: Cells) -> Array:
        """The base's slices drift over the image of the cell, and |Aᵀx| changes as well."""
        (pulled, lengths), corners = self._pulled(cells.directions), unit(cells.corners())
        images = corners @ self._matrix
        chords = norms(unit(images) - pulled[:, None]).max(axis=1)
        angles = np.minimum(subtended(chords), np.pi / 2) + self._rounding
        ratios = norms(images) / lengths[:, None]
        longer = ratios.max(axis=1) / np.maximum(np.cos(cells.radii), 1e-16)
        shorter = ratios.min(axis=1) * np.maximum(np.cos(angles), 1e-16)
        turning = (self.dim - 1) * self._base._regularity.log * angles
        stretching = np.log(np.maximum(longer, 1 / shorter))
        return np.minimum(turning + stretching, super()._slice_drifts(cells))

    def _slice_gradients(self, normals: Array) -> tuple[Array, Array]:
        pulled, lengths = self._pulled(normals)
        values, gradients = self._base._slice_gradients(pulled)
        # vol(x)/|x| is homogeneous, and transforms by the chain rule.
        whole = (gradients - values[:, None] * pulled) @ self._matrix.T / lengths[:, None] ** 2
        values = values / lengths
        return self._determinant * values, self._determinant * (whole + values[:, None] * normals)

    def _slice_range(self) -> tuple[float, float]:
        (lower, upper), slack = self._base._slice_range(), 1 + self._rounding
        scale = self._determinant
        return lower * scale / self._greatest / slack, upper * scale / self._least * slack

    def _landmarks(self) -> Array:
        return np.vstack([self._axes.T, unit(self._base._landmarks() @ self._inverse)])

    @property
    def _support_cost(self) -> float:
        return self._base._support_cost + 30

    def _support(self, x: Array) -> tuple[Array, Array | None]:
        pulled, lengths = self._pulled(x)
        values, points = self._base._support(pulled)
        return values * lengths, None if points is None else points @ self._matrix.T

    def _subgradients(self, x: Array) -> tuple[Array, Array]:
        pulled = x @ self._inverse.T
        values, slopes = self._base._subgradients(unit(pulled))
        return values * norms(pulled), slopes @ self._inverse


class Polar(Body):
    """K°. Its gauge is the support function of K, and its own is the gauge of conv K."""

    _convex = _has_support = True

    def __init__(self, base: Body) -> None:
        base._audit()
        self._base, self._dim, self._symmetric = base, base.dim, base.symmetric
        self._foreign = base._foreign
        if base._has_support:
            noise, self._cost = base._support_noise, 2 * base._support_cost
        elif base._has_subgradients:
            noise, self._cost = _support.CUT_ACCURACY + base._noise, 30 * base.dim**2 * base._cost
        else:
            noise, self._cost = math.inf, 200 * base.dim**2 * base._cost
        self._trusted = self._has_subgradients = noise < math.inf
        self._noise = noise if self._trusted else 1e-9

    def _description(self) -> str:
        return f"{self._base!r}.polar()"

    def polar(self) -> Body:
        return self._base if self._base.convex else Polar(self)

    def _gauge(self, x: Array) -> Array:
        return self._base._support(x)[0]

    def _subgradients(self, x: Array) -> tuple[Array, Array]:
        values, points = self._base._support(x)
        assert points is not None  # only a polar lacks them, and its polar is its own base
        return values, points

    @cached_property
    def _inscribed(self) -> Polytope:
        """A polytope in the base's convex hull, which stands in for that hull."""
        count = 20_000 // 4 ** max(self.dim - 3, 0)
        return Polytope.from_vertices(_support.boundary_points(self._base, count))

    @cached_property
    def _support_noise(self) -> float:  # type: ignore[override]
        base = self._base
        if base.convex:
            return base._noise if base._trusted else math.inf
        floors = (
            base._gauge_floors(cells := Cells.cover(self.dim, 20_000)) if self.dim <= 3 else None
        )
        if floors is None or floors.min() <= 0:
            return math.inf
        # The base lies in the hull of the corners over their floors.
        inscribed = Mesh(*self._inscribed._surface(0))
        return float((inscribed._gauge_at(cells.corners()) / floors).max()) - 1 + 1e-9

    @property
    def _support_cost(self) -> float:
        return (self._base if self._base.convex else self._inscribed)._cost

    def _support(self, x: Array) -> tuple[Array, Array | None]:
        if self._base._has_subgradients:
            return self._base._subgradients(x)
        return (
            (self._base._gauge(x), None) if self._base.convex else self._inscribed._subgradients(x)
        )

    @cached_property
    def _regularity(self) -> Regularity:
        radii = inverse(self._base._regularity.outer), inverse(self._base._regularity.inner)
        return Regularity.of_kernel(*radii) if self._trusted else Regularity(*radii)

    def _landmarks(self) -> Array:
        return self._base._landmarks()
