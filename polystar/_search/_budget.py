"""What a search may spend: a tolerance to reach, an amount of work, and a time limit."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress

import numpy as np

from .._common import checks
from .._common.arrays import Array
from .._common.deadline import OutOfTime, deadline
from .._common.progress import Progress, tracking
from ..errors import PolystarWarning
from ..results import Extremum
from ._best import Best

Function = Callable[[Array], Array]  # from rows of unit vectors to values

ROUND_SECONDS = 0.15  # tuned: seconds of work between looks at the clock
_OVERRUN, _GRACE = 1.5, 0.7  # a step under way is left after _OVERRUN × limit + _GRACE seconds
_OUT_OF_TIME = "a step used up its share of the time limit"
_TICKS = 1000  # of the progress bar


class Budget:
    """How tight a bracket is wanted, and what may be spent on it.

    With no tolerance, a search aims at 1e-6 and stops after a fixed amount of work. Work is
    counted in nominal seconds and not read off the clock, so that the result is reproducible.
    """

    def __init__(
        self, tolerance: float | None, time_limit: float | None = None, allowance: float = 2.0
    ) -> None:
        self.insistent = tolerance is not None
        self.tolerance = 1e-6 if tolerance is None else checks.real("tolerance", tolerance)
        self.allowance = math.inf if self.insistent else allowance
        self.time_limit = math.inf
        self._gap, self._reserve = math.inf, 0.0
        if time_limit is not None:
            self.time_limit = checks.real("time_limit", time_limit, zero=True, infinite=True)
        self.deadline = time.monotonic() + self.time_limit
        self.obstacles: list[str] = []  # why steps were left out; its shares add to the same list

    @classmethod
    def fixed(cls, tolerance: float, allowance: float) -> Budget:
        """A fixed amount of work towards a given tolerance."""
        budget = cls(None, None, allowance)
        budget.tolerance = tolerance
        return budget

    def share(self, fraction: float, tolerance: float | None = None) -> Budget:
        """A part of what is left to spend, by default towards the same tolerance."""
        budget = Budget.fixed(tolerance or self.tolerance, self.allowance * fraction)
        budget.deadline = time.monotonic() + max(self.remaining, 0) * fraction
        budget.obstacles = self.obstacles
        return budget

    def extend_until(self, *, gap: float, seconds: float) -> None:
        """Allow so much more work, for as long as the relative bracket is wider than `gap`."""
        self._gap, self._reserve = gap, seconds

    def is_used_up(self) -> bool:
        """Whether work or time has run out. If it is time, the warning will say so."""
        if self.remaining <= 0:
            self.obstacles.append(_OUT_OF_TIME)
        return self.over

    @property
    def ran_short(self) -> bool:
        """Whether time ran out, for the whole search or for one of its steps."""
        return self.remaining <= 0 or _OUT_OF_TIME in self.obstacles

    def is_spent(self, best: Best) -> bool:
        """Whether to give up a search that is in this state."""
        over = self.is_used_up()
        wide = best.upper - best.lower > self._gap * min(abs(best.lower), abs(best.upper))
        return over and not (wide and self.allowance > -self._reserve and self.remaining > 0)

    def spend(self, nanoseconds: float) -> None:
        self.allowance -= nanoseconds * 1e-9

    def lacks(self, seconds: float) -> bool:
        """Whether a step that may take so long must be left out. If so, the warning will say it."""
        if late := self.remaining < seconds:
            self.obstacles.append("its next step might not have ended within its time limit")
        return late

    def lacks_memory(self, needed: int, most: int) -> bool:
        """The same, for a step that needs to store so many cells or points."""
        if needed >= most:
            self.obstacles.append("it reached its limit on memory")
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
                    shown, due = ticks, used + ROUND_SECONDS

            last = start + _OVERRUN * self.time_limit + _GRACE
            with deadline(last, heartbeat), suppress(OutOfTime):
                yield
            advance(_TICKS - shown)

    def evaluated(self, function: Function, directions: Array) -> tuple[Array, Array]:
        """As many of the directions as there is time for, and the function's values at them."""
        least, values = time.monotonic() + ROUND_SECONDS, function(directions[:4])
        with self.interruptible():
            while len(values) < len(directions) and (
                self.remaining > 0 or time.monotonic() < least
            ):
                values = np.append(values, function(directions[len(values) : 8 * len(values)]))
        return directions[: len(values)], values

    def interruptible(self) -> AbstractContextManager[None]:
        """Keep what a block has found when time runs out. Work with no time limit of its own is
        abandoned instead, so that nothing half done is cached."""
        return suppress(OutOfTime) if self.deadline < math.inf else nullcontext()

    @property
    def remaining(self) -> float:
        """Seconds left on the clock."""
        return self.deadline - time.monotonic()

    @property
    def over(self) -> bool:
        return self.allowance <= 0 or self.remaining <= 0


def warn_if_short(result: Extremum, budget: Budget, scale: float | None = None) -> Extremum:
    """Pass a result on, with a warning if it is wider than was asked, or was cut short."""
    gap = (result.upper - result.lower) / (scale or abs(result.value) or 1.0)
    cause = budget.obstacles[-1] if budget.obstacles else "its bounds can be narrowed no further"
    if budget.remaining <= 0:
        cause = f"it reached its time limit of {budget.time_limit:g} s"
    cut_short = budget.remaining <= 0 or budget.obstacles
    message = f"the search stopped because {cause}; its estimate may be far from the optimum"
    if result.rigor != "estimated":
        aim = f", wider than the tolerance {budget.tolerance:g}," if budget.insistent else ""
        message = (
            f"the search stopped with a relative bracket of {gap:.2g}{aim} because {cause}; "
            "the bracket still holds"
        )
    if gap > budget.tolerance and (cut_short or (budget.insistent and result.rigor != "estimated")):
        warnings.warn(message, PolystarWarning, stacklevel=3)
    return result
