"""Bodies made from others: linear images and polars."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from .._common.arrays import EPS, Array, Indices, norms, subtended, unit
from .._common.checks import moderate
from .._common.matrices import ExactMatrix
from .._common.rounding import MOST_NOISE, above, below, representable
from .._search import Cells, highest
from ..errors import InputError
from ..results import Measurement
from . import _support
from ._body import Body
from ._polytope import Polytope
from ._regularity import Regularity, inverse


class LinearImage(Body):
    """A K. Its slices are those of K: vol(A K ∩ x⊥) = |det A| vol(K ∩ (Aᵀx)⊥)/|Aᵀx|.

    A is kept exactly, and it and its inverse are rounded once. A product with either of them,
    normalised, is then exact for a vector that differs by at most (n + 4) u ‖ |A⁻¹| |A| ‖ times
    its length, in the base's coordinates. That is `_rounding`. The base's constants say what it
    does to a value, and a base with none has only estimated values here.
    """

    def __init__(self, base: Body, exact: ExactMatrix) -> None:
        self._base, self._exact, self._matrix = base, exact, moderate("the map", exact.rounded())
        self._exact_inverse, dim = exact.inverse(), base.dim
        self._inverse = self._exact_inverse.rounded()
        self._axes, sizes, _ = np.linalg.svd(self._matrix)
        # The greatest singular value of each is good to a few n u; the least is not.
        self._greatest = float(sizes[0]) * (1 + 8 * dim * EPS)
        self._least = (1 - 8 * dim * EPS) / float(np.linalg.norm(self._inverse, 2))
        condition = float(np.linalg.norm(np.abs(self._inverse) @ np.abs(self._matrix), 2))
        self._rounding = (dim + 4) * EPS * condition
        if self._rounding > MOST_NOISE or self._greatest > 1e30 * self._least:
            raise InputError(
                "the matrix, times those that were applied before it, is too nearly singular for "
                "floats, and would flatten the body"
            )
        self._signed_determinant = exact.determinant()
        self._dim, self._center, self._cost = dim, self._matrix @ base.center, base._cost + 30
        self._convex, self._symmetric = base.convex, base.symmetric
        self._has_support, self._foreign = base._has_support, base._foreign
        self._has_subgradients = base._has_subgradients
        self._has_exact_slices = base._has_exact_slices

    def _with_rounding(self, noise: float, steepness: float) -> float:
        return noise + (1 + noise) * self._rounding * (1 + steepness)

    @cached_property
    def _gauge_noise(self) -> float:
        return self._with_rounding(self._base._noise, self._base._regularity.log)

    @cached_property
    def _trusted(self) -> bool:  # type: ignore[override]
        return self._base._trusted and self._gauge_noise < MOST_NOISE

    @cached_property
    def _noise(self) -> float:  # type: ignore[override]
        return self._gauge_noise if self._trusted else self._with_rounding(self._base._noise, 0)

    @cached_property
    def _support_noise(self) -> float:  # type: ignore[override]
        return self._with_rounding(self._base._support_noise, self._base._regularity.aspect)

    @cached_property
    def _tangent_noise(self) -> float:
        return self._with_rounding(self._base._tangent_noise, self._base._regularity.aspect)

    @cached_property
    def _slice_noise(self) -> float:
        """What the turn of the normal does to the base's slice, and the error of its length."""
        noise = self._with_rounding(0, (self.dim - 1) * self._base._regularity.log)
        return math.expm1(noise) if noise < 1 else math.inf

    @cached_property
    def _determinant(self) -> float:
        return representable(abs(self._signed_determinant), "the volume")

    def _description(self) -> str:
        return f"{self._base!r}.transformed(...)"

    def polar(self) -> Body:
        return self._base.polar()._mapped(self._exact_inverse.T)

    def _mapped(self, matrix: ExactMatrix) -> Body:
        return type(self)(self._base, matrix @ self._exact)

    def _preimage(self) -> tuple[Body, Array]:
        return self._base, self._matrix

    @property
    def _hull(self) -> Body:
        hull = self._base._hull
        return self if hull is self._base else hull._mapped(self._exact)

    def _surface(self, rings: int) -> tuple[Array, Indices]:
        vertices, simplices = self._base._surface(rings)
        mirrored = self._signed_determinant < 0
        return vertices @ self._matrix.T, simplices[:, ::-1] if mirrored else simplices

    def _gauge(self, x: Array) -> Array:
        return self._base._gauge_at((self._inverse @ x.T).T)

    @cached_property
    def _regularity(self) -> Regularity:
        known = self._base._regularity.mapped(self._least, self._greatest)
        if self._convex:
            return known & Regularity.of_kernel(known.inner, known.outer)
        return known

    def _audit(self) -> None:
        self._base._audit()

    @cached_property
    def _volume(self) -> Measurement:
        base = self._base._volume
        volume = representable(Fraction(base) * abs(self._signed_determinant), "the volume")
        return Measurement(volume, (above(base.error / base) + EPS) * volume, base.rigor)

    def _pulled(self, x: Array) -> tuple[Array, Array]:
        """Aᵀx, as unit vectors and lengths."""
        pulled = x @ self._matrix
        lengths = norms(pulled)
        return pulled / lengths[:, None], lengths

    def _slices(self, normals: Array, tolerance: float, nodes: float) -> tuple[Array, Array]:
        pulled, lengths = self._pulled(normals)
        values, errors = self._base._slices(pulled, tolerance, nodes)
        factors = self._determinant / lengths
        noise = self._slice_noise if self._has_exact_slices else self._rounding
        return values * factors, (errors + noise * (values + errors)) * factors

    def _slice_cost(self, nodes: float) -> float:
        return self._base._slice_cost(nodes) + 100

    def _slice_brackets(self, normals: Array, nodes: int) -> tuple[Array, Array]:
        pulled, lengths = self._pulled(normals)
        lower, upper = self._base._slice_brackets(pulled, nodes)
        factors, slack = self._determinant / lengths, 1 + self._slice_noise
        return lower * factors / slack, upper * factors * slack

    def _slice_drifts(self, cells: Cells) -> Array:
        """The base's slices drift over the image of the cell, and |Aᵀx| changes as well."""
        (pulled, lengths), corners = self._pulled(cells.directions), unit(cells.corners())
        images = corners @ self._matrix
        chords = norms(unit(images) - pulled[:, None]).max(axis=1)
        angles = subtended(chords) + 4 * self._rounding  # both ends of a chord are rounded
        ratios, narrow = norms(images) / lengths[:, None], np.maximum(angles, cells.radii) < 1.5
        longer = ratios.max(axis=1) / np.cos(np.where(narrow, cells.radii, 0))
        shorter = ratios.min(axis=1) * np.cos(np.where(narrow, angles, 0))
        turning = (self.dim - 1) * self._base._regularity.log * angles
        stretching = np.log(np.maximum(longer, 1 / shorter)) + 4 * self._rounding
        stretching[~narrow] = math.inf
        return np.minimum(turning + stretching, super()._slice_drifts(cells))

    def _slice_gradients(self, normals: Array) -> tuple[Array, Array]:
        pulled, lengths = self._pulled(normals)
        values, gradients = self._base._slice_gradients(pulled)
        # vol(x)/|x| is homogeneous, and transforms by the chain rule.
        whole = (gradients - values[:, None] * pulled) @ self._matrix.T / lengths[:, None] ** 2
        values = values / lengths
        return self._determinant * values, self._determinant * (whole + values[:, None] * normals)

    def _slice_range(self) -> tuple[float, float]:
        (lower, upper), scale = self._base._slice_range(), self._determinant
        return below(lower * scale / self._greatest), above(upper * scale / self._least)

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
            noise, self._cost = _support.cut_noise(base), 30 * base.dim**2 * base._cost
        else:
            noise, self._cost = math.inf, 200 * base.dim**2 * base._cost
        self._trusted = self._has_subgradients = noise < MOST_NOISE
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
            return max(base._point_noise, base._tangent_noise if base._has_subgradients else 0)
        floors = (
            base._gauge_floors(cells := Cells.cover(self.dim, 20_000)) if self.dim <= 3 else None
        )
        if floors is None or floors.min() <= 0:
            return math.inf
        # The base lies in the hull of the corners over their floors.
        facets, corners = self._inscribed.facets, cells.corners().reshape(-1, self.dim)
        gauges = np.einsum("ij,ij->i", facets[highest(facets, corners)], corners)
        slack = (1 + 8 * self._inscribed._noise) * (1 + base._point_noise)  # 8 covers `highest`
        return max(float((gauges / floors.ravel()).max()), 1) * slack - 1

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
        known = self._base._regularity
        return Regularity.of_kernel(below(inverse(known.outer)), above(inverse(known.inner)))

    def _landmarks(self) -> Array:
        return self._base._landmarks()
