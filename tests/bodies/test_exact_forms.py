"""A float polytope keeps the exact numbers that it was made from."""

import itertools
import json
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, sqrt

import polystar as ps
from polystar import Polytope, exact, gallery
from polystar._shapes import suits_qhull
from tests.support import CUBE_TRIANGLES, CUBE_VERTICES, ROOT, directions, rotation, seeds, x, y

THIRD = Fraction(1, 3)
TRIANGLE = [[-THIRD, -1], [2, Decimal("-0.1")], [0, sqrt(2)]]


def agrees(body):
    """Whether the floats and the exact form are one body."""
    vertices = np.array(body.exact.vertices, float)
    volume = body.volume()
    same = abs(body.exact.volume() - sympy.Float(float(volume), 30)) <= volume.error
    return same and body.gauge(vertices) == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize(
    ("body", "volume"),
    [
        (gallery.cube(4), 16),
        (gallery.cross_polytope(4), Rational(2, 3)),
        (gallery.simplex(4), sqrt(5) / 24),
        (gallery.triangle(), 2),
        (gallery.lp_ball(3, 1), Rational(4, 3)),
        (gallery.lp_ball(3, 0.5).polar(), 8),
        (gallery.icosahedron(), 5 * (3 + sqrt(5)) / 12),
        (gallery.dodecahedron(), (15 + 7 * sqrt(5)) / 4),
        (gallery.permutohedron(3), 32),
        (gallery.permutohedron(4), 125 * sqrt(5)),
        (ps.Mesh(CUBE_VERTICES, CUBE_TRIANGLES).polar(), Rational(4, 3)),
        (
            ps.Body.from_inequalities([x <= sqrt(2), x >= -1, y <= 1, 3 * y >= -1], (x, y)),
            (4 + 4 * sqrt(2)) / 3,
        ),
    ],
)
def test_known_volumes(body, volume):
    assert sympy.expand(body.exact.volume() - volume) == 0
    assert agrees(body)


def test_the_icosahedrons_largest_slice():
    best = ps.largest_slice(gallery.icosahedron())
    assert best.lower <= (2 + sqrt(5)) / 2 <= best.upper


def test_it_passes_through_centres_polars_maps_files_and_pickles(tmp_path):
    matrix = [[1, THIRD], [sqrt(3), -2]]
    body = Polytope.from_vertices(TRIANGLE, center=[THIRD, 0]).polar().transformed(matrix).polar()
    moved = exact.Polytope.from_vertices(
        [[a - THIRD, b] for a, b in [(-THIRD, -1), (2, Rational(-1, 10)), (0, sqrt(2))]]
    )
    images = [sympy.Matrix(matrix) * sympy.Matrix(v) for v in moved.polar().vertices]
    expected = exact.Polytope.from_vertices([list(v) for v in images]).polar()
    ps.save(body, tmp_path / "body.json")
    for copy in (body, ps.load(tmp_path / "body.json"), pickle.loads(pickle.dumps(body))):
        assert copy.exact == expected
        assert agrees(copy)
    assert ps.load(tmp_path / "body.json", exact=True) == expected


def test_an_automatic_centre_is_the_float_that_was_found():
    body = Polytope.from_vertices([[0, 0], [3, 0], [0, 1]], center="auto")
    assert body.exact.vertices[0] == tuple(-Rational(c) for c in body.center.tolist())


@pytest.mark.parametrize(
    "body",
    [
        Polytope.from_vertices([[0.1, 1], [1, -1], [-1, -1]]),
        Polytope.from_vertices([[sympy.pi, 1], [1, -1], [-4, 0]]),
        Polytope.from_vertices(TRIANGLE, center=[0.1, 0]),
        gallery.cube(2).transformed(rotation(2, 0)),
    ],
)
def test_inexact_input_has_no_exact_form(body, tmp_path):
    ps.save(body, tmp_path / "body.json")
    assert body.exact is body.polar().exact is ps.load(tmp_path / "body.json").exact is None
    with pytest.raises(ps.InputError):
        ps.load(tmp_path / "body.json", exact=True)


def test_changing_the_input_afterwards_changes_nothing():
    points = [[1, 0], [0, 1], [-1, -1]]
    array = np.array(points)
    bodies = [Polytope.from_vertices(points), Polytope.from_vertices(array)]
    points[0][0] = array[0, 0] = 5
    assert [body.exact.volume() for body in bodies] == [Rational(3, 2)] * 2


def test_it_is_paid_for_only_on_use(tmp_path):
    script = f"""
import sys, polystar as ps
body = ps.load("examples/gem.csv", "auto").polar().transformed([[1, 0, 0], [0, 2, 0], [0, 0, 3]])
ps.approximate(body, 4), body.volume(), ps.save(body, {str(tmp_path / "body.json")!r})
print(*{{"sympy", "flint"}} & {{*sys.modules}})
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).split() == []


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "x;y\n0,1;1\n10/3;-1\n-1;-1e0\n"),
        ("a.ext", "V-representation\nbegin\n3 3 rational\n10 1 10\n1 10/3 -1\n1 -1 -1\nend\n"),
        ("a.ine", "begin\n3 3 real\n1 0 1\n0.9 2 -1.1\n103 -60 -97\nend\n"),
    ],
)
def test_a_file_has_the_numbers_that_it_shows(written, name, text):
    expected = exact.Polytope.from_vertices([[Fraction(1, 10), 1], [Fraction(10, 3), -1], [-1, -1]])
    assert (
        ps.load(written(name, text)).exact == ps.load(written(name, text), exact=True) == expected
    )
    assert ps.load(written(name, text), [THIRD, 0], exact=True).vertices[0] == (Rational(-4, 3), -1)


def test_numbers_beyond_floats(written):
    path = written("a.csv", "1e400,0\n0,1\n-1,-1\n")
    assert ps.load(path, exact=True).volume() == 10**400 + Rational(1, 2)
    with pytest.raises(ps.InputError, match="range of floats"):
        ps.load(path)


def test_from_exact():
    far = exact.Polytope.from_vertices([[10**30 + a, b] for a, b in [(0, 0), (4, 0), (0, 3)]])
    body = Polytope.from_exact(far, center=[10**30 + 1, 1])
    assert (body.inner_radius, body.exact.volume()) == (pytest.approx(1), 6)
    near = exact.Polytope.from_vertices([(0, 0), (4, 0), (0, 3)])
    assert Polytope.from_exact(near, "auto").center == pytest.approx([1, 1])
    for center, message in ((None, "on the boundary"), ([9, 9], "outside"), ([0.1, 1], "Fraction")):
        with pytest.raises(ps.InputError, match=message):
            Polytope.from_exact(near, center)


def test_exact_arithmetic_takes_over_where_floats_see_a_flat_body():
    points = [[t**k for k in range(1, 10)] for t in range(1, 17)]
    body = Polytope.from_vertices(points, center=[Fraction(sum(c), 16) for c in zip(*points)])
    assert len(body.facets) == 660
    assert abs(body.volume() - 2853146503776402753454080000) <= body.volume().error


@given(st.integers(2, 4), seeds)
def test_exact_and_float_answers_agree(dim, seed):
    random = np.random.default_rng(seed)
    points = np.vstack(
        [random.integers(-4, 5, (6, dim)), np.eye(dim, dtype=int), -np.eye(dim, dtype=int)]
    )
    body, normal = Polytope.from_vertices(points), [1, *random.integers(-3, 4, dim - 1).tolist()]
    assert agrees(body)
    assert (
        abs(body.exact.slice_volume(normal) - float(found := ps.slice_volume(body, normal)))
        <= found.error
    )
    assert (best := ps.width(body)).lower <= body.exact.width() <= best.upper


@pytest.mark.parametrize("dim", [7, 8, 9])
def test_volumes_in_high_dimensions(dim):
    turn = rotation(dim, 0)
    turned = Polytope.from_inequalities(np.vstack([turn, -turn]), np.ones(2 * dim))
    listed = Polytope.from_vertices([*itertools.product([-1, 1], repeat=dim)])
    for body in (turned, listed):
        assert abs(body.volume() - 2**dim) <= body.volume().error < 1e-9 * 2**dim
        assert body.volume().rigor == "bounded"
    assert listed.gauge(points := directions(dim, 9)) == pytest.approx(np.abs(points).max(axis=1))


def test_a_file_that_was_changed_loses_its_exact_form(tmp_path):
    ps.save(gallery.cube(2), path := tmp_path / "square.json")
    document = json.loads(path.read_text())
    document["vertices"][0] = [2, 2]
    path.write_text(json.dumps(document))
    with pytest.warns(ps.PolystarWarning, match="exact form is dropped"):
        assert ps.load(path).exact is None


def test_saved_samples_still_open():
    samples = ROOT / "tests/samples"
    assert ps.load(samples / "v1/polytope.json").exact.volume() == 8
    assert ps.load(samples / "v1/exact-polytope.json") == gallery.icosahedron().exact
    assert ps.load(samples / "v2/polytope.json").exact.volume() == 7 * sqrt(2) / 6 + Rational(
        61, 60
    )
    for kind, body in (("mesh", None), ("spectrahedron", gallery.elliptope())):
        loaded = ps.load(samples / f"v2/{kind}.json")
        proved = [*map(float, ps.coefficients(loaded, 2))]
        assert proved == pytest.approx(ps.approximate(body or loaded, 2).polynomial.coefficients)
    assert "proved" in ps.verify(samples / "v1/coefficients.csv")


def test_qhull_gets_integer_points_in_general_position_but_not_a_cube():
    scattered = np.random.default_rng(0).integers(-3, 4, (120, 8)).astype(float)
    assert suits_qhull((scattered,))
    assert not suits_qhull((np.array(list(product([-1.0, 1.0], repeat=8))),))
