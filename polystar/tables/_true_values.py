"""Whether a table's entry lies in an interval, which may be tighter than the table's own."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy

from .. import theory
from .._common.limits import Limit
from .._common.recurrence import sphere_alpha
from ..errors import UndecidedError
from ..exact import normalised, optimal_filter, to_poly
from ..results import Enclosure
from ._grid import Grid
from ._kinds import KINDS


def _gauss_pair(alpha: Fraction, count: int, index: int) -> tuple[Any, Any]:
    """A node and its weight in SymPy. `precise._gauss` has the formula."""
    polynomial, a = to_poly(normalised(count, alpha)), sympy.Rational(alpha)
    t = sympy.rootof(polynomial, index)
    mass = sympy.sqrt(sympy.pi) * sympy.gamma(a + sympy.S.Half) / sympy.gamma(a + 1)
    scale = mass * sympy.factorial(count) / sympy.rf(2 * a + 1, count - 1)
    return t, scale / ((1 - t**2) * polynomial.diff().as_expr(t) ** 2)


def _sphere_node(dim: int, count: int, index: int) -> list[Any]:
    index, step = divmod(index, 2 * count)
    node = [sympy.cos(sympy.pi * step / count), sympy.sin(sympy.pi * step / count)]
    for level in range(3, dim + 1):
        index, ring = divmod(index, count)
        t, _ = _gauss_pair(sphere_alpha(level), count, ring)
        node = [t, *(sympy.sqrt(1 - t**2) * x for x in node)]
    return node


def _closed_form(kind: str, first: Any, second: int, index: int, column: str) -> Any:
    """An entry that may be rational, in SymPy; None for the others, in which π occurs."""
    if kind == "filter":
        return optimal_filter(first, second).multipliers[index]
    if kind == "gauss":
        return _gauss_pair(first, second, index)[column == "weight"]
    if kind == "sphere" and column != "weight":
        return _sphere_node(first, second // 2 + 1, index)[int(column[1:]) - 1]
    if column == "lam":
        return optimal_filter(first, second).root
    if column == "kolmogorov":
        return 1 / (2 * sympy.root(theory.polynomial_dimension(first, second), first - 1))
    return None


@lru_cache(maxsize=4)
def _refined(kind: str, first: Any, second: int, digits: int) -> list[list[Any]]:
    return [[first, second, *row] for row in KINDS[kind].rows(first, second, digits)]


def _decided(cell: Enclosure, interval: Enclosure) -> bool | None:
    if cell.upper < interval.lower or interval.upper < cell.lower:
        return False
    return cell in interval or None


def lies_in(grid: Grid, row: tuple[Any, ...], place: int, interval: Enclosure) -> bool:
    """Whether the true number behind `row[place]` is in the interval."""
    if (answer := _decided(row[place], interval)) is not None:
        return answer
    if grid.kind == "coefficients":  # its own enclosure has digits to spare, and is all there is
        return False
    kind, column, (first, second) = grid.kind, grid.columns[place], row[:2]
    bits = max(end.numerator.bit_length() for end in (interval.lower, interval.upper))
    # A fraction matches an irrational number to about twice its own length.
    digits = min((bits // 150 + 2) * 100, Limit.DIGITS.current)  # whole hundreds share the cache
    rows = _refined(kind, first, second, digits)
    index = [finer[2] for finer in rows].index(row[2]) if grid.key_count > 2 else 0
    if (answer := _decided(rows[index][place], interval)) is not None:
        return answer
    if (exact := _closed_form(kind, first, second, index, column)) is None:
        raise UndecidedError(f"{column} could not be told apart from its interval's end")
    return exact in interval
