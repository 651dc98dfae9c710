"""The .ine and .ext files of cdd and lrs. A row `b a_1 ... a_n` means b + a·x >= 0."""

import re

import numpy as np

from .._common.arrays import Array
from .._common.checks import brief, vector_text
from .._common.limits import Limit
from .._common.text import Line, Reader, numbers_on_line, to_count
from ..errors import InputError


def _sections(text: str) -> tuple[list[list[str]], list[Line]]:
    """The words of the lines outside begin and end, and the numbered lines inside."""
    lines = [(number, line.lower().split()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, words) for number, words in lines if words]

    def marks(keyword: str) -> list[int]:
        """A comment may start with the same word, but goes on in words."""
        starting = ((i, words) for i, (_, words) in enumerate(lines) if words[0] == keyword)
        return [i for i, words in starting if len(words) == 1 or not words[1][0].isalpha()]

    if not (begins := marks("begin")):
        raise InputError("there is no line `begin`, so this is not a cdd file, or is cut off")
    if not (ends := [i for i in marks("end") if i > begins[0]]):
        raise InputError("the file is cut off: there is no line `end` after `begin`")
    start = max(i for i in begins if i < ends[0])  # lrs begins again after an overflow
    inside = [(lines[start][0], lines[start][1][1:]), *lines[start + 1 : ends[0]]]
    return [words for _, words in lines[: begins[0]] + lines[ends[0] + 1 :]], inside


def _matrix(inside: list[Line], read: Reader) -> Array:
    lines = []
    for number, words in inside:
        header = len(words) == 3 and set(words[0]) == {"*"} and words[1].isdigit()
        comment = next((i for i, word in enumerate(words) if word[0] in "*%#"), None)
        if kept := words if header else words[:comment]:
            lines.append((number, kept))
    if not lines or len(lines[0][1]) < 2:
        raise InputError("`begin` must be followed by the numbers of rows and columns")
    (number, (rows, columns, *rest)), *body = lines
    width = to_count(columns, "the number of columns")
    count = None if set(rows) == {"*"} else to_count(rows, "the number of rows")
    if width < 3:
        raise InputError(f"there are {width} columns; there must be dim + 1, with dim >= 2")
    Limit.DIM.check(width - 1, "the polytope")
    body.insert(0, (number, rest[1:] if rest and rest[0].isalpha() else rest))
    numbers = [x for number, words in body for x in numbers_on_line(words, number, read)]
    if len(numbers) != width * (len(numbers) // width if count is None else count) or not numbers:
        raise InputError(
            f"the header promises {rows} rows of {width} numbers, but {len(numbers):,} numbers "
            "follow; the file is cut off, or its header is wrong"
        )
    return np.array(numbers).reshape(-1, width)


def _linearity(options: list[list[str]], count: int) -> list[int]:
    """The rows that are equations, or lines."""
    marked: list[int] = []
    for keyword, *words in options:
        if keyword in ("linearity", "equality", "partial_enum") and words and words[0].isdigit():
            numbers = [int(word) for word in words if re.fullmatch("[0-9]{1,9}", word)] or [-1]
            rows = numbers[1 : numbers[0] + 1]
            if len(rows) != numbers[0] or not all(1 <= row <= count for row in rows):
                raise InputError(
                    f"{brief(' '.join([keyword, *words]))} must give a count, and then that many "
                    f"rows from 1 to {count}"
                )
            marked += [row - 1 for row in rows]
    return marked


def _from_generators(matrix: Array, lines: list[int]) -> Array:
    scales, points = matrix[:, 0], matrix[:, 1:]
    if (scales < 0).any():
        raise InputError(f"row {scales.argmin() + 1} must start with 1 for a point, or 0 for a ray")
    endless = (scales == 0) | np.isin(np.arange(len(matrix)), lines)
    if (endless := endless & (points != 0).any(axis=1)).any():
        row = endless.argmax()
        raise InputError(
            f"the polyhedron is unbounded: row {row + 1} is a ray or a line, in the direction "
            f"{vector_text(points[row])}"
        )
    if not (scales > 0).any():
        raise InputError("the polytope is empty: the file lists no point")
    with np.errstate(over="ignore"):
        return points[scales > 0] / scales[scales > 0, None]


def read_cdd(text: str, read: Reader) -> tuple[Array, ...]:
    """The points; or the A and b of A x <= b."""
    options, inside = _sections(text)
    matrix, keywords = _matrix(inside, read), {words[0] for words in options}
    equations = _linearity(options, len(matrix))
    if "v-representation" in keywords and "h-representation" in keywords:
        raise InputError("the file says both H-representation and V-representation; keep one")
    if "v-representation" in keywords:
        return (_from_generators(matrix, equations),)
    rows = [matrix, -matrix[equations]]
    if ["nonnegative"] in options:
        rows.append(np.eye(matrix.shape[1], dtype=int)[1:])
    matrix = np.vstack(rows)
    return -matrix[:, 1:], matrix[:, 0]
