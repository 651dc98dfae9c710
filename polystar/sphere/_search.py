"""Global maximisation over the sphere by branch and bound."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace

import numpy as np

from .. import _checks
from .._checks import EPS, Array
from .._deadline import OutOfTime, check_time, deadline
from .._progress import Progress, tracking
from .._rounding import contradiction
from ..errors import PolystarWarning
from ..results import Extremum, Rigor
from ._cells import Cells

Function = Callable[[Array], Array]  # from rows of unit vectors to values

_MOST_CELLS = 3_000_000  # bounds the memory
_ROUND = 0.15  # tuned: seconds of work between looks at the clock
_OVERRUN, _GRACE = 1.5, 0.7  # a step under way is left after _OVERRUN × limit + _GRACE seconds
_TICKS = 1000  # of the progress bar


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
        self._obstacles: list[str] = []  # what made a step give up; its shares add to the same list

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
        effort._obstacles = self._obstacles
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

    def lacks(self, seconds: float) -> bool:
        """Whether a step that may take so long must be left out. If so, the warning will say it."""
        if late := self.remaining < seconds:
            self._obstacles.append("its next step might not have ended within its time limit")
        return late

    def lacks_memory(self, needed: int, most: int) -> bool:
        """The same, for a step that needs to store so many cells or points."""
        if needed >= most:
            self._obstacles.append("it reached its limit on memory")
        return needed >= most

    @contextmanager
    def running(self, label: str, progress: Progress) -> Iterator[None]:
        """Show the share of the time that is used, and leave the block if it runs far over."""
        start, shown, due = time.monotonic(), 0, 0.0
        with tracking(progress, label, _TICKS) as advance:

            def heartbeat() -> None:
                nonlocal shown, due
                if (used := time.monotonic() - start) > due:
                    whole = used + 60 if self.time_limit == math.inf else max(self.time_limit, used)
                    advance((ticks := int((_TICKS - 1) * (used / whole))) - shown)
                    shown, due = ticks, used + _ROUND

            last = start + _OVERRUN * self.time_limit + _GRACE
            with deadline(last, heartbeat), suppress(OutOfTime):
                yield
            advance(_TICKS - shown)

    def evaluated(self, function: Function, directions: Array) -> tuple[Array, Array]:
        """As many of the directions as there is time for, and the function's values at them."""
        least, values = time.monotonic() + _ROUND, function(directions[:4])
        with self.interruptible():
            while len(values) < len(directions) and (
                self.remaining > 0 or time.monotonic() < least
            ):
                values = np.append(values, function(directions[len(values) : 8 * len(values)]))
        return directions[: len(values)], values

    def interruptible(self) -> AbstractContextManager[None]:
        """Keep what a block has found when time runs out. Work with no time limit of its own is
        abandoned instead, so that nothing half done is cached."""
        return suppress(OutOfTime) if self._deadline < math.inf else nullcontext()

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
        cause = self._obstacles[-1] if self._obstacles else "its bounds can be narrowed no further"
        if self.remaining <= 0:
            cause = f"it reached its time limit of {self.time_limit:g} s"
        cut_short = self.remaining <= 0 or self._obstacles
        message = f"the search stopped because {cause}; its estimate may be far from the optimum"
        if result.rigor != "estimated":
            aim = f", wider than the tolerance {self.tolerance:g}," if self.insistent else ""
            message = (
                f"the search stopped with a relative bracket of {gap:.2g}{aim} because {cause}; "
                "the bracket still holds"
            )
        if gap > self.tolerance and (cut_short or (self.insistent and result.rigor != "estimated")):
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

    def check(self, sign: float = 1) -> None:
        if self.lower > self.upper:
            raise contradiction(
                "the optimum", *sorted((sign * self.lower, sign * self.upper))[::-1]
            )

    def result(self, sign: float = 1) -> Extremum:
        """The maximum; or for sign −1, the minimum of the function whose negative was maximised.

        The bracket is widened to hold `value`, which its own error may have put outside.
        """
        self.check(sign)
        low, high = sorted((sign * min(self.lower, self.value), sign * max(self.upper, self.value)))
        rigor: Rigor = "bounded" if math.isfinite(high - low) else "estimated"
        return Extremum(sign * self.value, self.direction + 0.0, low, high, rigor)

    def size(self, sign: float = 1) -> Extremum:
        """The `result` for a quantity that cannot be negative."""
        result = self.result(sign)
        return replace(result, lower=max(result.lower, 0.0))

    def reciprocal(self) -> Best:
        """For a positive function f, the same state as that of a maximisation of −1/f."""
        lower = -(1 + EPS) / self.lower if self.lower > 0 else -math.inf
        return Best(self.direction, -1 / self.value, lower, -(1 - EPS) / self.upper)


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
        best.check()
        if not len(cells) or effort.over_at(best) or effort.lacks_memory(len(cells), _MOST_CELLS):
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
        children, bounds = cells[chosen].halved(), np.tile(uppers[chosen], 2)
        with effort.interruptible():
            check_time()
            bounds = np.fmin(bound(children), bounds)
        effort.spend(each * len(children) + 60 * len(cells) + 2e5)
        rest = np.ones(len(cells), bool)
        rest[chosen] = False
        cells, uppers = cells[rest] + children, np.append(uppers[rest], bounds)
