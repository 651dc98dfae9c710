"""What a reader has left out or had to decide, told once and with the file's name."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ..errors import InputError, PolystarWarning

_NOTES: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def note(message: str) -> None:
    """A second reading of the same text, for its exact numbers, tells nobody."""
    if (notes := _NOTES.get()) is not None and message not in notes:
        notes.append(message)


def option(format: str) -> str:
    return f'format="{format}" (--input-format {format} in the command)'


@contextmanager
def noting(path: Path) -> Iterator[None]:
    """The notes become warnings; or part of an error, whose cause they may be."""
    notes: list[str] = []
    token = _NOTES.set(notes)
    try:
        yield
    except InputError as error:
        raise (
            type(error)(". Note that ".join([str(error).rstrip("."), *notes])) if notes else error
        ) from None
    finally:
        _NOTES.reset(token)
    for message in notes:
        warnings.warn(f"{path}: {message}", PolystarWarning, stacklevel=4)
