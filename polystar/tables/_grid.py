"""The cells of a table, and their computation from its parameters."""

import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

from .._common import checks
from .._common.intervals import interval_text
from .._common.limits import Limit
from .._common.notation import coordinate_names
from .._common.numerals import fraction_text, rounded
from .._common.progress import Progress, tracking
from .._common.recurrence import sphere_alpha
from ..errors import InputError
from ..results import Enclosure
from ._kinds import KINDS, Cell, Symbolic
from ._ranges import values_text

SPARE_DIGITS = 20  # so that only a true tie leaves the last printed digit open
_DEFAULT_DIGITS = 20
_DIGITS_NOTE = (
    "every printed digit is proved: a value is the true number rounded to nearest, and lower and "
    "upper are rounded outward"
)


@dataclass(frozen=True)
class Grid:
    """What a `Table` holds."""

    kind: str
    command: str
    digits: int | None
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    meaning: str
    key_count: int  # the number of leading columns that say which entry a row is

    @property
    def conventions(self) -> str:
        return self.meaning + (f"; {_DIGITS_NOTE}" if self.digits else "")

    @property
    def title(self) -> str:
        """The command, with a long body cut short."""
        return re.sub(r"('[^']{200})[^']+'", r"\1 ...'", self.command)

    def text(self, cell: Cell) -> str:
        if isinstance(cell, Enclosure) and self.kind == "coefficients" and 0 in cell:
            return "0"
        if isinstance(cell, Enclosure) and (digits := self.digits):
            tie = rounded(cell.lower, digits) != rounded(cell.upper, digits)
            return interval_text(cell, digits + tie)
        if isinstance(cell, Symbolic):
            return cell.text("sympy")
        if isinstance(cell, Fraction):
            return fraction_text(cell)
        return "" if cell is None else str(cell)


def _checked_values(name: str, value: Any) -> list[Any]:
    """One value or several, without repeats."""
    if value is None:
        raise InputError(f"this table needs {name}")
    several = hasattr(value, "__len__") and not isinstance(value, str)
    if isinstance(value, range):
        Limit.ENTRIES.check((value.stop - value.start) // value.step, f"the range of {name}")
    values = list(value) if several else [value]
    if not values:
        raise InputError(f"{name} is empty; it must have at least one value")
    if name == "alpha":
        values = [checks.rational(name, alpha) for alpha in values]
        if min(values) <= -Fraction(1, 2):
            raise InputError(f"alpha is {fraction_text(min(values))}; it must be above -1/2")
    else:
        values = [checks.integer(name, n, {"dim": 2, "count": 1}.get(name, 0)) for n in values]
        Limit.PRECISE_DEGREE.check(max(values), f"the table's {name}")
    return list(dict.fromkeys(values))


def checked_digits(digits: Any) -> int:
    digits = checks.integer("digits", digits, 1)
    Limit.DIGITS.check(digits + SPARE_DIGITS, "the table, with digits to spare for its proof,")
    return digits


def compute(kind: str, given: dict[str, Any], digits: Any, progress: Progress = None) -> Grid:
    spec = KINDS[checks.choice("kind", kind, (*KINDS, "coefficients"))]
    given = {name: value for name, value in given.items() if value is not None}
    if spec.keys[0] == "alpha" and "alpha" not in given and "dim" in given:
        given["alpha"] = [*map(sphere_alpha, _checked_values("dim", given.pop("dim")))]
    if stray := [name for name in given if name not in spec.keys]:
        keys = " and ".join(spec.keys).replace("alpha", "alpha (or dim)")
        raise InputError(f"the {kind} table takes {keys}, and not {stray[0]}")
    firsts, seconds = (_checked_values(name, given.get(name)) for name in spec.keys)
    seconds = list(dict.fromkeys(map(spec.used, seconds)))
    command = f"polystar table {kind}"
    for name, values in zip(spec.keys, (firsts, seconds)):
        command += f" --{name} {values_text(values)}"
    if digits is not None or not spec.exact:
        digits = checked_digits(_DEFAULT_DIGITS if digits is None else digits)
        command += f" --digits {digits}"
    elif kind == "filter":
        Limit.EXACT_DEGREE.check(max(seconds), "the exact table", "Give digits")
    Limit.ENTRIES.check(len(firsts) * len(seconds), "the table")
    sizes = [spec.size(*pair) for pair in product(firsts, seconds)]
    Limit.ENTRIES.check(sum(sizes), "the table")
    rows: list[list[Cell]] = []
    with tracking(progress, f"{kind} table", sum(sizes)) as advance:
        for pair, size in zip(product(firsts, seconds), sizes):
            rows += ([*pair, *row] for row in spec.rows(*pair, digits and digits + SPARE_DIGITS))
            advance(size)
    width = max(map(len, rows))
    columns = (*spec.keys, *spec.columns, *coordinate_names(width))[:width]
    cells = tuple((*row, *[None] * (width - len(row))) for row in rows)
    key_count = 2 + (columns[2] in ("power", "i", "j"))
    return Grid(kind, command, digits, columns, cells, spec.conventions, key_count)
