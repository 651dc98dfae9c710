"""Gegenbauer and zonal polynomials, and the multipliers of the Radon transform."""

import math
from fractions import Fraction
from typing import Any

import sympy
from flint import fmpq, fmpq_poly

from .._common import checks
from .._common.flint import to_fmpq, to_rational
from .._common.limits import Limit
from .._common.recurrence import area_parts, harmonic_dimension, sphere_alpha, values_at_zero
from ..errors import InputError

T = sympy.Symbol("t")


def monic(degree: int, alpha: Fraction) -> fmpq_poly:
    """The monic Gegenbauer polynomial, from the ratio of consecutive coefficients."""
    a = to_fmpq(alpha)
    coefficients = [fmpq(0)] * degree + [fmpq(1)]
    for power in range(degree - 2, -1, -2):
        ratio = (power + 2) * (power + 1) / ((degree - power) * (degree + power + 2 * a))
        coefficients[power] = -ratio * coefficients[power + 2]
    return fmpq_poly(coefficients)


def normalised(degree: int, alpha: Fraction) -> fmpq_poly:
    """G_j, scaled so that G_j(1) = 1."""
    polynomial = monic(degree, alpha)
    return polynomial / polynomial(1)


def monic_expansion(polynomial: fmpq_poly, family: list[fmpq_poly]) -> dict[int, fmpq]:
    """The nonzero coefficients of a polynomial in a family of monic ones, one of each degree."""
    coefficients = {}
    while (k := polynomial.degree()) >= 0:
        coefficients[k] = polynomial[k]
        polynomial = polynomial - family[k] * polynomial[k]
    return coefficients


def to_poly(polynomial: fmpq_poly, factor: Any = 1) -> sympy.Poly:
    return sympy.Poly([to_rational(c) * factor for c in reversed(polynomial.coeffs())], T)


def checked_degree(degree: Any, limit: Limit) -> int:
    degree = checks.integer("degree", degree)
    limit.check(degree, "the polynomial")
    return degree


def checked_dim(dim: Any) -> int:
    dim = checks.dimension(dim)
    Limit.PRECISE_DEGREE.check(dim, "the dimension")
    return dim


def gegenbauer(degree: int, alpha: Any) -> sympy.Poly:
    """The Gegenbauer polynomial C_j^(α)(t), for a rational or symbolic α.

    This is the classical normalisation, in which C_j^(0) vanishes for j > 0; `zonal` covers the
    circle.

    >>> gegenbauer(3, sympy.Rational(3, 2)).as_expr()
    35*t**3/2 - 15*t/2
    >>> gegenbauer(2, sympy.Symbol("a")).as_expr()
    -a + t**2*(2*a**2 + 2*a)
    """
    if isinstance(alpha, sympy.Expr) and not alpha.is_Number:
        if any(symbol.name == T.name for symbol in alpha.free_symbols):
            raise InputError("alpha contains t, the polynomial's own variable; use another symbol")
        degree = checked_degree(degree, Limit.EXACT_DEGREE)
        parameter = sympy.Poly(alpha, sympy.Dummy())  # arithmetic in α's own domain stays expanded
    else:
        degree = checked_degree(degree, Limit.PRECISE_DEGREE)
        parameter = to_rational(checks.rational("alpha", alpha))
    pochhammer = [parameter**0]
    for i in range(degree):
        pochhammer.append(pochhammer[-1] * (parameter + i))
    coefficients = [sympy.S.Zero] * (degree + 1)
    for i in range(degree // 2 + 1):
        power = degree - 2 * i
        factor = sympy.Rational((-1) ** i * 2**power, math.factorial(i) * math.factorial(power))
        coefficients[2 * i] = (pochhammer[degree - i] * factor).as_expr()
    return sympy.Poly(coefficients, T)


def area(dim: int) -> sympy.Expr:
    factor, power = area_parts(dim)
    return to_rational(factor) * sympy.pi**power


def sphere_area(dim: int) -> sympy.Expr:
    """|S|, the area of the unit sphere in R^dim.

    >>> sphere_area(4)
    2*pi**2
    """
    return area(checked_dim(dim))


def zonal(dim: int, degree: int) -> sympy.Poly:
    """Z_j = dim H_j · G_j / |S|, where G_j is the Gegenbauer polynomial with G_j(1) = 1.

    It reproduces harmonic components: f_j(x) = ∫ Z_j(⟨x, y⟩) f(y) dy.

    >>> zonal(3, 2).as_expr()
    15*t**2/(8*pi) - 5/(8*pi)
    """
    dim, degree = checked_dim(dim), checked_degree(degree, Limit.PRECISE_DEGREE)
    scaled = normalised(degree, sphere_alpha(dim)) * harmonic_dimension(dim, degree)
    return to_poly(scaled, 1 / area(dim))


def radon_multiplier(dim: int, degree: int) -> sympy.Expr:
    """|S'| G_j(0), by which integration over the subspheres x⊥ multiplies harmonics of degree j.

    >>> [radon_multiplier(3, j) for j in range(5)]
    [2*pi, 0, -pi, 0, 3*pi/4]
    """
    dim, degree = checked_dim(dim), checked_degree(degree, Limit.PRECISE_DEGREE)
    return area(dim - 1) * to_rational(values_at_zero(degree, sphere_alpha(dim))[degree])
