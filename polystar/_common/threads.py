"""Spread array work over the cores. NumPy releases the interpreter lock inside its loops."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ..errors import InputError
from .deadline import check_time

T = TypeVar("T")

_local = threading.local()


def workers() -> int:
    """POLYSTAR_THREADS if it is set, else the cores this process may use."""
    if text := os.environ.get("POLYSTAR_THREADS"):
        if not text.isdecimal() or int(text) < 1:
            raise InputError(f"POLYSTAR_THREADS is {text!r}; it must be a positive integer")
        return int(text)
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, 8)


def spread(task: Callable[[T], object], items: Iterable[T]) -> None:
    """Run `task` on each item. Tasks write to disjoint places, so their order has no effect."""
    items = list(items)
    count = min(workers(), len(items) // 2) if len(items) >= 4 else 1
    if count == 1 or getattr(_local, "busy", False):
        for item in items:
            check_time()
            task(item)
        return

    def run(item: T) -> None:
        _local.busy = True
        task(item)

    with ThreadPoolExecutor(count) as pool:
        for _ in pool.map(run, items):  # an error here cancels the tasks that have not begun
            check_time()


def chunks(total: int, size: int) -> Iterator[slice]:
    """Spans that cover so many items. Each looks at the deadline, if a search has set one."""
    for start in range(0, total, size := max(size, 1)):
        check_time()
        yield slice(start, min(start + size, total))
