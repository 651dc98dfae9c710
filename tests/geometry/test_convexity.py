import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import polystar as ps
from polystar import gallery
from polystar.approximation._convex_repair import convexified
from polystar.approximation._mollifier import Mollified
from polystar.sphere import expansion_of, polynomial_of
from polystar.sphere._curvature import _ceiling
from tests.support import directions, random_polytope, seeds, symbols, x, y


def star(expr, variables, function):
    return ps.Polystar(ps.SpherePolynomial.from_sympy(expr, variables), function)


def bend(body, points, tangents, step=1e-3):
    """The gauge's second difference."""
    ends = body.gauge(points + step * tangents) + body.gauge(points - step * tangents)
    return (ends - 2 * body.gauge(points)) / step**2


def test_the_papers_sextic():
    radial, gauge = (star(32 * x**6 + 32 * y + 128, (x, y), f) for f in ("radial", "gauge"))
    holds, fails = ps.is_convex(radial), ps.is_convex(gauge)
    assert (holds.status, holds.rigor, bool(holds)) == ("holds", "proved", True)
    assert (fails.status, fails.rigor, bool(fails)) == ("fails", "proved", False)
    assert bend(gauge, fails.witness, fails.witness[::-1] * [1, -1]) < 0
    assert bend(gauge, np.array([-1, 0]), np.array([0, 1])) == pytest.approx(-32, abs=1e-2)


@pytest.mark.parametrize(("shift", "status"), [(0, "holds"), (-1, "fails"), (1, "holds")])
def test_the_plane_is_decided_at_the_threshold(shift, status):
    """c + cos 2θ is a convex gauge just if c >= 3."""
    verdict = ps.is_convex(star(3 + sympy.Rational(shift, 10**30) + x**2 - y**2, (x, y), "gauge"))
    assert (verdict.status, verdict.rigor) == (status, "proved")


@pytest.mark.parametrize("dim", [3, 4])
@pytest.mark.parametrize(("function", "threshold"), [("gauge", 3), ("radial", 5)])
def test_both_sides_of_the_threshold_in_space(dim, function, threshold):
    variables = symbols(dim)
    wave = 2 * variables[0] ** 2 - 1
    above, below = (star(threshold + c + wave, variables, function) for c in (0.2, -1e-6))
    holds, fails = ps.is_convex(above), ps.is_convex(below)
    assert (holds.status, fails.status) == ("holds", "fails")
    assert holds.rigor == fails.rigor == "bounded"
    assert abs(fails.witness[0]) == pytest.approx(float(function == "gauge"), abs=1e-2)


def test_other_bodies():
    assert ps.is_convex(gallery.cylinder())
    assert not ps.is_convex(gallery.dented_tin_can())
    unknown = ps.is_convex(ps.Body.from_radial(lambda u: np.ones(len(u)), 3))
    with pytest.raises(ps.UndecidedError):
        bool(unknown)


def test_quadrature_dents_the_triangle_and_a_constant_repairs_it():
    triangle = gallery.triangle()
    plain, mended = (
        ps.approximate(triangle, 30, function="gauge", exactness=61, convex=c)
        for c in (False, True)
    )
    points = directions(2, 20_000)
    tangents = points[:, ::-1] * [1, -1]
    assert bend(plain, points, tangents).min() == pytest.approx(-0.072, abs=1e-3)
    assert ps.is_convex(plain).status == "fails"
    assert bend(mended, points, tangents).min() > 0
    repair = mended.gauge([1, 0]) - plain.gauge([1, 0])
    assert 0.071 < repair <= mended.error_bound - plain.error_bound < 0.08


@settings(max_examples=5)
@given(st.integers(2, 3), st.integers(2, 6), seeds)
def test_a_repaired_body_is_convex_and_within_its_bound(dim, half, seed):
    body = random_polytope(dim, seed)
    mended = ps.approximate(body, 2 * half, function="gauge", convex=True, exactness=2 * half + 1)
    assert bend(mended, directions(dim, 50_000), directions(dim, 50_000, 1)).min() > -1e-7
    assert ps.measure_error(mended, body).value <= mended.error_bound
    assert mended.convex


def test_a_declaration_is_not_echoed_if_a_chord_refutes_it():
    def dented(u):
        return 1 - 0.3 * np.exp(-((u - [0, 0, 1]) ** 2).sum(axis=1) / 0.02)

    assert ps.is_convex(ps.Body.from_radial(dented, 3, convex=True)).status == "fails"
    assert ps.is_convex(ps.Body.from_radial(gallery.cube(3).radial, 3, convex=True))


def test_a_repair_assumes_no_positivity_that_was_not_shown():
    p = ps.SpherePolynomial.from_sympy(x / 100 - sympy.Rational(1, 1000), (x, y))
    expansion_of(p).known_floor = 0.0  # as after a search that could not decide
    result = convexified(Mollified(expansion_of(p), np.inf, 0.0))
    assert result.floor <= max(polynomial_of(result.polynomial).minimum().value, 0)
    constant = ps.SpherePolynomial([-1.0], 2)
    expansion_of(constant).known_floor = 0.0
    assert _ceiling(expansion_of(constant), "gauge") >= -constant([1, 0])
