"""Whether a number of Python, NumPy or mpmath lies between two fractions. Nothing is rounded."""

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..errors import InputError, UndecidedError


def _length(lower: Fraction, upper: Fraction) -> int:
    """A number of bits that no numerator or denominator of the ends exceeds."""
    return max(n.bit_length() for end in (lower, upper) for n in end.as_integer_ratio())


def _binary_between(lower: Fraction, upper: Fraction, parts: tuple[Any, ...]) -> bool:
    """For mpmath's sign, mantissa, exponent and count of bits."""
    sign, mantissa, exponent, bits = map(int, parts)
    if exponent and not mantissa:  # nan or an infinity
        return False
    # Past this exponent the answer no longer changes, and the power might not fit into memory.
    far = _length(lower, upper) + bits + 1
    return lower <= (-1) ** sign * mantissa * Fraction(2) ** max(-far, min(exponent, far)) <= upper


def _constant_between(lower: Fraction, upper: Fraction, constant: Any) -> bool:
    """For a constant such as mpmath.pi, which stands for the number and not for its rounding."""
    for attempt in range(5):
        bits = (_length(lower, upper) + 64) * 2**attempt
        _, mantissa, exponent, _ = constant.func(bits + 16, "n")
        middle = int(mantissa) * Fraction(2) ** exponent  # every constant is positive
        low, high = middle - middle / 2**bits, middle + middle / 2**bits
        if high < lower or upper < low:
            return False
        if lower <= low and high <= upper:
            return True
    raise UndecidedError(f"{constant.name} could not be told apart from an end of the enclosure")


def between(lower: Fraction, upper: Fraction, value: Any) -> bool:
    if getattr(value, "shape", None) == ():  # a NumPy scalar, or an array with no axes
        value = value[()].item() if value.dtype.kind in "biu" else value[()]
    if isinstance(value, numbers.Rational):
        return lower <= Fraction(int(value.numerator), int(value.denominator)) <= upper
    if isinstance(value, Decimal):
        return value.is_finite() and lower <= value <= upper
    if hasattr(value, "_mpi_"):
        return all(_binary_between(lower, upper, end) for end in value._mpi_)
    if hasattr(value, "_mpf_"):
        if hasattr(value, "func") and value is not value.context.eps:
            return _constant_between(lower, upper, value)
        return _binary_between(lower, upper, value._mpf_)
    if hasattr(value, "as_integer_ratio"):
        try:
            return lower <= Fraction(*value.as_integer_ratio()) <= upper
        except (ValueError, OverflowError):  # nan or an infinity
            return False
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return bool(value.imag == 0) and between(lower, upper, value.real)
    try:
        return bool(lower <= value <= upper)
    except (TypeError, ValueError):
        raise InputError(
            f"an Enclosure holds numbers, and cannot be compared with a {type(value).__name__}; "
            "pass one number of Python, NumPy, mpmath or SymPy"
        ) from None
