import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, special

import polystar as ps
from polystar import theory
from polystar._common.recurrence import TANGENT_POINT, TANGENT_SLOPE
from polystar.sphere._basis import harmonics
from tests.support import area, zonal

CHAIN = (
    theory.kolmogorov_bound,
    theory.sharp_constant,
    theory.arccos_bound,
    theory.newman_shapiro_bound,
)


@settings(max_examples=40)
@given(st.integers(2, 12), st.integers(0, 80))
def test_floats_agree_with_enclosures_and_the_bounds_are_in_order(dim, degree):
    enclosures = [f(dim, degree, Fraction(3, 2), digits=25) for f in CHAIN]
    assert [f(dim, degree, 1.5) for f in CHAIN] == pytest.approx([*map(float, enclosures)], 1e-12)
    assert all(a.upper < b.lower for a, b in pairwise(enclosures))
    root = theory.filter_root(dim, degree, digits=25)
    assert 1 - root.upper <= theory.driver_jordaan_bound(dim, degree)
    largest = special.roots_jacobi(degree // 2 + 1, *[(dim - 3) / 2] * 2)[0].max()
    assert float(root) == pytest.approx(largest, abs=1e-14)


@pytest.mark.parametrize(("dim", "degree"), [(2, 6), (3, 30), (6, 10)])
def test_the_sharp_constant_by_quadrature(dim, degree):
    multipliers = ps.filter_multipliers(dim, degree)

    def integrand(angle):
        u = sum(m * zonal(dim, j, math.cos(angle)) for j, m in enumerate(multipliers))
        return angle * u * area(dim - 1) * math.sin(angle) ** (dim - 2)

    expected = integrate.quad(integrand, 0, math.pi, limit=200)[0]
    assert theory.sharp_constant(dim, degree) == pytest.approx(expected)


def test_the_tangents_that_prove_the_arccos_bound_lie_above_it():
    t = np.linspace(-1, 1, 2_000_001)

    def clearance(root):
        return (math.acos(root) - (t - root) / math.sqrt(1 - root**2) - np.arccos(t)).min()

    assert clearance(float(TANGENT_POINT)) >= -1e-15 > clearance(0.689)
    line = math.pi - float(TANGENT_SLOPE) * (1 + t) - np.arccos(t)
    assert 0 <= line[1:].min() < 1e-9


@pytest.mark.parametrize("dim", [2, 3, 4, 9, 30])
def test_the_true_asymptotics(dim):
    ratio = theory.asymptotic_bound(dim, 20_000) / theory.newman_shapiro_bound(dim, 20_000)
    assert ratio == pytest.approx(1, abs=1e-6)


@given(st.integers(2, 8), st.floats(0.005, 1))
def test_degrees_and_exactness_are_the_least_that_suffice(dim, tolerance):
    degree = theory.degree_for_tolerance(dim, tolerance, 2)
    assert (
        theory.arccos_bound(dim, degree, 2) <= tolerance < theory.arccos_bound(dim, degree - 2, 2)
    )
    exactness = theory.component_exactness(dim, 2, tolerance)
    enough, short = (theory.component_error_bound(dim, 2, e) for e in (exactness, exactness - 1))
    assert enough <= tolerance < short


def test_dimensions_and_constants():
    assert [theory.harmonic_dimension(n, 5) for n in (2, 3, 4)] == [2, 11, 36]
    assert [theory.polynomial_dimension(n, 5) for n in (2, 3, 4)] == [11, 36, 91]
    assert [theory.least_rule_size(*pair) for pair in [(2, 6), (3, 2), (8, 7)]] == [7, 4, 240]
    assert theory.lipschitz_constants(1, 3**0.5) == pytest.approx([6**0.5, (2 / 3) ** 0.5, 2**0.5])
    assert Fraction(20, 3) in theory.lipschitz_constants(3, 5, digits=30).radial


@pytest.mark.parametrize(
    ("dim", "degree", "kappa"), [(2, 7, 1), (3, 5, 2), (4, 3, 0.5), (3, 1, 50)]
)
def test_no_polynomial_beats_the_bound_on_a_hard_body(dim, degree, kappa):
    f, body = theory.hard_function(dim, degree, kappa), ps.gallery.hard_body(dim, degree, kappa)
    table, values = harmonics(f.points.T.copy(), degree).T, body.radial(f.points)
    rows = np.column_stack([np.vstack([table, -table]), -np.ones(2 * len(table))])
    costs = np.eye(rows.shape[1])[-1]
    best = optimize.linprog(costs, rows, np.append(values, -values), bounds=(None, None)).fun
    assert best >= f.bound >= 0.999 * theory.kolmogorov_bound(dim, degree, kappa)
    assert np.array_equal(np.sign(values - 1), f.signs)


def test_separated_points_keep_their_angle():
    points, angle = theory.separated_points(4, 60)
    assert np.arccos((points @ points.T - 2 * np.eye(60)).max()) == pytest.approx(angle)


@pytest.mark.parametrize(
    "formula",
    [
        *(lambda k, f=f, **digits: f(3, 10, k, **digits) for f in CHAIN),
        lambda k, **digits: theory.component_error_bound(3, 2, 12, k, **digits),
        lambda r, **digits: theory.lipschitz_constants(r, 1, **digits).log,
        lambda r, **digits: theory.lipschitz_constants(0.0625, r, **digits).log,
    ],
)
def test_a_proof_takes_no_float_that_differs_from_its_decimal(formula):
    with pytest.raises(ps.InputError, match=r'Fraction\("0.1"\)'):
        formula(0.1, digits=25)
    assert formula(0.5, digits=25) == formula(Fraction(1, 2), digits=25)
    assert formula(0.1) == pytest.approx(float(formula(Fraction("0.1"), digits=25)), rel=1e-12)


def test_decimal_radii_give_the_true_constant():
    log = theory.lipschitz_constants(Fraction("0.1"), Fraction("0.3"), digits=25).log
    assert log.lower**2 <= 8 <= log.upper**2
