"""The error against an analytic body, through a polynomial that stands in for it.

Theorem. If |q − f| <= τ on the sphere, then the error of p against f is within τ of that of p
against q. And p − q is a polynomial, whose maximum is found from its second derivative. So τ may
be a loose bound, as long as q is much nearer to f than p is.

Hypotheses. The shape has `distance_from`, which gives τ.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._common.arrays import EPS, Array
from ..._common.rounding import ARITHMETIC, above
from ..._search import Best, Budget
from ..._shapes import Shape
from ...sphere import Expansion, ProductRule, degrees, largest_count, maximise_smooth
from ._deviation import Deviation

_NODES = 1e6  # tuned: the largest grid from which a stand-in is made
_HIGHEST_DEGREE = 4000  # tuned
_LOOSENESS = 50  # tuned: by how much τ is expected to exceed the true distance
_NOISE = 1e-14  # the relative size of coefficients that are only rounding


class StandIn(NamedTuple):
    q: Expansion
    distance: float  # τ


class Surrogate:
    """Finds stand-ins for one function of a shape, and keeps the best so far."""

    def __init__(self, shape: Shape, function: str) -> None:
        self._shape, self._function = shape, function
        self._found: StandIn | None = None
        self._aimed_at = math.inf
        if shape.polynomial and shape.polynomial.function == function:
            self._found = StandIn(q := shape.polynomial.expansion, q.rounding)

    def within(self, aim: float) -> StandIn | None:
        """One whose distance is about `aim` or less, if possible."""
        distance_from = self._shape.distance_from
        enough = self._found is not None and self._found.distance <= aim
        if distance_from and not enough and aim < self._aimed_at / 2:
            self._aimed_at = aim
            if (q := self._projection(aim / _LOOSENESS)) is not None:
                distance = distance_from(q, self._function)
                if distance < (self._found.distance if self._found else math.inf):
                    self._found = StandIn(q, distance)
        return self._found

    def _projection(self, aim: float) -> Expansion | None:
        """The shortest that seems near enough, or None if the coefficients fall too slowly."""
        dim = self._shape.dim
        most, count = min(largest_count(dim, _NODES), _HIGHEST_DEGREE), 12
        while True:
            rule = ProductRule(dim, count := min(2 * count, most))
            values = self._shape.values(self._function, rule.nodes)
            whole = Expansion(rule.analyse(values, count - 1), dim)
            parts = np.where(whole.parts > _NOISE * count * whole.parts[0], whole.parts, 0)
            tails = np.cumsum(parts[::-1])[::-1]
            degree = max(int((tails > aim).sum()) - 1, 0)
            if degree < 0.85 * count - 2:
                kept = degrees(dim, degree)
                parity = 1 - kept % 2 if self._shape.symmetric else 1
                return Expansion(whole.coefficients[: len(kept)] * parity, dim)
            if count == most:
                return None


def narrow_by_stand_in(error: Deviation, stand_in: StandIn, best: Best, budget: Budget) -> None:
    """For the relative error, let D = p − q and q >= m. Then D/q has a second derivative of at most
    |D''|/m + (2 |D'| |q'| + |D| |q''|)/m² + 2 |D| |q'|²/m³, and p/f is within the factor
    1 ± τ/(m − τ) of p/q."""
    q, distance = stand_in
    difference = error.p.less(q)
    bend, noise, least = difference.bend, 2 * difference.rounding, 1.0
    if error.relative:
        if (least := q.value_range[0] - q.rounding) <= 2 * distance:
            return
        slope, size = q.slope / least, difference.size
        bend = (
            bend + 2 * difference.slope * slope + size * (q.bend / least + 2 * slope**2)
        ) / least
        noise = (noise + size * (q.rounding / least + EPS)) / least

    def values(x: Array) -> Array:
        return np.abs(difference.values(x)) / (q.values(x) if error.relative else 1)

    # The search may use what τ leaves of the tolerance. The factors are tuned.
    left = budget.tolerance - distance / least / max(best.value, 1e-300)
    aim = budget.tolerance / 2
    if left > 0:
        aim = min(aim, max(0.7 * left, aim / 10))
    found = maximise_smooth(
        values,
        q.dim,
        budget.share(1, aim),
        bend=bend * (1 + ARITHMETIC),
        error=noise,
        cost=2 * difference.evaluator.cost,
        even=difference.even and q.even,
        scale=max(best.value, distance),
    )
    error.offer(best, found.direction[None])
    slack = distance * (1 + found.upper) / (least - distance) if error.relative else distance
    best.upper = min(best.upper, above(found.upper + slack))
    best.check()
