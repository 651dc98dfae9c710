import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import polystar as ps
from polystar import SpherePolynomial
from tests.support import (
    XYZ,
    directions,
    random_expression,
    random_polynomial,
    seeds,
    symbols,
    x,
    y,
    z,
)

dims, degrees = st.integers(2, 5), st.integers(0, 6)


def at(expr, variables, points):
    return sympy.lambdify(variables, expr)(*points.T) + np.zeros(len(points))


@given(dims, degrees, seeds)
def test_it_behaves_as_the_sympy_polynomial(dim, degree, seed):
    variables = symbols(dim)
    expr = random_expression(variables, degree, seed)
    p = SpherePolynomial.from_sympy(expr, variables)
    points = np.vstack([directions(dim, 10, seed), np.eye(dim)])
    assert p(3 * points) == pytest.approx(at(expr, variables, points), abs=1e-12)
    assert p.integral() == pytest.approx(float(ps.exact.sphere_integral(expr, variables)))
    assert p.to_sympy(variables) == expr
    whole = np.stack([at(expr.diff(v), variables, points) for v in variables], axis=1)
    tangential = whole - (whole * points).sum(axis=1, keepdims=True) * points
    assert p.gradient(points) == pytest.approx(tangential, abs=1e-11)
    for j, form in ps.exact.harmonic_components(expr, variables).items():
        assert p.component(j)(points) == pytest.approx(at(form, variables, points), abs=1e-12)
        square = float(ps.exact.sphere_integral(form**2, variables))
        assert p.spectrum()[j] ** 2 == pytest.approx(square)


@given(dims, degrees, degrees, seeds)
def test_arithmetic_is_pointwise(dim, first, second, seed):
    p, q = random_polynomial(dim, first, seed), random_polynomial(dim, second, seed + 1)
    points = directions(dim, 20)

    def formula(a, b):
        return 2 - (a + b) * a / 3 + np.float64(0.5) * b**2 - (-a) + a**0

    assert formula(p, q)(points) == pytest.approx(formula(p(points), q(points)), abs=1e-10)


def test_exact_coefficients_survive_arithmetic_and_pickling():
    p = SpherePolynomial.from_sympy(x / 3 + y**2, (x, y))
    q = pickle.loads(pickle.dumps(p**3 - Fraction(1, 7) * p))
    assert q.to_sympy((x, y)) == sympy.expand((x / 3 + y**2) ** 3 - (x / 3 + y**2) / 7)


@given(dims, seeds)
def test_radon_is_the_integral_over_the_subsphere(dim, seed):
    p, normal = random_polynomial(dim, 5, seed), directions(dim, 1, seed)
    plane = np.linalg.svd(normal)[2][1:]
    if dim == 2:
        expected = p(plane[0]) + p(-plane[0])
    else:
        expected = ps.sphere_rule(dim - 1, 5).integrate(lambda nodes: p(nodes @ plane))
    assert p.radon()(normal[0]) == pytest.approx(expected, abs=1e-12)


def test_high_degree_loses_no_digits_in_monomials():
    angles = np.linspace(0, 3, 50)
    points = np.stack([0.6 * np.sin(angles), 0.8 * np.sin(angles), np.cos(angles)], axis=1)
    p = SpherePolynomial.from_sympy(sympy.chebyshevt(60, z), XYZ)
    assert p(points) == pytest.approx(np.cos(60 * angles), abs=1e-12)
    q, point = random_polynomial(3, 44, 0), [sympy.Rational(c, 7) for c in (2, 3, 6)]
    value = q.to_sympy(XYZ).xreplace(dict(zip(XYZ, point)))
    assert float(value) == pytest.approx(q([2, 3, 6]), abs=1e-11)


def test_the_documented_order_of_coefficients():
    for place, variable in enumerate(XYZ, 1):
        expected = np.sqrt(4 * np.pi / 3) * np.eye(4)[place]
        assert SpherePolynomial.from_sympy(variable, XYZ).coefficients == pytest.approx(expected)


def test_shapes_and_extreme_lengths():
    p = random_polynomial(3, 2, 0)
    assert isinstance(p([1, 2, 3]), float)
    assert p(np.ones((4, 5, 3))).shape == (4, 5)
    assert p(np.ones((0, 3))).shape == (0,)
    assert p.gradient([1, 2, 3]).shape == (3,)
    assert p([1e-300, 2e-300, 0]) == pytest.approx(p([1e300, 2e300, 0]))


def test_coefficients_to_and_from_pyshtools():
    pyshtools = pytest.importorskip("pyshtools")
    p, points = random_polynomial(3, 12, 0), directions(3, 30)
    latitude = np.degrees(np.arcsin(points[:, 2]))
    longitude = np.degrees(np.arctan2(points[:, 1], points[:, 0]))
    theirs = pyshtools.SHCoeffs.from_array(p.to_shtools())
    assert theirs.expand(lat=latitude, lon=longitude) == pytest.approx(p(points), abs=1e-12)
    for source in (theirs.coeffs, theirs.convert(normalization="schmidt", csphase=-1)):
        back = SpherePolynomial.from_shtools(source)
        assert back.coefficients == pytest.approx(p.coefficients, abs=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: p([0, 0, 0]), "zero vector"),
        (lambda p: p([1, 0]), r"shape \(2,\)"),
        (lambda p: p([1, 0, np.nan]), "NaN"),
        (lambda p: p + random_polynomial(2, 1, 0), "dim 3 and 2"),
        (lambda p: p**-1, "exponent"),
        (lambda p: p**10**6, "too large"),
        (lambda p: p / 0, "zero"),
        (lambda p: SpherePolynomial([1, 2], 3), "whole degrees"),
        (lambda p: SpherePolynomial.from_shtools(np.ones((2, 3, 3))), "order above degree"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ps.InputError, match=message):
        call(random_polynomial(3, 2, 0))
