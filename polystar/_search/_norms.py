"""The least and the greatest value of a norm N on the sphere."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._common.arrays import EPS, Array, Indices, norms
from .._common.rounding import above
from ._best import Best
from ._budget import Budget
from ._cells import Cells, scatter
from ._hull import convex_hull

_HIGHEST_DIM = 14  # of cutting planes, whose first hull already has 2^dim facets


def convex_floor(middles: Array, corners: Array) -> Array:
    """Values at a cell's corners whose multilinear interpolant is below a convex function f.

    f(c + v) >= 2 f(c) − f(c − v), and the right side is concave in v. The difference may
    cancel, so each term, which is not negative, is first moved by (2 n + 16) u. That covers the
    (n/2 + 2) u of a length in it, and six more roundings.
    """
    margin = EPS * (corners.shape[1].bit_length() + 8)  # there are 2^(n−1) corners
    return 2 * (1 - margin) * middles[:, None] - (1 + margin) * corners[:, ::-1]


def least_on_cells(cells: Cells, floors: Array) -> Array:
    """A lower bound at unit vectors for a function of degree 1 with such floors, or else 0.

    The corners are exact. Their lengths, the quotient and a later reciprocal take (n/2 + 4) u.
    """
    least = (floors / norms(cells.corners())).min(axis=1)
    return np.maximum(least * (1 - EPS * (cells.centres.shape[1] + 4)), 0)


def greatest_on_cells(cells: Cells, values: Array) -> Array:
    """A bound on the maximum of a sublinear function, if it lies in the cell.

    With x the maximiser, N(y) >= N(x) ⟨x, y⟩ for all y, which says nothing from a right angle on.
    A cell's direction and radius are off by less than 4 n EPS, and the last steps by 4 u.
    """
    cosines = np.cos(cells.radii + 4 * cells.centres.shape[1] * EPS) * (1 - 4 * EPS)
    return np.divide(values, cosines, out=np.full(len(cells), np.inf), where=cosines > 0)


def _spread_out(normals: Array, angle: float, most: int) -> Array:
    """The first `most` rows, counting only one of those that are close up to sign."""
    normals = normals * np.where(normals @ scatter(normals.shape[1], 1)[0] < 0, -1, 1)[:, None]
    _, first = np.unique(np.round(normals / angle), axis=0, return_index=True)
    return normals[np.sort(first)[:most]]


class _Corners(NamedTuple):
    """The vertices of the polytope in which all cuts are at most 1 in size."""

    directions: Array
    floors: Array  # 1 over their lengths, which is what the cuts say of N there
    fuzz: float  # the least of those, less this, bounds N from below
    used: Indices  # the cuts that matter


def _corners(cuts: Array, joggle: bool, seconds: float | None) -> _Corners | None:
    """They are the facets of conv{±g}."""
    hull = convex_hull(np.vstack([cuts, -cuts]), joggle=joggle, outer=False, seconds=seconds)
    if hull is None:
        return None
    return _Corners(hull.normals, hull.distances, hull.fuzz, np.unique(hull.simplices % len(cuts)))


def _corners_in_cone(
    cuts: Array, edges: Array, one_sided: int, joggle: bool, seconds: float | None
) -> _Corners | None:
    """In the coefficients of the edges, and about a point c inside, the polytope is the polar of
    some points. Each ray meets a simplex of their hull. So if those are within f of their planes
    ⟨ν, ·⟩ = d, the polytope lies in the hull of the points c + ν/(d − f).

    Rounding. A coefficient of a cut is off by n u |g|, and its room 1 − ⟨g, c⟩ >= 1/2 by
    2 n u |g| Σ c_i + u. What that does to a point is added to f. A vertex takes (2 n + 6) u of
    the sum of its terms' sizes.
    """
    dim, rows = len(edges), np.vstack([cuts, -cuts]) @ edges.T
    step = 0.5 / np.abs(rows[:, :one_sided]).sum(axis=1).max()
    centre = step * (np.arange(dim) < one_sided)
    points = np.vstack([rows / (1 - rows @ centre)[:, None], -np.eye(dim)[:one_sided] / step])
    if (hull := convex_hull(points, joggle=joggle, outer=False, seconds=seconds)) is None:
        return None
    longest, size = norms(cuts).max(), norms(points).max()
    blur = EPS * (2 * dim**1.5 * longest + size * (4 * dim * longest * centre.sum() + 4))
    if hull.inradius <= blur:
        return None
    steps = hull.normals / (hull.distances - hull.fuzz - blur)[:, None]
    rounding = (2 * dim + 6) * EPS * (centre + np.abs(steps)).sum(axis=1)
    farthest = (norms((centre + steps) @ edges) + rounding).max()
    vertices = (centre + hull.normals / hull.distances[:, None]) @ edges
    vertices = vertices[norms(vertices) > 1e-6 * farthest]  # one of them is the cone's apex
    floors, used = 1 / norms(vertices), hull.simplices[hull.simplices < len(rows)]
    fuzz = float(floors.min() - (1 - 4 * EPS) / farthest)
    return _Corners(vertices * floors[:, None], floors, fuzz, np.unique(used % len(cuts)))


def cut_down(
    cut: Callable[[Array], Array],
    best: Best,
    budget: Budget,
    *,
    cost: float,
    slack: float,
    joggle: bool = False,
    cone: tuple[Array, int] | None = None,
) -> None:
    """Lower `best.upper`, a bound on the maximum of 1/N, by cutting planes.

    `cut` gives a subgradient g of N near each direction, and offers 1/N to `best`. Since
    (1 + slack) N >= |⟨g, ·⟩|, the inradius of conv{±g} bounds N from below; the next cuts are
    made at the normals of the nearest facets.

    A `cone` is a basis of unit vectors, and how many of them count only with positive
    coefficients. If it is given, the slack must also cover that N may be less outside it.
    """
    dim = len(best.direction)
    if best.upper <= best.lower * (1 + budget.tolerance) or dim > _HIGHEST_DIM:
        return
    gentle = dim > 8  # there each cut can double the number of facets
    first = cone[0] if cone else np.vstack([np.eye(dim), scatter(dim, 0 if gentle else 2 * dim)])
    cuts = cut(np.vstack([best.direction, first]))
    for _ in range(dim):  # until they span the space
        _, sizes, axes = np.linalg.svd(cuts)
        if sizes[-1] < 1e-13 * sizes[0]:
            cuts = np.vstack([cuts, cut(axes[-1:])])
    seconds = None  # the most that the next hull is expected to take
    while not budget.is_spent(best):
        started = time.monotonic()
        if cone:
            corners = _corners_in_cone(cuts, *cone, joggle, seconds)
        else:
            corners = _corners(cuts, joggle, seconds)
        if corners is None:
            return
        if (least := float(corners.floors.min()) - corners.fuzz) > 0:
            best.upper = min(best.upper, above((1 + slack) / least))
        level = 1 / (best.lower * (1 + budget.tolerance / 2))
        budget.spend(len(corners.floors) * 300 * dim**2 + 1e6)  # tuned
        seconds = dim * (time.monotonic() - started)  # tuned
        narrow = best.upper <= best.lower * (1 + 0.9 * budget.tolerance)
        if narrow or budget.is_spent(best) or budget.lacks(seconds):
            return
        if cone and least * best.lower * (1 + slack / 4) >= 1:
            return  # what is left is mostly the slack
        order = np.argsort(corners.floors, kind="stable")
        order = order[: max(1, np.count_nonzero(corners.floors < level))]
        angle = 0.3 * math.sqrt(max(best.upper / best.lower - 1, 1e-12))  # tuned
        most = 1 + len(cuts) // 12 if gentle else 8 * dim + len(cuts) // 2
        normals = _spread_out(corners.directions[order[: 50 * most]], min(angle, 0.1), most)
        fresh = cut(normals)
        budget.spend(cost * len(normals))
        if abs(fresh[0] @ normals[0]) <= corners.floors[order[0]] + corners.fuzz:
            return  # the nearest facet is a true one, as far as the cuts can tell
        cuts = np.vstack([cuts[corners.used], fresh])
