"""From a proposed polynomial to a positive one with a bound on its error."""

import math
from typing import NamedTuple

from ..._common.progress import phase
from ..._common.recurrence import sphere_area
from ..._search import Best, Budget
from ...sphere import Expansion, maximise
from .._errors import Deviation, Surrogate, bracket_error
from ._minimax import Minimax

_RETRIES = 3  # tuned
_MISSED = 1.1  # tuned: an error so many times the one that was found shows a missed peak


class Aims(NamedTuple):
    """Relative gaps at which the search and the bound stop, and nominal seconds for each."""

    search: float
    search_seconds: float
    bound: float
    bound_seconds: float


def aims_for(dim: int) -> Aims:
    """All are tuned."""
    by_dim = {2: Aims(0.005, 5, 0.004, 10), 3: Aims(0.07, 6, 0.02, 20), 4: Aims(0.15, 8, 0.1, 20)}
    return by_dim.get(dim, Aims(0.3, 8, 0.3, 8))


def share_of(budget: Budget, fraction: float, tolerance: float, seconds: float) -> Budget:
    """So much of the time that is left, and so much work."""
    share = budget.share(fraction, tolerance)
    share.allowance = seconds
    return share


class Bounded(NamedTuple):
    p: Expansion
    least: float  # a positive number below p
    found: float  # the largest error that was found
    bound: float  # infinite if there is none


def _made_positive(p: Expansion, level: float) -> tuple[Expansion, float]:
    """p, plus a constant if it may be below `level`, and a lower bound on the result.

    The sum rounds one coefficient, which the polynomial's `rounding` covers.
    """
    if (least := p.value_range[0]) < level:
        least = -maximise(-p, Budget.fixed(max(level / p.size, 1e-9) / 4, 2))[0].upper
    if least >= level:
        return p, least
    coefficients = p.coefficients.copy()
    coefficients[0] += (level - least + 4 * p.rounding) * math.sqrt(sphere_area(p.dim))
    return Expansion(coefficients, p.dim), level


def bounded(
    search: Minimax, surrogate: Surrogate, budget: Budget, *, relative: bool = False
) -> Bounded:
    """The search's best polynomial. If bounding it shows a peak that was missed, the search is
    told of that, and goes on."""
    points, aims, results = search.points, aims_for(search.points.dim), list[Bounded]()
    if search.best.error == math.inf:
        search.add_peaks(budget)
    for _ in range(_RETRIES):
        p, least = _made_positive(search.best.p, float(points.values.min()) / 20)
        error = Deviation(p, points.shape, points.function, relative)
        best = Best(search.best.direction, -math.inf, 0.0)
        # What matters of a relative error e is (1 + e)/(1 − e).
        gap = aims.bound * (max(1 - search.best.error, 1e-3) if relative else 1)
        with phase(0.7), budget.interruptible():
            bracket_error(error, best, share_of(budget, 0.9, gap, aims.bound_seconds), surrogate)
        results.append(Bounded(p, least, max(best.value, search.best.error), best.upper))
        if best.value <= _MISSED * search.best.error + search.noise or budget.over:
            break
        with phase(0.3), budget.interruptible():
            further = share_of(budget, 0.3, aims.search, aims.search_seconds)
            search.restart_from(best.direction, further)
            search.run(further)
    return min(results, key=lambda result: (result.bound, result.found))
