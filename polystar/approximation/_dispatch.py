"""Evaluating a body at a rule's nodes in slabs: here, on threads, or on the caller's executor."""

import math
import pickle
import re
from collections.abc import Callable, Generator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from queue import SimpleQueue

import numpy as np
from numpy.typing import NDArray

from .._common import checks
from .._common.arrays import Array
from .._common.files import PathLike
from .._common.progress import Progress, tracking
from .._common.threads import chunks, spread
from .._search import checked_executor
from .._shapes import Shape
from ..errors import InputError
from ..sphere import Cubature
from ._checkpoint import Checkpoint

_SLAB = 2**14  # tuned: nodes whose coordinates stay in the cache
_PIECES = 64  # a job that may be slow is cut into at least so many chunks
_IN_FLIGHT = 1024
_MOST_PROBES = 32  # values of the user's function that a resumed run may take again
_FROM_BODY = "_polystar_from_body"  # marks an error as the body's own, also across processes

Nodes = Callable[[slice], Array]


def _evaluate(shape: Shape, function: str, nodes: Array) -> Array:
    try:
        return shape.values(function, nodes)
    except Exception as error:
        vars(error)[_FROM_BODY] = True
        raise


def _is_unsent(shape: Shape, error: BaseException) -> bool:
    """Whether the error says that the body did not reach a worker."""
    if _FROM_BODY in vars(error) or not re.search("pickl|get local object", repr(error).lower()):
        return False
    try:
        pickle.dumps(shape)
    except Exception:
        return True
    return False


def _stopped(cause: object) -> InputError:
    return InputError(
        f"the executor stopped before the sampling was done ({cause}). Run again with one that is "
        "open; a checkpoint, if one was given, holds every finished chunk"
    )


def _runs(chosen: NDArray[np.bool_], size: int) -> list[slice]:
    """The chosen nodes, in spans of at most `size`."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2).tolist()
    return [
        slice(i, min(i + size, last)) for first, last in edges for i in range(first, last, size)
    ]


def _probes(shape: Shape, recorded: NDArray[np.bool_]) -> list[slice]:
    """The recorded nodes to evaluate again, in order to tell whether the body has changed."""
    if not len(kept := np.flatnonzero(recorded)):
        return []
    if not shape.runs_user_code:
        return _runs(recorded, 256)[:: math.ceil(len(kept) / shape.max_evaluations)]
    count = min(len(kept) // 32 + 1, _MOST_PROBES)
    places = np.arange(1, count + 1) * (math.sqrt(5) - 1) / 2 % 1  # in step with no grid
    return [slice(i, i + 1) for i in np.unique(kept[(places * len(kept)).astype(int)]).tolist()]


def _submitted(
    executor: Executor, shape: Shape, function: str, nodes: Nodes, spans: list[slice]
) -> Generator[tuple[slice, Array]]:
    """Chunks as they finish. After a failure, those that are already running are still kept."""
    waiting = iter(spans)
    failures: list[BaseException] = []
    running: dict[Future[Array], slice] = {}
    # `concurrent.futures.wait` does not wake for a future that a shutdown cancels. A callback does.
    done: SimpleQueue[Future[Array]] = SimpleQueue()
    try:
        while True:
            try:
                for span in islice(waiting, 0 if failures else _IN_FLIGHT - len(running)):
                    future = executor.submit(_evaluate, shape, function, nodes(span))
                    running[future] = span
                    future.add_done_callback(done.put)
            except RuntimeError as refusal:
                own = isinstance(refusal, BrokenExecutor) or _FROM_BODY in vars(refusal)
                failures.append(refusal if own else _stopped(refusal))
            if failures:
                for future in running:
                    future.cancel()
            if not running:
                break
            span = running.pop(future := done.get())
            if future.cancelled():
                failures.append(_stopped("it cancelled a chunk"))
            elif (error := future.exception()) is not None:
                failures.append(error)
            else:
                yield span, future.result()
    finally:
        for future in running:
            future.cancel()
    if not failures:
        return
    if _is_unsent(shape, failure := failures[0]):
        raise InputError(
            f"the executor could not send the body to its workers ({failure}). Define the body's "
            "function at the top level of a module; a lambda or a nested function does not pickle"
        ) from failure
    raise failure


@dataclass(frozen=True)
class Dispatch:
    """The options that say how samples are taken, and never change their values."""

    executor: Executor | None = None
    checkpoint: PathLike | None = None
    progress: Progress = None
    chunk_size: int | None = None

    def __post_init__(self) -> None:
        checked_executor(self.executor)
        if self.chunk_size is not None:
            checks.integer("chunk_size", self.chunk_size, 1)

    def _chunks(
        self, shape: Shape, function: str, nodes: Nodes, spans: list[slice]
    ) -> Generator[tuple[slice, Array]]:
        if self.executor is not None:
            yield from _submitted(self.executor, shape, function, nodes, spans)
            return
        results: dict[int, Array] = {}

        def task(span: slice) -> None:
            results[span.start] = shape.values(function, nodes(span))

        for group in chunks(len(spans), 64 if not (shape.runs_user_code or self.checkpoint) else 1):
            spread(task, spans[group])
            yield from ((span, results.pop(span.start)) for span in spans[group])

    def fill(self, values: Array, shape: Shape, function: str, rule: Cubature) -> None:
        """Write the body's function at the rule's first len(values) nodes into `values`."""
        count, journal = len(values), None
        slow = self.executor or self.checkpoint or shape.cost >= 3000
        size = self.chunk_size or (min(_SLAB, -(-count // _PIECES)) if slow else _SLAB)
        spans = list(chunks(count, size))
        if self.checkpoint is not None:
            job = {"rule": rule.fingerprint(), "function": function, "count": count}
            journal = Checkpoint(self.checkpoint, job)
            spans = self._resumed(journal, values, shape, function, rule, size)
        with (
            tracking(self.progress, "sampling", count) as advance,
            closing(self._chunks(shape, function, rule.nodes_in, spans)) as finished,
        ):
            if done := count - sum(span.stop - span.start for span in spans):
                advance(done)
            for span, chunk in finished:
                values[span] = chunk
                if journal:
                    journal.record(span.start, chunk)
                advance(len(chunk))

    def _resumed(
        self,
        journal: Checkpoint,
        values: Array,
        shape: Shape,
        function: str,
        rule: Cubature,
        size: int,
    ) -> list[slice]:
        """Copy in what the journal holds, and return the spans that are left."""
        missing = np.ones(len(values), bool)
        for start, chunk in journal.finished.items():
            values[start : start + len(chunk)], missing[start : start + len(chunk)] = chunk, False
        with closing(
            self._chunks(shape, function, rule.nodes_in, _probes(shape, ~missing))
        ) as probed:
            for span, again in probed:
                changes = np.abs(again / values[span] - 1)
                if changes[i := changes.argmax()] > 1e-9:
                    raise journal.refusal(
                        f"it was made for another body, whose value at node {span.start + i} is "
                        f"{values[span][i]:.10g} and not {again[i]:.10g}"
                    )
        return _runs(missing, size)
