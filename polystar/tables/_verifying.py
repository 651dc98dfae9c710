"""Proving a saved table again: it is computed afresh from its command, and compared."""

import csv
import re
from decimal import Decimal
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from .._common import files
from .._common.checks import brief
from .._common.text import is_number, to_fraction
from .._definitions import from_text
from ..errors import InputError, InvalidCertificate
from ..results import Enclosure
from ._coefficients import coefficient_grid
from ._grid import Grid, compute
from ._latex import LATEX_VERSION, latex_lines
from ._latex_v1 import first_latex_lines
from ._printing import text_lines
from ._ranges import parse_values
from ._table import Table, as_table

_OPTION = r" --(dim|degree|alpha|count|exactness|digits) (\S+)"
_COMMAND = rf"polystar table (\w+)(?:{_OPTION})+"
_OF_A_BODY = (
    r"polystar table coefficients --body '(?P<body>[^']*)' --degree (?P<degree>[0-9]{1,9}) "
    r"--function (?P<function>\w+) --filter (?P<filter>\w+) "
    r"--exactness (?P<exactness>exact|[0-9]{1,9}) --basis (?P<basis>\w+) "
    r"--digits (?P<digits>[0-9]{1,9})"
)
_NOTES = ("format", "version", "command", "conventions")
_UNCHECKED = "cannot be checked; remove it"


def _words(text: Any) -> list[str]:
    """Without the marks that a spreadsheet changes."""
    return re.findall(r'[^\s,;"]+', str(text))


def _made_by(command: Any) -> Grid:
    if isinstance(command, str) and (match := re.fullmatch(_OF_A_BODY, command)):
        given: dict[str, Any] = {
            k: int(v) if v.isdecimal() else v for k, v in match.groupdict().items()
        }
        del given["body"]
        return coefficient_grid(from_text(match["body"]), given, given.pop("digits"))
    match = re.fullmatch(_COMMAND, command) if isinstance(command, str) else None
    if not match or match[1] == "coefficients":
        raise InvalidCertificate(
            f"the table's command, {brief(command)}, is not one that makes a table"
        )
    listed = re.findall(_OPTION, command)
    options: dict[str, Any] = {name: parse_values(text, name) for name, text in listed}
    repeated = len(options) < len(listed)
    digits, *more = options.pop("digits", [None])
    if repeated or more:
        raise InvalidCertificate(f"the table's command, {brief(command)}, gives an option twice")
    return compute(match[1], options, digits)


def _recomputed(notes: dict[str, Any]) -> Grid:
    """The table that the file's command makes."""
    proved = _made_by(notes.get("command"))
    if _words(notes.get("conventions", proved.conventions)) != _words(proved.conventions):
        raise InvalidCertificate(f"the table's conventions must be: {proved.conventions}")
    return proved


def _last_place(decimal: str) -> Fraction:
    """What a unit in the last printed digit is worth."""
    return Fraction(10) ** int(Decimal(decimal.lower().replace("d", "e")).as_tuple().exponent)


def _fault(proved: Grid, row: tuple[Any, ...], place: int, entry: Any) -> str | None:
    expected = proved.text(row[place])
    if not isinstance(row[place], Enclosure):
        found = "" if entry is None else str(entry)
        same = found == expected or (
            "/" not in found and is_number(found) and to_fraction(found) == row[place]
        )  # a spreadsheet may write 3 as 3.0
        return None if same else f"is {brief(found)}, but must be {brief(expected)}"
    keys = ("value", "lower", "upper")
    if not (isinstance(entry, dict) and entry.keys() == set(keys)):
        return f"is {brief(entry)}; it must be a value with lower and upper ends, and nothing else"
    for key, text in entry.items():
        if not (isinstance(text, str) and is_number(text)):
            return f"has {key} {brief(text)}; it must be a number, written as text"
    value, lower, upper = (entry[key] for key in keys)

    from ._true_values import lies_in  # which needs SymPy

    def holds(low: Fraction, high: Fraction) -> bool:
        return low <= high and lies_in(proved, row, place, Enclosure(low, high))

    if not holds(to_fraction(lower), to_fraction(upper)):
        return f"has the interval [{lower}, {upper}], which does not hold {expected}"
    if value == expected:
        return None
    # A spreadsheet drops trailing zeros, which states less. Added zeros state more digits.
    if "/" not in value and (number := to_fraction(value)) == to_fraction(expected):
        unit = _last_place(value)
        if unit >= _last_place(expected) or holds(number - unit / 2, number + unit / 2):
            return None
    return f"is {value}, but must be {expected}"


def _row_name(proved: Grid, number: int) -> str:
    keys = zip(proved.columns[: proved.key_count], map(proved.text, proved.rows[number]))
    return f"row {number + 1} ({', '.join(map(' '.join, keys))})"


def _compare(proved: Grid, rows: Any) -> Table:
    if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        raise InvalidCertificate("the table has no list of rows")
    for number, (cells, row) in enumerate(zip(proved.rows, rows)):
        for name in (*proved.columns, *row):
            if (name in row) != (name in proved.columns):
                raise InvalidCertificate(
                    f"in {_row_name(proved, number)}, the column {brief(name)} "
                    + (_UNCHECKED if name in row else "is missing")
                )
        for place, name in enumerate(proved.columns):
            if fault := _fault(proved, cells, place, row[name]):
                raise InvalidCertificate(f"in {_row_name(proved, number)}, {name} {fault}")
    if len(rows) != (count := len(proved.rows)):
        raise InvalidCertificate(f"the table has {len(rows):,} rows, and must have {count:,}")
    return as_table(proved)


def table_from_document(document: dict[str, Any]) -> Table:
    if extra := [key for key in document if key not in (*_NOTES, "columns", "rows")]:
        raise InvalidCertificate(f"the field {brief(extra[0])} {_UNCHECKED}")
    columns = list((proved := _recomputed(document)).columns)
    if document.get("columns") != columns:
        raise InvalidCertificate(f"the table's columns must be {', '.join(columns)}")
    return _compare(proved, document.get("rows"))


def _csv_rows(lines: list[str], columns: tuple[str, ...]) -> list[dict[str, Any]]:
    delimiter = max(",;\t", key=lines[0].count)
    try:
        names, *records = (
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines
        )
    except csv.Error:  # a very long exact number, which we write without quotes
        names, *records = (line.split(delimiter) for line in lines)
    names, rows = [name.strip().lower() for name in names], []
    if not {*names} & {*columns}:
        raise InvalidCertificate(
            f"the line {brief(lines[0])} must name the columns, {', '.join(columns)}"
        )
    if len({*names} - {""}) < sum(map(bool, names)):
        raise InvalidCertificate("two columns of the table have the same name")
    for record in records:
        cells = list(
            zip_longest(names, (c.strip().replace(",", ".") for c in record), fillvalue="")
        )
        row: dict[str, Any] = {name: cell for name, cell in cells if name or cell}
        for name in [name for name in columns if name in row and f"{name}_lower" in row]:
            ends = {key: row.pop(f"{name}_{key}", "") for key in ("lower", "upper")}
            row[name] = {"value": row[name], **ends} if row[name] or any(ends.values()) else ""
        rows.append(row)
    return rows


def _notes_and_lines(text: str) -> tuple[dict[str, str], list[tuple[int, str]]]:
    """The header's notes, and every other line that shows anything, with its number."""
    latex = re.search(r"^\s*\\(documentclass|begingroup)", text, re.MULTILINE)
    notes: dict[str, str] = {}
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if latex:  # below the header, LaTeX may print even a comment
            comment = None if lines else re.match(r"\s*%(.*)", line)
            blank = not line.strip()
        else:  # a spreadsheet adds quotes and empty cells
            comment = re.match(r'\s*"?[#%](.*)', line)
            blank = line.strip(' \t,;"') in ("", "sep=")
        if comment and (note := comment[1].strip(' \t,;"')):
            name, _, value = (part.strip() for part in note.partition(":"))
            if name in notes:
                raise InvalidCertificate(f"line {number} gives the {name} a second time")
            notes[name] = value
        elif not (comment or blank):
            lines.append((number, line))
    if "command" in notes:  # a spreadsheet cuts its lists into cells
        notes["command"] = re.sub(r'"?[,;\t]"?', ",", notes["command"])
    return notes, lines


def table_from_text(text: str) -> Table:
    """A table in its CSV, text or LaTeX form."""
    notes, lines = _notes_and_lines(text)
    version = notes.get("version", "")
    is_latex = bool(lines) and lines[0][1].lstrip()[0] == "\\"
    if is_new_latex := is_latex and version == str(LATEX_VERSION):
        version = "1"  # of what it says; only its layout is new
    header = {
        "format": notes.get("format"),
        "version": int(version) if re.fullmatch("[0-9]{1,9}", version) else version,
    }
    if files.kind_of(header) != "table" or not lines:
        raise InputError("it is not a table, or is cut off")
    if extra := [name for name in notes if name not in _NOTES]:
        raise InvalidCertificate(f"the comment {brief(extra[0])} {_UNCHECKED}")
    proved = _recomputed(notes)
    if not is_latex and re.search("[,;\t]", lines[0][1].strip()):
        return _compare(proved, _csv_rows([line for _, line in lines], proved.columns))
    if is_new_latex:
        expected = latex_lines(proved, fragment="documentclass" not in lines[0][1])
    else:
        expected = first_latex_lines(proved) if is_latex else text_lines(proved)
    for found, wanted in zip_longest(lines, filter(None, expected)):
        if found is None or wanted is None or found[1].split() != wanted.split():
            place = f"line {found[0]}, {found[1][:200]!r}," if found else "the end of the file"
            fault = f"must be {wanted[:200]!r}" if wanted else "is extra"
            raise InvalidCertificate(f"{place} {fault}")
    return as_table(proved)
