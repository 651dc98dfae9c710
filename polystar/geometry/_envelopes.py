"""Bounds on the convex hull of a body that has no formula for its support function.

If values g_k at a cell's corners c_k interpolate to less than the gauge, then the part of the body
over that cell lies in the convex hull of the origin and the points c_k/g_k.
"""

from __future__ import annotations

import math

import numpy as np

from .._common.arrays import EPS, Array, Indices, norms, unit
from .._common.threads import chunks
from .._search import Best, Budget, Cells, branch_and_bound
from ..bodies import Body

_MOST_POINTS = 1_000_000


def farthest(points: Array, queries: Array) -> Indices:
    """For each query, the point farthest from it, to within `distance_error`.

    With |w| <= R, that w is the nearest to (−v, 0) of the lifted points (w, √(2R² − 2|w|²)).
    """
    from scipy.spatial import KDTree

    middle, found = (points.min(axis=0) + points.max(axis=0)) / 2, np.empty(len(queries), np.intp)
    squares = norms(points - middle) ** 2
    tree = KDTree(np.column_stack([points - middle, np.sqrt(2 * (squares.max() - squares))]))
    for part in chunks(len(queries), 2**26 // len(points)):
        found[part] = tree.query(np.pad(middle - queries[part], ((0, 0), (0, 1))))[1]
    return found


def distance_error(dim: int) -> float:
    """Relative to the longest chord D. Squares up to 6 R² <= 1.5 n D² are good to (n + 4) u."""
    return 2 * dim * (dim + 4) * EPS


def longest_chord(points: Array) -> Array:
    """The longest difference of two points."""
    ends = points[:1]
    for _ in range(3):
        start, ends = ends, points[[norms(points - ends).argmax()]]
    reaches = norms(points - (start + ends) / 2)
    points = points[reaches + reaches.max() >= norms(start - ends)[0] * (1 - 1e-12)]
    chords = points - points[farthest(points, points)]
    return chords[norms(chords).argmax()]


def _cost(body: Body) -> float:
    return (body._cost + 50) * (2 + 2 ** (body.dim - 1))


def _envelopes(body: Body, cells: Cells) -> tuple[Array, np.ndarray]:
    """The points c_k/g_k, and for which cells they exist and are near enough to be of use."""
    floors = body._gauge_floors(cells)
    assert floors is not None
    valid = floors.min(axis=1) * body._regularity.outer > 1e-6
    return cells.corners() / np.where(valid[:, None], floors, 1)[..., None], valid


def has_envelopes(body: Body) -> bool:
    return body.dim <= 8 and body._gauge_floors(Cells.cover(body.dim)) is not None


def support_bracket(body: Body, direction: Array, reached: float, budget: Budget) -> Best:
    """The support function in one direction, of which a value `reached` is attained."""
    noise, outer = body._noise + (body.dim + 2) * EPS, body._regularity.outer
    best = Best(direction, reached, reached - noise * outer, outer)

    def bound(cells: Cells) -> Array:
        radii = body._radial(cells.directions)
        best.offer(cells.directions, radii * (cells.directions @ direction), noise * radii)
        points, valid = _envelopes(body, cells)
        heights = points @ direction + (body.dim + 2) * EPS * norms(points)
        return np.where(valid, np.maximum(heights.max(axis=1), 0), math.inf)  # 0 is the origin's

    branch_and_bound(bound, best, budget, cost=_cost(body))
    return best


def bound_diameter(body: Body, best: Best, budget: Budget) -> None:
    """Lower `best.upper`, by halving the cells that can still hold an end of the longest chord."""
    dim, cells, settled = body.dim, Cells.cover(body.dim, 100), 0.0
    rounding = distance_error(dim)
    while len(cells) and not budget.lacks_memory(len(cells) * 2 ** (dim - 1), _MOST_POINTS):
        # The tree prunes poorly when all the points are about equally far (tuned).
        cost = len(cells) * _cost(body) + 60 * (len(cells) * 2 ** (dim - 1)) ** 1.5 + 1e6
        if len(cells) > 1000 and (cost > 1e9 * budget.allowance or budget.lacks(cost / 1e9)):
            return
        budget.spend(cost)
        points, valid = _envelopes(body, cells)
        if valid.all():
            boundary = cells.directions * body._radial(cells.directions)[:, None]
            if (length := norms(chord := longest_chord(boundary)[None]))[0] > 0:
                best.offer(unit(chord), length, (2 * body._noise + rounding) * length)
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
