"""What convexity says of a gauge: a constant, the radii, and that chords stay inside."""

import numpy as np

from .._common.arrays import EPS, Array, norms
from .._common.rounding import LENIENCE, above, below
from .._search import (
    Best,
    Budget,
    Cells,
    branch_and_bound,
    convex_floor,
    greatest_on_cells,
    least_on_cells,
)
from ._regularity import Regularity
from ._shape import Shape


def gauge_constant(shape: Shape) -> float:
    """If γ is sublinear, γ(x) <= Σ |x_i| max γ(±e_i), so this bounds it on the unit sphere."""
    axes = np.eye(shape.dim)
    greatest = np.maximum(shape.gauge(axes), shape.gauge(-axes))
    return float(np.hypot.reduce(greatest)) * (1 + shape.noise + LENIENCE)


def chord_excess(shape: Shape, starts: Array, ends: Array) -> Array:
    """Positive where the middle of a chord is further outside than rounding can explain.

    The ends and the middle are off by the noise, and by (n + 4) u times their length. If the body
    is convex, `gauge_constant` says what that does to γ.
    """
    moved = (shape.dim + 4) * EPS * np.maximum(norms(starts), norms(ends)) * gauge_constant(shape)
    return shape.gauge_at((starts + ends) / 2) - (1 + shape.noise) ** 2 - moved - LENIENCE


def narrowed_radii(
    shape: Shape, known: Regularity, error: float, tolerance: float, cost: float
) -> Regularity:
    """`known` has an inner radius r, and `error` bounds the error of γ at a unit vector.

    Normalising a point, and combining the values, moves them by less than (n + 8) u/r.
    """
    dim, axis = shape.dim, np.eye(shape.dim)[0]
    error += (dim + 8) * EPS / known.inner
    steep, far = Best(axis, 0, 0, above(1 / known.inner)), Best(axis, 0, 0, known.outer)

    def gauges(cells: Cells) -> Array:
        steep.offer(cells.directions, values := shape.gauge(cells.directions), error)
        return greatest_on_cells(cells, values + error)

    def radii(cells: Cells) -> Array:
        lengths, corners = norms(cells.centres), cells.corners()
        values = shape.gauge(cells.directions)
        far.offer(cells.directions, 1 / (values + error))
        highs = shape.gauge_at(corners) + error * norms(corners)
        least = least_on_cells(cells, convex_floor((values - error) * lengths, highs))
        return np.divide(1, least, out=np.full(len(cells), np.inf), where=least > 1e-300)

    branch_and_bound(gauges, steep, Budget.fixed(tolerance, 0.1), cost=cost)
    if dim <= 8:  # a cell has 2^(dim − 1) corners
        budget = Budget.fixed(tolerance, 0.2)
        branch_and_bound(radii, far, budget, cost=cost * (1 + 2 ** (dim - 1)))
    inner = below(1 / steep.upper)
    return known & Regularity(gauge=steep.upper) & Regularity.of_kernel(inner, far.upper)
