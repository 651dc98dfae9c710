"""Whether a SymPy number lies in an interval, decided in ball arithmetic."""

import math
from itertools import pairwise
from typing import Any

import sympy
from flint import acb, arb, ctx, fmpq_poly

from ..errors import InputError, UndecidedError
from .checks import brief
from .enclosed import Enclosed
from .flint import Ends, ball_around, precision, to_ball, to_ends, to_fraction, to_univariate
from .intervals import Interval

_CONSTANTS = {
    sympy.pi: arb.pi,
    sympy.E: arb.const_e,
    sympy.EulerGamma: arb.const_euler,
    sympy.Catalan: arb.const_catalan,
}
# SymPy and Arb give these the same name, and the same meaning at a real argument.
_FUNCTIONS = "exp log sin cos tan cot sec csc asin acos atan sinh cosh tanh asinh acosh atanh "
_FUNCTIONS += "gamma zeta erf erfc"


def _real_roots(polynomial: fmpq_poly, bits: int) -> list[Ends]:
    """Disjoint intervals, ascending, around the distinct real roots of a nonzero polynomial.

    Arb isolates all the complex roots of each irreducible factor, and proves which are real. Balls
    from different factors may overlap, but the factors share no root, so more bits part them.
    """
    factors = [factor for factor, _ in polynomial.factor()[1]]
    while True:
        with precision(bits):
            balls = [z for factor in factors for z, _ in factor.complex_roots()]
            roots = sorted(to_ends(z.real) for z in balls if z.imag.is_zero())
        if all(end < start for (_, end), (start, _) in pairwise(roots)):
            return roots
        bits *= 2


def _ball(x: Any, bits: int) -> acb:
    """A ball around x. It is complex, since radicals may reach a real number by that way."""
    if x.is_Rational or x.is_Float:
        return acb(to_ball(to_fraction(sympy.Rational(x))))
    if isinstance(x, Enclosed):
        return acb(ball_around(x.enclosure.lower, x.enclosure.upper))
    if x in _CONSTANTS or x is sympy.I:
        return acb(0, 1) if x is sympy.I else acb(_CONSTANTS[x]())
    if isinstance(x, sympy.CRootOf) and x.is_real:  # the real roots are numbered first, ascending
        polynomial = to_univariate(map(to_fraction, reversed(x.poly.all_coeffs())))
        return acb(ball_around(*_real_roots(polynomial, bits)[x.index]))
    if isinstance(x, sympy.AlgebraicNumber):
        return _ball(x.as_expr(), bits)
    if x in (sympy.GoldenRatio, sympy.TribonacciConstant):
        return _ball(x.expand(func=True), bits)
    name = type(x).__name__
    if name in ("Add", "Mul", "Pow", "Abs") or (name in _FUNCTIONS.split() and len(x.args) == 1):
        first, *rest = (_ball(argument, bits) for argument in x.args)
        if x.is_Add or x.is_Mul:
            return sum(rest, first) if x.is_Add else math.prod(rest, start=first)
        if x.is_Pow or name == "Abs":
            return first ** rest[0] if x.is_Pow else acb(abs(first))
        return acb(getattr(first.real, name)() if first.imag.is_zero() else arb.nan())
    raise UndecidedError(
        f"{brief(x)} cannot be evaluated with a proof; test its value from sympy.N instead"
    )


def real_ball(x: Any) -> arb:
    """A ball around a real SymPy number, at the working precision."""
    return _ball(x, ctx.prec).real


def _by_balls(interval: Interval, x: Any, bits: int) -> bool | None:
    lower, upper = interval.lower, interval.upper
    with precision(bits):
        ball = _ball(x, bits)
        if not ball.is_finite():
            return None
        if not ball.imag.contains(0) or not ball.real.overlaps(ball_around(lower, upper)):
            return False
        low, high = to_ends(ball.real)
    if high < lower or upper < low:
        return False
    return True if lower <= low and high <= upper and (ball.imag.is_zero() or x.is_real) else None


def _simplest(x: Any) -> Any:
    """x as a Rational, if it is one in disguise. No ball can show that it equals an end."""
    if x.has(sympy.Float, Enclosed):
        return x
    if not x.is_algebraic:
        return sympy.simplify(x)
    polynomial = sympy.minimal_polynomial(x, polys=True)
    return -polynomial.nth(0) / polynomial.nth(1) if polynomial.degree() == 1 else x


def contains(interval: Interval, x: Any) -> bool:
    if isinstance(x, Enclosed):
        return interval.lower <= x.enclosure.lower and x.enclosure.upper <= interval.upper
    if not (isinstance(x, sympy.Expr) and x.is_number):
        raise InputError(f"{brief(x)} is not a number; give every symbol a value")
    if x is sympy.nan or x.is_infinite:
        return False
    bits = 64 + max(end.denominator.bit_length() for end in (interval.lower, interval.upper))
    for attempt in range(5):
        x = _simplest(x) if attempt == 2 else x
        if x.is_Rational:
            return interval.lower <= to_fraction(x) <= interval.upper
        if (answer := _by_balls(interval, x, bits * 4**attempt)) is not None:
            return answer
    if x.is_real is False:
        return False
    raise UndecidedError(f"{brief(x)} could not be told apart from an end of {interval!r}")
