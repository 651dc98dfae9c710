"""The digits that an interval justifies, as text and as an mpmath number."""

import math
import warnings
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol

from ..errors import PolystarWarning
from .numerals import decimal_text, downward, fraction_text, latex_number, rounded, upward


class Interval(Protocol):
    """What this layer may ask of an `Enclosure`."""

    @property
    def lower(self) -> Fraction: ...
    @property
    def upper(self) -> Fraction: ...
    @property
    def midpoint(self) -> Fraction: ...


def proved_bits(interval: Interval) -> int:
    """How many leading bits of the midpoint are right, if the ends differ."""
    return max(int(abs(interval.midpoint) / (interval.upper - interval.lower)).bit_length() - 1, 0)


def to_mpf(interval: Interval, prec: int, rounding: str) -> Any:
    """The midpoint, to be used by mpmath at a precision of `prec` bits."""
    import mpmath

    above, below = interval.midpoint.as_integer_ratio()
    bits = max(prec, above.bit_length())
    if interval.lower < interval.upper:
        bits = max(bits, (proved := proved_bits(interval)) + 8)
        if prec > proved:
            warnings.warn(
                f"{interval!r} proves about {proved * 3 // 10} digits, and is used at a higher "
                "precision, so later digits of the result mean nothing; compute it with more "
                "digits, or ask for fewer",
                PolystarWarning,
                stacklevel=4,
            )
    return mpmath.mp.make_mpf(mpmath.libmp.from_rational(above, below, bits, rounding))


def to_mpi(interval: Interval, bits: int) -> tuple[Any, Any]:
    """The ends as mpmath's intervals hold them, rounded outward."""
    from mpmath.libmp import from_rational

    lower, upper = interval.lower.as_integer_ratio(), interval.upper.as_integer_ratio()
    return from_rational(*lower, bits, "f"), from_rational(*upper, bits, "c")


def interval_text(interval: Interval, most: int | None = None) -> str:
    """The longest decimal to which all of its points round, or if there is none, its two ends."""
    lower, upper = interval.lower, interval.upper
    if lower == upper:
        return decimal_text(rounded(lower, most or 17))
    size = max(abs(lower), abs(upper))
    start = rounded(size / (upper - lower), 3).adjusted() + 2
    for digits in range(min(start, most or start), 0, -1):
        low, high = rounded(lower, digits), rounded(upper, digits)
        if low == high:
            # One end may be a short decimal, whose trailing zeros are proved too.
            sign, figures, _ = low.as_tuple()
            padded = figures + (0,) * (digits - len(figures))
            return decimal_text(Decimal((sign, padded, low.adjusted() - digits + 1)))
    return f"[{downward(lower, 3)}, {upward(upper, 3)}]"


def interval_latex(interval: Interval) -> str:
    exact = interval.lower == interval.upper
    text = fraction_text(interval.lower) if exact else interval_text(interval, 30)
    return text if text[0] == "[" else latex_number(text)


def bracket_text(best: Any) -> tuple[str, str]:
    """The ends of an `Extremum`, rounded outward two digits past where they part."""
    gap = (best.upper - best.lower) / (abs(best.value) or 1.0)
    digits = min(max(2 - math.floor(math.log10(gap)), 4), 17) if 0 < gap < math.inf else 10
    return (
        downward(best.lower, digits) if math.isfinite(best.lower) else str(best.lower),
        upward(best.upper, digits) if math.isfinite(best.upper) else str(best.upper),
    )
