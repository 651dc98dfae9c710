"""The image of a shape under a linear map."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from .._common.arrays import EPS, Array, norms, unit
from .._common.matrices import ExactMatrix
from .._common.rounding import MOST_NOISE, above, representable
from ..results import Measurement
from ._equation import Equation
from ._linear_map import LinearMap
from ._polar import polar_of
from ._regularity import Regularity
from ._rounded_edges import bounds_near
from ._shape import (
    Chamber,
    LinearBounds,
    Mirrors,
    Preimage,
    Shape,
    Support,
    SupportingPlanes,
    Tangents,
)

# A map that stretches by less is taken for a rotation. The cells of a search are widened by far
# more than this moves a chamber.
_MOST_STRETCH = 3e-14


def image_of(shape: Shape, matrix: ExactMatrix) -> Shape:
    return shape.known_image(matrix) or LinearImage(shape, matrix)


class LinearImage(Shape):
    """The base's constants say what the map's rounding does to a value.

    So a base with no constant has only estimated values here.
    """

    def __init__(self, base: Shape, matrix: ExactMatrix) -> None:
        self.base, self.map = self.preimage = Preimage(base, LinearMap(matrix))
        self.dim, self.cost, self.runs_user_code = base.dim, base.cost + 30, base.runs_user_code
        self.convex, self.symmetric = base.convex, base.symmetric
        self.is_deferred = base.is_deferred
        self.center = None if base.center is None else self.map.matrix @ base.center

    def description(self) -> str:
        return f"{self.base.name or self.base.description()}.transformed(...)"

    def gauge(self, x: Array) -> Array:
        return self.base.gauge_at((self.map.inverse @ x.T).T)

    @cached_property
    def trusted(self) -> bool:  # type: ignore[override]
        noise = self.map.noise_after(self.base.noise, self.base.regularity.log)
        return self.base.trusted and noise < MOST_NOISE

    @cached_property
    def noise(self) -> float:  # type: ignore[override]
        return self.map.noise_after(
            self.base.noise, self.base.regularity.log if self.trusted else 0
        )

    @property
    def likely_noise(self) -> float:
        return self.map.noise_after(self.base.likely_noise, 0) if self.is_deferred else self.noise

    @cached_property
    def regularity(self) -> Regularity:  # type: ignore[override]
        known = self.base.regularity.mapped(self.map.least, self.map.greatest)
        return known & Regularity.of_kernel(known.inner, known.outer) if self.convex else known

    @property
    def stated_regularity(self) -> Regularity:
        return Regularity() if self.is_deferred else self.regularity

    @cached_property
    def equation(self) -> Equation | None:  # type: ignore[override]
        return self.base.equation and self.base.equation.mapped(self.map.exact_inverse)

    @property
    def linear_bounds(self) -> LinearBounds | None:  # type: ignore[override]
        base = self.base.linear_bounds
        return base and LinearBounds(self._bounds_on_cones, base.cost + 50 * self.dim)

    def _bounds_on_cones(self, edges: Array) -> tuple[Array, Array]:
        """The base's bounds on the edges A⁻¹a_i, each off by `rounding` of its length."""
        lengths = norms(pulled := edges @ self.map.inverse.T)
        low, high = bounds_near(self.base, pulled / lengths[..., None], self.map.rounding)
        return low * lengths, high * lengths

    @property
    def support(self) -> Support | None:  # type: ignore[override]
        if (base := self.base.support) is None:
            return None

        def at(x: Array) -> tuple[Array, Array | None]:
            pulled, lengths = self.map.pulled(x)
            values, points = base.at(pulled)
            return values * lengths, None if points is None else points @ self.map.matrix.T

        noise = self.map.noise_after(base.noise, self.base.regularity.aspect)
        return Support(at, noise, base.cost + 30)

    @property
    def tangents(self) -> Tangents | None:  # type: ignore[override]
        if (base := self.base.tangents) is None:
            return None

        def at(x: Array) -> tuple[Array, Array]:
            values, slopes = base.at(unit(pulled := x @ self.map.inverse.T))
            return values * norms(pulled), slopes @ self.map.inverse

        return Tangents(at, self.map.noise_after(base.noise, self.base.regularity.aspect))

    @property
    def supporting_planes(self) -> SupportingPlanes | None:  # type: ignore[override]
        """At the image of a point y, the rounding of H A⁻¹ adds at most `rounding` |H| |y|."""
        if (base := self.base.supporting_planes) is None:
            return None
        known, rounding = self.base.regularity, self.map.rounding

        def at(x: Array) -> tuple[Array, Array]:
            planes, heights = base.at(unit(x @ self.map.inverse.T))
            slack = rounding * known.outer * norms(planes)
            return planes @ self.map.inverse, above(heights + slack)

        return SupportingPlanes(at, base.excess + rounding * known.aspect)

    @property
    def mirrors(self) -> Mirrors | None:  # type: ignore[override]
        """Those of a convex base, if the map is a rotation and a scaling but for rounding.

        Write the map as s Q (I + E), with Q orthogonal and ‖E‖ <= η. If the base K has radii in the
        ratio a, then (I + E) K and K are within about η a of each other. That counts once on the
        way to a mirror image and once on the way back, and is doubled.
        """
        stretch, found = self.map.greatest / self.map.least - 1 + 2 * EPS, self.base.mirrors
        if found is None or not self.convex or stretch > _MOST_STRETCH:
            return None

        def turned(distance: float) -> Chamber | None:
            if (chamber := found(distance)) is None:
                return None
            walls, edges = (unit(rows @ self.map.matrix.T) for rows in chamber[:2])
            noise = chamber.noise + 4 * stretch * self.base.regularity.aspect
            return Chamber(walls, edges, chamber.mirrors, noise)

        return turned

    @cached_property
    def volume(self) -> Measurement:
        base = self.base.volume
        volume = representable(Fraction(base) * abs(self.map.determinant), "the volume")
        return Measurement(volume, (above(base.error / base) + EPS) * volume, base.rigor)

    @property
    def hull(self) -> Shape:
        return self if (hull := self.base.hull) is self.base else image_of(hull, self.map.exact)

    def known_polar(self) -> Shape:
        return image_of(polar_of(self.base), self.map.exact_inverse.T)

    def known_image(self, matrix: ExactMatrix) -> Shape:
        return type(self)(self.base, matrix @ self.map.exact)

    def landmarks(self) -> Array:
        return np.vstack([self.map.axes.T, unit(self.base.landmarks() @ self.map.inverse)])

    def check_declarations(self) -> None:
        self.base.check_declarations()
