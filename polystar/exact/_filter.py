"""The optimal filter u_2k, exactly, in the number field of its root."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy
from flint import fmpq_poly

from .._common import checks
from .._common.flint import to_fmpq, to_rational
from .._common.limits import Limit
from .._common.recurrence import monic_ratio, optimal_multipliers, sphere_alpha
from ..errors import InputError
from ._gegenbauer import T, area, checked_degree, checked_dim, monic, monic_expansion, to_poly
from ._signs import separators

_X = fmpq_poly([0, 1])


def root_modulus(dim: int, degree: int) -> fmpq_poly:
    """The irreducible factor of G_(k+1) that has λ as a root."""
    gegenbauer = monic(degree // 2 + 1, sphere_alpha(dim))
    factors = [fmpq_poly(factor) for factor, _ in gegenbauer.numer().factor()[1]]
    if len(factors) == 1:
        return factors[0]
    # λ is a simple root, and the only one between these points.
    below, above = map(to_fmpq, separators(gegenbauer)[-2:])
    return next(factor for factor in factors if factor(below) * factor(above) < 0)


def multiplier_residues(dim: int, degree: int) -> list[fmpq_poly]:
    """The multipliers, as polynomials in λ reduced by its minimal polynomial."""
    modulus, k, alpha = root_modulus(dim, degree), degree // 2, sphere_alpha(dim)
    return optimal_multipliers(k, alpha, fmpq_poly([1]), lambda m: m * _X % modulus, to_fmpq)


@dataclass(frozen=True)
class OptimalFilter:
    """u(t) = c (G_(k+1)(t)/(t − λ))², with λ the largest root and ∫ u(⟨x, y⟩) dy = 1.

    Made by `optimal_filter`. Each attribute is computed when it is first read.
    """

    dim: int
    degree: int

    def _numbers(self, residues: list[fmpq_poly]) -> list[sympy.Expr]:
        powers = [self.root**i for i in range(self.minimal_polynomial.degree())]
        return [
            sympy.Add(*(to_rational(c) * power for c, power in zip(residue.coeffs(), powers) if c))
            for residue in residues
        ]

    @cached_property
    def minimal_polynomial(self) -> sympy.Poly:
        """The minimal polynomial of λ, with coprime integer coefficients."""
        return to_poly(root_modulus(self.dim, self.degree))

    @cached_property
    def root(self) -> sympy.Expr:
        """λ, the largest root of G_(k+1): in square roots if they are simple, else a CRootOf."""
        polynomial = self.minimal_polynomial
        degree, odd_terms = polynomial.degree(), any(polynomial.all_coeffs()[1::2])
        if degree <= 2 or (degree == 4 and not odd_terms):  # quadratic in t or in t²
            return max(sympy.roots(polynomial))
        return sympy.CRootOf(polynomial, degree - 1)

    @cached_property
    def multipliers(self) -> tuple[sympy.Expr, ...]:
        """m_0 = 1, m_1 = λ, ..., m_2k in u = Σ m_j Z_j, each a rational polynomial in `root`."""
        return tuple(self._numbers(multiplier_residues(self.dim, self.degree)))

    @cached_property
    def polynomial(self) -> sympy.Poly:
        """u as a polynomial in t."""
        modulus = root_modulus(self.dim, self.degree)
        alpha, count = sphere_alpha(self.dim), self.degree // 2 + 1
        residues = (monic(count, alpha) ** 2).coeffs()[::-1]
        for _ in range(2):  # synthetic division by t − λ, which leaves no remainder
            quotient = [fmpq_poly([1])]
            for coefficient in residues[1:-1]:
                quotient.append(quotient[-1] * _X % modulus + coefficient)
            residues = quotient
        scale = (1 - _X**2) * to_fmpq(normalising_factor(count, alpha))
        numbers = self._numbers([residue * scale % modulus for residue in residues])
        return sympy.Poly([number / area(self.dim) for number in numbers], T, domain="EX")

    def _repr_latex_(self) -> str:
        alpha, count = sympy.latex(to_rational(sphere_alpha(self.dim))), self.degree // 2 + 1
        return (
            rf"$u_{{{self.degree}}}(t) = c \left(\frac{{G_{{{count}}}^{{({alpha})}}(t)}}"
            rf"{{t - \lambda}}\right)^2,\quad \lambda = {sympy.latex(self.root.evalf(12))}$"
        )


def normalising_factor(count: int, alpha: Fraction) -> Fraction:
    """c with |S| u = c (1 − λ²) (P/(t − λ))², where P is monic of degree `count`."""
    norm = math.prod(monic_ratio(j, alpha) for j in range(1, count + 1))
    return 1 / ((2 * count + 2 * alpha) * norm)


def optimal_filter(dim: int, degree: int) -> OptimalFilter:
    """The filter of Newman and Shapiro: nonnegative, of mass 1, and with the greatest mean.

    An odd `degree` gives the filter of the even degree below it.

    >>> u = optimal_filter(3, 4)
    >>> u.root, u.multipliers
    (sqrt(15)/5, (1, sqrt(15)/5, 17/35, 2*sqrt(15)/35, 4/63))
    """
    return OptimalFilter(checked_dim(dim), checked_degree(degree, Limit.EXACT_DEGREE) // 2 * 2)


def zonal_multipliers(polynomial: Any, dim: int) -> tuple[sympy.Expr, ...]:
    """The multipliers m_j of a polynomial u = Σ m_j Z_j in one variable.

    By the Funk-Hecke formula, convolution with u multiplies harmonics of degree j by m_j.

    >>> t = sympy.Symbol("t")
    >>> zonal_multipliers(3 * (1 + t) ** 2 / (16 * sympy.pi), 3)
    (1, 1/2, 1/10)
    """
    dim = checked_dim(dim)
    expr = polynomial.as_expr() if isinstance(polynomial, sympy.Poly) else polynomial
    symbols = list(expr.free_symbols) or [T] if isinstance(expr, sympy.Expr) else []
    if len(symbols) != 1 or not expr.is_polynomial(*symbols):
        raise InputError(
            f"the filter is {checks.brief(polynomial)}; it must be a SymPy polynomial in one symbol"
        )
    terms = sympy.Poly(polynomial, *symbols).terms()
    degree, alpha = checked_degree(terms[0][0][0], Limit.EXACT_DEGREE), sphere_alpha(dim)
    family = [monic(j, alpha) for j in range(degree + 1)]
    # The mean of P_j G_j under the weight is ‖P_j‖²/P_j(1).
    norm, factors = Fraction(1), []
    for j, member in enumerate(family):
        norm *= monic_ratio(j, alpha) if j else 1
        factors.append(to_fmpq(norm) / member(1))
    sums: list[list[sympy.Expr]] = [[] for _ in family]
    for (power,), coefficient in terms:
        for j, c in monic_expansion(_X**power, family).items():
            sums[j].append(coefficient * to_rational(c * factors[j]) * area(dim))
    return tuple(sympy.expand(sympy.Add(*parts)) for parts in sums)
