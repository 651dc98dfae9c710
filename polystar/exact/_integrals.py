"""Integrals, harmonic components and Radon transforms of polynomials on the sphere."""

import math
import random
from collections import defaultdict
from fractions import Fraction
from typing import Any

import sympy

from .._common.flint import Terms, to_fmpq, to_multivariate, to_rational
from .._common.limits import Limit
from .._common.recurrence import sphere_alpha, values_at_zero
from .._common.terms import (
    Symbols,
    checked_variables,
    nearby_terms,
    polynomial_in,
    rational_parts,
    to_expression,
)
from ..errors import InputError
from ._basis import collect, expand
from ._gegenbauer import area


def mean(terms: Terms, dim: int) -> Fraction:
    """The average over the sphere: x^a gives Π (a_i − 1)!! / (n (n + 2) ... (n + |a| − 2))."""
    total = Fraction(0)
    for powers, c in terms.items():
        if not any(e % 2 for e in powers):
            above = math.prod(math.prod(range(1, e, 2)) for e in powers)
            total += c * Fraction(above, math.prod(range(dim, dim + sum(powers), 2)))
    return total


def _integral(polynomial: sympy.Poly) -> sympy.Expr:
    dim, parts = len(polynomial.gens), rational_parts(polynomial)
    return area(dim) * sympy.Add(*(f * to_rational(mean(t, dim)) for f, t in parts.items()))


def _components(polynomial: sympy.Poly) -> dict[int, sympy.Expr]:
    dim = len(polynomial.gens)
    summands = defaultdict(list)
    for factor, terms in rational_parts(polynomial).items():
        by_degree: dict[int, dict[Any, Any]] = defaultdict(dict)
        for label, c in expand(terms, dim).items():
            by_degree[label[0]][label] = c
        for j, part in by_degree.items():
            summands[j].append(factor * to_expression(collect(part, dim), polynomial.gens))
    return {j: sympy.Add(*summands[j]) for j in sorted(summands)}


def sphere_integral(expr: Any, variables: Symbols) -> sympy.Expr:
    """∫ expr over the unit sphere, for surface area.

    >>> x, y, z = sympy.symbols("x y z")
    >>> sphere_integral(x**2 * y**2 + z, (x, y, z))
    4*pi/15
    """
    return _integral(polynomial_in(expr, checked_variables(variables)))


def harmonic_components(expr: Any, variables: Symbols) -> dict[int, sympy.Expr]:
    """The nonzero harmonic forms, by degree, whose sum equals `expr` on the sphere.

    >>> x, y = sympy.symbols("x y")
    >>> harmonic_components(x**2 + y, (x, y))
    {0: 1/2, 1: y, 2: x**2/2 - y**2/2}
    """
    return _components(polynomial_in(expr, checked_variables(variables)))


def rational_point(near: Any, bits: int = 30) -> tuple[Fraction, ...]:
    """A rational point exactly on the sphere, near a unit vector, by stereographic projection."""
    pole = max(range(len(near)), key=lambda i: abs(near[i]))
    plane = [Fraction(round(x / (1 + abs(near[pole])) * 2**bits), 2**bits) for x in near]
    square = sum(x * x for i, x in enumerate(plane) if i != pole)
    height = (1 - square) * (1 if near[pole] > 0 else -1)
    return tuple(
        Fraction(height if i == pole else 2 * x) / (1 + square) for i, x in enumerate(plane)
    )


def _radial_power(radial: Any, variables: Symbols, below: int) -> sympy.Poly:
    """ρ^k/k for k = n − `below`, after a search for a direction in which ρ is not positive."""
    polynomial = polynomial_in(radial, checked_variables(variables))
    dim = len(polynomial.gens)
    Limit.EXACT_DEGREE.check(polynomial.total_degree() * (dim - below), "the radial power")
    if not polynomial.free_symbols_in_domain:
        evaluate = to_multivariate(nearby_terms(polynomial), dim)
        normal = random.Random(0).gauss
        axes = [[float(s * (i == j)) for i in range(dim)] for j in range(dim) for s in (1, -1)]
        for vector in axes + [[normal() for _ in range(dim)] for _ in range(500)]:
            point = rational_point([x / math.hypot(*vector) for x in vector], 10)
            if evaluate(*map(to_fmpq, point)) <= 0:
                where = ", ".join(map(str, point))
                raise InputError(f"the radial polynomial is not positive at ({where}); it must be")
    return polynomial ** (dim - below) * sympy.Rational(1, dim - below)


def volume(radial: Any, variables: Symbols) -> sympy.Expr:
    """(1/n) ∫ ρ^n, the volume of the body with a positive polynomial as radial function.

    Positivity is tested at some hundreds of points, not proved; `certify_minimum` proves it.

    >>> x, y = sympy.symbols("x y")
    >>> volume(32 * x**6 + 32 * y + 128, (x, y))
    19687*pi
    """
    return _integral(_radial_power(radial, variables, 0))


def intersection_body(radial: Any, variables: Symbols) -> sympy.Expr:
    """The polynomial whose value at a unit vector x is the volume of the body's slice by x⊥.

    It is the Radon transform of ρ^(n−1)/(n−1). ρ must be positive, as in `volume`.

    >>> x, y, z = sympy.symbols("x y z")
    >>> intersection_body(2 + z, (x, y, z)).subs({x: 0, y: 0, z: 1})
    4*pi
    """
    power = _radial_power(radial, variables, 1)
    dim, components = len(power.gens), _components(power)
    at_zero = values_at_zero(max(components, default=0), sphere_alpha(dim))
    scaled = (to_rational(at_zero[j]) * form for j, form in components.items())
    return area(dim - 1) * sympy.Add(*scaled)
