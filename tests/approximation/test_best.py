"""The best polynomial, its error and sandwiches, against dense samples and a linear program."""

import math
from itertools import combinations

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import polystar as ps
from polystar import gallery
from tests.support import (
    ROOT,
    XYZ,
    directions,
    random_mesh,
    random_polytope,
    rotation,
    seeds,
    x,
    y,
    z,
)

functions = st.sampled_from(["radial", "gauge"])


def hard_directions(body, count=20_000):
    """Random ones, the vertices, and points along the segments between them, so on all edges."""
    found = [directions(body.dim, count), np.eye(body.dim), -np.eye(body.dim)]
    if hasattr(body, "vertices"):
        t = np.linspace(0, 1, 41)[:, None]
        found += [(1 - t) * a + t * b for a, b in combinations(body.vertices, 2)]
    points = np.vstack(found)
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    return (points / np.maximum(lengths, 1e-300))[lengths[:, 0] > 1e-9]


def errors(star, body, points):
    return np.abs(star.polynomial(points) - getattr(body, star.function)(points))


def least_error_by_lp(body, function, degree, points):
    """In monomials of the two highest degrees, which span all polynomials on the sphere."""
    powers = [p for p in np.ndindex(*[degree + 1] * body.dim) if sum(p) in (degree, degree - 1)]
    table = np.prod(points[:, None] ** np.array(powers), axis=2)
    values, ones = getattr(body, function)(points), np.ones((len(points), 1))
    found = linprog(
        np.append(np.zeros(len(powers)), 1),
        np.block([[table, -ones], [-table, -ones]]),
        np.append(values, -values),
        bounds=(None, None),
    )
    return found.fun, lambda u: np.prod(u[:, None] ** np.array(powers), axis=2) @ found.x[:-1]


def stretched(body, seed, factor):
    return body.transformed(np.diag([factor] + [1] * (body.dim - 1)) @ rotation(body.dim, seed))


@st.composite
def bodies(draw, dims=(2, 3)):
    dim, seed = draw(st.sampled_from(dims)), draw(seeds)
    kinds = [
        lambda: random_polytope(dim, seed),
        lambda: random_polytope(dim, seed, symmetric=True),
        lambda: random_mesh(seed, 10) if dim == 3 else gallery.hard_body(dim, 3),
        lambda: gallery.lp_ball(dim, 1.3),
        lambda: gallery.elliptope() if dim == 3 else gallery.ellipsoid([1, 2, 3, 1][:dim]),
        lambda: ps.Body.from_gauge(lambda u: abs(u).sum(axis=1) + u[:, 0] / 2, dim, convex=True),
    ]
    return stretched(draw(st.sampled_from(kinds))(), seed, draw(st.sampled_from([1, 1, 6])))


@settings(max_examples=25)
@given(bodies(), st.integers(0, 6), functions)
def test_no_direction_is_above_the_bound_and_no_polynomial_below_the_floor(body, degree, function):
    star, points = ps.best_approximation(body, degree, function=function), hard_directions(body)
    assert star.degree == degree and star.rigor == "bounded"
    assert star.error_floor <= 1.03 * errors(star, body, points).max()
    assert errors(star, body, points).max() <= star.error_bound
    assert star.error_bound <= ps.approximate(body, degree, function=function).error_bound
    some = points[np.random.default_rng(0).permutation(len(points))[:1200]]
    least, rival = least_error_by_lp(body, function, degree, some)
    assert least <= star.error_bound
    missed = np.abs(rival(points) - getattr(body, function)(points)).max()
    assert star.error_floor <= 1.001 * missed  # the sample is a little short of its true error


@settings(max_examples=25)
@given(bodies((2, 3, 3, 4)), st.integers(0, 8), functions)
def test_the_measured_bracket_holds_every_direction(body, degree, function):
    star = ps.approximate(body, degree, function=function)
    found = ps.measure_error(star, body, tolerance=0.05 if body.dim < 4 else 0.3)
    assert errors(star, body, hard_directions(body)).max() <= found.upper <= 1.3 * found.lower
    assert errors(star, body, found.direction) == pytest.approx(found.value, rel=1e-9)
    assert found.lower <= min(found.value, star.error_bound) and found.rigor == "bounded"


@settings(max_examples=15)
@given(bodies(), st.integers(0, 8), functions)
def test_a_sandwich_holds_in_every_direction(body, degree, function):
    (inner, outer, scale), points = ps.sandwich(body, degree, function), hard_directions(body)
    small, middle, large = (each.radial(points) for each in (inner, body, outer))
    assert (small < middle).all() and (middle < large).all()
    assert large == pytest.approx(scale * small, rel=1e-10)
    assert (inner.degree, inner.function) == (degree, function)
    assert errors(inner, body, points).max() <= inner.error_bound
    assert errors(outer, body, points).max() <= outer.error_bound


def test_the_best_constant_is_the_middle_of_the_range():
    star = ps.best_approximation(gallery.cube(3), 1)
    assert star.error_floor <= (3**0.5 - 1) / 2 <= star.error_bound < 1.1 * star.error_floor
    assert 3**0.5 <= ps.sandwich(gallery.cube(3), 1).scale < 1.01 * 3**0.5


def test_a_known_best_error():
    """For cos(8θ) the error equioscillates at 16 points, so 0 is best up to degree 7."""
    body = ps.Body.from_formula(2 + x + sympy.cos(8 * sympy.atan2(y, x)) / 10, (x, y))
    star = ps.best_approximation(body, 7)
    assert 0.0995 < star.error_floor <= 0.1 <= star.error_bound < 0.101


@pytest.mark.parametrize(("dim", "ratio", "most"), [(2, 1.05, 0.015), (3, 1.25, 0.035)])
def test_the_cube(dim, ratio, most):
    star = ps.best_approximation(gallery.cube(dim))
    assert star.degree == 30 and star.error_bound < min(ratio * star.error_floor, most)


def test_the_cubes_sandwich():
    assert 1.055 < ps.sandwich(gallery.cube(3), 20).scale <= 1.07


def test_henrion_and_lasserres_set():
    inequalities = [(1 - 16 * x * y) * (1 - x**2 - y**2) >= x**2, 16 * x * y <= 1, x**2 + y**2 <= 1]
    body = ps.Body.from_inequalities(inequalities, (x, y))
    assert 1.158 < ps.sandwich(body, 12).scale <= 1.17
    for degree, least in (6, 0.0958), (12, 0.0586), (30, 0.0246):
        star = ps.best_approximation(body, degree)
        assert least - 1e-4 < star.error_bound < 1.05 * min(star.error_floor, least)


@pytest.mark.parametrize(
    ("make", "most"),
    [
        (lambda: gallery.ellipsoid([1, 2, 3]), 56),
        (lambda: ps.Body.from_inequalities(x**4 + y**4 + z**4 + x**2 * y**2 <= 1, XYZ), 42),
        (lambda: ps.Body.from_formula(2 + x * y + sympy.exp(z) / 3, XYZ), 8),
    ],
)
def test_smooth_bodies_reach_a_small_tolerance(make, most):
    star = ps.best_approximation(body := make(), tolerance=1e-8)
    assert errors(star, body, directions(3, 50_000)).max() <= star.error_bound <= 1e-8
    assert star.degree <= most
    found = ps.measure_error(star, body)
    assert star.error_floor <= found.upper <= 1.05 * found.lower


def test_a_tolerance_picks_the_least_degree():
    star = ps.best_approximation(triangle := gallery.triangle(), tolerance=0.05)
    assert star.error_bound <= 0.05 < ps.best_approximation(triangle, star.degree - 1).error_bound


def test_a_smooth_sandwich_is_tight():
    body, points = gallery.ellipsoid([1, 1.5, 2]), directions(3, 20_000)
    inner, outer, scale = ps.sandwich(body, 24)
    assert scale < 1 + 1e-5
    assert (inner.radial(points) < body.radial(points)).all()
    assert (body.radial(points) < outer.radial(points)).all()


def test_a_spike_that_the_grid_misses_is_found():
    tip = np.array([2, 3, 6]) / 7
    square = sum((v - sympy.Rational(c, 7)) ** 2 for v, c in zip(XYZ, (2, 3, 6)))
    body = ps.Body.from_formula(2 + x / 4 + sympy.exp(-(10**7) * square), XYZ)
    star = ps.best_approximation(body, 4)
    assert errors(star, body, tip) <= star.error_bound < 0.65
    assert 0.45 < star.error_floor <= 0.5
    assert ps.measure_error(ps.approximate(body, 4), body).upper > 0.99


def test_a_cusp_is_bounded_by_enclosures():
    body = ps.Body.from_formula(2 - sympy.sqrt(abs(y)), (x, y))
    with pytest.warns(ps.PolystarWarning):
        star = ps.best_approximation(body, 10)
    assert errors(star, body, hard_directions(body)).max() <= star.error_bound
    assert star.error_bound < 1.1 * star.error_floor


def test_a_thin_body_gets_a_positive_polynomial():
    body = gallery.cube(2).transformed(np.diag([100, 1]))
    star, points = ps.best_approximation(body), hard_directions(body)
    assert star.polynomial(points).min() > 0
    assert errors(star, body, points).max() <= star.error_bound < 1.3 * star.error_floor


@pytest.mark.parametrize("function", ["radial", "gauge"])
def test_one_polystar_body_against_another(function):
    fine = ps.approximate(gallery.simplex(3), 12)
    star = ps.approximate(fine, 6, function=function)
    found = ps.measure_error(star, fine, tolerance=1e-3)
    assert errors(star, fine, directions(3, 50_000)).max() <= found.upper < 1.001 * found.lower


def test_a_black_box_has_a_floor_but_no_bound():
    box = ps.Body.from_gauge(lambda u: abs(u).max(axis=1), 2)
    star = ps.best_approximation(box, 10)
    assert (star.error_bound, star.rigor) == (None, "estimated")
    assert star.error_floor == pytest.approx(
        ps.best_approximation(gallery.cube(2), 10).error_floor, 0.01
    )
    assert (ps.measure_error(star, box).upper, ps.approximate(box).error_floor) == (math.inf, None)
    with pytest.raises(ps.InputError, match="declare lipschitz"):
        ps.best_approximation(box, tolerance=0.1)
    with pytest.raises(ps.InputError, match="declare lipschitz"):
        ps.sandwich(box, 4)


def test_a_false_declaration_is_not_smoothed_over():
    liar = ps.Body.from_radial(lambda u: 2 + u[:, 0] * u[:, 1], 3, lipschitz=0.01)
    with pytest.raises((ps.InputError, ps.ContradictionError), match="lipschitz"):
        ps.best_approximation(liar, 1)


@pytest.mark.parametrize(("dim", "degree"), [(6, 4), (12, 2)])
@pytest.mark.filterwarnings("ignore:the search was cut short")
def test_high_dimensions_are_never_worse_than_the_papers(dim, degree):
    star = ps.best_approximation(cube := gallery.cube(dim), degree, time_limit=3)
    points = np.vstack([directions(dim, 2000), np.ones(dim) / dim**0.5, np.eye(dim)])
    assert errors(star, cube, points).max() <= star.error_bound
    assert star.error_floor <= star.error_bound <= ps.approximate(cube, degree).error_bound


@pytest.mark.parametrize("limit", [0, 0.3])
def test_a_time_limit_leaves_true_bounds_and_a_warning(limit):
    cube = gallery.cube(4)
    points = hard_directions(cube)
    with pytest.warns(ps.PolystarWarning, match="time limit"):
        star = ps.best_approximation(cube, 12, time_limit=limit)
    assert errors(star, cube, points).max() <= star.error_bound
    with pytest.warns(ps.PolystarWarning, match="does not reach the tolerance"):
        star = ps.best_approximation(cube, tolerance=0.05, time_limit=limit)
    assert errors(star, cube, points).max() <= star.error_bound
    with pytest.warns(ps.PolystarWarning, match="time limit"):
        inner, outer, _ = ps.sandwich(cube, 12, time_limit=limit)
    assert (inner.radial(points) <= cube.radial(points)).all()
    assert (cube.radial(points) <= outer.radial(points)).all()
    with pytest.warns(ps.PolystarWarning, match="time limit"):
        found = ps.measure_error(star := ps.approximate(cube, 12), cube, 1e-9, limit / 10)
    assert errors(star, cube, points).max() <= found.upper


def test_refusals():
    cube = gallery.cube(3)
    for call, error, words in [
        (lambda: ps.best_approximation(cube, 4, 0.1), ps.InputError, "not both"),
        (lambda: ps.best_approximation(cube, tolerance=1e-6), ps.LimitError, "out of reach"),
        (lambda: ps.best_approximation(cube, tolerance=1e-16), ps.InputError, "rounding"),
        (lambda: ps.best_approximation(gallery.cube(12)), ps.LimitError, "too large"),
        (lambda: ps.sandwich(gallery.cube(12), 30), ps.LimitError, "too large"),
        (lambda: ps.sandwich(cube, -1), ps.InputError, "degree"),
        (lambda: ps.approximate(cube, tolerance=1e-4), ps.LimitError, "best_approximation"),
    ]:
        with pytest.raises(error, match=words):
            call()


def test_a_huge_degree_points_here():
    with pytest.warns(ps.PolystarWarning, match="best_approximation"):
        ps.approximate(gallery.ellipsoid([1, 2]), tolerance=1e-3)


def test_progress_and_repeatability():
    calls, body = [], gallery.triangle()
    star = ps.best_approximation(body, 8, progress=lambda *call: calls.append(call))
    assert calls == sorted(calls) and calls[-1][0] == calls[-1][1] and len(set(calls)) > 10
    assert star == ps.best_approximation(body, 8)


def test_the_floor_is_saved(tmp_path):
    ps.save(star := ps.best_approximation(gallery.triangle(), 6), tmp_path / "best.json")
    assert ps.load(tmp_path / "best.json") == star
    for loaded in ps.load(tmp_path / "best.json"), ps.load(ROOT / "tests/samples/v2/polystar.json"):
        assert loaded.error_floor == pytest.approx(star.error_floor, rel=0.01)
    assert ps.load(ROOT / "tests/samples/v1/polystar.json").error_floor is None


@pytest.mark.parametrize("function", ["radial", "gauge"])
@pytest.mark.parametrize("degree", [0, 1, 4, 7])
def test_the_inequality_holds_just_on_the_body(function, degree):
    star = ps.approximate(gallery.simplex(3), degree, function=function, filter="none")
    inequality = star.to_sympy(XYZ)
    assert inequality.subs(dict.fromkeys(XYZ, 0))
    for u in directions(3, 4):
        for factor in 1e-3, 1 - 1e-9, 1 + 1e-9, 50:
            point = map(sympy.Rational, factor * star.radial(u) * u)
            assert bool(inequality.subs(dict(zip(XYZ, point)))) == (factor < 1)


@pytest.mark.parametrize(("function", "spread"), [("radial", 2**0.5), ("gauge", 1e6)])
def test_with_no_time_the_bound_is_still_within_the_range_of_a_thin_body(function, spread):
    thin = gallery.cube(2).transformed(np.diag([1, 1e-6]))
    with pytest.warns(ps.PolystarWarning, match="time limit"):
        star = ps.best_approximation(thin, 2, function=function, time_limit=0)
    assert errors(star, thin, hard_directions(thin)).max() <= star.error_bound <= spread


@pytest.mark.filterwarnings("ignore::polystar.PolystarWarning")
def test_with_no_time_a_cusp_gets_the_bound_of_its_radii():
    cusp = ps.Body.from_formula(1 + sympy.sqrt(abs(x)), (x, y))
    star = ps.best_approximation(cusp, 8, time_limit=0)
    assert errors(star, cusp, hard_directions(cusp)).max() <= star.error_bound < 1.1
