"""Progress of long jobs: a bar on a terminal or in a notebook, or the caller's own function."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from .errors import InputError

Progress = bool | Callable[[int, int], object] | None
Show = Callable[[int], object]

_PATIENCE = 0.5  # seconds before an unrequested bar appears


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
