from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, pi

import polystar as ps
from polystar import exact
from tests.support import XYZ, monomial_integral, random_expression, seeds, symbols, x, y, z

t = sympy.Symbol("t")


@pytest.mark.parametrize("alpha", [Rational(3, 2), Rational(-1, 3), 1, sympy.Symbol("a")])
def test_gegenbauer_agrees_with_sympy(alpha):
    for degree in range(8):
        ours = exact.gegenbauer(degree, alpha).as_expr()
        assert sympy.expand(ours - sympy.gegenbauer(degree, alpha, t)) == 0


def test_known_values():
    assert exact.gegenbauer(5, Fraction(3, 2)).eval(0) == 0
    assert exact.gegenbauer(2, 1).eval(Rational(1, 2)) == 0
    circle = exact.zonal(2, 3)
    assert circle.eval(Rational(1, 2)) / circle.eval(1) == -1


@pytest.mark.parametrize("dim", range(2, 7))
def test_zonal_at_one_is_the_dimension_over_the_area(dim):
    for j in range(5):
        size = exact.zonal(dim, j).eval(1) * monomial_integral([0] * dim)
        assert size == ps.theory.harmonic_dimension(dim, j)


@pytest.mark.parametrize("dim", range(2, 7))
def test_radon_multiplier_is_the_integral_over_the_equator(dim):
    equator = 2 if dim == 2 else monomial_integral([0] * (dim - 1))
    for j in range(7):
        zonal = exact.zonal(dim, j)
        assert exact.radon_multiplier(dim, j) == equator * zonal.eval(0) / zonal.eval(1)


@given(st.lists(st.integers(0, 6), min_size=2, max_size=6), st.booleans())
def test_integrals_of_monomials(powers, double):
    powers, variables = [e * (1 + double) for e in powers], symbols(len(powers))
    monomial = sympy.Mul(*(v**e for v, e in zip(variables, powers)))
    assert exact.sphere_integral(monomial, variables) == monomial_integral(powers)


def test_components_of_z_to_the_fourth():
    parts = exact.harmonic_components(z**4, XYZ)
    factors = {0: Rational(1, 5), 2: Rational(4, 7), 4: Rational(8, 35)}
    assert parts.keys() == factors.keys()
    for j, factor in factors.items():
        on_sphere = parts[j].subs(x, sympy.sqrt(1 - y**2 - z**2))
        assert sympy.expand(on_sphere - factor * sympy.legendre(j, z)) == 0


@given(st.integers(2, 5), st.integers(0, 6), seeds)
def test_components_are_harmonic_forms_that_add_up(dim, degree, seed):
    variables = symbols(dim)
    expr = random_expression(variables, degree, seed)
    parts = exact.harmonic_components(expr, variables)
    for j, form in parts.items():
        assert sympy.expand(sum(form.diff(v, 2) for v in variables)) == 0
        assert sympy.Poly(form, *variables).homogeneous_order() == j
    sphere = sum(v**2 for v in variables) - 1
    assert sympy.rem(sympy.expand(sum(parts.values()) - expr), sphere, variables[0]) == 0


def test_symbolic_and_irrational_coefficients_stay_exact():
    a = sympy.Symbol("a")
    integral = exact.sphere_integral(a * x**2 + sympy.sqrt(2), (x, y))
    assert sympy.expand(integral - pi * (a + 2 * sympy.sqrt(2))) == 0


def test_volumes():
    assert exact.volume(32 * x**6 + 32 * y + 128, (x, y)) == 19687 * pi
    assert exact.volume(2, symbols(4)) == 8 * pi**2


def test_intersection_body_against_direct_integration():
    assert exact.intersection_body(1, XYZ) == pi
    radial, angle = 3 + x * y + z, sympy.Symbol("s")
    c, s = sympy.cos(angle), sympy.sin(angle)
    circle = {x: c, y: 4 * s / 5, z: -3 * s / 5}
    direct = sympy.integrate(sympy.expand(radial.subs(circle) ** 2 / 2), (angle, 0, 2 * pi))
    normal = {x: 0, y: Rational(3, 5), z: Rational(4, 5)}
    assert exact.intersection_body(radial, XYZ).subs(normal) == direct


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: exact.gegenbauer(-1, 1), "degree is -1"),
        (lambda: exact.gegenbauer(2, 0.1), "not exactly that decimal"),
        (lambda: exact.gegenbauer(2, t), "own variable"),
        (lambda: exact.zonal(1, 2), "dim is 1"),
        (lambda: exact.sphere_integral("x**2", XYZ), "not a SymPy polynomial"),
        (lambda: exact.sphere_integral(sympy.sin(x), XYZ), "not a SymPy polynomial"),
        (lambda: exact.sphere_integral(x, (x, x)), "distinct"),
        (lambda: exact.sphere_integral((x + y) ** 10**6, XYZ), "too large"),
        (lambda: exact.volume(x, XYZ), "not positive"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ps.InputError, match=message):
        call()
