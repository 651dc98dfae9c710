"""Operations on balls that Arb lacks.

Arb gives NaN where a ball leaves a function's domain. The functions here are for arguments that
are known to lie in the domain, although their balls may reach beyond it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import reduce

from flint import arb, arb_mat, ctx

from .._common.flint import to_ball

# A rational, or a function that encloses a real number at the working precision.
Number = Fraction | int | Callable[[], arb]
Rows = Sequence[Sequence[Number]]
Point = Sequence[arb]


def working_bits() -> int:
    return int(ctx.prec)


def enclosed(number: Number) -> arb:
    return number() if callable(number) else to_ball(number)


def enclosed_matrix(rows: Rows) -> arb_mat:
    return arb_mat([[enclosed(number) for number in row] for row in rows])


def unknown() -> arb:
    """The ball that says nothing, and so asks for more precision."""
    return arb.nan()


def largest(balls: Iterable[arb]) -> arb:
    return reduce(arb.max, balls)


def power(base: arb, exponent: Fraction) -> arb:
    """max(base, 0) to a positive power."""
    if not base.is_finite():
        return unknown()
    if base > 0:
        return base ** to_ball(exponent)
    top = base.upper()
    return (top ** to_ball(exponent)).union(arb(0)) if top > 0 else arb(0)


def square_root(ball: arb) -> arb:
    """√max(ball, 0)."""
    return ball.sqrt() if ball > 0 else power(ball, Fraction(1, 2))


def dot(x: Point, y: Point) -> arb:
    return sum((a * b for a, b in zip(x, y)), arb(0))


def length(x: Point) -> arb:
    return square_root(dot(x, x))
