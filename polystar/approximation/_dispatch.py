"""Evaluating a body at a rule's nodes in slabs: here, on threads, or on the caller's executor."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import closing
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array, brief
from .._files import PathLike
from .._progress import Progress, tracking
from ..bodies import Body
from ..errors import InputError
from ..sphere import Rule
from ..sphere._threads import chunks, spread
from ._checkpoint import Checkpoint

_SLAB = 2**14  # tuned: nodes whose coordinates stay in the cache
_PIECES = 64  # a job that may be slow is cut into at least so many chunks
_IN_FLIGHT = 1024
_MOST_PROBES = 32  # values of the user's function that a resumed run may take again

Nodes = Callable[[slice], Array]


def _evaluate(body: Body, function: str, nodes: Array) -> Array:
    return body._values(function, nodes)


def _runs(chosen: NDArray[np.bool_], size: int) -> list[slice]:
    """The chosen nodes, in spans of at most `size`."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2).tolist()
    return [
        slice(i, min(i + size, last)) for first, last in edges for i in range(first, last, size)
    ]


def _probes(body: Body, recorded: NDArray[np.bool_]) -> list[slice]:
    """The recorded nodes to evaluate again, in order to tell whether the body has changed."""
    if not len(kept := np.flatnonzero(recorded)):
        return []
    if not body._foreign:
        return _runs(recorded, 256)[:: math.ceil(len(kept) / body._affordable)]
    count = min(len(kept) // 32 + 1, _MOST_PROBES)
    places = np.arange(1, count + 1) * (math.sqrt(5) - 1) / 2 % 1  # in step with no grid
    return [slice(i, i + 1) for i in np.unique(kept[(places * len(kept)).astype(int)]).tolist()]


def _submitted(
    executor: Executor, body: Body, function: str, nodes: Nodes, spans: list[slice]
) -> Generator[tuple[slice, Array]]:
    """Chunks as they finish. After a failure, those that are already running are still kept."""
    waiting, failure = iter(spans), None
    running: dict[Future[Array], slice] = {}
    try:
        while True:
            for span in islice(waiting, 0 if failure else _IN_FLIGHT - len(running)):
                running[executor.submit(_evaluate, body, function, nodes(span))] = span
            if not running:
                break
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                span = running.pop(future)
                if (error := future.exception()) is None:
                    yield span, future.result()
                failure = failure or error
            if failure:
                running = {future: span for future, span in running.items() if not future.cancel()}
    finally:
        for future in running:
            future.cancel()
    if failure and re.search("pickl|get local object", repr(failure).lower()):
        raise InputError(
            f"the executor could not send the body to its workers ({failure}). Define the body's "
            "function at the top level of a module; a lambda or a nested function does not pickle"
        ) from failure
    if failure:
        raise failure


@dataclass(frozen=True)
class Dispatch:
    """The options that say how samples are taken, and never change their values."""

    executor: Executor | None = None
    checkpoint: PathLike | None = None
    progress: Progress = None
    chunk_size: int | None = None

    def __post_init__(self) -> None:
        if not (self.executor is None or isinstance(self.executor, Executor)):
            raise InputError(
                f"executor is {brief(self.executor)}; it must be a concurrent.futures.Executor. "
                "For a Dask client, pass client.get_executor()"
            )
        if self.chunk_size is not None:
            _checks.integer("chunk_size", self.chunk_size, 1)

    def _chunks(
        self, body: Body, function: str, nodes: Nodes, spans: list[slice]
    ) -> Generator[tuple[slice, Array]]:
        if self.executor is not None:
            yield from _submitted(self.executor, body, function, nodes, spans)
            return
        results: dict[int, Array] = {}

        def task(span: slice) -> None:
            results[span.start] = body._values(function, nodes(span))

        for group in chunks(len(spans), 64 if not (body._foreign or self.checkpoint) else 1):
            spread(task, spans[group])
            yield from ((span, results.pop(span.start)) for span in spans[group])

    def fill(self, values: Array, body: Body, function: str, rule: Rule) -> None:
        """Write the body's function at the rule's first len(values) nodes into `values`."""
        count, journal = len(values), None
        slow = self.executor or self.checkpoint or body._cost >= 3000
        size = self.chunk_size or (min(_SLAB, -(-count // _PIECES)) if slow else _SLAB)
        spans = list(chunks(count, size))
        if self.checkpoint is not None:
            job = {"rule": rule._fingerprint(), "function": function, "count": count}
            journal = Checkpoint(self.checkpoint, job)
            spans = self._resumed(journal, values, body, function, rule, size)
        with (
            tracking(self.progress, "sampling", count) as advance,
            closing(self._chunks(body, function, rule._slab, spans)) as finished,
        ):
            if done := count - sum(span.stop - span.start for span in spans):
                advance(done)
            for span, chunk in finished:
                values[span] = chunk
                if journal:
                    journal.record(span.start, chunk)
                advance(len(chunk))

    def _resumed(
        self, journal: Checkpoint, values: Array, body: Body, function: str, rule: Rule, size: int
    ) -> list[slice]:
        """Copy in what the journal holds, and return the spans that are left."""
        missing = np.ones(len(values), bool)
        for start, chunk in journal.finished.items():
            values[start : start + len(chunk)], missing[start : start + len(chunk)] = chunk, False
        with closing(self._chunks(body, function, rule._slab, _probes(body, ~missing))) as probed:
            for span, again in probed:
                changes = np.abs(again / values[span] - 1)
                if changes[i := changes.argmax()] > 1e-9:
                    raise journal.refusal(
                        f"it was made for another body, whose value at node {span.start + i} is "
                        f"{values[span][i]:.10g} and not {again[i]:.10g}"
                    )
        return _runs(missing, size)
