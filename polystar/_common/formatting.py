"""Format specifications for intervals, and values with their errors, in digits that are true."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from ..errors import InputError
from .intervals import Interval
from .numerals import decimal_text, rounded, upward

_SPECIFICATION = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>=^]))?(?P<sign>[-+ ])?z?(?P<all>#)?(?P<zero>0)?(?P<width>[0-9]+)?"
    r"(?P<group>[,_])?(?:\.(?P<precision>[0-9]+))?(?P<type>[eEfFgG%])?",
    re.DOTALL,
)


def _fixed(value: Fraction, places: int) -> Decimal:
    sign, figures, _ = Decimal(round(value * Fraction(10) ** places)).as_tuple()
    return Decimal((sign, figures, -places))


def _unsigned(value: Decimal, kind: str, precision: int, spec: re.Match[str]) -> str:
    """As a float would be written. `value` is already rounded, so this only pads it."""
    value, exponent = value.copy_abs(), value.adjusted() if value else 0
    if kind == "f" or (kind == "g" and -4 <= exponent < precision):
        places = precision if kind == "f" else precision - 1 - exponent
        text, power = f"{value:,.{places}f}".replace(",", spec["group"] or ""), ""
    else:
        text, power = f"{value:.{precision - 1}e}".partition("e")[0], f"e{exponent:+03d}"
    if kind == "g" and "." in text and not spec["all"]:
        text = text.rstrip("0").rstrip(".")
    return text + power


def _number(interval: Interval, spec: re.Match[str]) -> str:
    letter, precision = spec["type"] or "g", int(spec["precision"] or 6)
    kind, scale, unit = ("f", 100, "%") if letter == "%" else (letter.lower(), 1, "")
    precision = {"f": precision, "e": precision + 1, "g": max(precision, 1)}[kind]
    lower, middle, upper = (scale * x for x in (interval.lower, interval.midpoint, interval.upper))
    low, shown, high = (
        _fixed(x, precision) if kind == "f" else rounded(x, precision)
        for x in (lower, middle, upper)
    )
    text = "-" * (shown < 0) + _unsigned(shown, kind, precision, spec) + unit
    if low != high:
        text += f" +/- {upward(max(upper - Fraction(shown), Fraction(shown) - lower), 2)}{unit}"
    return text.upper() if letter.isupper() else text


def formatted(interval: Interval, specification: str) -> str:
    """The decimal to which all points round; if there is none, a decimal and its distance."""
    if not (spec := _SPECIFICATION.fullmatch(specification)):
        raise InputError(
            f"the format {specification!r} does not apply to an Enclosure; use one for floats, "
            "such as '.10f', '.5e' or '>20.8g'"
        )
    text = _number(interval, spec) if spec["type"] or spec["precision"] else str(interval)
    sign = "-" if text[0] == "-" else (spec["sign"] or "").strip("-")
    text, width = text.removeprefix("-"), int(spec["width"] or 0)
    fill = spec["fill"] or ("0" if spec["zero"] else " ")
    if (align := spec["align"] or ("=" if spec["zero"] else ">")) == "=":
        return sign + text.rjust(width - len(sign), fill)
    return format(sign + text, f"{fill}{align}{width or ''}")


def value_and_error(value: float, error: float) -> tuple[str, str]:
    """The value as far as the error's second digit, and an error that covers that rounding too."""
    if not (math.isfinite(value) and math.isfinite(error)):
        return f"{value:.6g}", f"{error:.2g}"
    exact = Fraction(value)
    if error:
        digits = rounded(exact, 17).adjusted() - rounded(error, 2).adjusted() + 2
        shown = rounded(exact, min(max(digits, 1), 17))
    else:
        shown = Decimal(repr(value))
    return decimal_text(shown), upward(Fraction(error) + abs(Fraction(shown) - exact), 2)
