"""The public `Table`, and `table`, which makes one."""

import json
from dataclasses import dataclass
from typing import Any, ClassVar

from .._common import checks
from .._common.progress import Progress
from .._definitions import Definition
from ..bodies import Body, definition_of
from ..errors import InputError
from ..results import Rigor
from ._coefficients import coefficient_grid
from ._grid import Grid, compute
from ._kinds import Cell, Symbolic
from ._latex import LATEX_VERSION, latex_lines
from ._printing import csv_lines, html_text, json_entry, preamble, text_lines

TABLE_FORMATS = ("text", "json", "csv", "latex")
TABLE_SUFFIXES = {"txt": "text", "json": "json", "csv": "csv", "tex": "latex"}


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of integers, exact numbers and enclosures, with the `command` that makes them.

    Made by `table`. Printing it gives its text form.
    """

    kind: str
    command: str
    digits: int | None
    columns: tuple[str, ...]
    _grid: Grid
    rigor: ClassVar[Rigor] = "proved"

    @property
    def conventions(self) -> str:
        """What the numbers mean."""
        return self._grid.conventions

    @property
    def claim(self) -> str:
        """The statement that is proved."""
        keys = self._grid.key_count
        count = sum(cell is not None for row in self._grid.rows for cell in row[keys:])
        return f"All {count:,} entries are proved, of the table: {self._grid.title}"

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Each row by column: ints, Fractions, enclosures, or SymPy expressions in pi or lam."""
        import sympy

        from .._common.terms import to_expression

        def public(cell: Cell) -> Any:
            if not isinstance(cell, Symbolic):
                return cell
            base = sympy.pi if cell.base == "pi" else sympy.Symbol(cell.base)
            return to_expression({(e,): c for e, c in cell.terms}, [base])

        return [dict(zip(self.columns, map(public, row))) for row in self._grid.rows]

    def __len__(self) -> int:
        return len(self._grid.rows)

    def __repr__(self) -> str:
        return f"Table({len(self):,} rows of: {self._grid.title})"

    def __str__(self) -> str:
        return self.render("text")

    def _repr_html_(self) -> str:
        return html_text(self._grid)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. An enclosure is {"value", "lower", "upper"}, and numbers are strings."""
        entries = ([json_entry(self._grid, cell) for cell in row] for row in self._grid.rows)
        rows = [dict(zip(self.columns, row)) for row in entries]
        return {**preamble(self._grid), "columns": list(self.columns), "rows": rows}

    def render(self, format: str = "text", *, fragment: bool = False) -> str:
        r"""The table as "text", "json", "csv" or "latex".

        LaTeX is a whole document, or with `fragment` a piece for \input. Either can be verified.
        """
        format = checks.choice("format", format, TABLE_FORMATS)
        if checks.flag("fragment", fragment) and format != "latex":
            raise InputError(f"only LaTeX comes as a fragment, and the format is {format}")
        if format == "json":
            return json.dumps(self.to_dict(), indent=1) + "\n"
        mark, notes = "#", preamble(self._grid)
        if format == "latex":
            mark, notes["version"], lines = "%", LATEX_VERSION, latex_lines(self._grid, fragment)
        else:
            lines = (text_lines if format == "text" else csv_lines)(self._grid)
        comments = [f"{mark} {key}: {value}" for key, value in notes.items()]
        return "\n".join([*comments, *lines, ""])


def as_table(grid: Grid) -> Table:
    return Table(grid.kind, grid.command, grid.digits, grid.columns, grid)


def table_of_definition(body: Definition, given: dict[str, Any], digits: Any) -> Table:
    given = {name: value for name, value in given.items() if value is not None}
    return as_table(coefficient_grid(body, given, digits))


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
    body: Body | None = None,
    function: str | None = None,
    filter: str | None = None,
    basis: str | None = None,
) -> Table:
    """A table of proved numbers. Each parameter is one value or a sequence of them.

    "zonal", "filter", "radon" and "bounds" take `dim` and `degree`; "gegenbauer" takes `alpha` (or
    `dim`) and `degree`; "gauss" takes `alpha` (or `dim`) and `count`; "sphere" takes `dim` and
    `exactness`. With no `digits` the entries are exact, or have 20 digits if no exact form exists.

    "coefficients" takes a `body` and one `degree`, and `function`, `filter` ("optimal" or "none")
    and `exactness` as `polystar.coefficients` does. `basis` is "harmonic" or "monomial". It has 30
    digits by default, and records the body exactly, so that `verify` needs nothing but the file.

    >>> print(table("filter", dim=3, degree=2, digits=8))
    # format: polystar-table
    ...
    dim  degree  j  multiplier
    3    2       0  1
    3    2       1  0.57735027
    3    2       2  0.20000000
    """
    given = {"dim": dim, "degree": degree, "alpha": alpha, "count": count, "exactness": exactness}
    given |= {"function": function, "filter": filter, "basis": basis}
    if isinstance(kind, str) and kind == "coefficients":
        if body is None:
            raise InputError("this table needs body")
        return table_of_definition(definition_of(body), given, digits)
    given["body"] = body
    return as_table(compute(kind, given, digits, progress))
