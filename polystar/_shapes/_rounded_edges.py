"""A shape's linear bounds on cones whose edges are known only to within rounding."""

import math

import numpy as np

from .._common.arrays import EPS, Array, unit
from .._common.rounding import MOST_NOISE, above
from ._regularity import inverse
from ._shape import LinearBounds, Shape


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


def bounds_near(shape: Shape, edges: Array, error: float) -> tuple[Array, Array]:
    """The shape's `linear_bounds`, for any edges within `error` of these.

    If its gauge has a gradient of at most L, it moves by L Σ λ_i error, which is linear in λ. With
    no such L the cone is widened instead.
    """
    bounds, known = shape.linear_bounds, shape.regularity
    assert bounds is not None
    if (gradient := above(math.hypot(known.gauge, inverse(known.inner)))) < math.inf:
        (low, high), moved = bounds.at(edges), gradient * error
    else:
        (low, high), moved = _on_wider_cones(bounds, edges, error), 0.0
    low, high = low - moved - 4 * EPS * np.abs(low), high + moved + 4 * EPS * np.abs(high)
    return np.where((low < 0).all(axis=1, keepdims=True), 0, low), high
