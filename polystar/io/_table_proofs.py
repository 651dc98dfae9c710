"""Proving a saved table again: it is computed afresh from its command, and compared."""

from __future__ import annotations

import csv
import re
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from .. import _files
from .._checks import brief
from ..errors import InputError, InvalidCertificate
from ..results import Enclosure
from ._ranges import parse_values
from ._table_rows import Cell
from ._tables import Table, computed
from ._text import is_number, to_fraction

_OPTION = r" --(dim|degree|alpha|count|exactness|digits) (\S+)"


def _words(text: Any) -> list[str]:
    """Without the marks that a spreadsheet changes."""
    return re.findall(r'[^\s,;"]+', str(text))


def _recomputed(notes: dict[str, Any]) -> Table:
    """The table that the file's command makes."""
    if not (
        isinstance(command := notes.get("command"), str)
        and (match := re.fullmatch(rf"polystar table (\w+)(?:{_OPTION})+", command))
    ):
        raise InvalidCertificate(
            f"the table's command, {brief(command)}, is not one that makes a table"
        )
    options: dict[str, Any] = {
        name: parse_values(text, name) for name, text in re.findall(_OPTION, command)
    }
    digits, *_ = options.pop("digits", [None])
    proved = computed(match[1], options, digits)
    if _words(notes.get("conventions", proved.conventions)) != _words(proved.conventions):
        raise InvalidCertificate(f"the table's conventions must be: {proved.conventions}")
    return proved


def _fault(proved: Table, cell: Cell, entry: Any) -> str | None:
    if not isinstance(cell, Enclosure):
        expected = proved._text(cell)
        found = "" if entry is None else str(entry)
        return None if found == expected else f"is {brief(found)}, but must be {brief(expected)}"
    texts = (
        [entry.get(key) for key in ("value", "lower", "upper")]
        if isinstance(entry, dict)
        else [None]
    )
    if not all(isinstance(text, str) and is_number(text) for text in texts):
        return "is not a value with lower and upper ends"
    value, lower, upper = map(str, texts)
    ends: list[Fraction] = [to_fraction(lower), to_fraction(upper)]
    if not ends[0] <= cell.lower <= cell.upper <= ends[1]:
        return f"has the interval [{lower}, {upper}], which does not hold {proved._text(cell)}"
    same = to_fraction(value) == to_fraction(proved._text(cell))  # but for trailing zeros
    return None if same else f"is {value}, but must be {proved._text(cell)}"


def _row_name(proved: Table, number: int) -> str:
    keys = zip(proved.columns[: proved._keys], proved._cells[number])
    return (
        f"row {number + 1} (" + ", ".join(f"{name} {proved._text(key)}" for name, key in keys) + ")"
    )


def _compare(proved: Table, rows: Any) -> Table:
    if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        raise InvalidCertificate("the table has no list of rows")
    for number, (cells, row) in enumerate(zip(proved._cells, rows)):
        if row.keys() != set(proved.columns):
            columns = ", ".join(proved.columns)
            raise InvalidCertificate(f"{_row_name(proved, number)} must have the columns {columns}")
        for name, cell in zip(proved.columns, cells):
            if fault := _fault(proved, cell, row[name]):
                raise InvalidCertificate(f"in {_row_name(proved, number)}, {name} {fault}")
    if len(rows) != len(proved):
        raise InvalidCertificate(f"the table has {len(rows):,} rows, and must have {len(proved):,}")
    return proved


def from_document(document: dict[str, Any]) -> Table:
    columns = list((proved := _recomputed(document)).columns)
    if document.get("columns") != columns:
        raise InvalidCertificate(f"the table's columns must be {', '.join(columns)}")
    return _compare(proved, document.get("rows"))


def _csv_rows(lines: list[str]) -> list[dict[str, Any]]:
    delimiter = max(",;\t", key=lines[0].count)
    try:
        names, *records = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    except csv.Error:  # a very long exact number, which we write without quotes
        names, *records = (line.split(delimiter) for line in lines)
    names, rows = [name.strip().lower() for name in names], []
    if len({*names} - {""}) < sum(map(bool, names)):
        raise InvalidCertificate("two columns of the table have the same name")
    for record in records:
        cells = list(
            zip_longest(names, (c.strip().replace(",", ".") for c in record), fillvalue="")
        )
        row: dict[str, Any] = {name: cell for name, cell in cells if name or cell}
        for name in [name for name in row if f"{name}_lower" in row]:
            ends = {key: row.pop(f"{name}_{key}", "") for key in ("lower", "upper")}
            row[name] = {"value": row[name], **ends} if row[name] or any(ends.values()) else ""
        rows.append(row)
    return rows


def from_printed(text: str) -> Table:
    """A table in its CSV, text or LaTeX form."""
    notes: dict[str, str] = {}
    lines, mark = [], "%" if re.search("% *format: polystar-", text[:300]) else "#"
    for number, line in enumerate(text.split("\n"), 1):
        if note := re.match(rf'\s*"?{mark} *(\w*):? *(.*)', line):
            if note[1] in notes and note[1] in ("command", "conventions"):
                raise InvalidCertificate(f"line {number} gives the {note[1]} a second time")
            notes[note[1]] = note[2].strip(' \t,;"')
        elif line.strip(" \t,;") not in ("", "sep="):
            lines.append((number, line))
    version = notes.get("version", "")
    header = {
        "format": notes.get("format"),
        "version": int(version[:9]) if version.isdecimal() else version,
    }
    if _files.kind_of(header) != "table" or not lines:
        raise InputError("it is not a table, or is cut off")
    proved = _recomputed(notes)
    if re.search("[,;\t]", lines[0][1].strip()):
        return _compare(proved, _csv_rows([line for _, line in lines]))
    expected = proved._latex_lines() if lines[0][1].lstrip()[0] == "\\" else proved._text_lines()
    for found, wanted in zip_longest(lines, filter(None, expected)):
        if found is None or wanted is None or found[1].split() != wanted.split():
            place = (
                "the end of the file" if found is None else f"line {found[0]}, {found[1][:200]!r},"
            )
            raise InvalidCertificate(
                f"{place} must be {wanted[:200]!r}" if wanted else f"{place} is extra"
            )
    return proved
