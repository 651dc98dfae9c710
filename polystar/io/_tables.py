"""Tables of exact or proved numbers, and their four printed forms."""

from __future__ import annotations

import html
import json
import textwrap
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from itertools import product
from typing import Any

from .._common import checks, files
from .._common.intervals import interval_text
from .._common.limits import Limit
from .._common.notation import coordinate_names, number_text
from .._common.numerals import decimal_text, fraction_text, latex_number, rounded
from .._common.progress import Progress, tracking
from .._common.recurrence import sphere_alpha
from ..errors import InputError
from ..results import Enclosure, Rigor
from ._ranges import values_text
from ._table_lines import in_lines
from ._table_rows import KINDS, Cell, Exact, checked_values

TABLE_FORMATS = ("text", "json", "csv", "latex")
TABLE_SUFFIXES = {"txt": "text", "json": "json", "csv": "csv", "tex": "latex"}

_SPARE_DIGITS = 20  # so that only a true tie leaves the last printed digit open
_DEFAULT_DIGITS = 20
_DIGITS_NOTE = (
    "every printed digit is proved: a value is the true number rounded to nearest, and lower and "
    "upper are rounded outward"
)
_CHARACTERS = 72  # of numbers, across a page of LaTeX


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of integers, exact numbers and `Enclosure`s, with the `command` that makes them.

    Made by `table`. Printing it gives its text form.
    """

    kind: str
    command: str
    digits: int | None
    columns: tuple[str, ...]
    _cells: tuple[tuple[Cell, ...], ...]

    @property
    def rigor(self) -> Rigor:
        """Always "proved"."""
        return "proved"

    @property
    def conventions(self) -> str:
        """What the numbers mean."""
        return KINDS[self.kind].conventions + (f"; {_DIGITS_NOTE}" if self.digits else "")

    @property
    def claim(self) -> str:
        """The statement that is proved."""
        count = sum(cell is not None for row in self._cells for cell in row[self._keys :])
        return f"All {count:,} entries are proved, of the table: {self.command}"

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Each row by column: ints, Fractions, `Enclosure`s, or SymPy expressions in pi or lam."""
        import sympy

        from ..exact._terms import to_expression

        def public(cell: Cell) -> Any:
            if not isinstance(cell, Exact):
                return cell
            base = sympy.pi if cell.base == "pi" else sympy.Symbol(cell.base)
            return to_expression({(e,): c for e, c in cell.terms}, [base])

        return [dict(zip(self.columns, map(public, row))) for row in self._cells]

    @property
    def _keys(self) -> int:
        """The number of leading columns that say which entry a row is."""
        return 2 + (self.columns[2] in ("power", "i", "j"))

    def __len__(self) -> int:
        return len(self._cells)

    def __repr__(self) -> str:
        return f"Table({len(self):,} rows of: {self.command})"

    def __str__(self) -> str:
        return self.render("text")

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Any) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        body = "".join(line("td", map(self._text, row)) for row in self._cells[:40])
        more = f" (40 of {len(self):,} rows)" if len(self) > 40 else ""
        head = f"<caption>{self.command}{more}</caption>{line('th', self.columns)}"
        return f"<table>{head}{body}</table>"

    def _text(self, cell: Cell) -> str:
        if isinstance(cell, Enclosure) and (digits := self.digits):
            tie = rounded(cell.lower, digits) != rounded(cell.upper, digits)
            return interval_text(cell, digits + tie)
        return (
            fraction_text(cell) if isinstance(cell, Fraction) else "" if cell is None else str(cell)
        )

    def _entry(self, cell: Cell) -> Any:
        if not isinstance(cell, Enclosure):
            return cell if cell is None or isinstance(cell, int) else self._text(cell)
        ends = {"lower": (cell.lower, ROUND_FLOOR), "upper": (cell.upper, ROUND_CEILING)}
        digits = (self.digits or 0) + 2
        outward = {key: decimal_text(rounded(end, digits, way)) for key, (end, way) in ends.items()}
        return {"value": self._text(cell), **outward}

    def _preamble(self) -> dict[str, Any]:
        return {**files.header("table"), "command": self.command, "conventions": self.conventions}

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. An enclosure is {"value", "lower", "upper"}, and numbers are strings."""
        rows = [dict(zip(self.columns, map(self._entry, row))) for row in self._cells]
        return {**self._preamble(), "columns": list(self.columns), "rows": rows}

    def render(self, format: str = "text") -> str:
        """The table as "text", "json", "csv" or "latex", which is a whole document."""
        format = checks.choice("format", format, TABLE_FORMATS)
        if format == "json":
            return json.dumps(self.to_dict(), indent=1) + "\n"
        mark = "%" if format == "latex" else "#"
        comments = [f"{mark} {key}: {value}" for key, value in self._preamble().items()]
        body = {"text": self._text_lines, "csv": self._csv_lines, "latex": self._latex_lines}[
            format
        ]
        return "\n".join([*comments, *body(), ""])

    def _text_lines(self) -> list[str]:
        grid = [list(self.columns), *([*map(self._text, row)] for row in self._cells)]
        widths = [min(max(map(len, column)), 120) for column in zip(*grid)]
        return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]

    def _csv_lines(self) -> list[str]:
        wide = [any(isinstance(cell, Enclosure) for cell in column) for column in zip(*self._cells)]
        names = (f"{c},{c}_lower,{c}_upper" if w else c for c, w in zip(self.columns, wide))

        def fields(cell: Cell, is_wide: bool) -> str:
            if isinstance(cell, Enclosure):
                return ",".join(self._entry(cell).values())
            return ",," if is_wide else self._text(cell)

        return [",".join(names), *(",".join(map(fields, row, wide)) for row in self._cells)]

    def _latex_cell(self, cell: Cell, width: int) -> list[str]:
        """A cell in lines short enough for the page."""
        if isinstance(cell, Enclosure):
            text = latex_number(self._text(cell))
        elif isinstance(cell, Exact):
            text = cell.text("latex")
        else:
            text = "" if cell is None else number_text(Fraction(cell), "latex", None)
        return in_lines(text, width)

    def _latex_lines(self) -> list[str]:
        keys, count = self._keys, len(self.columns)
        heading = " & ".join(name.replace("_", " ") for name in self.columns)
        lines = [
            r"\documentclass{article}",
            r"\usepackage[margin=2cm]{geometry}",
            r"\usepackage{longtable}",
            r"\begin{document}",
            r"\small",
            r"\renewcommand{\arraystretch}{1.2}",
            r"\begin{verbatim}",
            *textwrap.wrap(self.command, 90),
            *textwrap.wrap(self.conventions, 90),
            r"\end{verbatim}",
            rf"\begin{{longtable}}{{{'r' * keys}{'l' * (count - keys)}}}",
            rf"{heading} \\ \hline \endhead",
        ]
        width = _CHARACTERS // (count - keys)
        for row in self._cells:
            cells = [self._latex_cell(cell, width) for cell in row]
            for i in range(max(map(len, cells))):
                parts = (
                    f"${cell[i]}$" if cell[i : i + 1] not in ([], [""]) else "" for cell in cells
                )
                lines.append(" & ".join(parts) + r" \\[2pt]")
        return [*lines, r"\end{longtable}", r"\end{document}"]


def table(
    kind: str,
    *,
    dim: Any = None,
    degree: Any = None,
    alpha: Any = None,
    count: Any = None,
    exactness: Any = None,
    digits: int | None = None,
    progress: Progress = None,
) -> Table:
    """A table of proved numbers. Each parameter is one value or a sequence of them.

    "zonal", "filter", "radon" and "bounds" take `dim` and `degree`; "gegenbauer" takes `alpha` (or
    `dim`) and `degree`; "gauss" takes `alpha` (or `dim`) and `count`; "sphere" takes `dim` and
    `exactness`. With no `digits` the entries are exact, or have 20 digits if no exact form exists.

    >>> print(table("filter", dim=3, degree=2, digits=8))
    # format: polystar-table
    ...
    dim  degree  j  multiplier
    3    2       0  1
    3    2       1  0.57735027
    3    2       2  0.20000000
    """
    given = {"dim": dim, "degree": degree, "alpha": alpha, "count": count, "exactness": exactness}
    return computed(kind, given, digits, progress)


def computed(kind: str, given: dict[str, Any], digits: Any, progress: Progress = None) -> Table:
    spec = KINDS[checks.choice("kind", kind, tuple(KINDS))]
    if spec.keys[0] == "alpha" and given.get("alpha") is None and given.get("dim") is not None:
        given = {
            **given,
            "alpha": [*map(sphere_alpha, checked_values("dim", given["dim"]))],
            "dim": None,
        }
    if stray := [
        name for name, value in given.items() if value is not None and name not in spec.keys
    ]:
        keys = " and ".join(spec.keys).replace("alpha", "alpha (or dim)")
        raise InputError(f"the {kind} table takes {keys}, and not {stray[0]}")
    firsts, seconds = (checked_values(name, given.get(name)) for name in spec.keys)
    seconds = list(dict.fromkeys(map(spec.step, seconds)))
    if digits is not None or not spec.exact:
        digits = checks.integer("digits", _DEFAULT_DIGITS if digits is None else digits, 1)
        Limit.DIGITS.check(digits + _SPARE_DIGITS, "the table, with digits to spare for its proof,")
    elif kind == "filter":
        Limit.EXACT_DEGREE.check(max(seconds), "the exact table", "Give digits")
    Limit.ENTRIES.check(len(firsts) * len(seconds), "the table")
    sizes = [spec.size(*pair) for pair in product(firsts, seconds)]
    Limit.ENTRIES.check(sum(sizes), "the table")
    rows: list[list[Cell]] = []
    with tracking(progress, f"{kind} table", sum(sizes)) as advance:
        for pair, size in zip(product(firsts, seconds), sizes):
            rows += ([*pair, *row] for row in spec.rows(*pair, digits and digits + _SPARE_DIGITS))
            advance(size)
    width = max(map(len, rows))
    columns = (*spec.keys, *spec.columns, *coordinate_names(width))[:width]
    options = [
        f"--{name} {values_text(values)}" for name, values in zip(spec.keys, (firsts, seconds))
    ]
    command = " ".join(["polystar table", kind, *options, *[f"--digits {digits}"] * bool(digits)])
    cells = tuple((*row, *[None] * (width - len(row))) for row in rows)
    return Table(kind, command, digits, columns, cells)
