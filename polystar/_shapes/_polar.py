"""The polar of a shape that has no closed form for it."""

import math
from functools import cached_property

import numpy as np

from .._common.arrays import Array
from .._common.rounding import MOST_NOISE, above, below
from .._search import Cells, highest
from ._floors import gauge_floors
from ._regularity import Regularity, inverse
from ._shape import Shape, Support, Tangents
from ._support import support_of
from .faceted import PolytopeShape, from_points


def polar_of(shape: Shape) -> Shape:
    if known := shape.known_polar():
        return known
    return Polar(shape) if (hull := shape.hull) is shape else polar_of(hull)


class Polar(Shape):
    """K°. Its gauge is the support function of K, and its own is the gauge of conv K."""

    convex = True

    def __init__(self, base: Shape) -> None:
        base.check_declarations()
        self.base, self.dim, self.symmetric = base, base.dim, base.symmetric
        self.runs_user_code, source = base.runs_user_code, support_of(base)
        self.trusted, self.cost = source.noise < MOST_NOISE, source.cost * (1 + bool(base.support))
        self.noise = source.noise if self.trusted else 1e-9

    def description(self) -> str:
        return f"{self.base.name or self.base.description()}.polar()"

    def gauge(self, x: Array) -> Array:
        return support_of(self.base).at(x)[0]

    @cached_property
    def regularity(self) -> Regularity:  # type: ignore[override]
        known = self.base.regularity
        return Regularity.of_kernel(below(inverse(known.outer)), above(inverse(known.inner)))

    @property
    def tangents(self) -> Tangents | None:  # type: ignore[override]
        def at(x: Array) -> tuple[Array, Array]:
            values, points = support_of(self.base).at(x)
            assert points is not None  # only a polar lacks them, and its polar is its own base
            return values, points

        return self.tangents_from(at) if self.trusted else None

    @property
    def support(self) -> Support:  # type: ignore[override]
        base = self.base
        if planes := base.tangents:
            return Support(planes.at, max(base.point_noise, planes.noise), base.cost)
        if base.convex:
            return Support(lambda x: (base.gauge(x), None), base.point_noise, base.cost)
        return Support(self._inscribed.nearest_facets, self._inscribed_noise, self._inscribed.cost)

    @cached_property
    def _inscribed(self) -> PolytopeShape:
        """A polytope in the base's convex hull, which stands in for that hull."""
        count = 20_000 // 4 ** max(self.dim - 3, 0)  # tuned
        return PolytopeShape(*from_points(self.base.boundary_points(count), None))

    @cached_property
    def _inscribed_noise(self) -> float:
        """The base lies in the hull of the corners of cells over their floors."""
        if self.dim > 3:
            return math.inf
        floors = gauge_floors(self.base, cells := Cells.cover(self.dim, 20_000))
        if floors is None or floors.min() <= 0:
            return math.inf
        facets, corners = self._inscribed.planes, cells.corners().reshape(-1, self.dim)
        gauges = np.einsum("ij,ij->i", facets[highest(facets, corners)], corners)
        slack = (1 + 8 * self._inscribed.noise) * (1 + self.base.point_noise)  # 8 covers `highest`
        return max(float((gauges / floors.ravel()).max()), 1) * slack - 1

    def known_polar(self) -> Shape | None:
        return self.base if self.base.convex else None

    def landmarks(self) -> Array:
        return self.base.landmarks()
