"""A table as a LaTeX document. A long entry is broken so that no part reads as another number."""

import re
import textwrap
from fractions import Fraction
from itertools import zip_longest

from .._common.notation import number_text
from .._common.numerals import latex_number
from ..results import Enclosure
from ._grid import Grid
from ._kinds import Cell, Symbolic

_CHARACTERS = 72  # of numbers, across a page
_FRACTION = re.compile(r"\\frac\{(\d+)\}\{(\d+)\}")
_PIECE = re.compile(r"(?:\\times 10|\\[a-z]+)(?:\^\{-?\d+\})? ?|.")
_CONTINUED = r"\backslash"


def _width(text: str) -> int:
    """In digits, roughly."""
    text = _FRACTION.sub(lambda fraction: max(fraction.groups(), key=len) + "0", text)
    return len(re.sub(r"\\[a-z]+|[+-]", "00", re.sub(r"[ {}^]", "", text)))


def _broken_term(term: str, width: int) -> list[str]:
    """A stacked fraction cannot be broken, so it is written in line."""
    term = _FRACTION.sub(r"\1/\2" if term.endswith("}") and "^" not in term else r"(\1/\2)", term)
    lines = [""]
    for piece in _PIECE.findall(term):
        if lines[-1] and _width(lines[-1] + piece) >= width:
            lines[-1:] = lines[-1] + _CONTINUED, ""
        lines[-1] += piece
    return lines


def _in_lines(text: str, width: int) -> list[str]:
    """Lines end between terms if they can, and otherwise in a backslash."""
    lines: list[str] = []
    for term in re.split(r" (?=[+-] )", text):
        if lines and _width(lines[-1] + term) <= width:
            lines[-1] += f" {term}"
        else:
            lines += [term] if _width(term) <= width else _broken_term(term, width)
    return lines


def _cell_lines(grid: Grid, cell: Cell, width: int) -> list[str]:
    """A cell in lines short enough for the page."""
    if isinstance(cell, Enclosure):
        text = latex_number(grid.text(cell))
    elif isinstance(cell, Symbolic):
        text = cell.text("latex")
    else:
        text = "" if cell is None else number_text(Fraction(cell), "latex", None)
    return _in_lines(text, width) if text else []


def latex_lines(grid: Grid) -> list[str]:
    keys, count = grid.key_count, len(grid.columns)
    heading = " & ".join(name.replace("_", " ") for name in grid.columns)
    lines = [
        r"\documentclass{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{longtable}",
        r"\begin{document}",
        r"\small",
        r"\renewcommand{\arraystretch}{1.2}",
        r"\begin{verbatim}",
        *textwrap.wrap(grid.title, 90),
        *textwrap.wrap(grid.conventions, 90),
        r"\end{verbatim}",
        rf"\begin{{longtable}}{{{'r' * keys}{'l' * (count - keys)}}}",
        rf"{heading} \\ \hline \endhead",
    ]
    width = _CHARACTERS // (count - keys)
    for row in grid.rows:
        for parts in zip_longest(*(_cell_lines(grid, cell, width) for cell in row)):
            lines.append(" & ".join(f"${part}$" if part else "" for part in parts) + r" \\[2pt]")
    return [*lines, r"\end{longtable}", r"\end{document}"]
