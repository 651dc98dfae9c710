"""Polynomials as text for SymPy, LaTeX and Mathematica."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from .numerals import fraction_text, latex_number, rounded

LANGUAGES = ("sympy", "latex", "mathematica")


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


def polynomial_text(
    terms: Mapping[tuple[int, ...], Fraction],
    names: Sequence[str],
    language: str = "sympy",
    digits: int | None = None,
) -> str:
    """Highest degree first, with exact coefficients or so many digits."""
    text = []
    for powers, c in sorted(terms.items(), key=lambda term: (sum(term[0]), term[0]), reverse=True):
        factors = [_power(name, e, language) for name, e in zip(names, powers) if e]
        if abs(c) != 1 or not factors:
            factors.insert(0, number_text(abs(c), language, digits))
        if c:
            text += ["-" if c < 0 else "+", (" " if language == "latex" else "*").join(factors)]
    return (text[0].strip("+") + " ".join(text[1:])) if text else "0"
