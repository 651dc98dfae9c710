"""Bounds on the convex hull of a body that has no formula for its support function.

Theorem. If values g_k at a cell's corners c_k interpolate to less than the gauge, then the part of
the body over that cell lies in the convex hull of the origin and the points c_k/g_k.
"""

import math

import numpy as np

from ..._common.arrays import EPS, Array, norms, unit
from ..._search import Best, Budget, Cells, branch_and_bound
from ..._shapes import Shape, gauge_floors
from ._vertices import distance_error, farthest, longest_chord

_MOST_POINTS = 1_000_000


def _cost(shape: Shape) -> float:
    return (shape.cost + 50) * (2 + 2 ** (shape.dim - 1))


def _envelopes(shape: Shape, cells: Cells) -> tuple[Array, np.ndarray]:
    """The points c_k/g_k, and for which cells they exist and are near enough to be of use."""
    floors = gauge_floors(shape, cells)
    assert floors is not None
    valid = floors.min(axis=1) * shape.regularity.outer > 1e-6
    return cells.corners() / np.where(valid[:, None], floors, 1)[..., None], valid


def has_envelopes(shape: Shape) -> bool:
    return shape.dim <= 8 and gauge_floors(shape, Cells.cover(shape.dim)) is not None


def support_bracket(shape: Shape, direction: Array, reached: float, budget: Budget) -> Best:
    """The support function in one direction, of which a value `reached` is attained."""
    noise, outer = shape.noise + (shape.dim + 2) * EPS, shape.regularity.outer
    best = Best(direction, reached, reached - noise * outer, outer)

    def bound(cells: Cells) -> Array:
        radii = shape.radial(cells.directions)
        best.offer(cells.directions, radii * (cells.directions @ direction), noise * radii)
        points, valid = _envelopes(shape, cells)
        heights = points @ direction + (shape.dim + 2) * EPS * norms(points)
        return np.where(valid, np.maximum(heights.max(axis=1), 0), math.inf)  # 0 is the origin's

    branch_and_bound(bound, best, budget, cost=_cost(shape))
    return best


def narrow_diameter(shape: Shape, best: Best, budget: Budget) -> None:
    """Lower `best.upper`, by halving the cells that can still hold an end of the longest chord."""
    dim, cells, settled = shape.dim, Cells.cover(shape.dim, 100), 0.0
    rounding = distance_error(dim)
    while len(cells) and not budget.lacks_memory(len(cells) * 2 ** (dim - 1), _MOST_POINTS):
        # The tree prunes poorly when all the points are about equally far (tuned).
        cost = len(cells) * _cost(shape) + 60 * (len(cells) * 2 ** (dim - 1)) ** 1.5 + 1e6
        if len(cells) > 1000 and (cost > 1e9 * budget.allowance or budget.lacks(cost / 1e9)):
            return
        budget.spend(cost)
        points, valid = _envelopes(shape, cells)
        if valid.all():
            boundary = cells.directions * shape.radial(cells.directions)[:, None]
            if (length := norms(chord := longest_chord(boundary)[None]))[0] > 0:
                best.offer(unit(chord), length, (2 * shape.noise + rounding) * length)
            flat = np.vstack([points.reshape(-1, dim), np.zeros(dim)])
            reaches = norms(flat[:-1] - flat[farthest(flat, flat[:-1])]) * (1 + rounding)
            reaches = reaches.reshape(len(cells), -1).max(axis=1)
            best.upper = min(best.upper, max(settled, float(reaches.max())))
            live = reaches > best.lower * (1 + 0.9 * budget.tolerance)
            settled = max(settled, float(reaches.max(where=~live, initial=0)))
            cells = cells[live].halved()
        else:
            cells = cells[valid] + cells[~valid].halved()
        if budget.over or best.upper <= best.lower * (1 + 0.9 * budget.tolerance):
            return
