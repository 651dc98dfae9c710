"""The least and the greatest width. The width in direction x is the norm N = h(x) + h(−x)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, norms, unit
from .._common.progress import Progress
from .._common.rounding import ARITHMETIC, MOST_NOISE, above
from .._search import (
    HIGHEST_COVERED_DIM,
    Best,
    Budget,
    Cells,
    branch_and_bound,
    climb,
    convex_floor,
    cut_down,
    distinct_leaders,
    greatest_on_cells,
    least_on_cells,
    scatter,
    spacing,
    warn_if_short,
)
from ..bodies import Body
from ..bodies._support import cut_noise, finite_support
from ..results import Extremum
from . import _envelopes


def _chords(body: Body, x: Array) -> tuple[Array, Array | None]:
    """N(x), and chords of the convex hull that span it."""
    if body.symmetric:
        values, points = body._support(x)
        return 2 * values, None if points is None else 2 * points
    values, points = body._support(np.vstack([x, -x]))
    chords = None if points is None else points[: len(x)] - points[len(x) :]
    return values[: len(x)] + values[len(x) :], chords


def _cost(body: Body) -> float:
    """Nominal nanoseconds per width (tuned)."""
    if not body._has_support:
        return (40 if body._has_subgradients else 400) * body.dim**2 * (body._cost + 50)
    corners = body._corners()
    return 100 + (2 * len(corners) if corners is not None else 4 * body._support_cost)


def _proposal(body: Body, sign: int, budget: Budget) -> tuple[Array, float]:
    """A direction in which sign × N is probably greatest, and N there."""
    dim, cost = body.dim, _cost(body)
    count = int(min(max(3e8 / cost, 200), 4000))
    directions = np.vstack([body._landmarks(), scatter(dim, count)])
    if body._has_support:
        directions, widths = budget.evaluated(lambda x: _chords(body, x)[0], directions)
    else:
        points = body._survey
        directions = np.vstack([directions, unit(_envelopes.longest_chord(points))])
        widths = finite_support(points, directions)[0] + finite_support(points, -directions)[0]
    step, starts = spacing(dim, count), 4 if body._has_support else 1
    rounds = int(min(2e9 / (8 * starts * dim * (dim - 1) * cost) + 2, 60))
    directions, values = climb(
        lambda x: sign * _chords(body, x)[0],
        distinct_leaders(directions, sign * widths, starts, step, even=True),
        step / 2,
        budget,
        flat=1e-14 if body._has_support else 1e-9,
        rounds=rounds if body._has_support or sign > 0 else 0,  # cuts find the least width sooner
    )
    return directions[values.argmax()], sign * float(values.max())


def _narrow(body: Body, best: Best, budget: Budget, noise: float) -> None:
    """Lower the bound on 1/N: by cutting planes, or if there are no chords by values alone."""

    def cut(x: Array) -> Array:
        widths, chords = _chords(body, x)
        best.offer(x, 1 / widths, noise / widths)
        assert chords is not None
        return chords

    def bound(cells: Cells) -> Array:
        points = np.concatenate([cells.centres[:, None], cells.corners()], axis=1)
        directions = unit(points).reshape(-1, body.dim)
        widths = _chords(body, directions)[0]
        best.offer(directions, 1 / widths, noise / widths)
        widths = widths.reshape(len(cells), -1) * norms(points)
        floors = convex_floor(widths[:, 0] * (1 - noise), widths[:, 1:] * (1 + noise))
        with np.errstate(divide="ignore"):
            return 1 / least_on_cells(cells, floors)

    with budget.interruptible():
        if _chords(body, best.direction[None])[1] is not None:
            cut_down(cut, best, budget, cost=_cost(body), slack=noise)
        elif body.dim <= HIGHEST_COVERED_DIM:
            branch_and_bound(bound, best, budget, cost=_cost(body) * 2**body.dim, even=True)


def _by_formula_or_cuts(body: Body) -> bool:
    """Whether `_support` finds the highest point, and not only some point of the body."""
    return body._has_support or (body._has_subgradients and cut_noise(body) < MOST_NOISE)


def _noise(body: Body) -> float:
    """The relative error of a width, or of a chord that spans it; infinite if it has no bound.

    A point that was only climbed to is off by (n + 2) u of its length, as a hull's fuzz allows.
    """
    if body._has_support:
        noise = body._support_noise
    elif _by_formula_or_cuts(body):
        noise = cut_noise(body)
    else:
        noise = body._noise if body._trusted else math.inf
    return noise + ARITHMETIC if noise < MOST_NOISE else math.inf


# A search yields ever better results, so that there is one whenever it is left.


def _width(body: Body, budget: Budget) -> Iterator[Extremum]:
    noise = _noise(body)
    direction, value = _proposal(body, -1, budget.share(0.3 if noise < math.inf else 1))
    yield Extremum(value, direction, 0, math.inf, "estimated")
    if noise == math.inf:
        return
    inner = body._regularity.inner * (1 - noise)
    best = Best(direction, 1 / value, (1 - noise) / value, 1 / (2 * inner) if inner else math.inf)
    if _by_formula_or_cuts(body):
        _narrow(body, best, budget, noise)
        yield best.reciprocal().size(-1)
        return
    # Chords bound the width from below. A climb may miss the farthest point, and so give a value
    # that is too small, even smaller than that bound.
    narrowing = budget.share(0.5)
    narrowing.tolerance /= 2
    _narrow(body, best, narrowing, noise)
    direction, lower = best.direction, (1 - EPS) / best.upper
    yield Extremum(max(1 / best.value, lower), direction, lower, math.inf, "estimated")
    if not _envelopes.has_envelopes(body):
        return
    ends, sides = np.vstack([direction, -direction]), []
    for end, reached, share in zip(ends, body._support(ends)[0], (0.4, 0.6)):
        part = budget.share(share)
        part.tolerance /= 2
        sides.append(_envelopes.support_bracket(body, end, float(reached), part))
    value, upper = sum(side.value for side in sides), sum(side.upper for side in sides)
    yield Best(direction, -value, -upper * (1 + body.dim * EPS), -lower).size(-1)


def width_floor(body: Body, budget: Budget) -> float:
    """A lower bound on the width, for a moment's work."""
    budget.tolerance, budget.allowance = 1e-3, min(budget.allowance, 0.5)
    return [*_width(body._hull, budget)][-1].lower


def _diameter(body: Body, budget: Budget) -> Iterator[Extremum]:
    noise = _noise(body)
    if (corners := body._corners()) is not None and noise < math.inf:
        length = float(norms(chord := _envelopes.longest_chord(corners)))
        error = (noise + _envelopes.distance_error(body.dim)) * length
        yield Extremum(length, chord / length, length - error, length + error, "bounded")
        return
    direction, value = _proposal(body, 1, budget.share(0.3 if noise < math.inf else 1))
    yield Extremum(value, direction, 0, math.inf, "estimated")
    if noise == math.inf:
        return
    noise += _envelopes.distance_error(body.dim)
    best = Best(direction, value, value * (1 - 2 * noise), above(2 * body._regularity.outer))

    def bound(cells: Cells) -> Array:
        widths = _chords(body, cells.directions)[0]
        best.offer(cells.directions, widths, noise * widths)
        return greatest_on_cells(cells, widths * (1 + noise))

    with budget.interruptible():
        if body._has_support:
            branch_and_bound(bound, best, budget, cost=_cost(body), even=True)
        elif _envelopes.has_envelopes(body):
            _envelopes.bound_diameter(body, best, budget)
    yield best.size()


def _measure(
    search: Callable[[Body, Budget], Iterator[Extremum]],
    body: Body,
    budget: Budget,
    progress: Progress,
) -> Extremum:
    body, results = checks.instance("body", body, Body), list[Extremum]()
    with budget.running(search.__name__.strip("_"), progress):
        body._audit()
        body._check_size(2)
        hull, inner = body._hull, budget.share(1)
        floor = 8 * _noise(hull)
        if hull._corners() is not None:  # finitely many cuts finish the job
            inner.tolerance, inner.allowance = floor, 5 * inner.allowance
        inner.tolerance = max(inner.tolerance, floor)
        if hull._has_support and hull.dim <= 3:
            inner.extend_until(gap=max(1e-6, floor), seconds=15)
        results.extend(search(hull, inner))
    if results:
        return results[-1]
    axis = np.eye(body.dim)[0]  # there was time for nothing, so one chord stands in
    return Extremum(body._radial(np.array([axis, -axis])).sum(), axis, 0, math.inf, "estimated")


def width(
    body: Body,
    tolerance: float | None = None,
    time_limit: float | None = 60,
    *,
    progress: Progress = None,
) -> Extremum:
    """The least distance between two parallel hyperplanes that enclose the body.

    `direction` is their normal. For polytopes and meshes it is exact up to rounding. The bracket
    is bounded if the body is convex, has a Lipschitz constant, or knows its convex hull.

    >>> import polystar as ps
    >>> round(width(ps.gallery.cube(3).polar()).value ** 2, 12)
    1.333333333333
    """
    budget = Budget(tolerance, time_limit)
    return warn_if_short(_measure(_width, body, budget, progress), budget)


def diameter(
    body: Body,
    tolerance: float | None = None,
    time_limit: float | None = 60,
    *,
    progress: Progress = None,
) -> Extremum:
    """The greatest width, which is the length of the longest chord, along `direction`.

    The guarantees are those of `width`.

    >>> import polystar as ps
    >>> round(diameter(ps.gallery.cylinder()).value ** 2, 9)
    8.0
    """
    budget = Budget(tolerance, time_limit)
    return warn_if_short(_measure(_diameter, body, budget, progress), budget)
