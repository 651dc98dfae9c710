"""The polynomial of nearly least uniform error, for a degree or for a tolerance."""

import math
import warnings

import numpy as np

from ..._common import checks
from ..._common.progress import Progress, job, phase, report
from ..._common.recurrence import space_dimension
from ..._common.rounding import contradiction, noisy_function
from ..._search import Budget
from ..._shapes import FUNCTIONS, Origin, PolystarShape, Shape, known
from ...bodies import Body, Polystar, body_of, shape_of
from ...errors import InputError, PolystarWarning
from ...sphere import Expansion
from .._algorithms import sampling_phase
from .._dispatch import Dispatch
from .._errors import Deviation, Surrogate, bound_from_ranges, has_error_bounds
from .._mollifier import DEFAULT_DEGREE, plan
from ._bounding import Bounded, aims_for, bounded, share_of
from ._degrees import highest_degree, least_degree, search_at
from ._minimax import Minimax

_LEAST_TOLERANCE = 1e-14  # relative to the function's size; no allowance for rounding is smaller


def mollified(shape: Shape, function: str, degree: int) -> Bounded:
    """What `approximate` gives, stored to this degree even if it is odd."""
    mollifier = plan(shape, degree, None, "optimal", None, None, lambda r: r.constant(function))
    dispatch = Dispatch(None, None, report)
    samples = sampling_phase(shape, function, mollifier.rule, mollifier.degree, dispatch)
    result = mollifier.apply(samples, samples.values_of(function), samples.value_range(function))
    coefficients = result.polynomial.coefficients
    padded = np.pad(coefficients, (0, space_dimension(shape.dim, degree) - len(coefficients)))
    return Bounded(Expansion(padded, shape.dim), result.floor, math.inf, result.error_bound)


def _within_ranges(shape: Shape, function: str, result: Bounded) -> Bounded:
    """The paper's bound grows with the body's slope, and may far exceed the whole range of f.

    The radii of a black box would take more of its values, so they are not asked for.
    """
    if shape.runs_user_code or not has_error_bounds(shape):
        return result
    low, high = shape.regularity.inner, shape.regularity.outer
    if function == "gauge":
        low, high = 1 / high, 1 / low if low else math.inf
    if result.bound <= high - low:
        return result
    bound = bound_from_ranges(Deviation(result.p, shape, function))
    return result._replace(bound=min(result.bound, bound))


def _star(shape: Shape, function: str, results: list[Bounded], search: Minimax | None) -> Polystar:
    result = min(results, key=lambda result: (result.bound, result.found))
    result = _within_ranges(shape, function, result)
    floor = search.sure_floor if search else 0.0
    if floor is not None and floor > result.bound:
        raise contradiction("the least error", floor, result.bound)
    origin = Origin(known(result.bound), None, shape.center, result.least, error_floor=floor)
    return body_of(PolystarShape(result.p, function, origin))


def _for_degree(shape: Shape, function: str, degree: int, budget: Budget) -> Polystar:
    with phase(0.1):
        results, aims, search = [mollified(shape, function, degree)], aims_for(shape.dim), None
    with noisy_function(shape.runs_user_code), budget.running("", False):
        if budget.remaining > 0 and (search := search_at(shape, function, degree)):
            with phase(0.6):
                search.run(share_of(budget, 0.5, aims.search, aims.search_seconds))
            results.append(bounded(search, Surrogate(shape, function), budget))
    if budget.ran_short:
        message = (
            f"the search was cut short by its time limit of {budget.time_limit:g} s, so the "
            "polynomial or its bound may be far from the best; the bound and the floor still hold"
        )
        warnings.warn(message, PolystarWarning, stacklevel=3)
    return _star(shape, function, results, search)


def _check_tolerance(shape: Shape, function: str, tolerance: float) -> None:
    if not has_error_bounds(shape):
        raise InputError(
            "tolerance needs a bound on the error, and the body has no formula or constant that "
            "gives one; give degree instead. If it is made from a function or from inequalities, "
            "you can declare lipschitz= or convex=True"
        )
    if tolerance < (least := _LEAST_TOLERANCE * shape.values(function, np.eye(shape.dim)).max()):
        raise InputError(
            f"tolerance {tolerance:g} cannot be reached: rounding leaves more than {least:.2g}. "
            "Allow a larger tolerance"
        )


def _for_tolerance(shape: Shape, function: str, tolerance: float, budget: Budget) -> Polystar:
    """If a bound comes out too high, the search aims lower by as much."""
    with phase(0.1):
        _check_tolerance(shape, function, tolerance)
        stars = [_star(shape, function, [mollified(shape, function, 0)], None)]
    surrogate, start = Surrogate(shape, function), 0
    target = tolerance / (1 + aims_for(shape.dim).bound)
    cause = f"the search reached its time limit of {budget.time_limit:g} s. Allow more time"
    with budget.running("", False):
        while not budget.over:
            with phase(0.6):
                search = least_degree(shape, function, target, start, budget.share(0.6))
            with phase(0.7):
                paper = mollified(shape, function, degree := search.points.degree)
                result = bounded(search, surrogate, budget)
            stars.append(_star(shape, function, [paper, result], search))
            if (bound := min(paper.bound, result.bound)) <= tolerance:
                return stars[-1]
            stalled = bound > 0.9 * (stars[-2].error_bound or math.inf) and len(stars) > 3
            if search.is_only_rounding or stalled or degree + 2 > highest_degree(shape.dim):
                cause = "higher degrees give no smaller bound. Allow a larger tolerance"
                break
            target, start = search.best.error * max(0.95 * tolerance / bound, 0.3), degree + 1
    star = min(stars, key=lambda star: star.error_bound or math.inf)
    if (star.error_bound or math.inf) > tolerance:
        message = f"{star!r} does not reach the tolerance {tolerance:g}, because {cause}"
        warnings.warn(message, PolystarWarning, stacklevel=3)
    return star


def best_approximation(
    body: Body,
    degree: int | None = None,
    tolerance: float | None = None,
    function: str = "radial",
    time_limit: float | None = 60,
    *,
    progress: Progress = None,
) -> Polystar:
    """The polystar body of a polynomial p whose greatest |p − f| is nearly the least possible.

    f is the body's radial function or gauge. `error_bound` bounds |p − f| on the whole sphere, and
    is never above that of `approximate`. No polynomial of this degree has an error below
    `error_floor`. Either is None if too little is known of the body.

    `degree` is 30 unless an absolute `tolerance` is given. Then it is the least degree at which the
    search finds a bound within the tolerance. If time runs out, the best result so far is returned,
    with a warning.

    >>> import polystar as ps
    >>> star = best_approximation(ps.gallery.cube(2), degree=30)
    >>> round(star.error_floor, 3), round(star.error_bound, 3)
    (0.014, 0.014)
    """
    shape, function = shape_of(body), checks.choice("function", function, FUNCTIONS)
    if degree is not None and tolerance is not None:
        raise InputError("tolerance picks the degree; give one of them, and not both")
    budget = Budget(1.0, time_limit)
    with job(progress, "best approximation"):
        if tolerance is not None:
            return _for_tolerance(shape, function, checks.real("tolerance", tolerance), budget)
        degree = DEFAULT_DEGREE if degree is None else checks.integer("degree", degree)
        return _for_degree(shape, function, degree, budget)
