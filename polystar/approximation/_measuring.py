"""The error of a polystar body against another body, found after the fact."""

import math

import numpy as np

from .._common import checks
from .._common.arrays import Array, unit
from .._common.progress import Progress, pulse
from .._common.rounding import noisy_function
from .._search import Best, Budget, climb_each, distinct_leaders, scatter, spacing, warn_if_short
from ..bodies import Body, Polystar, shape_of
from ..errors import InputError
from ..results import Extremum
from ..sphere import expansion_of
from ._errors import Deviation, Surrogate, bracket_error, largest_found

_USUAL_TOLERANCE = 0.05
# Tuned: the nominal seconds of work for that tolerance, by dimension, and for a quick bracket.
_USUAL_SECONDS, _QUICK_SECONDS = {2: 6.0, 3: 6.0, 4: 25.0}, 2.0


def check_comparable(star: Polystar, body: Body) -> None:
    star, body = checks.instance("star", star, Polystar), checks.instance("body", body, Body)
    if star.dim != body.dim:
        raise InputError(f"star has dim {star.dim} and body dim {body.dim}; they must agree")


def _deviation(star: Polystar, body: Body) -> Deviation:
    check_comparable(star, body)
    return Deviation(expansion_of(star.polynomial), shape_of(body), star.function)


def error_found(star: Polystar, body: Body) -> float:
    """The largest error that a quick search finds. The true error is at least that."""
    return largest_found(_deviation(star, body), Budget(None))[1]


def greatest_excess(star: Polystar, body: Body, sign: int) -> tuple[Array, float]:
    """Where sign × (p − f) seems greatest, and its value there. Many peaks are climbed, since those
    of a good polynomial are nearly equal. All here is tuned."""
    error = _deviation(star, body)
    shape, dim = error.shape, body.dim

    def excess(x: Array) -> Array:
        pulse()
        rows = x.reshape(-1, dim)
        return sign * (error.p.values(rows) - shape.values(star.function, rows)).reshape(
            x.shape[:-1]
        )

    directions = scatter(dim, count := int(min(max(3e8 / error.cost, 2000), 50_000)))
    if shape.boundary:
        directions = np.vstack([unit(shape.boundary.vertices), directions])
    starts = distinct_leaders(directions, excess(directions), 100, 1 / (star.degree + 1))
    peaks, heights = climb_each(lambda x, _: excess(x), starts, spacing(dim, count), rounds=10)
    return peaks[heights.argmax()], float(heights.max())


def _bracket(error: Deviation, budget: Budget, progress: Progress) -> Extremum:
    axis = np.eye(error.p.dim)[0]
    best = Best(axis, float(error(axis[None])[0]), 0.0)
    with noisy_function(error.shape.runs_user_code):
        with budget.running("measuring the error", progress):
            best.direction, best.value = largest_found(error, budget.share(0.3))
            bracket_error(error, best, budget, Surrogate(error.shape, error.function))
        if best.upper < math.inf:
            return best.size()
    return Extremum(best.value, best.direction, best.value, math.inf, "estimated")


def quick_bracket(star: Polystar, body: Body) -> Extremum:
    """What `measure_error` finds with a few seconds of work."""
    return _bracket(_deviation(star, body), Budget.fixed(_USUAL_TOLERANCE, _QUICK_SECONDS), None)


def measure_error(
    star: Polystar,
    body: Body,
    tolerance: float = _USUAL_TOLERANCE,
    time_limit: float | None = 60,
    *,
    progress: Progress = None,
) -> Extremum:
    """The greatest |p − f| on the sphere, where p is the star's polynomial and f the body's radial
    function or gauge, as `star.function` says.

    `value` is the error in `direction`, and the bracket aims at the relative `tolerance`. It has an
    upper end if the body has flat faces, a formula, convexity or a Lipschitz constant. For 0.05 or
    more, the search stops quietly after a fixed amount of work, so the bracket may be wider, as it
    is above dim 4. For less, it goes on until `time_limit`, and warns if it falls short.

    >>> import polystar as ps
    >>> cube = ps.gallery.cube(3)
    >>> error = measure_error(ps.approximate(cube, 30), cube)
    >>> round(error.value, 3), error.upper < 1.05 * error.lower, error.rigor
    (0.205, True, 'bounded')
    """
    error, budget = _deviation(star, body), Budget(checks.real("tolerance", tolerance), time_limit)
    if budget.tolerance >= _USUAL_TOLERANCE:
        budget.insistent, budget.allowance = False, _USUAL_SECONDS.get(body.dim, _QUICK_SECONDS)
    result = _bracket(error, budget, progress)
    # An error that is only rounding has no relative bracket to speak of.
    return warn_if_short(result, budget, max(result.value, 1e-7 * error.p.size))
