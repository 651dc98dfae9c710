"""Global maximisation over the sphere by branch and bound."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .. import _checks
from .._checks import Array
from ..errors import PolystarWarning
from ..results import Extremum, Rigor
from ._cells import Cells

Function = Callable[[Array], Array]  # from rows of unit vectors to values

_MOST_CELLS = 3_000_000  # bounds the memory
_ROUND = 0.15  # tuned: seconds of work between looks at the clock


class Effort:
    """How tight a bracket is wanted, and what may be spent on it.

    With no tolerance, a search aims at 1e-6 and stops after a fixed amount of work. Work is
    counted in nominal seconds and not read off the clock, so that the result is reproducible.
    """

    def __init__(
        self, tolerance: float | None, time_limit: float | None = None, allowance: float = 2.0
    ) -> None:
        self.insistent = tolerance is not None
        self.tolerance = 1e-6 if tolerance is None else _checks.real("tolerance", tolerance)
        self.allowance = math.inf if self.insistent else allowance
        self.time_limit = math.inf
        self._promise, self._reserve = math.inf, 0.0
        if time_limit is not None:
            self.time_limit = _checks.real("time_limit", time_limit, zero=True, infinite=True)
        self._deadline = time.monotonic() + self.time_limit

    @classmethod
    def modest(cls, tolerance: float, allowance: float) -> Effort:
        """A fixed amount of work towards a given tolerance."""
        effort = cls(None, None, allowance)
        effort.tolerance = tolerance
        return effort

    def share(self, fraction: float) -> Effort:
        """The same aim, with a part of what is left to spend."""
        effort = Effort.modest(self.tolerance, self.allowance * fraction)
        effort._deadline = time.monotonic() + max(self.remaining, 0) * fraction
        return effort

    def promise(self, gap: float, reserve: float) -> None:
        """Allow `reserve` more work, for as long as the relative bracket is wider than `gap`."""
        self._promise, self._reserve = gap, reserve

    def over_at(self, best: Best) -> bool:
        """Whether to give up a search that is in this state."""
        wide = best.upper - best.lower > self._promise * min(abs(best.lower), abs(best.upper))
        return self.over and not (wide and self.allowance > -self._reserve and self.remaining > 0)

    def spend(self, nanoseconds: float) -> None:
        self.allowance -= nanoseconds * 1e-9

    def expire(self, now: bool) -> None:
        """Treat the time as used up, when the next step would not fit into it."""
        if now:
            self._deadline = -math.inf

    @property
    def remaining(self) -> float:
        """Seconds left on the clock."""
        return self._deadline - time.monotonic()

    @property
    def over(self) -> bool:
        return self.allowance <= 0 or self.remaining <= 0

    def reviewed(self, result: Extremum, scale: float | None = None) -> Extremum:
        """Pass a result on, with a warning if it is wider than was asked, or was cut short."""
        gap = (result.upper - result.lower) / (scale or abs(result.value) or 1.0)
        late, cause = self.remaining <= 0, "its bounds can be narrowed no further"
        if late:
            cause = f"it reached its time limit of {self.time_limit:g} s"
        message = f"the search stopped because {cause}; its estimate may be far from the optimum"
        if result.rigor != "estimated":
            aim = f", wider than the tolerance {self.tolerance:g}," if self.insistent else ""
            message = (
                f"the search stopped with a relative bracket of {gap:.2g}{aim} because {cause}; "
                "the bracket still holds"
            )
        if gap > self.tolerance and (late or (self.insistent and result.rigor != "estimated")):
            warnings.warn(message, PolystarWarning, stacklevel=3)
        return result


@dataclass
class Best:
    """The state of a maximisation: `lower` <= the maximum <= `upper`."""

    direction: Array
    value: float
    lower: float
    upper: float = math.inf

    def offer(self, directions: Array, values: Array, error: Array | float = 0.0) -> None:
        """Take note of values that are known to within `error`."""
        self.lower = max(self.lower, float((values - error).max()))
        if values[top := values.argmax()] > self.value:
            self.direction, self.value = directions[top].copy(), float(values[top])

    def result(self, sign: float = 1) -> Extremum:
        """The maximum; or for sign −1, the minimum of the function whose negative was maximised.

        A bound that an attained value contradicts is not passed on.
        """
        sound = self.lower <= self.upper + 1e-14 * abs(self.value)
        upper = max(self.upper, self.value) if sound else math.inf
        low, high = sorted((sign * min(self.lower, self.value), sign * upper))
        rigor: Rigor = "bounded" if math.isfinite(high - low) else "estimated"
        return Extremum(sign * self.value, self.direction + 0.0, low, high, rigor)

    def size(self, sign: float = 1) -> Extremum:
        """The `result` for a quantity that cannot be negative."""
        result = self.result(sign)
        return replace(result, lower=max(result.lower, 0.0))

    def reciprocal(self) -> Best:
        """For a positive function f, the same state as that of a maximisation of −1/f."""
        lower = -1 / self.lower if self.lower > 0 else -math.inf
        return Best(self.direction, -1 / self.value, lower, -1 / self.upper)


def branch_and_bound(
    bound: Callable[[Cells], Array],
    best: Best,
    effort: Effort,
    *,
    cost: float | Callable[[Cells], float],
    even: bool = False,
    scale: float | None = None,
    threshold: float | None = None,
) -> None:
    """Lower `best.upper` by halving the cells with the highest bounds.

    `bound` gives, for each cell, a number that is at least the maximum if the cell holds a
    maximiser; it offers the values it meets to `best`. `cost` is nominal nanoseconds per cell. The
    search stops when the bracket is narrow relative to `scale` (by default, to the value), or lies
    on one side of `threshold`.
    """
    cells = Cells.cover(len(best.direction), even=even)
    uppers = np.full(len(cells), best.upper)
    settled = -math.inf  # the highest bound among the cells set aside
    while True:
        level = best.lower + 0.9 * effort.tolerance * (scale or abs(best.value))
        if threshold is not None:
            level = math.inf if best.lower > threshold else max(level, threshold)
        live = (uppers > level) & (cells.halves.max(axis=1) > 1e-13)
        settled = max(settled, uppers.max(where=~live, initial=-math.inf))
        cells, uppers = cells[live], uppers[live]
        best.upper = min(best.upper, float(uppers.max(initial=settled)))
        if not 0 < len(cells) < _MOST_CELLS or effort.over_at(best):
            return
        each = 200 + (cost(cells[uppers.argmax(keepdims=True)]) if callable(cost) else cost)
        most = int(_ROUND * 5e8 / each) + 1
        chosen = np.flatnonzero(uppers >= level + (best.upper - level) / 4)
        if not len(chosen):  # what is left lies far below a cell too small to halve
            return
        if len(chosen) > most:
            # Among equal bounds take the largest cells, which have been passed over longest.
            order = np.lexsort((-cells.radii[chosen], -uppers[chosen]))
            chosen = chosen[order[:most]]
        children = cells[chosen].halved()
        bounds = np.fmin(bound(children), np.tile(uppers[chosen], 2))
        effort.spend(each * len(children) + 60 * len(cells) + 2e5)
        rest = np.ones(len(cells), bool)
        rest[chosen] = False
        cells, uppers = cells[rest] + children, np.append(uppers[rest], bounds)
