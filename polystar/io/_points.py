"""Tables of points, one to a row, as spreadsheets and scripts write them."""

import csv
import io
import math
import re
import warnings
from collections import Counter

import numpy as np

from .._common.arrays import Array
from .._common.checks import brief
from .._common.limits import Limit
from .._common.text import Line, Reader, is_number, numbers_on_line
from ..errors import InputError, PolystarWarning

_LABELS = re.compile(
    r"|#|(point|vertex|node|row)?[ _]?(id|idx|index|no\.?|nr\.?|num|number|label|name)"
    r"|point|vertex|node|row|unnamed: 0"
)
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)
# "# x, y, z" is a comment, but "#,x,y" is a header, "#1,0,0" has a label and "#REF!" is an error.
_COMMENT = re.compile(r"\s*(%|//|#(?![,;\t0-9]|[A-Z/0]+[!?]|N/A))")
_FORMULA = re.compile(r"[-+=(0-9.*/ ]*(sqrt|√|pi|π|sin|cos)[-+()\[\]0-9.*/ piπ]*", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)|n/?a|null|none|#.+[!?a]", re.IGNORECASE)


def _numeric(cell: str) -> bool:
    return is_number(cell.replace(",", "."))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " " or ('"' in line):
        line = " ".join(line.split()) if delimiter == " " else line
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"a line cannot be split into cells: {error}") from None
    else:
        cells = line.split(delimiter)
    return [cell.strip().removeprefix("'") for cell in cells]


def _delimiter(lines: list[str]) -> str:
    """The one that leaves most lines as numbers. A comma comes last, since it may be decimal."""

    def score(delimiter: str) -> tuple[int, int]:
        rows = [[_numeric(cell) for cell in _split(line, delimiter) if cell] for line in lines]
        return sum(sum(row) >= 2 for row in rows), -sum(len(row) - sum(row) for row in rows)

    return max(("\t", ";", "|", " ", ","), key=score)


def _rows(text: str) -> tuple[list[Line], str]:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    Limit.ROWS.check(len(lines), "the table")
    lines = [(n, line) for n, line in lines if not _COMMENT.match(line)]
    lines = [(n, re.sub(r"\s+#\s.*", "", line) if "#" in line else line) for n, line in lines]
    delimiter = _delimiter([line for _, line in lines[:50] + lines[50:][-50:]])
    rows = [(number, _split(line, delimiter)) for number, line in lines]
    return [(number, cells) for number, cells in rows if any(cells)], delimiter


def _numeric_columns(cells: list[str]) -> tuple[int, ...]:
    return tuple(i for i, cell in enumerate(cells) if _numeric(cell) or _NOT_FINITE.fullmatch(cell))


def _is_formula(cells: list[str]) -> bool:
    return all(_FORMULA.fullmatch(cell) for cell in cells if cell)


def _is_heading(cells: list[str], columns: tuple[int, ...]) -> bool:
    """A title or a header. A point with a slip in it must not pass for one."""
    names = [cell for cell in cells if cell]
    if not cells[0] and names == list(map(str, range(len(names)))) and 0 in columns:
        return True  # as pandas writes it
    if _is_formula(cells):
        return False
    numbers = sum(map(_numeric, names))
    return (
        not numbers
        or (not _numeric(names[0]) and numbers < len(columns) - 1)
        or (numbers == 1 and not _numeric(names[0]) and len(names) != len(columns))
    )


def _coordinate_columns(header: list[str], data: list[Line], columns: tuple[int, ...]) -> list[int]:
    first = [cells[columns[0]] for _, cells in data]
    for i, name in enumerate(header):
        if i not in columns and re.fullmatch("[xyz]|x_?[0-9]+", name.lower()):
            raise InputError(f"the column {name} has no numbers; fill it in, or remove it")
    if len(header) > columns[-1]:
        names = {i: header[i].lower() for i in columns}
        kept = [i for i in columns if not _LABELS.fullmatch(names[i])]
        if sorted(names[i] for i in kept) in (["x", "y"], ["x", "y", "z"]):
            return sorted(kept, key=names.__getitem__)
        others = [header[i] for i in kept if not re.match(r"[a-z]([^a-z]|$)", names[i])]
        if others and {"x", "y"} <= {*names.values()}:
            raise InputError(
                f"the file is ambiguous: the column {brief(others[0])} may not be a coordinate. "
                "Remove it, or head it with one letter, such as z or w"
            )
        if len(kept) < len(columns) or re.fullmatch("[xt]_?[01]?", names[columns[0]]):
            return kept
    elif len(header) == len(columns) - 1 == columns[-1]:  # as R writes it, with row names
        return list(columns[1:])
    counting = (list(map(str, range(start, start + len(first)))) for start in (0, 1))
    if len(columns) > 2 and first in counting:
        raise InputError(
            f"the file is ambiguous: column {columns[0] + 1} counts the rows, so it may be a label "
            "or a coordinate. Add a header row that calls it id, or x"
        )
    return list(columns)


def _check_commas(data: list[Line], columns: list[int], delimiter: str) -> None:
    cells = [(number, cells[i]) for number, cells in data for i in columns]
    commas = [(number, cell) for number, cell in cells if "," in cell]
    if not commas:
        return
    number, cell = commas[0]
    mixed = any("." in other for _, other in cells)
    if mixed or (delimiter != ";" and all(_GROUPED.fullmatch(other) for _, other in commas)):
        raise InputError(
            f"the file is ambiguous: on line {number}, the comma in {brief(cell)} may be a decimal "
            "mark or may group thousands. Write every number with a decimal point and no grouping"
        )


def read_points(text: str, read: Reader) -> Array:
    rows, delimiter = _rows(text)
    patterns = [_numeric_columns(cells) for _, cells in rows]
    if not (common := Counter(p for p in reversed(patterns) if len(p) >= 2).most_common(1)):
        raise InputError("no row has two or more numbers; each row must be a point's coordinates")
    columns, start, stop = common[0][0], 0, len(rows)
    first = patterns.index(columns)
    above = rows[first - 1][1] if first and not patterns[first - 1] else []
    if len(above) > columns[-1] and not _is_formula(above):
        start = first  # whatever stands above a row of names is a title
    elif rows[0][1] == [str(len(rows) - first)]:
        start = first  # the count of points, with which an .xyz file begins
    while patterns[start] != columns and _is_heading(rows[start][1], columns):
        start += 1
    while not patterns[stop - 1] and sum(map(bool, rows[stop - 1][1])) != len(columns):
        stop -= 1  # a note under the table
    while stop > start + 1 and any(map(_SUMMARY.fullmatch, rows[stop - 1][1])):
        stop -= 1
    header, data = rows[start - 1][1] if start else [], rows[start:stop]
    # A column with text in one row is a column of labels, even if some of them are numbers.
    spare = {i for _, cells in data for i, cell in enumerate(cells) if cell and not _numeric(cell)}
    for (number, cells), pattern in zip(data, patterns[start:stop]):
        if tuple(i for i in pattern if i in columns or i not in spare) != columns:
            raise InputError(
                f"line {number}, {brief(delimiter.join(cells))}, does not have the {len(columns)} "
                "numbers that the other rows have; mend it, or the file may be cut off"
            )
    kept = _coordinate_columns(header, data, columns)
    _check_commas(data, kept, delimiter)
    if not header and data[0][1] == list(map(str, range(len(kept)))):
        doubt = f"line {data[0][0]} may be a point, or may number the columns"
        advice = "Add a header row of names, or remove that line"
        if all("." in c for c in data[-1][1]):
            raise InputError(f"the file is ambiguous: {doubt}. {advice}")
        if len(kept) > 2:  # in the plane, (0, 1) is too common a vertex to doubt
            message = f"{doubt}; it is taken as a point. {advice}"
            warnings.warn(message, PolystarWarning, stacklevel=3)
    return np.array([numbers_on_line([cells[i] for i in kept], n, read) for n, cells in data])


def read_npy(data: bytes) -> Array:
    """NumPy's own reader would set aside whatever size the header names, so that is read first."""
    stream, npy = io.BytesIO(data), np.lib.format
    try:
        old = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    except Exception as error:  # its parser raises errors of many kinds
        raise InputError(f"this is not a .npy file, or is cut off: {error}") from None
    if dtype.kind not in "fiu" or len(shape) != 2 or min(shape) < 1:
        raise InputError(
            f"it holds {dtype} of shape {shape}; it must be real numbers, (count, dim)"
        )
    Limit.ROWS.check(shape[0], "the array, as its header gives it,", "Check the file")
    if math.prod(shape) * dtype.itemsize > len(data) - stream.tell():
        raise InputError(f"the file is cut off: its header promises shape {shape}")
    return np.load(io.BytesIO(data), allow_pickle=False)
