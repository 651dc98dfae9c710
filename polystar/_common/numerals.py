"""Rational numbers as decimal text, rounded in a chosen direction."""

from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_CEILING,
    ROUND_FLOOR,
    ROUND_HALF_EVEN,
    Context,
    Decimal,
)
from fractions import Fraction


def own_context(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    """Every field is given, since one left out is copied from `decimal.DefaultContext`."""
    return Context(digits, rounding, MIN_EMIN, MAX_EMAX, capitals=1, clamp=0, flags=[], traps=[])


def rounded(value: Fraction | float, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    """`value` to so many significant digits, whatever the global decimal context is."""
    numerator, denominator = value.as_integer_ratio()
    return own_context(digits, rounding).divide(Decimal(numerator), Decimal(denominator))


def decimal_text(value: Decimal) -> str:
    """Every digit of `value`, with an exponent if it is far from 1."""
    exponent = value.as_tuple().exponent
    plain = isinstance(exponent, int) and exponent <= 0 and value.adjusted() >= -4
    return format(value, "f" if plain else "e")


def upward(bound: Fraction | float, digits: int) -> str:
    """An upper bound as text that is still one."""
    return decimal_text(rounded(bound, digits, ROUND_CEILING))


def downward(bound: Fraction | float, digits: int) -> str:
    """A lower bound as text that is still one."""
    return decimal_text(rounded(bound, digits, ROUND_FLOOR))


def fraction_text(value: Fraction) -> str:
    """`p/q` at any length; `str` refuses integers of more than 4,300 digits."""
    numerator = format(Decimal(value.numerator), "f")
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator):f}"


def latex_number(text: str) -> str:
    """A decimal's exponent written as a power of ten."""
    mantissa, _, exponent = text.partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
