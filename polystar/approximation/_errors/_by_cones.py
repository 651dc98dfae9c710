"""The error from linear bounds on cones.

Theorem. On a cone with unit edges a_i, let P = |x| p and F = |x| f lie between linear functions,
as in `_shapes/_cones.py`. Then P − F is at most the greatest P.high_i − F.low_i, and F − P
likewise. The error is that over |x|, and |x|² >= 1 − sag. If every F.low_i is positive, then P/F
lies between the least and the greatest of the quotients of their bounds.

Hypotheses. The body has flat faces, a formula, convexity or a Lipschitz constant. For the first
three the bound exceeds the error by the square of the cone's size, and for the last by its size.
"""

import math

import numpy as np

from ..._common.arrays import Array, unit
from ..._common.progress import pulse
from ..._common.recurrence import sphere_area
from ..._common.rounding import ARITHMETIC, above
from ..._search import Best, Budget, Simplices, branch_and_bound
from ..._shapes import ConeBounds, polynomial_bounds
from ._deviation import Deviation

_HANDLING = 40  # tuned: nominal nanoseconds for each float of a cone
_HOPELESS = 20  # tuned: a search that needs so many times its work is not begun
_WORTHWHILE = 100  # tuned: a bound that could fall so many times is worth a search in any case
_TRIED = 8  # tuned: the edges in a batch at which the error itself is evaluated


def _least_cones(error: Deviation, found: float) -> float:
    """About how many it takes before the polynomial's own slack is below twice the error."""
    p, dim = error.p, error.p.dim
    sag = 4 * found * (p.size if error.relative else 1) / (p.size + p.bend)
    return sphere_area(dim) * math.factorial(dim - 1) / max(3 * sag, 1e-20) ** ((dim - 1) / 2)


def narrow_by_cones(error: Deviation, body: ConeBounds, best: Best, budget: Budget) -> None:
    p, dim = error.p, error.p.dim

    def bound(cones: Simplices) -> Array:
        pulse()
        (p_low, p_high), (low, high) = polynomial_bounds(p, cones), body.at(cones)
        with np.errstate(all="ignore"):
            if error.relative:
                gaps = np.maximum(p_high / low - 1, 1 - p_low / high) + ARITHMETIC
                known = (low.min(axis=1) > 0) & (p_low.min(axis=1) > 0)
                bounds = np.where(known, gaps.max(axis=1), math.inf)
            else:
                gaps = np.maximum(p_high - low, high - p_low)
                bounds = gaps.max(axis=1) / np.sqrt(np.maximum(1 - cones.sag, 0))
            likely = np.abs(p_low + p_high - low - high) / (low + high if error.relative else 1)
        likely = np.nan_to_num(likely.ravel(), posinf=0)
        places = np.argpartition(likely, -min(_TRIED, len(likely)))[-_TRIED:]
        edges = cones.edges.reshape(-1, dim)[places]
        error.offer(best, np.vstack([edges, unit(cones.edges[places // dim].sum(axis=1))]))
        return np.where(np.isnan(bounds), math.inf, above(bounds))

    cost = body.cost + dim * p.evaluator.cost + _HANDLING * body.cover.floats_each
    aim = max(best.value, best.upper / _WORTHWHILE if best.upper < math.inf else 0)
    if _least_cones(error, aim) * cost * 1e-9 > _HOPELESS * budget.allowance:
        return
    rounding = 8 * (p.rounding / p.size + min(error.shape.point_noise, error.shape.noise))
    floor = rounding * (1 if error.relative else p.size) / max(best.value, 1e-300)
    branch_and_bound(bound, best, budget, cost=cost, start=body.cover, floor=floor)
