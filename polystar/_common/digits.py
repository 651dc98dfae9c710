"""SymPy numbers to so many digits, even if their terms cancel. SymPy is not imported here."""

from typing import Any

_MOST_CANCELLED = 10_000  # digits. By default SymPy gives up after 100, and returns noise.


def to_digits(number: Any, digits: int) -> Any:
    """A SymPy `Float`, or an exact 0 for a number such as cos²(1) + sin²(1) − 1."""
    value = number.evalf(digits, maxn=digits + _MOST_CANCELLED)
    may_be_zero = value.is_Float and abs(value) * 10 ** (_MOST_CANCELLED // 2) < 1
    return number - number if may_be_zero and number.equals(0) else value
