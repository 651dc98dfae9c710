"""Independent tasks of a search: here, on threads, or on the caller's executor."""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, Future, wait
from typing import Any, TypeVar

from .._common.checks import brief
from .._common.deadline import check_time
from .._common.threads import spread
from ..errors import InputError, PolystarWarning

T = TypeVar("T")

TASK_COST = 2e7  # tuned: the nominal nanoseconds of one task
_POLL = 0.05  # seconds between looks at the deadline


def checked_executor(executor: Any) -> Executor | None:
    if not (executor is None or isinstance(executor, Executor)):
        raise InputError(
            f"executor is {brief(executor)}; it must be a concurrent.futures.Executor. "
            "For a Dask client, pass client.get_executor()"
        )
    return executor


class Workers:
    """The tasks and their results are the same wherever they run.

    If the executor fails, as a pool does when one of its processes dies, the work goes on here. An
    error of the task's own then comes again, and is raised.
    """

    def __init__(self, executor: Executor | None = None, *, threads: bool = True) -> None:
        self._executor, self._threads = checked_executor(executor), threads

    def map(self, task: Callable[[Any], T], inputs: Sequence[Any]) -> list[T]:
        results: dict[int, T] = {}
        failure = self._submit(self._executor, task, inputs, results) if self._executor else None

        def run(place: int) -> None:
            check_time()
            results[place] = task(inputs[place])

        left = [place for place in range(len(inputs)) if place not in results]
        for group in [left] if self._threads else [[place] for place in left]:
            spread(run, group)
        if failure is not None:
            self._executor = None
            message = f"the executor failed ({failure!r}), so the search goes on without it"
            warnings.warn(message, PolystarWarning, stacklevel=2)
        return [results[place] for place in range(len(inputs))]

    @staticmethod
    def _submit(
        executor: Executor, task: Callable[[Any], T], inputs: Sequence[Any], results: dict[int, T]
    ) -> BaseException | None:
        """Fill in `results` until something fails, and return that failure."""
        futures: list[Future[T]] = []
        try:
            for item in inputs:
                check_time()
                try:
                    futures.append(executor.submit(task, item))
                except Exception as refusal:
                    return refusal
            for place, future in enumerate(futures):
                while not future.done():
                    check_time()
                    wait([future], _POLL)
                if failure := CancelledError() if future.cancelled() else future.exception():
                    return failure
                results[place] = future.result()
        finally:
            for future in futures:
                future.cancel()
        return None
