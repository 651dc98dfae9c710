from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import polystar as ps
from polystar import gallery
from tests.support import (
    XYZ,
    directions,
    random_expression,
    random_polytope,
    seeds,
    symbols,
    x,
    y,
    z,
)

t = sympy.Symbol("t")
MOTZKIN = x**4 * y**2 + x**2 * y**4 + z**6 - 3 * x**2 * y**2 * z**2
QUARTIC = x**4 + y**4 + z**4


@pytest.fixture
def solver():
    pytest.importorskip("clarabel")


def identity_holds(c):
    """A second check, by SymPy, of what the object shows to its user."""
    point = {v: sympy.Rational(2 * i + 3, 7 - 5 * i) for i, v in enumerate(c.variables)}
    sphere = 1 - sum(v**2 for v in c.variables)
    right = sum(w * s.xreplace(point) ** 2 for w, s in c.squares) + sphere * c.multiplier
    left = (c.polynomial - c.bound) * (1 if c.relation == ">=" else -1)
    return min(w for w, _ in c.squares) > 0 and (left - right).xreplace(point) == 0


def distance(c, star):
    points = directions(c.dim, 500)
    exact = ps.SpherePolynomial.from_sympy(c.polynomial, c.variables)
    return np.abs(exact(points) - star.polynomial(points)).max()


@given(st.integers(2, 4), st.integers(0, 2), st.sampled_from(["radial", "gauge"]), seeds)
def test_approximations_of_polytopes_are_sums_of_squares(dim, half, function, seed):
    body = random_polytope(dim, seed)
    c = ps.sos_certificate(body, 2 * half, function=function)
    star = ps.approximate(body, 2 * half, function=function)
    assert ps.verify(c).startswith("P >= 0 wherever")
    assert identity_holds(c)
    assert distance(c, star) <= c.distance < 1e-10
    assert c.error_bound >= star.error_bound + c.distance


def test_a_high_degree_stays_close():
    c, star = (f(gallery.triangle(), 60) for f in (ps.sos_certificate, ps.approximate))
    assert distance(c, star) <= c.distance < 1e-10


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(
    "filter", [1 + t, 1 - t**2, (1 + t) ** 3 * (2 - t), (t**2 - t / 3) ** 2, [1, 0.25, 0.05]]
)
def test_a_users_own_nonnegative_filter(dim, filter):
    body = gallery.simplex(dim)
    c = ps.sos_certificate(body, filter=filter)
    assert identity_holds(c)
    assert distance(c, ps.approximate(body, filter=filter)) <= c.distance < 1e-10
    assert c.error_bound is None


@pytest.mark.parametrize("filter", [1 + 2 * t, (3 * t - 1) ** 2 - Fraction(1, 10**40), "none"])
def test_a_filter_that_goes_negative_is_refused_with_the_point(filter):
    with pytest.raises(ps.InputError, match="is negative at t = "):
        ps.sos_certificate(gallery.cube(3), 4 if filter == "none" else None, filter=filter)


def test_the_quartic(solver):
    third = Fraction(1, 3)
    assert third - Fraction(1, 10**6) < ps.certify_minimum(QUARTIC, XYZ).bound <= third
    assert ps.certify_minimum(QUARTIC, XYZ, bound=third).bound == third
    assert 1 <= ps.certify_maximum(QUARTIC, XYZ).bound < 1 + 1e-6
    with pytest.raises(ps.CertificateNotFound, match="does not show the bound to be false"):
        ps.certify_minimum(QUARTIC, XYZ, bound=third + Fraction(1, 10**12))


def test_motzkins_form(solver):
    assert ps.certify_minimum(MOTZKIN, XYZ, level=3).bound == pytest.approx(-0.0045965, abs=1e-6)
    assert -1e-6 < ps.certify_minimum(MOTZKIN, XYZ, level=4).bound <= 0
    assert identity_holds(ps.certify_minimum(MOTZKIN, XYZ, bound=Fraction(-1, 1000)))
    with pytest.raises(ps.CertificateNotFound):
        ps.certify_minimum(MOTZKIN, XYZ, level=3, bound=Fraction(-1, 1000))


@settings(max_examples=20)
@given(st.integers(2, 4), st.integers(1, 4), seeds, st.sampled_from([-9, 0, 9]))
def test_any_rational_polynomial(dim, degree, seed, exponent):
    pytest.importorskip("clarabel")
    variables, scale = symbols(dim), sympy.Integer(10) ** exponent
    expr = scale * random_expression(variables, degree, seed)
    c = ps.certify_minimum(expr, variables, level=3)
    least = ps.SpherePolynomial.from_sympy(expr, variables).minimum(1e-2).value
    assert least - 1e-5 * scale <= c.bound <= least + 1e-13 * scale
    assert identity_holds(c)
    assert sympy.expand(c.polynomial - expr) == 0


def test_the_diameter_of_a_polar(solver):
    star = ps.approximate(gallery.cube(3), 8, function="gauge", convex=True)
    c, truth = ps.certify_polar_diameter(star), ps.diameter(star.polar())
    assert truth.lower <= c.bound + c.distance < truth.upper + 1e-6


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.certify_minimum(0.1 * x, XYZ), "rational"),
        (lambda: ps.certify_minimum(sympy.pi * x, XYZ), "rational"),
        (lambda: ps.certify_minimum(x, XYZ, bound=-1.1), r'Fraction\("-1.1"\)'),
        (lambda: ps.certify_minimum(QUARTIC, XYZ, level=1), "at least 2"),
        (lambda: ps.certify_minimum(x + y + z, XYZ, level=40), "too large"),
        (lambda: ps.sos_certificate(gallery.cube(5), 30), "too large"),
        (lambda: ps.certify_polar_diameter(ps.approximate(gallery.ball(2), 2)), "polygauge"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ps.InputError, match=message):
        call()


def test_floats_are_not_rounded_by_expansion(solver):
    square = (1e8 * x + y) ** 2 + (x + y) ** 2 - 1e16 * x**2 - 200000002.0 * x * y - 2 * y**2
    assert ps.certify_maximum(square, (x, y), bound=1).claim.endswith("for P = x^2")
    assert ps.SpherePolynomial.from_sympy(square, (x, y))([3, 4]) == pytest.approx(9 / 25)


@pytest.mark.parametrize("factor", ["1/40353607", "10**20", "3/10**400", "10**400/7"])
@pytest.mark.parametrize(
    ("p", "least"),
    [
        (x**2, 0),
        (x**2 + 5, 5),
        (x**4 + y**4 + z**4, Fraction(1, 3)),
        (x * y + z**2, Fraction(-1, 2)),
        (x + 1, 0),
        ((x - y / 7**9) ** 2, 0),
        (x**2 + 10**20 * y**2, 0),
        (x**4 + y**4 / 7**20, 0),
    ],
)
def test_an_attained_bound_is_found_at_any_scale(p, least, factor):
    pytest.importorskip("clarabel")
    factor = sympy.sympify(factor)
    assert ps.certify_minimum(factor * p, XYZ, bound=factor * least).bound == factor * least
    assert ps.certify_maximum(-factor * p, XYZ, bound=-factor * least).bound == -factor * least


def test_enclosures_serve_as_a_filter():
    multipliers = ps.precise.filter_multipliers(2, 4, 30)
    assert ps.sos_certificate(gallery.triangle(), filter=multipliers).distance < 1e-12
