"""Tables of points, one to a row, as spreadsheets and scripts write them."""

import csv
import io
import math
import re
from collections import Counter

import numpy as np

from .._common.arrays import Array
from .._common.checks import brief
from .._common.limits import Limit
from .._common.text import DIGITS_ALIKE, Line, Reader, is_number, is_whole, numbers_in
from ..errors import InputError
from ._columns import coordinate_columns, is_label, weighted_columns
from ._notes import note
from ._surfaces import counts_rows

Cells = tuple[list[Line], str]  # the rows of a table, and what parts their cells
Columns = tuple[int, ...]

_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)
# "# x, y, z" is a comment, but "#,x,y" is a header, "#1,0,0" has a label and "#REF!" is an error.
_COMMENT = re.compile(r"\s*(%|//|#(?![,;\t0-9]|[A-Z/0]+[!?]|N/A))")
_FORMULA = re.compile(r"[-+=(0-9.*/ ]*(sqrt|√|pi|π|sin|cos)[-+()\[\]0-9.*/ piπ]*", re.IGNORECASE)
_DRESSED = re.compile(
    r"[-+(\[{$€£]*[0-9][0-9.,' ]*(e[+-]?[0-9]+)?([)\]}%-]+| ?[cmkµ]?m)?,?|" + _FORMULA.pattern
)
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


def table_rows(text: str) -> Cells:
    """The lines that are no comments, as cells, and what parts those."""
    Limit.ROWS.check(text.count("\n"), "the table")
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if any(mark in text for mark in ("#", "%", "//")):
        lines = [(n, line) for n, line in lines if not _COMMENT.match(line)]
        lines = [(n, re.sub(r"\s+#\s.*", "", line) if "#" in line else line) for n, line in lines]
    delimiter = _delimiter([line for _, line in lines[:50] + lines[50:][-50:]])
    if '"' in text or "'" in text:
        rows = [(number, _split(line, delimiter)) for number, line in lines]
    elif delimiter == " ":
        rows = [(number, line.split()) for number, line in lines]
    else:
        rows = [(number, [*map(str.strip, line.split(delimiter))]) for number, line in lines]
    return [row for row in rows if any(row[1])], delimiter


def _shapes(rows: list[Line]) -> list[str]:
    """Each row with its digits made alike. Even a large table has few such shapes."""
    return "\n".join(["\0".join(cells) for _, cells in rows]).translate(DIGITS_ALIKE).split("\n")


def _numeric_columns(cells: list[str]) -> Columns:
    return tuple(i for i, cell in enumerate(cells) if _numeric(cell) or _NOT_FINITE.fullmatch(cell))


def _commented_header(text: str, line: int, width: int) -> list[str]:
    """Names in a comment just above the points, as NumPy and CloudCompare write them."""
    above = "".join(text.split("\n", line)[: line - 1][-1:])
    names = re.split(r"[\s,;|]+", above.strip("#%/ \t"))
    return names if len(names) == width and {"x", "y", "z"} <= {*map(str.lower, names)} else []


def _with_units(header: list[str]) -> list[str]:
    """Where spaces part the cells, `x (mm)` is still one name."""
    names: list[str] = []
    for word in header:
        if names and re.fullmatch(r"\(.+\)|\[.+\]", word):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _misfit(row: Line, columns: Columns, delimiter: str) -> InputError:
    number, cells = row
    words = [cells[i] for i in columns if i < len(cells) and cells[i] and not _numeric(cells[i])]
    if words and len(cells) > columns[-1] and (len(words) < len(columns) or _is_formula(cells)):
        return InputError(f"line {number}: {brief(words[0])} is not a number")
    return InputError(
        f"line {number}, {brief(delimiter.join(cells))}, does not have the {len(columns)} "
        "numbers that the other rows have; mend it, or the file may be cut off"
    )


def _is_formula(cells: list[str]) -> bool:
    return all(_FORMULA.fullmatch(cell) for cell in cells if cell)


def _is_heading(cells: list[str], columns: Columns) -> bool:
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


def _check_commas(data: list[Line], columns: list[int], delimiter: str) -> None:
    if not any("," in "".join(cells) for _, cells in data):
        return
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


def _no_numbers(rows: list[Line]) -> InputError:
    for number, cells in rows[-1:]:
        for cell in cells:
            if re.search("[0-9]", cell) and not _numeric(cell):
                return InputError(
                    f"no row has two or more numbers: on line {number}, {brief(cell)} is not one"
                )
    return InputError("no row has two or more numbers; each row must be a point's coordinates")


def _extent(rows: list[Line], patterns: list[Columns], columns: Columns) -> tuple[int, int]:
    """Where the points start and stop, between titles and notes."""
    start, stop, first = 0, len(rows), patterns.index(columns)
    above = rows[first - 1][1] if first and not patterns[first - 1] else []
    if len(above) > columns[-1] and not _is_formula(above):
        start = first  # whatever stands above a row of names is a title
    elif rows[0][1] == [str(len(rows) - first)]:
        start = first  # the count of points, with which an .xyz file begins
    elif first and len(rows[0][1]) == 1 and is_whole(count := rows[0][1][0]) and first < 3:
        raise InputError(
            f"line {rows[0][0]} seems to count {count} points, but {len(rows) - first:,} rows "
            "follow; the file is cut off, or holds more than points"
        )
    while patterns[start] != columns and _is_heading(rows[start][1], columns):
        start += 1
    while not patterns[stop - 1] and sum(map(bool, rows[stop - 1][1])) != len(columns):
        stop -= 1  # a note under the table
    while stop > start + 1 and any(map(_SUMMARY.fullmatch, rows[stop - 1][1])):
        stop -= 1
    return start, stop


def _check_labels(header: list[str], data: list[Line], column: int) -> None:
    """Numbers in a notation that is not ours, such as (0.25) or 3 mm, must not pass for labels."""
    cells = [(number, row[column]) for number, row in data if row[column : column + 1] > [""]]
    if column < len(header) and is_label(header, column):
        return
    if any(re.fullmatch(r"[0-9]+\.[0-9]{1,2}\.[0-9]+", cell) for _, cell in cells):
        return  # dates, or numbers of sections
    if column == 0 and all(re.fullmatch(r"[(\[]?[0-9]+[.)\]]", cell) for _, cell in cells):
        return
    if all(_DRESSED.fullmatch(cell) or _numeric(cell) for _, cell in cells):
        number, cell = next((number, cell) for number, cell in cells if not _numeric(cell))
        raise InputError(f"line {number}: {brief(cell)} is not a number")


def _check_first_row(data: list[Line], dim: int) -> None:
    """Of a table with no header."""
    (number, first), decimals = data[0], all("." in cell for cell in data[-1][1])
    if first == list(map(str, range(dim))):
        doubt = f"line {number} may be a point, or may number the columns"
        advice = "Add a header row of names, or remove that line"
        if decimals:
            raise InputError(f"the file is ambiguous: {doubt}. {advice}")
        if dim > 2:  # in the plane, (0, 1) is too common a vertex to doubt
            note(f"{doubt}; it is taken as a point. {advice}")
    counts = [str(len(data) - 1), str(dim - 1)]
    if first[:2] == counts and len(data) > dim + 1 and counts_rows(data[1:]) is not None:
        raise InputError(
            f"the file is ambiguous: line {number} seems to count the points, and column 1 to "
            "number them. Replace that line by a header, such as id x y z"
        )
    if decimals and sorted(first) == sorted(["2", str(len(data) - 1)]):
        note(f"line {number} may count the columns and the rows; it is taken as a point")


def read_points(
    text: str,
    read: Reader,
    kind: str | None = None,
    weighted: bool = False,
    table: Cells | None = None,
) -> Array:
    """`kind` is as for `coordinate_columns`. If `weighted`, the weights come as the last column.

    `table` is the text as `table_rows` gives it, if that is at hand.
    """
    rows, delimiter = table or table_rows(text)
    shapes = _shapes(rows)
    judged = {shape: _numeric_columns(shape.split("\0")) for shape in set(shapes)}
    patterns = [judged[shape] for shape in shapes]
    if not (common := Counter(p for p in reversed(patterns) if len(p) >= 2).most_common(1)):
        raise _no_numbers(rows)
    start, stop = _extent(rows, patterns, columns := common[0][0])
    header, data = rows[start - 1][1] if start else [], rows[start:stop]
    if delimiter == " ":
        header = _with_units(header)
    # A column with text in one row is a column of labels, even if some of them are numbers.
    forms = {shape: shape.split("\0") for shape in set(shapes[start:stop])}
    texts = {i for cells in forms.values() for i, c in enumerate(cells) if c and not _numeric(c)}
    labels = texts - {*columns}
    if odd := {s for s in forms if tuple(i for i in judged[s] if i not in labels) != columns}:
        row = next(row for row, shape in zip(data, shapes[start:]) if shape in odd)
        raise _misfit(row, columns, delimiter)
    for column in sorted(labels):
        _check_labels(header, data, column)
    sure, header = bool(header), header or _commented_header(text, data[0][0], len(data[0][1]))
    choose = weighted_columns if weighted else coordinate_columns
    kept = choose(header, data, columns, kind, sure)
    _check_commas(data, kept, delimiter)
    if not header and kind != "points":
        _check_first_row(data, len(kept))
    if any(len(cells) != len(kept) for cells in forms.values()) or kept != sorted(kept):
        data = [(number, [cells[i] for i in kept]) for number, cells in data]
    return numbers_in(data, read).reshape(-1, len(kept))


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
