"""A checker's exact statement, shortened for a reader so that it stays true."""

import re
from fractions import Fraction

from .._common.numerals import decimal_text, downward, rounded, upward

_LONG = r"(?<![\w.])(?=[0-9/]{21})[0-9]+(?:/[0-9]+)?(?![\w/])"  # and not a part of a digest
_BOUND = re.compile(rf"(>=|at least|<=|at most) (-?{_LONG})")
_POLYNOMIAL = re.compile(r"(?:(?<=for P = )|(?<=P is )).*?(?=\. K is|$)")
_POINTS = re.compile(r"\([-~0-9e+./, ]+\)(?:, \([-~0-9e+./, ]+\))+")
_LONGEST_LIST = 160  # characters


def _number(text: str) -> Fraction:
    from .._common.text import to_fraction  # which loads NumPy, and --help must not

    return to_fraction(text)


def _bound(match: re.Match[str]) -> str:
    weaker = downward if match[1] in (">=", "at least") else upward
    return f"{match[1]} {weaker(_number(match[2]), 12)}"


def _about(match: re.Match[str]) -> str:
    return "~" + decimal_text(rounded(_number(match[0]), 6))


def _first_few(text: str, separator: str, things: str) -> str:
    if len(text) <= _LONGEST_LIST or len(parts := re.split(separator, text)) <= 4:
        return text
    return f"{''.join(parts[:3])} ... ({len(parts):,} {things})"


def _polynomial(match: re.Match[str]) -> str:
    text = _first_few(match[0], r"(?= [+-] )", "terms")
    return re.sub(r"\^1\b", "", text)


def claim_lines(claim: str) -> list[tuple[str, str | None]]:
    """Bounds are rounded outward. Other long numbers are marked as rounded, and lists are cut."""
    if claim.startswith("All "):  # of a table, whose command must stay as it is
        return [("proved", claim)]
    short = re.sub(f"-?{_LONG}", _about, _BOUND.sub(_bound, claim).replace("+ -", "- "))
    short = _POLYNOMIAL.sub(_polynomial, short)
    short = _POINTS.sub(lambda match: _first_few(match[0], r"(?<=\),)", "in all"), short)
    hint = "shortened, with ~ for a rounded number; --json prints the exact statement"
    is_shortened = re.search(_LONG, claim) or "..." in short
    return [("proved", short), ("claim", hint if is_shortened else None)]
