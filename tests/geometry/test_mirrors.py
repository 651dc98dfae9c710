"""Mirrors, their chambers, and the slices that are found with them."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polystar as ps
from polystar import gallery
from polystar._common.arrays import unit
from polystar._search import Simplices
from polystar._search._norms import _corners_in_cone
from polystar._shapes.faceted._mirrors import reflected, simple_roots
from polystar.bodies import shape_of
from polystar.geometry._slices._inscribed import InscribedSimplices
from tests.support import directions, gap, rotation, seeds

GOLDEN = (1 + math.sqrt(5)) / 2
ICOSAHEDRON = np.array(
    [np.roll([0, a, b * GOLDEN], k) for a in (1, -1) for b in (1, -1) for k in range(3)]
)


def cross(dim):
    return np.vstack([np.eye(dim), -np.eye(dim)])


def polygon(count):
    angles = 2 * math.pi * np.arange(count) / count
    return np.column_stack([np.cos(angles), np.sin(angles)])


def prism(base, heights=(1, -1)):
    return np.array([[*point, height] for point in base for height in heights])


def wedge():
    """Its one mirror is x = 0."""
    half = np.array([[1, 0.2, 1], [0.5, 1.1, -0.7], [0.7, -1.3, -0.4]])
    return np.vstack([half, half * [-1, 1, 1]])


def moved(points, seed, blur=0.0):
    """Rotated, and then perturbed."""
    noise = np.random.default_rng(seed + 1).uniform(-1, 1, np.shape(points))
    return points @ rotation(points.shape[1], seed) + blur * noise


def turned_cube(dim, seed=1, blur=0.0):
    return ps.Polytope.from_inequalities(moved(cross(dim), seed, blur), np.ones(2 * dim))


def hull(points, seed=1, blur=0.0):
    return ps.Polytope.from_vertices(moved(points, seed, blur))


def holds(result, value):
    """But for the rounding of the input and of the closed form."""
    return result.lower <= value * (1 + 1e-13) and value * (1 - 1e-13) <= result.upper


GROUPS = {
    "simplex": (gallery.simplex(5).vertices, 5, 15),
    "cross-polytope": (cross(5), 5, 25),
    "icosahedron": (ICOSAHEDRON, 3, 15),
    "24-cell": (np.vstack([2 * cross(4), [*product((1, -1), repeat=4)]]), 4, 24),
    "prism": (prism(polygon(7)), 3, 8),
    "uneven prism": (prism(polygon(5), (1, -2)), 2, 5),
    "unequal axes": (cross(4) * [1, 1, 2, 3], 4, 6),
    "wedge": (wedge(), 1, 1),
}


@pytest.mark.parametrize("name", GROUPS)
@settings(max_examples=5)
@given(seed=seeds, power=st.integers(-20, 20), polar=st.booleans())
def test_the_mirrors_are_found_in_any_position(name, seed, power, polar):
    points, rank, mirrors = GROUPS[name]
    body = hull(points * 3.0**power, seed)
    chamber = shape_of(body.polar() if polar else body).mirrors(1e-7)
    assert (len(chamber.walls), chamber.mirrors) == (rank, mirrors)
    assert chamber.noise < 1e-9


@pytest.mark.parametrize("name", GROUPS)
@settings(max_examples=5)
@given(seed=seeds, blur=st.sampled_from([0, 1e-12, 1e-9, 1e-6]))
def test_every_slice_has_its_like_in_the_chamber(name, seed, blur):
    points = GROUPS[name][0]
    body = hull(points, seed, blur)
    chamber = shape_of(body).mirrors(1e-4)
    normals = directions(points.shape[1], 50, seed)
    images = normals.copy()
    if len(chamber.walls) < points.shape[1]:
        images *= np.sign(images @ chamber.edges[len(chamber.walls)])[:, None]
    for _ in range(chamber.mirrors):
        for wall in chamber.walls:
            images = np.where((images @ wall < 0)[:, None], reflected(images, wall), images)
    weights = images @ np.linalg.inv(chamber.cones)
    assert weights.min(axis=2).max(axis=0).min() > -1e-12
    ratios = ps.slice_volume(body, images) / ps.slice_volume(body, normals)
    assert np.abs(ratios - 1).max() <= chamber.excess


def test_one_stray_point_among_many_leaves_only_the_mirrors_through_it():
    half = directions(3, 12_500, 5)
    points = np.vstack([half * signs for signs in product((1, -1), repeat=3)])
    assert len(simple_roots(points, 1e-7)) == 3
    (root,) = simple_roots(np.insert(points, 777, [0, 0.6, 0.8], axis=0), 1e-7)
    assert np.abs(root) == pytest.approx([1, 0, 0])
    assert not len(simple_roots(directions(3, 100_000, 5), 1e-7))


def test_a_sheared_cube_has_no_mirrors():
    shear = np.eye(4) + np.triu(directions(4, 4, 3), 1)
    assert shape_of(gallery.cube(4).transformed(shear)).mirrors(1e-4) is None


@pytest.mark.parametrize("dim", [4, 5, 6, 7])
def test_webbs_theorem(dim):
    best = ps.largest_slice(hull(gallery.simplex(dim).vertices))
    assert holds(best, math.sqrt((dim + 1) / 2) / math.factorial(dim - 1))
    assert gap(best) <= 1e-6


@pytest.mark.parametrize("dim", [5, 6, 8, 10])
@pytest.mark.parametrize("cube", [gallery.cube, turned_cube])
def test_balls_theorem(cube, dim):
    best = ps.largest_slice(cube(dim))
    assert holds(best, 2 ** (dim - 1) * math.sqrt(2))
    assert gap(best) <= 1e-6


@pytest.mark.parametrize("dim", [6, 8])
def test_the_largest_slice_of_the_cross_polytope(dim):
    best = ps.largest_slice(hull(cross(dim)))
    assert holds(best, 2 ** (dim - 1) / math.factorial(dim - 1))
    assert gap(best) <= 1e-6


@pytest.mark.parametrize("dim", [4, 6, 7])
def test_the_smallest_slices_of_the_cube_and_its_polar(dim):
    diagonal = math.sqrt(dim) * math.comb(2 * dim - 2, dim - 1) / math.factorial(dim - 1)
    for body, least in [
        (turned_cube(dim), 2 ** (dim - 1)),
        (hull(cross(dim)), diagonal / 2 ** (dim - 1)),
    ]:
        best = ps.smallest_slice(body)
        assert holds(best, least)
        assert gap(best) <= 1e-6


@settings(max_examples=6)
@given(seed=seeds, power=st.integers(3, 15))
def test_a_box_that_is_nearly_a_cube(seed, power):
    """Its extreme slices are the cube's, through its two shortest sides and across the longest."""
    sides = 1 + 10.0**-power * np.random.default_rng(seed).permutation(4)
    box = ps.Polytope.from_inequalities(moved(cross(4), seed), np.tile(sides, 2))
    a, b, c, d = np.sort(sides)
    largest, smallest = ps.largest_slice(box), ps.smallest_slice(box)
    assert holds(largest, 8 * c * d * math.hypot(a, b))
    assert holds(smallest, 8 * a * b * c)
    assert max(gap(largest), gap(smallest)) <= 1e-6


@pytest.mark.parametrize("blur", [1e-15, 1e-10, 1e-7, 1e-5, 1e-3])
def test_a_nearly_regular_simplex_keeps_a_tight_bracket(blur):
    """The ten planes that tie in Webb's theorem lie in different chambers, and no longer tie."""
    body = hull(gallery.simplex(4).vertices, 2, blur)
    best, (i, j) = ps.largest_slice(body), np.triu_indices(5, 1)
    rivals = ps.slice_volume(body, body.vertices[i] - body.vertices[j])
    assert rivals.max() <= best.upper
    assert gap(best) <= 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_inexact_mirrors_hide_no_extreme_in_another_chamber(seed):
    sides = 1 + 1e-6 * np.random.default_rng(seed).permutation(6)
    box = ps.Polytope.from_inequalities(moved(cross(6), seed), np.tile(sides, 2))
    a, b, *rest = np.sort(sides)
    assert holds(ps.largest_slice(box), 32 * math.prod(rest) * math.hypot(a, b))
    assert holds(ps.smallest_slice(box), 32 * sides.prod() / sides.max())


@pytest.mark.parametrize(("dim", "blur"), [(7, 1e-10), (9, 1e-6)])
def test_a_box_that_is_slightly_off_its_centre(dim, blur):
    rows = moved(cross(dim), 4) * (1 + blur * np.arange(2 * dim) / dim)[:, None]
    box = ps.Polytope.from_inequalities(rows, np.ones(2 * dim))
    best = ps.largest_slice(box, max(1e-6, 1e5 * blur))
    sides = 1 / np.linalg.norm(rows, axis=1).reshape(2, dim)
    # The diagonal plane of the two shortest sides leaves by the nearer facet at each end.
    diagonal = np.minimum(sides[:, -1], sides[:, -2]).sum() * math.sqrt(2)
    assert best.upper >= diagonal * sides.sum(axis=0)[:-2].prod()
    assert best.lower <= math.sqrt(2) * 2 ** (dim - 1)
    assert gap(best) <= max(1e-6, 1e5 * blur)


@pytest.mark.parametrize("name", ["icosahedron", "prism", "uneven prism", "unequal axes", "wedge"])
def test_no_plane_beats_a_search_of_one_chamber(name):
    body = hull(GROUPS[name][0])
    slices = ps.slice_volume(body, directions(body.dim, 20_000, 1))
    largest, smallest = ps.largest_slice(body), ps.smallest_slice(body)
    assert smallest.lower <= slices.min() <= slices.max() <= largest.upper
    assert max(gap(largest), gap(smallest)) <= 1e-6


@settings(max_examples=20)
@given(seed=seeds, one_sided=st.integers(1, 3))
def test_cuts_in_a_cone_give_its_farthest_vertex(seed, one_sided):
    cuts, edges = directions(3, 6, seed), unit(np.eye(3) + directions(3, 3, seed + 1) / 3)
    corners = _corners_in_cone(cuts, edges, one_sided, True, None)
    weights = directions(3, 50_000, seed)
    weights[:, :one_sided] = np.abs(weights[:, :one_sided])
    least = corners.floors.min() - corners.fuzz
    assert np.abs(unit(weights @ edges) @ cuts.T).max(axis=1).min() >= least
    farthest = corners.directions[corners.floors.argmin()]
    assert np.linalg.solve(edges.T, farthest)[:one_sided].min() > -1e-6
    assert np.abs(cuts @ farthest).max() == pytest.approx(least, rel=1e-5)


@settings(max_examples=20)
@given(seed=seeds, dim=st.integers(3, 5), size=st.sampled_from([1, 0.1, 1e-3]))
def test_no_slice_of_a_cell_is_inside_its_simplex(seed, dim, size):
    half = directions(dim, dim + 3, seed + 1)
    body = ps.Polytope.from_vertices(np.vstack([half, -half]))
    corners = directions(dim, 1, seed + 2) + size * directions(dim, dim, seed + 3)
    shape = shape_of(body)
    (bound,) = InscribedSimplices(shape, 0.0)(Simplices.of(corners[None])).bounds
    weights = np.vstack([np.eye(dim), np.random.default_rng(seed).dirichlet(np.ones(dim), 300)])
    least = ps.slice_volume(body, weights @ corners).min()
    assert least * (1 - 1000 * size**2) <= -bound <= least


@settings(max_examples=8)
@given(seed=seeds, dim=st.integers(4, 6))
def test_polyas_formula_agrees_with_simplices_on_a_parallelotope(seed, dim):
    rows = np.eye(dim) + directions(dim, dim, seed) / 3
    body = ps.Polytope.from_inequalities(np.vstack([rows, -rows]), np.ones(2 * dim))
    shape, normals = shape_of(body), directions(dim, 3, seed + 1)
    expected = shape.shell.slices(normals, gradients=True)
    for normal, volume, error in zip(normals, expected.volumes, expected.errors):
        found = ps.slice_volume(body, normal)
        assert abs(found - volume) <= found.error + error
    gradients = shape.exact_slices.gradients(normals)[1]
    assert gradients == pytest.approx(expected.gradients, abs=1e-9 * expected.volumes.max())


@pytest.mark.parametrize("dim", [5, 10])
def test_a_turned_cubes_slices_have_small_errors_even_through_a_ridge(dim):
    cube, axes = turned_cube(dim), rotation(dim, 1)
    eulerian = sum(
        (-1) ** k * math.comb(dim, k) * Fraction(dim - 2 * k) ** (dim - 1)
        for k in range(dim // 2 + 1)
    )
    for normal, volume in [
        (axes[0] + axes[1], 2 ** (dim - 1) * math.sqrt(2)),
        (axes.sum(axis=0), math.sqrt(dim) * eulerian / math.factorial(dim - 1)),
    ]:
        found = ps.slice_volume(cube, normal)
        assert found.rigor == "bounded"
        assert abs(found - volume) <= found.error < 1e-10 * volume


@pytest.mark.parametrize(
    "body",
    [
        ps.gallery.elliptope(),
        ps.gallery.elliptope().transformed(3 * rotation(3, 2)),
        ps.Polytope.from_vertices(moved(ps.gallery.simplex(3).vertices, 1)),
        ps.Polytope.from_vertices([*product([-1, 1], [-1, 1], [-1]), (0, 0, 3)]),
        ps.Polytope.from_vertices([*product([-1, 1], [-1, 1], [3]), (0, 0, -0.5)]),
    ],
    ids=["elliptope", "turned elliptope", "simplex", "pyramid", "pyramid on its tip"],
)
def test_a_chamber_holds_the_best_plane_off_the_centre(body, monkeypatch):
    search = "polystar.geometry._plane_search."
    with monkeypatch.context() as patch:
        patch.setattr(search + "useful_chambers", lambda *_: [])
        whole = ps.largest_slice(body, 0.05, central=False)
    # With no proposals, only the cells of the chamber can lead to the best plane.
    monkeypatch.setattr(search + "_facet_planes", lambda shape: np.empty((0, 4)))
    monkeypatch.setattr(search + "_climbed", lambda *_: np.array([0.6, 0.8, 0, 0.1]))
    assert shape_of(body).mirrors(1e-10).mirrors >= 4
    part = ps.largest_slice(body, 0.05, central=False)
    assert part.lower <= whole.upper and whole.lower <= part.upper <= 1.06 * part.lower
