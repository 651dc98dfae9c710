"""A polytope's true coefficients, in balls and in floats, against closed forms."""

import itertools
import math
import subprocess
import sys
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb
from scipy.spatial import ConvexHull

import polystar as ps
from polystar._common.flint import precision
from polystar.errors import InputError, LimitError
from polystar.precise import _polytope_integrals, polytope_coefficients
from polystar.precise._enclose import to_enclosure
from polystar.sphere import _polytope_integrals as in_floats
from polystar.sphere._basis import harmonics, offsets
from polystar.sphere._polytope_integrals import polytope_integrals

CORNERS = np.array(list(itertools.product((1, -1), repeat=3)))
NORMALS = np.vstack([np.eye(3), -np.eye(3)])
SQUARES = [np.flatnonzero(CORNERS @ normal == 1).tolist() for normal in NORMALS]
CUBE = {
    "radial": ("4.32966094915427820099582390231", "-0.381384032663285556818184993416"),
    "gauge": ("2.94649054221328514397412062108", "0.259406186177549156720182207203"),
}
TETRAHEDRON = [[3, 1, 1], [1, -2, -1], [-1, 2, -2], [-2, -1, 2]]
TRIANGLES = list(itertools.combinations(range(4), 3))


def box(sides, shift=0):
    vertices = CORNERS * np.array(sides, float) + shift
    return NORMALS / (NORMALS @ vertices.T).max(axis=1)[:, None], vertices, SQUARES


def hull(points):
    found = ConvexHull(points)
    return -found.equations[:, :-1] / found.equations[:, -1:], found.points, found.simplices


def round_points(count):
    points = np.random.default_rng(0).normal(size=(count, 3))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def midpoints(proved):
    return np.array([float(e.midpoint) for e in proved.enclosures])


def by_degree(errors, dim, degree):
    return np.sqrt(np.add.reduceat(errors**2, offsets(dim, degree)[:-1]))


def gauge_by_ridges(facets, vertices, incidences, degree):
    """Green's identity: (2 − j (j + 1)) ∫ γ Y = Σ |H − H'| ∫ Y over the edges' arcs, for j ≠ 1."""
    nodes, weights = np.polynomial.legendre.leggauss(50)
    total, sets = 0, [set(facet) for facet in incidences]
    for i, k in itertools.combinations(range(len(facets)), 2):
        if len(edge := sets[i] & sets[k]) == 2:
            a, b = (vertices[v] / np.linalg.norm(vertices[v]) for v in edge)
            middle, side = a + b, a - b
            half = math.atan2(np.linalg.norm(side), np.linalg.norm(middle))
            frame = np.stack([middle / np.linalg.norm(middle), side / np.linalg.norm(side)], 1)
            arc = frame @ np.stack([np.cos(half * nodes), np.sin(half * nodes)])
            jump = np.linalg.norm(facets[i] - facets[k])
            total = total + jump * half * harmonics(arc, degree) @ weights
    j = np.repeat(np.arange(degree + 1), 2 * np.arange(degree + 1) + 1)
    return total / np.where(j == 1, np.nan, 2 - j * (j + 1))


@pytest.mark.parametrize("function", CUBE)
def test_the_cube_s_known_values(function):
    options = {"function": function, "filter": "none", "even": True}
    proved = polytope_coefficients(CORNERS.tolist(), SQUARES, 4, **options)
    floats, bounds = polytope_integrals(*box(1), 30, function)
    for index, text, place in zip((0, 16), CUBE[function], (29, 30)):
        enclosure = proved.enclosures[index]
        assert abs(enclosure.midpoint - Fraction(text)) <= Fraction(1, 2 * 10**place)
        assert enclosure.upper - enclosure.lower < 1e-31
        assert abs(floats[index] - float(text)) < 1e-14
    if function == "gauge":
        mean = 6 * sympy.sqrt(2) * sympy.acos(sympy.Rational(1, 3)) / sympy.sqrt(4 * sympy.pi)
        assert mean in proved.enclosures[0]
    assert set(range(4, 9)) <= set(proved.absolute)  # no harmonic of degree 2 has its symmetry
    p, x = ps.SpherePolynomial(floats, 3), round_points(20)
    assert np.abs(p(x) - p(x[:, [1, 0, 2]])).max() < 1e-12 and bounds.max() < 1e-9


def test_the_icosahedron_has_no_harmonic_below_degree_6():
    def golden(sign):
        return lambda: sign * (1 + arb(5).sqrt()) / 2

    first = [[0, a, golden(b)] for a in (1, -1) for b in (1, -1)]
    vertices = [row[i:] + row[:i] for row in first for i in range(3)]
    polytope = hull([[float(x()) if callable(x) else x for x in row] for row in vertices])
    options = {"function": "gauge", "filter": "none", "even": True, "digits": 15}
    proved = polytope_coefficients(vertices, polytope[2], 6, **options)
    assert all(0 in e and e.upper - e.lower < 1e-35 for e in proved.enclosures[1:36])
    expected = gauge_by_ridges(*polytope, 6)
    assert np.nanmax(np.abs(midpoints(proved) - expected)) < 1e-14 < np.abs(expected[36:]).max()


@pytest.mark.parametrize("function", CUBE)
def test_a_polygon_against_mpmath(function):
    corners = [(3, Fraction(-1, 1000)), (1, 2), (-2, 1), (-1, Fraction(-1, 1000))]
    edges = [(0, 1), (2, 1), (2, 3), (3, 0)]
    proved = polytope_coefficients(corners, edges, 3, function=function, filter="none")
    mp, power, totals = mpmath.mp, 1 if function == "radial" else -1, {0: 0, 1: 0, 6: 0}
    waves = {0: lambda t: mp.sqrt(0.5), 1: mp.cos, 6: lambda t: mp.sin(3 * t)}
    with mpmath.workdps(50):
        points = [mp.mpc(x, mp.mpf(y.numerator) / y.denominator) for x, y in corners]
        for a, b in zip(points, points[1:] + points[:1]):
            for index, wave in waves.items():

                def integrand(t, a=a, b=b, wave=wave):
                    return ((a / (b - a)).imag / (mp.expj(t) / (b - a)).imag) ** power * wave(t)

                cuts = [mp.arg(a) + mp.arg(b / a) * s for s in (0, 0.02, 0.5, 0.98, 1)]
                totals[index] += mp.quad(integrand, cuts) / mp.sqrt(mp.pi)
        assert all(total in proved.enclosures[index] for index, total in totals.items())
    floats, bounds = polytope_integrals(*hull(np.array(corners, float)), 3, function)
    errors = by_degree(floats - midpoints(proved), 2, 3)
    assert (errors <= bounds).all() and errors.max() < 1e-13 * floats[0]


@pytest.mark.parametrize("function", CUBE)
def test_bounds_hold_where_the_quadrature_is_coarse(function, monkeypatch):
    def enclosures(accuracy):
        with precision(200):
            arguments = TETRAHEDRON, TRIANGLES, 6, function, False, accuracy
            return [to_enclosure(c) for c in _polytope_integrals.polytope_integrals(*arguments)]

    fine, coarse = enclosures(60), enclosures(20)
    assert all(a in b and b.upper - b.lower < 1e-4 for a, b in zip(fine, coarse, strict=True))
    assert max(abs(a.midpoint - b.midpoint) for a, b in zip(fine, coarse)) > 1e-14
    truth = np.array([float(e.midpoint) for e in fine])
    for bits, least, most in ((46, 0, 1e-13), (-2, 1e-9, 1e-2)):
        monkeypatch.setattr(in_floats, "_BITS", bits)
        floats, bounds = polytope_integrals(*hull(TETRAHEDRON), 6, function)
        errors = by_degree(floats - truth, 3, 6)
        assert (errors <= bounds).all() and least <= errors.max() < most


def test_the_radial_function_against_a_fine_rule():
    facets, *rest = hull(TETRAHEDRON)
    body = ps.Body.from_gauge(lambda x: (x @ facets.T).max(axis=-1), 3)
    expected = ps.approximate(body, 5, filter="none", exactness=1201).polynomial.coefficients
    np.testing.assert_allclose(polytope_integrals(facets, *rest, 5)[0], expected, atol=3e-5)


HARD = {
    "slab": lambda: box([1, 1, 1e-4]),
    "needle": lambda: box([1, 1e-4, 1e-4]),
    "origin near a facet": lambda: box(1, [0.25, 0.125, 1 - 2.0**-26]),
    "400 facets": lambda: hull(round_points(202)),
    "huge": lambda: box([1e90, 2e90, 3e90]),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_gauges_against_green_s_identity(name):
    polytope = HARD[name]()
    floats, bounds = polytope_integrals(*polytope, 30, "gauge")
    errors = by_degree(floats - gauge_by_ridges(*polytope, 30), 3, 30)
    assert np.nanmax(errors) < 1e-12 * floats[0] and not (errors > bounds).any()
    assert bounds.max() < 1e-8 * floats[0]


def test_a_thin_body_s_radial_function_turns_with_it():
    turn = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]])  # three times a rotation
    facets, vertices, _ = box([1, 0.5, 2.0**-12], [0.25, 0, 0])
    one = polytope_integrals(facets, vertices, SQUARES, 30)[0]
    other = polytope_integrals(facets @ turn / 9, vertices @ turn, SQUARES, 30)[0] / 3
    x = round_points(50)
    values = ps.SpherePolynomial(one, 3)(x)
    assert np.abs(values - ps.SpherePolynomial(other, 3)(x @ turn)).max() < 1e-12 * values.max()


def test_the_bound_counts_facets_that_miss_their_vertices():
    facets, vertices, _ = box(1)
    floats, bounds = polytope_integrals(facets * (1 + 1e-7), vertices, SQUARES, 0)
    assert 1e-7 < abs(floats[0] - float(CUBE["radial"][0]) / (1 + 1e-7)) <= bounds[0] < 1e-5


PENTAGRAM = [[0, 5], [5, 2], [3, -4], [-3, -4], [-5, 2]], [(i, (i + 2) % 5) for i in range(5)]


@pytest.mark.parametrize(
    "vertices, incidences",
    [
        (CORNERS.tolist(), SQUARES[1:]),
        ((CORNERS + 1).tolist(), SQUARES),
        ((CORNERS + 2).tolist(), SQUARES),
        PENTAGRAM,
        (np.eye(4, dtype=int).tolist(), TRIANGLES),
    ],
)
def test_what_does_not_enclose_the_origin_once_is_refused(vertices, incidences):
    with pytest.raises(InputError):
        polytope_coefficients(vertices, incidences, 2)
    with pytest.raises(InputError):
        polytope_integrals(np.ones((len(incidences), 3)), np.array(vertices, float), incidences, 2)


def test_a_false_promise_of_symmetry_is_refused():
    with pytest.raises(InputError, match="not symmetric"):
        polytope_coefficients(TETRAHEDRON, TRIANGLES, 2, even=True)


def test_large_jobs_are_refused_at_once():
    with pytest.raises(LimitError):
        polytope_coefficients(CORNERS.tolist(), SQUARES, 20, digits=1000)
    with pytest.raises(LimitError):
        polytope_integrals(*box(1), 1000)


def test_floats_need_neither_sympy_nor_flint():
    code = "import sys, polystar.sphere._polytope_integrals\n"
    code += "print({'sympy', 'flint'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
