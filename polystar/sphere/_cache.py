"""One cache, of bounded size, for the tables that transforms use again."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

CAPACITY = 2**28  # bytes
LARGEST_TABLE = 2**27  # bytes; a larger one is recomputed piece by piece on each use

F = TypeVar("F", bound=Callable[..., Any])

_entries: OrderedDict[Any, tuple[Any, int]] = OrderedDict()
_lock = threading.Lock()


def _seal(value: Any) -> int:
    """Make the arrays in `value` read-only, and count their bytes."""
    if isinstance(value, (tuple, list)):
        return 100 + sum(map(_seal, value))
    if hasattr(value, "nnz"):
        return 16 * (value.nnz + value.shape[0])
    if hasattr(value, "setflags"):
        value.setflags(write=False)
    return 100 + getattr(value, "nbytes", 0)


def size() -> int:
    return sum(weight for _, weight in _entries.values())


def clear() -> None:
    with _lock:
        _entries.clear()


def cached(function: F) -> F:
    """Remember results, dropping the least recently used beyond CAPACITY."""

    @wraps(function)
    def lookup(*arguments: Any) -> Any:
        key = function, arguments
        with _lock:
            if key in _entries:
                _entries.move_to_end(key)
                return _entries[key][0]
        value = function(*arguments)
        weight = _seal(value)
        with _lock:
            if weight <= CAPACITY:
                _entries[key] = value, weight
            excess = size() - CAPACITY
            while excess > 0 or len(_entries) > 1024:
                excess -= _entries.popitem(last=False)[1][1]
        return value

    return cast(F, lookup)
