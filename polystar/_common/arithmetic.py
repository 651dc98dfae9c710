"""Arithmetic on intervals with rational ends. Every result contains every possible value."""

import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..errors import InputError, UndecidedError
from .checks import brief
from .limits import Limit

Ends = tuple[Fraction, Fraction]

_GUARD_BITS = 64  # rounding widens an interval by 2^-63 of its width at most
_LEAST_BITS = 256  # of an irrational result, when no operand asks for more
_EXACT_POWER_BITS = 1_000_000  # tuned: a longer power is taken in balls


def _log2(x: Fraction) -> int:
    """log2 |x|, to within 1."""
    return x.numerator.bit_length() - x.denominator.bit_length()


def _length(*ends: Fraction) -> int:
    return max((n.bit_length() for end in ends for n in end.as_integer_ratio()), default=0)


def working_bits(*ends: Fraction) -> int:
    """A precision at which rounding costs these numbers nothing that shows."""
    return max(_length(*ends) + _GUARD_BITS, _LEAST_BITS)


def outward(ends: Ends) -> Ends:
    """Ends that stay short through a long computation. Points and signs are kept as they are."""
    lower, upper = ends

    def shortened(end: Fraction, to_integer: Callable[[Fraction], int]) -> Fraction:
        step = Fraction(2) ** (_log2(min(abs(end), upper - lower)) - _GUARD_BITS - 1)
        return end if end.denominator <= step.denominator else to_integer(end / step) * step

    return ends if lower == upper else (shortened(lower, math.floor), shortened(upper, math.ceil))


def _not_finite(value: Any) -> InputError:
    return InputError(f"{brief(value)} is not a finite real number, so no Enclosure holds it")


def _check_size(digits: int, what: str) -> None:
    Limit.EXPONENT.check(abs(digits), what, "Scale it")


def _binary(parts: tuple[Any, ...], value: Any) -> Fraction:
    """From mpmath's sign, mantissa, exponent and count of bits."""
    sign, mantissa, exponent, bits = map(int, parts)
    if exponent and not mantissa:
        raise _not_finite(value)
    _check_size((exponent + bits) * 3 // 10, "the number")
    return (-1) ** sign * mantissa * Fraction(2) ** exponent


def _of_ball(ball: Any, value: Any) -> Ends:
    from .flint import to_ends

    if not ball.is_finite():
        raise _not_finite(value)
    for part in ball.mid(), ball.rad():
        mantissa, exponent = map(int, part.man_exp())
        _check_size((exponent + mantissa.bit_length()) * 3 // 10, "the number")
    return to_ends(ball)


def _of_sympy(value: Any, bits: int) -> Ends | None:
    from .enclosed import Enclosed
    from .flint import precision
    from .membership import real_ball

    if not getattr(value, "is_number", False):
        return None
    if isinstance(value, Enclosed):
        return value.enclosure.lower, value.enclosure.upper
    if not value.is_real:
        raise _not_finite(value)
    with precision(bits):
        return _of_ball(real_ball(value), value)


def ends_of(value: Any, bits: int, *, as_typed: bool = True) -> Ends | None:
    """An interval around one real number of any library; None for anything else.

    With `as_typed`, a float such as 0.1 stands both for its binary value and for the decimal.
    """
    if getattr(value, "shape", None) == ():  # a NumPy scalar, or an array with no axes
        value = value[()].item() if value.dtype.kind in "biu" else value[()]
    if isinstance(value, numbers.Rational) or type(value).__name__ in ("fmpz", "fmpq"):
        return (exact := Fraction(int(value.numerator), int(value.denominator))), exact
    if hasattr(value, "free_symbols") and not getattr(value, "is_Float", False):
        return _of_sympy(value, bits)
    if type(value).__name__ == "arb":
        return _of_ball(value, value)
    if hasattr(value, "_mpi_"):
        return _binary(value._mpi_[0], value), _binary(value._mpi_[1], value)
    if hasattr(value, "_mpf_"):
        if hasattr(value, "context") and hasattr(value, "func") and value is not value.context.eps:
            near = _binary(value.func(bits + 16, "n"), value)  # a positive constant, like pi
            return near - near / 2**bits, near + near / 2**bits
        return (exact := _binary(value._mpf_, value)), exact
    if not hasattr(value, "as_integer_ratio"):
        return None
    if isinstance(value, Decimal):
        _check_size(value.adjusted(), "the number")
    try:
        exact = Fraction(*value.as_integer_ratio())
    except (ValueError, OverflowError):
        raise _not_finite(value) from None
    typed = Fraction(Decimal(str(value))) if as_typed else exact
    return min(exact, typed), max(exact, typed)


def add(a: Ends, b: Ends) -> Ends:
    return a[0] + b[0], a[1] + b[1]


def subtract(a: Ends, b: Ends) -> Ends:
    return a[0] - b[1], a[1] - b[0]


def multiply(a: Ends, b: Ends) -> Ends:
    corners = [x * y for x in a for y in b]
    return min(corners), max(corners)


def divide(a: Ends, b: Ends) -> Ends:
    if b[0] == b[1] == 0:
        raise ZeroDivisionError("an Enclosure was divided by zero")
    if b[0] <= 0 <= b[1]:
        raise UndecidedError("the divisor's enclosure contains 0; compute it with more digits")
    return multiply(a, (1 / b[1], 1 / b[0]))


def absolute(a: Ends) -> Ends:
    return max(a[0], -a[1], Fraction(0)), max(-a[0], a[1])


def _point_power(x: Fraction, y: Fraction, bits: int) -> Ends:
    """x^y, for x > 0, or for a whole y, or for x = 0 < y."""
    if y.denominator == 1 and abs(y) * _length(x) <= _EXACT_POWER_BITS:
        return (exact := x ** int(y)), exact
    if x < 0:
        low, high = _point_power(-x, y, bits)
        return (-high, -low) if y % 2 else (low, high)
    if x in (0, 1):
        return x, x
    from .flint import precision, to_ball

    with precision(bits + _length(y)):
        logarithm = to_ball(x).log() * to_ball(y)
        _check_size(int(_of_ball(logarithm, y)[1] / Fraction(23, 10)), "the power")
        return _of_ball(logarithm.exp(), x)


def power(a: Ends, b: Ends) -> Ends:
    """x^y is monotonic in x and in y, once x is nonnegative or y is odd; so corners bound it."""
    if b[0] == b[1] and b[0].denominator == 1:
        if b[0] < 0:
            return power(divide((Fraction(1), Fraction(1)), a), (-b[0], -b[0]))
        a = a if b[0] % 2 else absolute(a)
    elif a[1] < 0:
        raise InputError("a negative number has real powers only for whole exponents")
    elif a[0] < 0 or (a[0] == 0 and b[0] <= 0):
        raise UndecidedError("the base of this power may be 0 or less; compute it with more digits")
    corners = [_point_power(x, y, working_bits(*a, *b)) for x in {*a} for y in {*b}]
    return min(low for low, _ in corners), max(high for _, high in corners)


def is_below(a: Ends, b: Ends, *, strictly: bool) -> bool:
    """The answer that all points of the two intervals give."""
    if a[1] < b[0] or (a[1] == b[0] and not strictly):
        return True
    if a[0] > b[1] or (a[0] == b[1] and strictly):
        return False
    raise UndecidedError(
        "the enclosures overlap, so the comparison is neither true nor false; compute them with "
        "more digits, or compare .lower and .upper"
    )
