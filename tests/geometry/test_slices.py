import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull, HalfspaceIntersection

import polystar as ps
from polystar import gallery
from polystar._search._budget import Budget
from polystar._search._cells import Cells
from polystar._shapes._regularity import Regularity
from polystar._shapes.faceted._parallelotope import cube_slice
from polystar.bodies import shape_of
from polystar.geometry import _slice_search
from polystar.geometry._slices import SliceSearch
from polystar.geometry._slices._lipschitz import cell_bounds
from tests.support import (
    CUBE_TRIANGLES,
    CUBE_VERTICES,
    brackets,
    bumpy,
    directions,
    gap,
    random_polytope,
    seeds,
)

ROOT2 = math.sqrt(2)


def cube_slices(normals):
    c, b, a = np.sort(np.abs(normals), axis=1).T
    return np.where(a >= b + c, 4 / a, (2 * (a * b + b * c + c * a) - 1) / (a * b * c + 1e-300))


@pytest.mark.parametrize(
    "cube",
    [
        gallery.cube(3),
        ps.Mesh(CUBE_VERTICES, CUBE_TRIANGLES),
        ps.Body.from_gauge(lambda u: np.abs(u).max(axis=1), 3),
    ],
)
def test_the_cubes_slices_also_through_vertices_and_edges(cube):
    special = np.array([[1, 0, 0], [1, 1, 0], [1, 1, 1], [2, 1, 1], [1, 1, 1e-9]])
    normals = np.vstack([directions(3, 30), special / np.linalg.norm(special, axis=1)[:, None]])
    expected = np.append(cube_slices(normals[:-1]), 4 * ROOT2 * (1 - 1e-9 / 4))
    assert ps.slice_volume(cube, normals) == pytest.approx(expected, rel=1e-12)


@given(st.integers(3, 5), seeds, st.booleans())
def test_polytopes_against_the_hull_of_the_slice(dim, seed, through_vertices):
    body = random_polytope(dim, seed)
    normal = directions(dim, 1, seed)[0]
    if through_vertices:
        normal = np.linalg.svd(body.vertices[: dim - 1])[2][-1]
    rows = body.facets @ np.linalg.svd(normal[None])[2][1:].T
    corners = HalfspaceIntersection(np.column_stack([rows, -np.ones(len(rows))]), np.zeros(dim - 1))
    volume = ps.slice_volume(body, normal)
    assert volume == pytest.approx(ConvexHull(corners.intersections).volume, rel=1e-11)
    assert volume.rigor == "bounded"


@pytest.mark.parametrize("dim", [2, 3, 4, 5])
def test_quadrature_against_the_ellipsoids_formula(dim):
    axes, normal = np.linspace(1, 2, dim), directions(dim, 1)[0]
    ball = math.pi ** ((dim - 1) / 2) / math.gamma((dim + 1) / 2)
    expected = ball * axes.prod() / np.linalg.norm(axes * normal)
    box = ps.Body.from_gauge(lambda u: np.linalg.norm(u / axes, axis=1), dim)
    for body in (box, gallery.ellipsoid(axes)):
        assert ps.slice_volume(body, 3 * normal) == pytest.approx(expected, rel=1e-10)
    assert ps.slice_volume(box, normal).rigor == "estimated"
    declared = ps.Body.from_gauge(box.gauge, dim, lipschitz=1)
    assert ps.slice_volume(declared, normal).rigor == ("estimated" if dim > 2 else "bounded")


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_cubes_and_cross_polytopes(dim):
    """The benchmarks have dims 5 and 6."""
    cube, cross, below = gallery.cube(dim), gallery.cross_polytope(dim), math.factorial(dim - 1)
    central = math.sqrt(dim) * math.comb(2 * dim - 2, dim - 1) / 2 ** (dim - 1)
    for best, truth in [
        (ps.largest_slice(cube), 2 ** (dim - 1) * ROOT2),
        (ps.smallest_slice(cube), 2 ** (dim - 1)),
        (ps.largest_slice(cross), 2 ** (dim - 1) / below),
        (ps.smallest_slice(cross), central / below),
    ]:
        assert best.value == pytest.approx(truth, rel=1e-9)
        assert brackets(best, truth)
        assert gap(best) <= 1e-6


@pytest.mark.parametrize(
    ("search", "body", "truth", "accuracy", "bracket"),
    [
        (ps.largest_slice, gallery.simplex(2), math.sqrt(3) / ROOT2, 1e-6, 1e-6),
        (ps.largest_slice, gallery.simplex(3), 1 / ROOT2, 1e-6, 1e-6),
        (ps.largest_slice, gallery.simplex(4), math.sqrt(5) / ROOT2 / 6, 1e-6, 1e-6),
        (ps.largest_slice, gallery.simplex(6), math.sqrt(7) / ROOT2 / 120, 1e-6, 1e-6),
        (ps.largest_slice, gallery.cylinder(), 4.522512937985407, 1e-8, 1e-6),
        (ps.smallest_slice, gallery.cylinder(), math.pi, 1e-8, 1e-4),
        (ps.largest_slice, gallery.elliptope(), 8 * ROOT2 / 3, 1e-6, 1e-6),
        (ps.largest_slice, gallery.ball(6), 8 * math.pi**2 / 15, 1e-12, 1e-6),
        (ps.smallest_slice, gallery.ellipsoid([1, 2, 30]), 2 * math.pi, 1e-8, 1e-4),
    ],
)
def test_known_extremes(search, body, truth, accuracy, bracket):
    best = search(body)
    assert best.value == pytest.approx(truth, rel=accuracy)
    assert best.value == pytest.approx(ps.slice_volume(body, best.direction), rel=1e-10)
    assert brackets(best, truth)
    assert gap(best) <= bracket
    assert best.rigor == "bounded"


@pytest.mark.parametrize("dim", [4, 6])
def test_a_flat_double_cone_attains_the_volume_bound(dim):
    base, tip = gallery.simplex(dim - 1), 1e-3 * np.eye(dim)[-1]
    points = np.vstack([np.pad(base.vertices, ((0, 0), (0, 1))), tip, -tip / 2])
    best = ps.largest_slice(ps.Polytope.from_vertices(points))
    assert brackets(best, base.volume())
    assert gap(best) <= 2e-3


@given(st.integers(2, 4), seeds, st.sampled_from([1, 20]))
def test_symmetric_polytopes_close_their_brackets(dim, seed, stretch):
    body = random_polytope(dim, seed, symmetric=True).transformed(np.diag([stretch, 1, 1, 1][:dim]))
    assert gap(ps.largest_slice(body)) <= 1e-6
    assert gap(ps.smallest_slice(body)) <= 1e-6


def test_the_tin_can_is_bounded_by_enclosures():
    for search, truth in (ps.largest_slice, math.pi * ROOT2), (ps.smallest_slice, math.pi):
        best = search(gallery.dented_tin_can(), 0.1)
        assert best.value == pytest.approx(truth, rel=1e-6)
        assert brackets(best, truth) and gap(best) <= 0.1 and best.rigor == "bounded"


@pytest.mark.parametrize(
    ("body", "trap", "truth"),
    [
        (gallery.cube(4), [0.5, 0.5, 0.5, 0.5], 8 * ROOT2),
        (gallery.cylinder(), [1.0, 0, 0], 4.522512937985407),
        (gallery.elliptope(), [0, 0, 1.0], 8 * ROOT2 / 3),
    ],
)
def test_the_bracket_needs_no_good_proposal(monkeypatch, body, trap, truth):
    monkeypatch.setattr(_slice_search, "proposal", lambda *_: np.array(trap))
    best = ps.largest_slice(body, 1e-2)
    assert brackets(best, truth)
    assert gap(best) <= 1e-2


def test_running_out_of_time_warns_and_keeps_the_bracket():
    with pytest.warns(ps.PolystarWarning, match="time limit"):
        assert brackets(ps.largest_slice(gallery.cube(5), 1e-6, time_limit=0), 16 * ROOT2)


@settings(max_examples=6)
@given(st.integers(2, 4), st.integers(0, 12), seeds)
def test_algorithm_three_is_within_its_bound(dim, half, seed):
    body, normals = random_polytope(dim, seed), directions(dim, 300)
    star = ps.intersection_body(body, 2 * half)
    assert np.abs(star.radial(normals) - ps.slice_volume(body, normals)).max() <= star.error_bound
    assert star.symmetric


@pytest.mark.parametrize("dim", [2, 3, 4, 5])
def test_a_polyradial_body_has_its_whole_intersection_body(dim):
    star, normals = ps.approximate(ps.Body.from_radial(bumpy, dim), 4), directions(dim, 4)
    whole = ps.intersection_body(star)
    assert whole.radial(normals) == pytest.approx(ps.slice_volume(star, normals), rel=1e-11)
    assert whole.error_bound < 1e-8


@pytest.mark.parametrize(
    ("body", "as_printed", "cut_off"),
    [
        (gallery.cube(3), 5.2662, 5.4254),
        (gallery.cylinder(), 4.4343, 4.4941),
        (gallery.dented_tin_can(), 4.1451, 4.2701),
        (gallery.elliptope(), 3.6742, 3.7303),
    ],
)
def test_the_maxima_at_degree_thirty(body, as_printed, cut_off):
    for filter, maximum in (("optimal", as_printed), (ps.filter_multipliers(3, 60), cut_off)):
        star = ps.intersection_body(body, 30, filter=filter, exactness=399)
        assert star.polynomial.maximum(1e-5).value == pytest.approx(maximum, abs=5e-5)


def test_the_formula_for_large_cubes_agrees_with_the_faces():
    normals = np.vstack([directions(5, 5), [0.6, 0, 0, -0.8, 1e-17]])
    volumes, gradients = shape_of(gallery.cube(5)).exact_slices.gradients(normals[:-1])
    error = ps.slice_volume(gallery.cube(5), normals[0]).error
    for normal, volume, gradient in zip(normals, volumes, gradients):
        assert np.hstack(cube_slice(normal)) == pytest.approx([volume, *gradient], abs=error)
    assert cube_slice(normals[-1])[0] == pytest.approx(20, rel=1e-15)
    best = ps.largest_slice(gallery.cube(9))
    assert best.value == pytest.approx(2**8 * ROOT2)
    assert brackets(best, 2**8 * ROOT2)


def test_a_flat_polytope_has_as_good_a_bracket_as_a_round_one():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3))).Q
    points = gallery.simplex(3).vertices * [1, 30, 1000] @ turn
    best = ps.largest_slice(body := ps.Polytope.from_vertices(points), tolerance=1e-2)
    image = ps.largest_slice(gallery.simplex(3).transformed(turn.T * [1, 30, 1000]), 1e-2)
    assert brackets(best, image.value)
    assert f"{best:.6g}" == f"{ps.slice_volume(body, best):.6g}"


@pytest.mark.parametrize("search", [ps.largest_slice, ps.width])
def test_an_estimate_that_was_cut_short_warns(search):
    with pytest.warns(ps.PolystarWarning, match="time limit"):
        search(ps.Body.from_radial(gallery.cube(3).radial, 3), time_limit=0)


def test_a_huge_drift_is_not_cut_down_to_a_finite_one():
    body = ps.Body.from_radial(lambda u: np.ones(len(u)), 3)
    shape_of(body).regularity = Regularity(log=1000.0)
    search = SliceSearch(shape_of(body), 1, Budget(None))
    search.brackets = lambda cells, points: (np.ones((len(cells), 1)),) * 2
    assert (cell_bounds(search, None, Cells.cover(3)) == math.inf).all()
