import math
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import lebedev_rule

import polystar as ps
from polystar import gallery, theory
from polystar.approximation._algorithms import within
from tests.support import XYZ, bumpy, directions, literal_sum, random_polytope, seeds, x, y, z

functions = st.sampled_from(["radial", "gauge"])


@given(st.integers(2, 5), st.integers(0, 9), functions, seeds)
def test_algorithm_two_is_the_papers_sum(dim, degree, function, seed):
    body, points = random_polytope(dim, seed, symmetric=seed % 2), directions(dim, 8)
    star = ps.approximate(body, degree, function=function)
    rule = ps.sphere_rule(dim, 2 * star.degree + 1)
    values, multipliers = getattr(body, function)(rule.nodes), ps.filter_multipliers(dim, degree)
    expected = literal_sum(rule, values, multipliers, points)
    assert getattr(star, function)(points) == pytest.approx(expected, rel=1e-11)
    assert (star.degree, star.node_count) == (degree // 2 * 2, len(rule))


@settings(max_examples=40)
@given(st.integers(2, 4), st.integers(0, 15), functions, st.booleans(), seeds)
def test_the_error_is_under_its_bound(dim, half, function, least, seed):
    body, degree = random_polytope(dim, seed), 2 * half
    star = ps.approximate(body, degree, function=function, exactness=degree + 1 if least else None)
    assert ps.measure_error(star, body).value <= star.error_bound
    assert star.rigor == "bounded"
    if function == "gauge":  # Jensen's inequality
        points, root = directions(dim, 500), theory.filter_root(dim, degree)
        assert (star.gauge(points) >= root * body.gauge(points) - 1e-12).all()


@pytest.mark.parametrize("dim", [2, 3, 4])
@pytest.mark.parametrize("degree", [0, 2, 4, 20])
def test_a_cone_comes_close_to_the_bound(dim, degree):
    """Its tip is the worst case, also where λ is small and arccos λ is no bound."""
    cone = ps.Body.from_radial(lambda u: 1 + np.arccos(u[:, 0].clip(-1, 1)), dim, lipschitz=1.001)
    star = ps.approximate(cone, degree, exactness=121)
    error = star.radial(np.eye(dim)[0]) - 1
    assert error == pytest.approx(theory.sharp_constant(dim, degree), rel=0.02)
    assert 0.6 * star.error_bound < error < star.error_bound
    assert star.error_bound == pytest.approx(theory.arccos_bound(dim, degree, 1.001), rel=1e-9)


def test_the_error_falls_as_one_over_the_degree():
    cube, degrees = gallery.cube(3), np.array([128, 256, 512])
    errors = [ps.measure_error(ps.approximate(cube, d), cube, 1).value for d in degrees]
    assert np.polyfit(np.log(degrees), np.log(errors), 1)[0] == pytest.approx(-1, abs=0.15)


def test_a_tolerance_picks_the_least_degree():
    cube = gallery.cube(3)
    star = ps.approximate(cube, tolerance=0.2)
    assert star.error_bound <= 0.2 < ps.approximate(cube, star.degree - 2).error_bound


def test_other_filters_have_no_bound():
    exact = ps.SpherePolynomial.from_sympy(3 + x * y + z**3, XYZ)
    body, points, t = ps.Polystar(exact), directions(3, 20), sympy.Symbol("t")
    plain = ps.approximate(body, 3, filter="none")
    assert plain.radial(points) == pytest.approx(exact(points))
    for given_filter in ([1, 0.5, 0.1], (1 + t) ** 2):
        star = ps.approximate(body, filter=given_filter)
        assert star.radial(points) == pytest.approx(exact.convolve([1, 0.5, 0.1])(points))
        assert (star.error_bound, star.rigor) == (None, "estimated")
    assert plain.error_bound is None
    assert ps.approximate(gallery.dented_tin_can(), 10).error_bound is None


def test_lebedevs_rules():
    cube, points = gallery.cube(3), directions(3, 10)
    positive, signed = (ps.Rule(lebedev_rule(d)[0].T, lebedev_rule(d)[1], d) for d in (23, 25))
    star = ps.approximate(cube, 22, rule=positive)
    values, multipliers = cube.radial(positive.nodes), ps.filter_multipliers(3, 22)
    assert star.radial(points) == pytest.approx(literal_sum(positive, values, multipliers, points))
    assert star.error_bound == pytest.approx(theory.arccos_bound(3, 22, math.sqrt(6)), rel=1e-6)
    assert signed.weights.min() < 0
    assert ps.approximate(cube, 10, rule=signed).error_bound is None


def test_algorithm_one():
    exact, points = ps.SpherePolynomial.from_sympy(2 + z**4, XYZ), directions(3, 50)
    part = ps.harmonic_component(ps.Polystar(exact), 2, exactness=7)
    assert part(points) == pytest.approx(4 / 7 * (1.5 * points[:, 2] ** 2 - 0.5))
    rough, fine = (ps.harmonic_component(gallery.cube(3), 4, e)(points) for e in (21, 801))
    assert 0 < np.abs(rough - fine).max() < theory.component_error_bound(3, 4, 21, math.sqrt(6))
    with pytest.warns(ps.PolystarWarning, match="at least 8"):
        ps.harmonic_component(gallery.cube(3), 4, exactness=5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"degree": 30, "exactness": 29}, "too coarse.*at least 31"),
        ({"degree": -2}, "degree is -2"),
        ({"degree": 4, "tolerance": 0.1}, "leave out degree"),
        ({"tolerance": 1e-9}, "too large"),
        ({"function": "support"}, "radial, gauge"),
        ({"convex": True}, 'function="gauge"'),
        ({"filter": [1, 0.5], "degree": 4}, "2 multipliers"),
        ({"rule": ps.sphere_rule(2, 61)}, "dim 2"),
        ({"executor": 4}, "Executor"),
        ({"body": gallery.cube(12), "degree": 30}, "dim 12.*POLYSTAR_MAX_NODES"),
        ({"body": ps.Body.from_radial(bumpy, 3), "tolerance": 0.1}, "Lipschitz"),
        ({"body": "cube.ine"}, "polystar.load"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ps.InputError, match=message):
        ps.approximate(**{"body": gallery.cube(3), **options})


def test_the_last_attempt_at_a_tolerance_counts():
    bounds = iter([1.04, 1.03, 1.02, 1.01, 0.99])
    assert within(1.0, lambda aim: SimpleNamespace(error_bound=next(bounds))).error_bound == 0.99
