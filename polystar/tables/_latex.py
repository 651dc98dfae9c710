"""A table in LaTeX: a document, or a fragment that fits the narrower page of the article class.

Columns that do not fit side by side go into further panels, each with the key columns again. Only
an entry that is too long for a panel of its own is broken.
"""

import re
import textwrap
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

from .._common.linebreaks import in_lines, width_of
from .._common.notation import number_text, polynomial_text
from .._common.numerals import latex_number
from ..results import Enclosure
from ._captions import caption, heading
from ._grid import Grid
from ._kinds import Cell, Symbolic

LATEX_VERSION = 2

# Widths are in digits of the small font, of 4.6 pt. The pages are 500 pt and 345 pt wide.
_DOCUMENT, _FRAGMENT, _GAP, _WIDEST_KEY = 104, 71, 3, 22
_LONGEST_TABULAR = 25  # lines; more need longtable, which runs over pages
_INTEGER_PART = re.compile(r"(-?)([0-9]*)")


class _Column(NamedTuple):
    heading: str
    alignment: str
    cells: list[list[str]]  # the lines of each
    width: int


def cell_text(grid: Grid, cell: Cell) -> str:
    if isinstance(cell, Enclosure):
        return latex_number(grid.text(cell))
    if isinstance(cell, Symbolic):
        return cell.text("latex")
    return "" if cell is None else number_text(Fraction(cell), "latex", None)


def _paddings(texts: list[str]) -> list[str]:
    """What each number lacks of the longest sign and integer part, so that the points align.

    A pair of columns that meet at the point would cut each number in two in the file.
    """
    heads = [match.groups() for match in map(_INTEGER_PART.match, texts) if match]
    minus, most = max(sign for sign, _ in heads), max(len(digits) for _, digits in heads)
    return [("" if sign else minus) + "0" * (most - len(digits)) for sign, digits in heads]


def _column(title: str, alignment: str, texts: list[str], pads: list[str], room: int) -> _Column:
    cells, width = [], len(re.sub(r"\\[a-z]+|[$^_{}]", "", title)) * 8 // 7
    for text, pad in zip(texts, pads):
        lines = in_lines(text, room - width_of(pad) - 2) if text else []
        if text and width_of(pad + text) <= room:
            lines = [text]
        indents = [pad] + [f"{pad}00"] * (len(lines) - 1)
        width = max([width, *(width_of(a + b) for a, b in zip(indents, lines))])
        cells.append([rf"\phantom{{${a}$}}" * bool(a) + f"${b}$" for a, b in zip(indents, lines)])
    return _Column(title, alignment, cells, width + _GAP)


def _numbers(grid: Grid, place: int, room: int) -> _Column:
    cells = [row[place] for row in grid.rows]
    texts = [cell_text(grid, cell) for cell in cells]
    if place < grid.key_count:
        alignment, pads = "r", [""] * len(texts)
    elif any(isinstance(cell, Enclosure) for cell in cells):
        alignment, pads = "l", _paddings(texts)
    else:
        minus = "-" * any(text.startswith("-") for text in texts)
        alignment, pads = "l", ["" if text.startswith("-") else minus for text in texts]
    return _column(heading(grid, grid.columns[place]), alignment, texts, pads, room)


def _monomials(grid: Grid) -> _Column:
    """One column in place of a column of exponents for each coordinate."""
    names, cells, width = grid.columns[: grid.key_count], [], 9
    for row in grid.rows:
        powers = tuple(e for e in row[: grid.key_count] if isinstance(e, int))
        factors = polynomial_text({powers: Fraction(1)}, names, "latex").split()
        cells.append([f"${' '.join(factors[i : i + 6])}$" for i in range(0, len(factors), 6)])
        width = max(width, 4 * len(factors[:6]))
    return _Column("monomial", "l", cells, width + _GAP)


def _panels(grid: Grid, page: int) -> list[list[_Column]]:
    if grid.columns[0] == "x1":
        keys = [_monomials(grid)]
    else:
        keys = [_numbers(grid, place, _WIDEST_KEY) for place in range(grid.key_count)]
    room = page - sum(column.width for column in keys)
    panels: list[list[_Column]] = [[]]
    for place in range(grid.key_count, len(grid.columns)):
        column = _numbers(grid, place, room - _GAP)
        if panels[-1] and sum(c.width for c in panels[-1]) + column.width > room:
            panels.append([])
        panels[-1].append(column)
    return [keys + panel for panel in panels]


def _panel_lines(columns: list[_Column], key_count: int) -> list[str]:
    rows = [
        " & ".join(parts) + r" \\[2pt]"
        for cells in zip(*(column.cells for column in columns))
        if any(cells[key_count:])
        for parts in zip_longest(*cells, fillvalue="")
    ]
    layout = "".join(column.alignment for column in columns)
    head = " & ".join(column.heading for column in columns) + r" \\ \hline"
    if len(rows) <= _LONGEST_TABULAR:
        opening = rf"\nobreak\medskip\hbox to\linewidth{{\hfil\begin{{tabular}}{{{layout}}}"
        return [opening, head, *rows, r"\end{tabular}\hfil}\bigbreak"]
    opening = rf"\begin{{longtable}}{{{layout}}} % needs \usepackage{{longtable}}"
    return [opening, rf"{head} \endhead", *rows, r"\end{longtable}"]


def latex_lines(grid: Grid, fragment: bool) -> list[str]:
    page, key_count = _FRAGMENT if fragment else _DOCUMENT, grid.key_count
    key_count = 1 if grid.columns[0] == "x1" else key_count
    lines = [
        r"\begingroup\small\renewcommand{\arraystretch}{1.2}",
        r"\par{\raggedright\noindent",
        *textwrap.wrap(caption(grid), 90, break_on_hyphens=False),
        r"\par}",
        *(line for panel in _panels(grid, page) for line in _panel_lines(panel, key_count)),
        r"\endgroup",
    ]
    if fragment:
        return lines
    return [
        r"\documentclass{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{longtable}",
        r"\begin{document}",
        r"\begin{verbatim}",
        *textwrap.wrap(grid.title, 90),
        r"\end{verbatim}",
        *lines,
        r"\end{document}",
    ]
