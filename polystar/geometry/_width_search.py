"""The least and the greatest width. This file chooses among the theorems.

A search yields ever better results, so that there is one whenever it is left.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._common.arrays import EPS, Array, unit
from .._common.progress import Progress
from .._common.rounding import above, noisy_function
from .._search import Best, Budget, climb, distinct_leaders, scatter, spacing, warn_if_short
from .._shapes import Shape, finite_support
from ..bodies import Body, shape_of
from ..results import Extremum
from . import _widths
from ._widths import Breadth


def _proposal(breadth: Breadth, sign: int, budget: Budget) -> tuple[Array, float]:
    """A direction in which sign × N is probably greatest, and N there. All here is tuned."""
    shape, dim, quick = breadth.shape, breadth.shape.dim, breadth.has_formula
    budget = budget.share(0.3 if breadth.noise < math.inf else 1)
    count = int(min(max(3e8 / breadth.cost, 200), 4000))
    directions = np.vstack([shape.landmarks(), scatter(dim, count)])
    if quick:
        directions, values = budget.evaluated(breadth, directions)
    else:
        directions = np.vstack([directions, unit(_widths.longest_chord(points := shape.survey))])
        values = finite_support(points, directions)[0] + finite_support(points, -directions)[0]
    step, starts = spacing(dim, count), 4 if quick else 1
    rounds = int(min(2e9 / (8 * starts * dim * (dim - 1) * breadth.cost) + 2, 60))
    directions, values = climb(
        lambda x: sign * breadth(x),
        distinct_leaders(directions, sign * values, starts, step, even=True),
        step / 2,
        budget,
        flat=1e-14 if quick else 1e-9,
        rounds=rounds if quick or sign > 0 else 0,  # cuts find the least width sooner
    )
    return directions[values.argmax()], sign * float(values.max())


def _width(breadth: Breadth, budget: Budget) -> Iterator[Extremum]:
    (direction, value), shape, noise = _proposal(breadth, -1, budget), breadth.shape, breadth.noise
    yield Extremum(value, direction, 0, math.inf, "estimated")
    if noise == math.inf:
        return
    inner, half = shape.regularity.inner * (1 - noise), budget.tolerance / 2
    best = Best(direction, 1 / value, (1 - noise) / value, 1 / (2 * inner) if inner else math.inf)
    with budget.interruptible():
        has_chords = breadth.chords(direction[None])[1] is not None
        narrow = _widths.narrow_by_chords if has_chords else _widths.narrow_least_width
        narrow(breadth, best, budget if breadth.is_sure else budget.share(0.5, half))
    if breadth.is_sure:
        yield best.reciprocal().size(-1)
        return
    # Chords bound the width from below. A climb may miss the farthest point, and so give a value
    # that is too small, even smaller than that bound.
    direction, lower = best.direction, (1 - EPS) / best.upper
    yield Extremum(max(1 / best.value, lower), direction, lower, math.inf, "estimated")
    if _widths.has_envelopes(shape):
        ends = np.vstack([direction, -direction])
        sides = [
            _widths.support_bracket(shape, end, float(reached), budget.share(share, half))
            for end, reached, share in zip(ends, breadth.support.at(ends)[0], (0.4, 0.6))
        ]
        value, upper = sum(side.value for side in sides), sum(side.upper for side in sides)
        yield Best(direction, -value, -upper * (1 + shape.dim * EPS), -lower).size(-1)


def width_floor(shape: Shape, budget: Budget) -> float:
    """A lower bound on the width, for a moment's work."""
    budget.tolerance, budget.allowance = 1e-3, min(budget.allowance, 0.5)
    return [*_width(Breadth(shape.hull), budget)][-1].lower


def _diameter(breadth: Breadth, budget: Budget) -> Iterator[Extremum]:
    shape, noise = breadth.shape, breadth.noise
    if shape.boundary and noise < math.inf:
        yield _widths.diameter_of_vertices(shape.boundary, noise)
        return
    direction, value = _proposal(breadth, 1, budget)
    yield Extremum(value, direction, 0, math.inf, "estimated")
    if noise == math.inf:
        return
    lower = value * (1 - 2 * (noise + _widths.distance_error(shape.dim)))
    best = Best(direction, value, lower, above(2 * shape.regularity.outer))
    with budget.interruptible():
        if breadth.has_formula:
            _widths.narrow_greatest_width(breadth, best, budget)
        elif _widths.has_envelopes(shape):
            _widths.narrow_diameter(shape, best, budget)
    yield best.size()


def _extreme_width(body: Body, sign: int, budget: Budget, progress: Progress) -> Extremum:
    shape, results = shape_of(body), list[Extremum]()
    label = "diameter" if sign > 0 else "width"
    with noisy_function(shape.runs_user_code), budget.running(label, progress):
        shape.check_declarations()
        shape.check_size(2)
        breadth = Breadth(shape.hull)
        inner = budget.share(1, max(budget.tolerance, floor := 8 * breadth.noise))
        if breadth.shape.boundary:  # finitely many cuts finish the job
            inner.tolerance, inner.allowance = floor, 5 * inner.allowance
        if breadth.has_formula and shape.dim <= 3:
            inner.extend_until(gap=max(1e-6, floor), seconds=15)
        results.extend((_diameter if sign > 0 else _width)(breadth, inner))
    if results:
        return results[-1]
    axis = np.eye(shape.dim)[0]  # there was time for nothing, so one chord stands in
    return Extremum(shape.radial(np.array([axis, -axis])).sum(), axis, 0, math.inf, "estimated")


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
    return warn_if_short(_extreme_width(body, -1, budget, progress), budget)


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
    return warn_if_short(_extreme_width(body, 1, budget, progress), budget)
