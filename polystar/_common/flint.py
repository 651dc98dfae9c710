"""Every conversion to and from python-flint, whose own conversions have traps.

`float` and `sympify` drop a ball's radius; `arb` takes no Fraction; `==` and `bool` of a ball do
not mean what they seem to; and FLINT's objects do not pickle, so none is kept in a result.
"""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction

import sympy
from flint import arb, ctx, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

Ends = tuple[Fraction, Fraction]  # of an interval
Terms = dict[tuple[int, ...], Fraction]  # a polynomial, as {exponents: coefficient}

_PRECISION_LOCK = threading.RLock()  # FLINT's precision is one global, shared by all threads


def to_fmpq(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq | sympy.Rational) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def to_rational(value: fmpq | Fraction) -> sympy.Rational:
    return sympy.Rational(int(value.numerator), int(value.denominator))


def to_univariate(coefficients: Iterable[Fraction]) -> fmpq_poly:
    return fmpq_poly([to_fmpq(c) for c in coefficients])


def to_coefficients(polynomial: fmpq_poly) -> list[Fraction]:
    """From the constant term up."""
    return [to_fraction(c) for c in polynomial.coeffs()]


def ring(dim: int) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(("x", dim), "lex")


def squared_norm(dim: int) -> fmpq_mpoly:
    return sum(x * x for x in ring(dim).gens())


def to_multivariate(terms: Terms, dim: int) -> fmpq_mpoly:
    return ring(dim).from_dict({powers: to_fmpq(c) for powers, c in terms.items() if c})


def to_terms(polynomial: fmpq_mpoly) -> Terms:
    return {tuple(map(int, powers)): to_fraction(c) for powers, c in polynomial.terms()}


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _PRECISION_LOCK:
        saved, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = saved


def to_ball(value: Fraction | int) -> arb:
    """A ball that contains `value`, at the working precision."""
    return arb(to_fmpq(value))


def ball_around(lower: Fraction, upper: Fraction) -> arb:
    return to_ball(lower).union(to_ball(upper))


def dyadic(point: arb) -> Fraction:
    """The exact value of a ball of radius 0, such as another's `mid()` or `rad()`."""
    mantissa, exponent = map(int, point.man_exp())
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def to_ends(ball: arb) -> Ends:
    middle, radius = dyadic(ball.mid()), dyadic(ball.rad())
    return middle - radius, middle + radius
