"""A polynomial, or the inequality of its body, for SymPy, Python, Mathematica and LaTeX."""

from collections.abc import Iterator
from fractions import Fraction
from string import Template
from typing import NamedTuple

from .._common import files
from .._common.linebreaks import CONTINUED, broken_term, width_of
from .._common.notation import coordinate_names, loadable_text, number_text, signed_terms
from ..bodies import Polystar
from ..sphere import (
    SpherePolynomial,
    Terms,
    expansion_of,
    needed_digits,
    writing_error,
    written_forms,
    written_terms,
)
from ._meaning import Meaning, as_latex, note_lines

FORMULA_FORMATS = ("sympy", "python", "latex", "mathematica")

_LINE = 58  # digits, which fit the 345 pt of LaTeX's article class after a sign and an indent

# One expression, which SymPy and `eval` read as the formula. So the module's code is in a string.
_MODULE = Template('''\
exec(\'\'\'
$notes
#
# Import this file for the functions below, which work in enough digits. To SymPy's sympify, and
# to eval when x1 is defined, the whole file is just the formula at its end.

import decimal
import math

FUNCTION, DIM, DEGREE, CENTER = $function, $dim, $degree, $center
ERROR_BOUND, RIGOR, DIGITS = $error_bound, $rigor, $digits


def polynomial(x):
    """p(x/|x|), for one point x other than the origin."""
    if len(x) != DIM or not any(x):
        raise ValueError(f"x must have {DIM} coordinates, and not all of them 0")
    with decimal.localcontext(_CONTEXT):
        x = [decimal.Decimal(float(c)) for c in x]
        length = sum(c * c for c in x).sqrt()
        powers = [[1] + [(c / length) ** e for e in range(1, $top + 1)] for c in x]
        return float(sum(c * math.prod(map(list.__getitem__, powers, e)) for c, e in _TERMS))
$body

def _term(coefficient, *exponents):
    above, _, below = coefficient.partition("/")
    value = _CONTEXT.divide(decimal.Decimal(above), decimal.Decimal(below or 1))
    return value, [*map(int, exponents)]


_CONTEXT = decimal.Context(DIGITS + 10, decimal.ROUND_HALF_EVEN, traps=[])
_TERMS = [_term(*line.split()) for line in """\\\\
$terms
""".splitlines()]
\'\'\') if not hasattr(1, "is_Integer") and "x1" not in [*globals(), *locals()] else (
$formula
)
''')
_BODY = Template('''

def gauge(x):
    """The least t >= 0 for which x is in t times the body. It holds on the whole space."""
    return math.hypot(*x) $operator polynomial(x) if any(x) or len(x) != DIM else 0.0


def radial(x):
    """The largest t for which t x is in the body."""
    return 1 / gauge(x)


def contains(x):
    """Whether x is in the body, up to rounding."""
    return gauge(x) <= 1
''')

# In a formula of the reader's own, the lines run together and no text is added.
_LATEX = Template(r"""\begingroup
\ifmmode
\def\row#1{#1}\def\more#1{#1}\def\cut{}\def\nosign{}
\else
\def\row#1{\par\noindent\quad$${}#1$$}\def\more#1{\row{\phantom{{}+0.}#1}}
\def\cut{\backslash}\def\nosign{\phantom{{}+{}}}
\par\raggedright\noindent
$text
\par\smallskip\parskip=0pt\lineskiplimit=2pt\lineskip=2pt$lead
\fi
$rows
\ifmmode\else\par\fi
\endgroup""")
# Inside a document the two commands are the same error message, and then nothing is opened.
_OPENING = r"""\ifx\documentclass\usepackage\let\polystarend\relax\else
\documentclass{article}\def\polystarend{\end{document}}
\begin{document}
\fi"""


class _Formula(NamedTuple):
    """`pieces` are polynomials and the text between them. `terms` are p on the sphere."""

    pieces: list[str | Terms]
    terms: Terms
    digits: int | None


def _inequality(star: Polystar, language: str) -> _Formula:
    """As in `Polystar.to_sympy`."""
    degree, even, odd, digits = written_forms(expansion_of(star.polynomial))
    names, is_latex = coordinate_names(star.dim), language == "latex"
    up, times = ("^" if language == "mathematica" else "**"), " " if is_latex else "*"

    def length(power: int) -> str:
        if is_latex:
            return "|x|" + f"^{{{power}}}" * (power > 1)
        return f"({' + '.join(f'{x}{up}2' for x in names)}){up}({power}/2)"

    relation = r" \le " if is_latex else " <= "
    scaled: list[str | Terms] = [even, f" + {length(1)}{times}(", odd, ")"] if odd else [even]
    if star.function == "radial":
        pieces = [length(degree + 1) + relation, *scaled]
    elif degree:
        pieces = [*scaled, relation + length(degree - 1)]
    else:
        pieces = [even, f"{times}{length(1)}{relation}1"]
    return _Formula(pieces, even | odd, digits)


def _latex_rows(terms: Terms, dim: int, digits: int | None) -> Iterator[str]:
    """One term to a row, so that the decimal points stand in a column."""
    listed = signed_terms(terms, coordinate_names(dim), "latex", digits) or [("+", ["0"])]
    for index, (sign, (first, *factors)) in enumerate(listed):
        lines = [first] if width_of(first) <= _LINE else broken_term(f"{first} ", _LINE)
        for factor in factors:
            if width_of(lines[-1] + factor) > _LINE + 6:  # indices are small
                lines.append(rf"\cdot {factor}")
            else:
                lines[-1] += rf"\, {factor}"
        lines = [line.replace(CONTINUED, r"\cut") for line in lines]
        shown = r"\nosign" if (index, sign) == (0, "+") else sign
        yield rf"\row{{{shown} {lines[0]}}}"
        yield from (rf"\more{{{line}}}" for line in lines[1:])


def _latex(formula: _Formula, dim: int, sentences: list[str]) -> str:
    rows: list[str] = []
    for piece in formula.pieces:
        if isinstance(piece, str):
            rows.append(rf"\row{{{piece}}}")
        else:
            rows += _latex_rows(piece, dim, formula.digits)
    return _LATEX.substitute(
        text="\n".join(map(as_latex, sentences)),
        lead=r"\noindent$p(x) =$\par\nobreak" * (len(formula.pieces) == 1),
        rows="\n".join(rows),
    )


def _module(meaning: Meaning, formula: _Formula, notes: str, text: str, digits: int) -> str:
    star, terms = meaning.star, formula.terms or {(0,) * meaning.p.dim: Fraction(0)}
    rows = (
        " ".join([number_text(c, "sympy", formula.digits), *map(str, powers)])
        for powers, c in terms.items()
    )
    return _MODULE.substitute(
        notes=notes,
        function=repr(star and star.function),
        dim=meaning.p.dim,
        degree=meaning.p.degree,
        center=star and tuple(star.center.tolist()),
        error_bound=meaning.error_bound,
        rigor=repr(star and star.rigor),
        digits=digits,
        top=max(map(max, terms)),
        body=_BODY.substitute(operator="/" if star.function == "radial" else "*") if star else "",
        terms="\n".join(rows),
        formula=text,
    )


def formula_text(
    p: SpherePolynomial, star: Polystar | None, format: str, inequality: bool, fragment: bool
) -> str:
    language, inner = "sympy" if format == "python" else format, expansion_of(p)
    if inequality and star:
        formula = _inequality(star, language)
    else:
        terms, written = written_terms(inner)
        formula = _Formula([terms], terms, written)
    meaning = Meaning(p, star, writing_error(inner, formula.terms, formula.digits))
    digits = formula.digits or needed_digits(inner, formula.terms)
    sentences = meaning.sentences(inequality=inequality)
    sentences += ["The coefficients are exact."] * (formula.digits is None)
    sentences.append(
        f"Evaluate it with {digits} digits, in the point too, or at a rational point"
        + f": up to {digits - 16} digits cancel" * (digits > 17)
        + "."
    )
    fields = {**files.header("formula"), **meaning.fields(), "digits": str(digits)}
    notes = note_lines(fields, sentences)
    if format == "latex":
        body = _latex(formula, p.dim, sentences)
        parts = [body] if fragment else [_OPENING, body, r"\polystarend"]
        return "\n".join([*(f"% {note}" for note in notes), *parts, ""])
    text = "".join(
        piece
        if isinstance(piece, str)
        else loadable_text(piece, coordinate_names(p.dim), language, formula.digits)
        for piece in formula.pieces
    )
    if format == "mathematica":
        return "(* " + "\n   ".join(notes) + f"\n*) {text}\n"
    comments = "\n".join(f"# {note}" for note in notes)
    if format == "python":
        return _module(meaning, formula, comments, text, digits)
    return f"{text}\n{comments}\n"  # sympify joins all lines, so a comment can only come last
