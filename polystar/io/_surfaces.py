"""What every reader of a mesh gives: its vertices and faces, as the file has them."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._common.arrays import Array, Indices
from .._common.checks import brief
from .._common.text import Line, Reader, is_number, numbers_in, to_float, to_fraction
from .._shapes.faceted import Faces
from ..errors import InputError


@dataclass(frozen=True, eq=False)
class Surface:
    points: Array
    faces: Faces
    written: NDArray[Any] | None = None  # the points as text or fractions, unless they were binary

    def __post_init__(self) -> None:
        faces, count = self.faces, len(self.points)
        if (wild := (faces.corners < 0) | (faces.corners >= count)).any():
            raise InputError(
                f"some faces {faces.listed(faces.numbers[faces.owners()[wild]])} name a vertex "
                f"that does not exist; the file has {count:,}, counted from {faces.first}"
            )

    def exactly(self, rows: Indices | slice) -> NDArray[Any]:
        """Text has the decimals that it shows, and a binary file the fractions that it holds."""
        given = (self.points if self.written is None else self.written)[rows]
        return np.frompyfunc(_exact, 1, 1)(given)

    def vertices(self, read: Reader) -> tuple[Array]:
        return (self.points if read is to_float else self.exactly(slice(None)),)


def _exact(value: Any) -> Fraction:
    return to_fraction(value.replace(",", ".")) if isinstance(value, str) else Fraction(value)


def text_surface(vertices: list[Line], faces: Faces, dim: int = 3) -> Surface:
    """Each vertex has just its coordinates."""
    written = np.array([words for _, words in vertices], object).reshape(-1, dim)
    return Surface(numbers_in(vertices).reshape(-1, dim), faces, written)


def indices_in(rows: list[Line]) -> Indices:
    """The whole numbers on these lines, in one row. They may be written as 3.0 or -3."""
    tokens = list(chain.from_iterable(words for _, words in rows))
    if not "".join(tokens).encode(errors="replace").translate(None, b"0123456789+-"):
        with suppress(ValueError, OverflowError):
            return np.fromiter(map(int, tokens), np.intp, len(tokens))
    values = numbers_in(rows)
    if (wrong := (values != np.round(values)) | (np.abs(values) > 1e15)).any():
        lines = np.repeat([number for number, _ in rows], [len(words) for _, words in rows])
        raise InputError(
            f"line {lines[wrong.argmax()]}: {brief(tokens[wrong.argmax()])} cannot number a vertex"
        )
    return values.astype(np.intp)


def text_faces(rows: list[Line], first: int) -> Faces:
    """Each row has just its corners, which are counted from `first`."""
    sizes, lines = [len(words) for _, words in rows], [number for number, _ in rows]
    return Faces.of(indices_in(rows) - first, sizes, first, lines)


def counts_rows(rows: list[Line]) -> int | None:
    """0 or 1, if the first words of the rows count up from that."""
    for first in (0, 1):
        if rows and all(words[:1] == [str(k)] for k, (_, words) in enumerate(rows, first)):
            return first
    return None


def without_first_words(rows: list[Line]) -> list[Line]:
    return [(number, words[1:]) for number, words in rows]


def without_last_remarks(lines: list[Line]) -> list[Line]:
    """Words may follow the last row of numbers, as in `end` or `Made in 1999`."""
    stop = len(lines)
    while stop and _is_remark(lines[stop - 1][1]):
        stop -= 1
    return lines[: stop or None]


def _is_remark(words: list[str]) -> bool:
    return not is_number(words[0]) and 2 * sum(map(is_number, words)) < len(words)
