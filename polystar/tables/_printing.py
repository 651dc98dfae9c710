"""A table as text, CSV, JSON or HTML."""

import html
from typing import Any

from .._common import files
from .._common.numerals import downward, upward
from ..results import Enclosure
from ._grid import Grid
from ._kinds import Cell


def preamble(grid: Grid) -> dict[str, Any]:
    return {**files.header("table"), "command": grid.command, "conventions": grid.conventions}


def json_entry(grid: Grid, cell: Cell) -> Any:
    if not isinstance(cell, Enclosure):
        return cell if cell is None or isinstance(cell, int) else grid.text(cell)
    digits = (grid.digits or 0) + 2
    lower, upper = downward(cell.lower, digits), upward(cell.upper, digits)
    return {"value": grid.text(cell), "lower": lower, "upper": upper}


def text_lines(grid: Grid) -> list[str]:
    rows = [list(grid.columns), *([*map(grid.text, row)] for row in grid.rows)]
    widths = [min(max(map(len, column)), 120) for column in zip(*rows)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def csv_lines(grid: Grid) -> list[str]:
    wide = [any(isinstance(cell, Enclosure) for cell in column) for column in zip(*grid.rows)]
    names = (f"{c},{c}_lower,{c}_upper" if w else c for c, w in zip(grid.columns, wide))

    def fields(cell: Cell, is_wide: bool) -> str:
        if isinstance(cell, Enclosure):
            return ",".join(json_entry(grid, cell).values())
        return ",," if is_wide else grid.text(cell)

    return [",".join(names), *(",".join(map(fields, row, wide)) for row in grid.rows)]


def html_text(grid: Grid) -> str:
    def line(tag: str, cells: Any) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

    body = "".join(line("td", map(grid.text, row)) for row in grid.rows[:40])
    more = f" (40 of {len(grid.rows):,} rows)" if len(grid.rows) > 40 else ""
    return f"<table><caption>{grid.title}{more}</caption>{line('th', grid.columns)}{body}</table>"
