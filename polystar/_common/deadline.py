"""The hard deadline of the search that is running, which long steps look at as they go."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_CURRENT: ContextVar[tuple[float, Callable[[], None]]] = ContextVar(
    "deadline", default=(math.inf, lambda: None)
)


class OutOfTime(Exception):
    """Leaves a step that is under way. The search that set the deadline catches it."""


@contextmanager
def deadline(moment: float, heartbeat: Callable[[], None]) -> Iterator[None]:
    """Inside, `check_time` calls `heartbeat`, and raises once this moment has passed."""
    token = _CURRENT.set((moment, heartbeat))
    try:
        yield
    finally:
        _CURRENT.reset(token)


def time_left() -> float:
    return _CURRENT.get()[0] - time.monotonic()


def check_time() -> None:
    moment, heartbeat = _CURRENT.get()
    heartbeat()
    if time.monotonic() > moment:
        raise OutOfTime


class Pace:
    """Splits calls of a function that has proved slow, so that the deadline is seen in time."""

    def __init__(self) -> None:
        self._per_item, self._per_call = math.inf, math.inf  # the least seconds so far

    def batches(self, count: int) -> Iterator[slice]:
        """Spans that cover so many items. With no deadline there is just one."""
        start = 0
        while start < count:
            check_time()
            size, began = float(count), time.monotonic()
            if time_left() < math.inf:
                size = min(time_left() / 8, 1 + 10 * self._per_call) / self._per_item  # tuned
            stop = min(start + max(int(size), 2), count)
            yield slice(start, stop)
            seconds = max(time.monotonic() - began, 1e-6)
            self._per_item = min(self._per_item, seconds / (stop - start))
            self._per_call, start = min(self._per_call, seconds), stop
