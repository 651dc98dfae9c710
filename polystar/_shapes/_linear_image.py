"""The image of a shape under a linear map."""

import math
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
from ._regularity import Regularity, inverse
from ._shape import LinearBounds, Preimage, Shape, Support, Tangents


def image_of(shape: Shape, matrix: ExactMatrix) -> Shape:
    return shape.known_image(matrix) or LinearImage(shape, matrix)


def _on_wider_cones(bounds: LinearBounds, edges: Array, error: float) -> tuple[Array, Array]:
    """Bounds that hold for any edges within `error` of these.

    Each edge a gives way to the 2 n corners a ± r e_k. Their hull holds the ball of radius r/√n
    about a, so r = 2 n error leaves room for their own rounding. The worst corner is taken, and its
    length, which is 1 to within 2 r, is allowed for.
    """
    count, dim = len(edges), edges.shape[2]
    if (reach := 2 * dim * error) > MOST_NOISE:
        return np.zeros(edges.shape[:2]), np.full(edges.shape[:2], np.inf)
    corners = unit(edges[:, :, None] + reach * np.vstack([np.eye(dim), -np.eye(dim)]))
    ends = bounds.at(corners.reshape(count, edges.shape[1] * 2 * dim, dim))
    low, high = (end.reshape(corners.shape[:3]) for end in ends)
    low, high = low.min(axis=2), high.max(axis=2)
    return low - 2 * reach * np.abs(low), high + 2 * reach * np.abs(high)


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
        """The base's bounds on the edges A⁻¹a_i, each of which is off by `rounding` of its length.

        The base's gauge has a gradient of at most L, so it moves by L Σ λ_i |error_i|, which is
        linear in λ. With no such L the cone is widened instead.
        """
        base, known = self.base.linear_bounds, self.base.regularity
        assert base is not None
        lengths = norms(pulled := edges @ self.map.inverse.T)
        pulled /= lengths[..., None]
        if (gradient := above(math.hypot(known.gauge, inverse(known.inner)))) < math.inf:
            (low, high), moved = base.at(pulled), gradient * self.map.rounding
        else:
            (low, high), moved = _on_wider_cones(base, pulled, self.map.rounding), 0.0
        low, high = low - moved - 4 * EPS * np.abs(low), high + moved + 4 * EPS * np.abs(high)
        return np.where((low < 0).all(axis=1, keepdims=True), 0, low) * lengths, high * lengths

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
