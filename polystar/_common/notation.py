"""Polynomials as text for SymPy, LaTeX and Mathematica."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from .numerals import fraction_text, latex_number, rounded

LANGUAGES = ("sympy", "latex", "mathematica")
LONG_POLYNOMIAL = 3000  # terms; about the longest plain sum that Python compiles
_LONGEST_FLAT_SUM, _GROUP = 64, 8  # tuned, for SymPy's parser

Terms = Mapping[tuple[int, ...], Fraction]


def coordinate_names(dim: int) -> list[str]:
    return [f"x{i + 1}" for i in range(dim)]


def number_text(value: Fraction, language: str, digits: int | None) -> str:
    if value < 0:
        return "-" + number_text(-value, language, digits)
    if digits is None:
        above, _, below = fraction_text(value).partition("/")
        return (
            rf"\frac{{{above}}}{{{below}}}"
            if below and language == "latex"
            else fraction_text(value)
        )
    mantissa, exponent = f"{rounded(value, digits):.{digits - 1}e}".split("e")
    if language == "mathematica":  # which reads 1e5 as a product, and 1.0 as a machine number
        return f"{mantissa}`{digits}" + (f"*^{int(exponent)}" if int(exponent) else "")
    text = f"{mantissa}e{int(exponent)}" if int(exponent) else mantissa
    return latex_number(text) if language == "latex" else text


def _power(name: str, exponent: int, language: str) -> str:
    if language == "latex":
        name = re.sub(r"^([A-Za-z])([0-9]+)$", r"\1_{\2}", name)
    raised = {"sympy": "**{}", "latex": "^{{{}}}", "mathematica": "^{}"}[language]
    shown = f"({exponent})" if exponent < 0 and language != "latex" else exponent
    return name if exponent == 1 else name + raised.format(shown)


def signed_terms(
    terms: Terms, names: Sequence[str], language: str, digits: int | None
) -> list[tuple[str, list[str]]]:
    """The sign and the factors of each term, highest degree first."""
    listed = []
    for powers, c in sorted(terms.items(), key=lambda term: (sum(term[0]), term[0]), reverse=True):
        factors = [_power(name, e, language) for name, e in zip(names, powers) if e]
        if abs(c) != 1 or not factors:
            factors.insert(0, number_text(abs(c), language, digits))
        if c:
            listed.append(("-" if c < 0 else "+", factors))
    return listed


def _summands(terms: Terms, names: Sequence[str], language: str, digits: int | None) -> list[str]:
    times = " " if language == "latex" else "*"
    return [f"{s} {times.join(parts)}" for s, parts in signed_terms(terms, names, language, digits)]


def _flat_sum(summands: Sequence[str]) -> str:
    text = " ".join(summands) or "+ 0"
    return text[0].strip("+") + text[2:]


def _nested_sum(summands: Sequence[str]) -> str:
    while len(summands) > _GROUP:
        starts = range(0, len(summands), _GROUP)
        summands = [f"+ ({_flat_sum(summands[i : i + _GROUP])})" for i in starts]
    return _flat_sum(summands)


def polynomial_text(
    terms: Terms, names: Sequence[str], language: str = "sympy", digits: int | None = None
) -> str:
    """Highest degree first, with exact coefficients or so many digits."""
    return _flat_sum(_summands(terms, names, language, digits))


def loadable_text(terms: Terms, names: Sequence[str], language: str, digits: int | None) -> str:
    """`polynomial_text`, with brackets in a long sum.

    Python parses a + b + c + ... as a tree as deep as the sum is long, and SymPy sorts all the
    terms again at each plus sign. It does not look into a product, so the longest sums are
    collected by powers of the first variable.
    """
    if language == "latex" or len(terms) <= _LONGEST_FLAT_SUM:
        return polynomial_text(terms, names, language, digits)
    if len(terms) <= LONG_POLYNOMIAL or len(names) < 3:
        return _nested_sum(_summands(terms, names, language, digits))
    parts: dict[int, dict[tuple[int, ...], Fraction]] = {}
    for powers, c in terms.items():
        parts.setdefault(powers[0], {})[powers[1:]] = c
    summands = []
    for e in sorted(parts, reverse=True):
        factor = f"{_power(names[0], e, language)}*" if e else ""
        summands.append(
            f"+ {factor}({_nested_sum(_summands(parts[e], names[1:], language, digits))})"
        )
    return _nested_sum(summands)
