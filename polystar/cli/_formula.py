"""Polynomials and inequalities typed as text. Nothing in them is ever run.

formula    = comparison {("," | ";" | "&" | "and") comparison}
comparison = sum ("<=" | "<" | ">=" | ">") sum {and so on}
sum        = product {("+" | "-") product}
product    = signed {["*" | "/"] signed}
signed     = ("+" | "-") signed | atom [("^" | "**") signed]
atom       = number | name | "(" sum ")"
"""

from __future__ import annotations

import math
import re
from typing import Any

import sympy
from flint import fmpq_mpoly

from .._common.checks import brief
from .._common.flint import ring, to_fmpq, to_terms
from .._common.limits import Limit
from .._common.terms import to_expression
from .._common.text import decode, to_fraction
from ..errors import InputError

_NAME = r"[A-Za-z][A-Za-z0-9_]*"
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{_NAME}|\*\*|[<>]=|&&|\S")
_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "·": "*", "×": "*"})
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_JOINS = (",", ";", "&", "&&", "and")
_DEEPEST = 50


def _bits(p: fmpq_mpoly) -> int:
    return max((int(c.height_bits()) for c in p.coeffs()), default=0)


def _names(tokens: list[str], variables: str | None) -> list[str]:
    found = {token for token in tokens if re.fullmatch(_NAME, token)} - {"and"}
    if variables is None:
        if odd := sorted(name for name in found if not re.fullmatch("[A-Za-z]_?[0-9]{0,3}", name)):
            raise InputError(
                f"{brief(odd[0])} is not a variable such as x or x1. A formula must be polynomial, "
                "with * between variables; other names can be listed with --variables"
            )
        # x, y, z, w is the usual order of four.
        return sorted(found, key=lambda name: (name[0].replace("w", "{"), len(name), name))
    names = re.split(r"[,\s]+", variables.strip())
    if not all(re.fullmatch(_NAME, name) for name in names) or len({*names}) < len(names):
        raise InputError(
            f"the variables are {brief(variables)}; they must be distinct names, like x,y,z"
        )
    if unknown := sorted(found - {*names}):
        raise InputError(f"the formula has {brief(unknown[0])}, which is not among the variables")
    return names


class _Parser:
    def __init__(self, text: str, variables: str | None) -> None:
        text = decode(text.encode(errors="replace")).translate(_SIGNS)
        text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: f"^{raised[0].translate(_RAISED)} ", text)
        self.tokens = _TOKEN.findall(text)
        self.names, self.position, self.depth = _names(self.tokens, variables), 0, 0
        if len(self.names) < 2:
            raise InputError(
                "the formula must have two or more variables; list those that it lacks with "
                "--variables"
            )
        Limit.DIM.check(len(self.names), "the formula")
        self.ring = ring(len(self.names))
        self.symbols = tuple(sympy.Symbol(name) for name in self.names)

    @property
    def next(self) -> str:
        return self.tokens[self.position] if self.position < len(self.tokens) else ""

    def take(self, *options: str) -> str | None:
        if self.next not in options:
            return None
        self.position += 1
        return self.tokens[self.position - 1]

    def unexpected(self, wanted: str) -> InputError:
        found, before = brief(self.next) if self.next else "its end", self.tokens[: self.position]
        place = f"after {brief(' '.join(before[-4:]))}" if before else "at its start"
        return InputError(f"the formula has {found} {place}, where {wanted} must come")

    def sum(self) -> fmpq_mpoly:
        total = self.product()
        while sign := self.take("+", "-"):
            total = total + self.product() if sign == "+" else total - self.product()
        return total

    def product(self) -> fmpq_mpoly:
        total = self.signed()
        while (operator := self.take("*", "/")) or self.next == "(" or self.next in self.names:
            factor = self.signed()
            if operator == "/":
                if factor.is_zero() or not factor.is_constant():
                    raise InputError(
                        "the formula divides by zero or by a variable; it must be polynomial"
                    )
                factor = self.ring.constant(1 / factor.coeffs()[0])
            total = self.times(total, factor)
        return total

    def times(self, p: fmpq_mpoly, q: fmpq_mpoly) -> fmpq_mpoly:
        """A product, refused before it is made if it would be huge."""
        degree, bits = max(int(p.total_degree() + q.total_degree()), 0), _bits(p) + _bits(q)
        Limit.EXACT_DEGREE.check(degree, "the formula")
        Limit.EXPONENT.check(bits * 3 // 10, "a coefficient of the formula")
        terms = min(len(p) * len(q), math.comb(degree + len(self.names), degree))
        Limit.ENTRIES.check(terms * (1 + bits // 256), "the formula, once expanded,")
        return p * q

    def signed(self) -> fmpq_mpoly:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise InputError(f"the formula is nested more than {_DEEPEST} deep")
        if sign := self.take("+", "-"):
            value = self.signed() * (-1 if sign == "-" else 1)
        else:
            value = self.atom()
            value = self.power(value, self.signed()) if self.take("^", "**") else value
        self.depth -= 1
        return value

    def power(self, base: fmpq_mpoly, exponent: fmpq_mpoly) -> fmpq_mpoly:
        count = (exponent.coeffs() or [to_fmpq(0)])[0]
        if count < 0 and base.is_constant() and not base.is_zero():
            base, count = self.ring.constant(1 / base.coeffs()[0]), -count
        if not exponent.is_constant() or count.q != 1 or count < 0:
            raise InputError(
                "an exponent in the formula is not a whole number; it must be polynomial"
            )
        Limit.EXPONENT.check(int(count.p), "a power in the formula")
        Limit.EXACT_DEGREE.check(int(count.p * base.total_degree()), "the formula")
        result = self.ring.constant(1)
        for bit in f"{int(count.p):b}":
            result = self.times(result, result)
            result = self.times(result, base) if bit == "1" else result
        return result

    def atom(self) -> fmpq_mpoly:
        if self.take("("):
            inner = self.sum()
            if not self.take(")"):
                raise self.unexpected("a closing bracket")
            return inner
        if name := self.take(*self.names):
            return self.ring.gens()[self.names.index(name)]
        if not re.match(r"\.?[0-9]", self.next):
            raise self.unexpected("a number, a variable or a bracket")
        self.position += 1
        return self.ring.constant(to_fmpq(to_fraction(self.tokens[self.position - 1])))

    def comparison(self) -> list[fmpq_mpoly]:
        """Polynomials that are nonnegative on the set."""
        left, margins = self.sum(), []
        while relation := self.take("<=", "<", ">=", ">"):
            right = self.sum()
            margins.append(right - left if relation[0] == "<" else left - right)
            left = right
        if not margins:
            raise self.unexpected("<= or >=")
        return margins

    def finish(self, polynomials: list[fmpq_mpoly]) -> list[sympy.Expr]:
        if self.next:
            raise self.unexpected("an operator")
        return [to_expression(to_terms(p), self.symbols) for p in polynomials]


def parse_polynomial(text: str, variables: str | None = None) -> tuple[sympy.Expr, Any]:
    """An exact polynomial, and its variables: as listed, or else in their usual order."""
    parser = _Parser(text, variables)
    return parser.finish([parser.sum()])[0], parser.symbols


def parse_inequalities(text: str, variables: str | None = None) -> tuple[list[Any], Any]:
    parser = _Parser(text, variables)
    margins = parser.comparison()
    while parser.take(*_JOINS):
        margins += parser.comparison()
    return [
        sympy.Ge(margin, 0, evaluate=False) for margin in parser.finish(margins)
    ], parser.symbols
