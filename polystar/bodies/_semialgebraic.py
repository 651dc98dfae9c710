"""Bodies given by polynomial inequalities, each of which is a polynomial in t along a ray."""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from .._checks import Array, Indices, brief, vector_text
from ..errors import InputError
from ..exact._terms import Symbols, checked_variables, nearby_terms, polynomial_in
from ..sphere._cells import scatter
from ..sphere._threads import chunks
from ._blackbox import Declared
from ._oracles import ORIGIN_OUTSIDE, bisect, check_single_exit

Formula = int | tuple[Any, list["Formula"]]  # an inequality's index, or (and or or, its parts)

_THIN = 1e-6  # a relative gap between two roots below which they are taken for a double root


def _horner(coefficients: Array, t: Array) -> Array:
    value = coefficients[-1] * np.ones_like(t)
    for coefficient in coefficients[-2::-1]:
        value *= t
        value += coefficient
    return value


def _crosses_once(coefficients: Array) -> NDArray[np.bool_]:
    """By Descartes' rule, if it starts positive and no positive coefficient follows a negative."""
    returns = np.logical_or.accumulate(coefficients < 0) & (coefficients > 0)
    return (coefficients[0] > 0) & ~returns.any(axis=0)


def _inverse_roots(coefficients: Array) -> Array:
    """Real parts of 1/t at the roots, indexed [ray, root]."""
    companions = np.tile(np.eye(len(coefficients) - 1, k=-1), (coefficients.shape[1], 1, 1))
    companions[:, 0] = -(coefficients[1:] / coefficients[0]).T
    return np.linalg.eigvals(companions).real


def _normalised(inequality: Any, symbols: Symbols) -> tuple[Indices, Array]:
    """Exponents and coefficients of g in g >= 0, scaled so that g(0) = ±1."""
    text = brief(inequality)
    if not hasattr(inequality, "gts"):
        raise InputError(f"{text} is not an inequality; write one such as x**2 + y**2 <= 1")
    terms = nearby_terms(polynomial_in(inequality.gts - inequality.lts, symbols))
    if not (at_origin := terms.get((0,) * len(symbols))):
        raise InputError(f"the origin is on the boundary of {text}; it must be inside the set")
    try:
        return np.array(list(terms)), np.array([float(c / abs(at_origin)) for c in terms.values()])
    except OverflowError:
        raise InputError(f"{text} has coefficients beyond the range of floats") from None


class SemialgebraicBody(Declared):
    _noise = 1e-12

    def __init__(
        self, inequalities: Any, variables: Any, lipschitz: float | None, convex: bool
    ) -> None:
        symbols = checked_variables(variables)
        self._polynomials: list[tuple[Indices, Array]] = []
        listed = inequalities if isinstance(inequalities, (list, tuple, set)) else [inequalities]
        self._formula = self._parse(np.logical_and, listed, symbols)
        degrees = [powers.sum(axis=1) for powers, _ in self._polynomials]
        super().__init__(len(symbols), lipschitz, convex, not any((d % 2).any() for d in degrees))
        self._cost = 500.0 + sum(30 * len(d) + 150 * int(d.max()) for d in degrees)
        self._evaluate(np.vstack([np.eye(self.dim), -np.eye(self.dim), scatter(self.dim, 500)]))

    def _description(self) -> str:
        return f"Body(dim={self.dim}, from polynomial inequalities)"

    def _parse(self, join: Any, parts: Any, symbols: Symbols) -> Formula:
        if not parts:
            raise InputError("there are no inequalities, so the set is unbounded")
        formulas: list[Formula] = []
        for part in parts:
            if isinstance(part, (sympy.And, sympy.Or)):
                inner = np.logical_and if isinstance(part, sympy.And) else np.logical_or
                formulas.append(self._parse(inner, part.args, symbols))
            else:
                formulas.append(len(self._polynomials))
                self._polynomials.append(_normalised(part, symbols))
        return join, formulas

    def _along(self, x: Array) -> list[Array]:
        """Each inequality's coefficients in t, indexed [power, ray]."""
        top = max(powers.max() for powers, _ in self._polynomials)
        table = np.cumprod([np.ones_like(x.T), *[x.T] * top], axis=0)
        rows = []
        for powers, coefficients in self._polynomials:
            row = np.zeros((max(powers.sum(axis=1).max(), 1) + 1, len(x)))
            for exponents, c in zip(powers, coefficients):
                row[exponents.sum()] += c * table[exponents, np.arange(self.dim)].prod(axis=0)
            rows.append(row)
        return rows

    def _holds(self, formula: Formula, rows: list[Array], t: Array) -> NDArray[np.bool_]:
        if isinstance(formula, int):
            with np.errstate(over="ignore"):
                return _horner(rows[formula], t) >= 0
        join, parts = formula
        return join.reduce([self._holds(part, rows, t) for part in parts])

    def _evaluate(self, x: Array) -> Array:
        return np.concatenate([self._cast(x[part]) for part in chunks(len(x), 2**12)])

    def _cast(self, x: Array) -> Array:
        rows = self._along(x)
        if not self._holds(self._formula, rows, np.zeros(len(x)))[0]:
            raise InputError(ORIGIN_OUTSIDE)
        low, high = np.full(len(x), 1e-100), np.full(len(x), 1e100)
        if (hard := ~np.all([_crosses_once(row) for row in rows], axis=0)).any():
            low[hard], high[hard] = self._first_exit(x[hard], [row[:, hard] for row in rows])
        if (endless := self._holds(self._formula, rows, high)).any():
            raise InputError(
                f"the set is unbounded in the direction {vector_text(x[endless.argmax()])}; "
                "add an inequality that closes it"
            )
        return bisect(lambda t: self._holds(self._formula, rows, t), low, high)

    def _first_exit(self, x: Array, rows: list[Array]) -> tuple[Array, Array]:
        """Distances on both sides of each ray's exit, from a test between every two roots."""
        inverses = np.hstack([_inverse_roots(row) for row in rows])
        least = 1e-12 * np.abs(inverses).max(axis=1, keepdims=True) + 1e-99
        roots = np.sort(1 / np.maximum(inverses, least), axis=1).T
        tests = np.vstack([roots[0] / 2, np.sqrt(roots[:-1] * roots[1:]), roots[-1] * 2])
        for k in range(1, len(roots)):  # a test between the halves of a double root is noise
            tests[k] = np.where(roots[k] > roots[k - 1] * (1 + _THIN), tests[k], tests[k - 1])
        inside = self._holds(self._formula, rows, tests)
        check_single_exit(x, tests, inside)
        last, rays = inside.sum(axis=0) - 1, np.arange(len(x))
        return tests[last, rays], tests[np.minimum(last + 1, len(roots)), rays]
