"""Progress of long jobs: a bar on a terminal or in a notebook, or the caller's own function.

`tracking` serves a loop that can count its work. `job` serves a computation in phases, whose inner
loops call `report` or `pulse`; outside a job those only look at the deadline of a search.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..errors import InputError
from .deadline import check_time

Progress = bool | Callable[[int, int], object] | None
Show = Callable[[int], object]

_PATIENCE = 0.5  # seconds before an unrequested bar appears
_TICKS = 10_000  # the total that a job reports
_PULSE = 0.005  # tuned: the part of what is left of a phase that one pulse fills


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _notebook_bar(label: str, total: int) -> Iterator[Show]:
    # rich draws live output in notebooks only through ipywidgets; plain HTML needs nothing.
    display = sys.modules["IPython"].display
    handle = display.display(display.HTML(""), display_id=True)
    bar = f'{label} <progress max="{total}" value="{{}}"></progress>'
    try:
        yield lambda done: handle.update(display.HTML(bar.format(done)))
    finally:
        handle.update(display.HTML(""))


@contextmanager
def _terminal_bar(label: str, total: int) -> Iterator[Show]:
    from rich import console, progress

    errors = console.Console(stderr=True)
    with progress.Progress(console=errors, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.update(task, completed=done)


@contextmanager
def tracking(progress: Progress, label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with each amount of work done.

    None shows a bar when someone is watching and the job is slow; True always does, False never;
    a function is called with (done, total).
    """
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError(
            f"progress is {progress!r}; it must be None, True, False or a function of (done, total)"
        )
    watched = progress is None and (_in_notebook() or bool(sys.stderr and sys.stderr.isatty()))
    start, done = time.monotonic(), 0
    show: Show | None = None

    with ExitStack() as stack:

        def advance(amount: int) -> None:
            nonlocal done, show
            done += amount
            if callable(progress):
                progress(done, total)
            elif progress or (watched and time.monotonic() - start > _PATIENCE):
                bar = _notebook_bar if _in_notebook() else _terminal_bar
                show = show or stack.enter_context(bar(label, total))
                show(done)

        yield advance


@dataclass
class _Job:
    """Fractions of a job: what is done, and where the current phase starts and ends."""

    advance: Callable[[int], None]
    done: float = 0.0
    start: float = 0.0
    end: float = 1.0
    ticks: int = 0

    def reach(self, fraction: float) -> None:
        """Never go back, and leave the last tick for the end of the job."""
        self.done = max(self.done, fraction)
        before, self.ticks = self.ticks, min(int(self.done * _TICKS), _TICKS - 1)
        token = _current.set(None)  # what the caller's function computes is no part of the job
        try:
            self.advance(self.ticks - before)
        finally:
            _current.reset(token)


_current: ContextVar[_Job | None] = ContextVar("job", default=None)


@contextmanager
def job(progress: Progress, label: str) -> Iterator[None]:
    """Show all the phases inside as one piece of work, which is complete only when they are."""
    with tracking(progress, label, _TICKS) as advance:
        token = _current.set(state := _Job(advance))
        try:
            yield
        finally:
            _current.reset(token)
        advance(_TICKS - state.ticks)


@contextmanager
def phase(share: float) -> Iterator[None]:
    """Give the work inside this share of what is left of the enclosing phase."""
    if (state := _current.get()) is None:
        yield
        return
    outer, end = (state.start, state.end), state.done + share * (state.end - state.done)
    state.start, state.end = state.done, end
    try:
        yield
    finally:
        state.start, state.end = outer
    state.reach(end)


def report(done: int, total: int) -> None:
    """Say how much of the current phase is done."""
    check_time()
    if state := _current.get():
        state.reach(state.start + (state.end - state.start) * done / total)


def pulse() -> None:
    """Say that one more step is done, of a number that is not known."""
    check_time()
    if state := _current.get():
        state.reach(state.done + (state.end - state.done) * _PULSE)
