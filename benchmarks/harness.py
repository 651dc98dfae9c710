"""Timing, peak memory, agreement of answers, and the rows of the report."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from polystar import Extremum
from polystar.sphere import _cache

Row = tuple[str, ...]
Benchmark = Callable[[], Iterator[Row]]
HEADER = "| Work | Time | Peak memory | Beside | Result |\n|---|---|---|---|---|"


@dataclass(frozen=True)
class Run:
    answer: Any
    seconds: float
    peak: int | None


def measure(work: Callable[[], Any], *, cold: bool = False, memory: bool = True) -> Run:
    """The best time of up to 30 runs in two seconds; memory is traced in a further run."""

    def once() -> tuple[Any, float]:
        if cold:
            _cache.clear()
        start = time.perf_counter()
        return work(), time.perf_counter() - start

    answer, first = once()
    times = [first]
    while len(times) < (30 if sum(times) < 2 else 2 if first < 5 else 1):
        times.append(once()[1])
    if not memory:
        return Run(answer, min(times), None)
    tracemalloc.start()
    once()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Run(answer, min(times), peak)


def rows_of(benchmark: Benchmark) -> list[Row]:
    return list(benchmark())


def require(condition: Any, complaint: str) -> None:
    if not condition:
        raise SystemExit(f"wrong answer: {complaint}")


def agree(ours: Any, theirs: Any, tolerance: float = 1e-11) -> None:
    difference = np.abs(np.asarray(ours) - theirs).max() / np.abs(theirs).max()
    require(difference <= tolerance, f"a relative difference of {difference:.1e}")


def directions(dim: int, count: int) -> np.ndarray:
    points = np.random.default_rng(1).normal(size=(count, dim))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def figure(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.10g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 0.1 else f"{figure(1e3 * seconds)} ms"


def bracket(found: Extremum) -> str:
    return f"bracket {(found.upper - found.lower) / abs(found.value):.1g}"


def row(work: str, run: Run, result: str = "", beside: str = "") -> Row:
    peak = "" if run.peak is None else f"{figure(run.peak / 1e6)} MB"
    return work, duration(run.seconds), peak, beside, result


def compared(work: str, ours: Run, peer: str, theirs: Run, remark: str = "") -> Row:
    """Beside a peer that was timed in the same process."""
    ratio = ours.seconds / theirs.seconds
    result = f"{figure(1 / ratio)}× faster" if ratio < 0.95 else f"{figure(ratio)}× its time"
    beside = f"{peer}, {duration(theirs.seconds)}"
    return row(work, ours, f"{result}; {remark}" if remark else result, beside)
