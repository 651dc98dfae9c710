"""Slices of polytopes, on cells and off the centre, against hulls of the cut edges."""

import json
import math
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import null_space
from scipy.spatial import ConvexHull, QhullError

import polystar as ps
from polystar import gallery
from polystar._search import Simplices
from polystar.bodies import shape_of
from polystar.geometry._slice_theorems import cone_theorem
from polystar.geometry._slices import EnclosedSectors, RoundFrame
from polystar.geometry._slices._round import OFFSET_UNIT
from tests.support import (
    CUBE_TRIANGLES,
    CUBE_VERTICES,
    ROOT,
    XYZ,
    brackets,
    bumpy,
    directions,
    gap,
    random_mesh,
    random_polytope,
    rotation,
    seeds,
    symbols,
    x,
    y,
    z,
)

HOUSE = ROOT / "examples/house.ine"


def hull_slice(vertices, normal, offset=0.0):
    """Every segment between two vertices is cut, and Qhull measures the hull of the cuts."""
    heights = vertices @ normal - offset
    pairs = [(i, k) for i, k in combinations(range(len(heights)), 2) if heights[i] * heights[k] < 0]
    cuts = [
        (heights[k] * vertices[i] - heights[i] * vertices[k]) / (heights[k] - heights[i])
        for i, k in pairs
    ]
    if not cuts:
        return 0.0
    flat = np.array(cuts) @ null_space(normal[None])
    try:
        return np.ptp(flat) if flat.shape[1] == 1 else ConvexHull(flat).volume
    except QhullError:
        return 0.0


@st.composite
def polytopes(draw, dims):
    dim, seed = draw(st.sampled_from(dims)), draw(seeds)
    body = draw(
        st.sampled_from([random_polytope(dim, seed), gallery.simplex(dim), gallery.cube(dim)])
    )
    vertices = body.vertices - draw(st.sampled_from([0, 0.5, 0.99])) * body.vertices[0]
    stretch = np.diag([draw(st.sampled_from([1, 1, 1e-3, 1e4]))] + [1] * (dim - 1))
    return ps.Polytope.from_vertices(vertices @ rotation(dim, seed) @ stretch)


def cells_of(cover, seed, depth):
    """Some cells of each depth, along random paths."""
    random, found = np.random.default_rng(seed), cover
    for _ in range(depth):
        cover = cover.halved()
        cover = cover[random.permutation(len(cover))[:4]]
        found += cover
    return found


def points_in(cell, seed):
    weights = np.random.default_rng(seed).dirichlet(np.ones(len(cell)), 2)
    return np.vstack([cell, weights @ cell])


@settings(max_examples=20)
@given(polytopes([2, 3, 4, 5]), st.sampled_from([(1, True), (-1, True), (1, False)]), seeds)
def test_no_cell_has_a_plane_beyond_its_bound(body, kind, seed):
    (sign, central), dim = kind, body.dim
    frame = RoundFrame.of(body.vertices, central=central)
    cells = cells_of(frame.cover(), seed, 9 * dim)[-18 * dim :: 2]
    cells += cells_of(frame.cover(), seed, 4 * dim)[::4]
    bounds, tight = cone_theorem(shape_of(body), frame, sign, 1e-6)(cells).bounds, []
    for cell, bound in zip(cells.edges, bounds):
        for point in points_in(cell, seed):
            offset = 0 if central else point[dim] * OFFSET_UNIT + point[:dim] @ frame.middle
            if point[:dim].any():
                truth = sign * hull_slice(body.vertices, frame.matrix @ point[:dim], offset)
                assert truth <= bound + 1e-9 * abs(truth)
                tight.append(bound - truth <= 0.05 * abs(truth))
    assert any(tight)


@settings(max_examples=10)
@given(polytopes([2, 3, 3, 4]), seeds)
def test_no_plane_is_outside_a_bracket(body, seed):
    tolerance = 1e-6 if body.dim < 4 else 1e-2
    largest = ps.largest_slice(body, tolerance)
    central = [hull_slice(body.vertices, u) for u in directions(body.dim, 100, seed)]
    assert max(central) <= largest.upper and gap(largest) <= tolerance
    assert hull_slice(body.vertices, largest.direction, 1e-13) == pytest.approx(largest.value, 1e-6)
    if body.dim < 4:
        smallest, any_plane = (
            ps.smallest_slice(body, 1e-5),
            ps.largest_slice(body, 1e-3, central=False),
        )
        assert smallest.lower <= min(central) and gap(smallest) <= 1e-5
        inside = (
            np.random.default_rng(seed).dirichlet(np.ones(len(body.vertices)), 100) @ body.vertices
        )
        others = [
            hull_slice(body.vertices, u, u @ p) for u, p in zip(directions(body.dim, 100), inside)
        ]
        assert max(*others, largest.lower) <= any_plane.upper and gap(any_plane) <= 1e-3
        assert ps.slice_volume(body, any_plane) == pytest.approx(any_plane.value, 1e-6)


def test_the_smallest_slice_in_four_dimensions():
    body = random_polytope(4, 1)
    found = ps.smallest_slice(body, 1e-4)
    assert gap(found) <= 1e-4
    assert found.lower <= ps.slice_volume(body, directions(4, 20_000)).min() < 1.02 * found.upper


def test_the_largest_slice_of_the_house_by_any_plane():
    found = ps.largest_slice(ps.load(HOUSE), central=False)
    assert brackets(found, 3 * 29**0.5 / 2) and gap(found) < 1e-6
    assert np.abs(found.direction) * 29**0.5 == pytest.approx([0, 5, 2], abs=1e-4)
    assert (
        f"offset {found.offset:.6g}" in repr(found) and ps.largest_slice(ps.load(HOUSE)).offset == 0
    )


def test_the_largest_slice_of_a_tetrahedron_is_a_face():
    vertices = np.array([[3.0, 0, -1], [-1, 2, -1], [-1, -2, -1], [0, 0, 1]])
    found = ps.largest_slice(ps.Polytope.from_vertices(vertices), central=False)
    assert brackets(found, 8) and gap(found) < 1e-6
    assert (*found.direction, found.offset) == pytest.approx((0, 0, -1, 1), abs=1e-6)


@settings(max_examples=25)
@given(st.integers(2, 5), seeds, st.floats(-2, 2))
def test_a_slice_off_the_centre(dim, seed, offset):
    body, normal = random_polytope(dim, seed), 3 * directions(dim, 1, seed)[0]
    found = ps.slice_volume(body, normal, offset)
    assert found == pytest.approx(hull_slice(body.vertices, normal, offset + 1e-300), 1e-9, 1e-12)
    assert found.rigor == "bounded" and found.error < 1e-9 * (1 + found)


def test_planes_through_faces_and_past_the_body():
    cube, mesh = gallery.cube(3), ps.Mesh(CUBE_VERTICES, CUBE_TRIANGLES)
    assert [ps.slice_volume(cube, [0, 0, 2], b) for b in (-2, 2, 2 + 1e-15, 1e300)] == [4, 4, 0, 0]
    assert ps.slice_volume(cube, [1, 1, 0], 2) == ps.slice_volume(cube, [1, 1, 1], 3) == 0
    assert ps.slice_volume(mesh, [0, 0, 1], 1) == pytest.approx(4)
    assert ps.slice_volume(cube, [1, 1, 1], [0, 1, -2]) ** 2 == pytest.approx([27, 12, 0.75])
    with pytest.raises(ps.InputError, match="one for each normal"):
        ps.slice_volume(cube, np.eye(3), [1, 2])


def test_slices_of_a_dented_mesh_add_up_to_its_volume():
    mesh, heights = random_mesh(3), np.linspace(-1.3, 1.3, 2001)
    areas = ps.slice_volume(mesh, [0.6, 0, 0.8], heights)
    assert np.trapezoid(areas, heights) == pytest.approx(mesh.volume(), 1e-5)


def test_bodies_that_cannot_be_sliced_off_the_centre():
    with pytest.raises(ps.InputError, match="many pieces"):
        ps.slice_volume(gallery.dented_tin_can(), [0, 0, 1], 0.8)
    with pytest.raises(ps.InputError, match="needs a convex body"):
        ps.largest_slice(random_mesh(3), central=False)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "radial", [2 + x * y + sympy.exp(z) / 3, 2 - sympy.sqrt(abs(x - z / 2)), 1 + abs(x) + abs(y)]
)
def test_enclosures_hold_the_slices_of_a_cell(radial, sign):
    shape, f = shape_of(ps.Body.from_formula(radial, XYZ)), sympy.lambdify(XYZ, radial)
    cells = cells_of(Simplices.cover(3, even=True), 1, 18)[::3]
    angles = np.linspace(0, 2 * np.pi, 200_000, endpoint=False)
    for cell, bound in zip(cells.edges, EnclosedSectors(shape, sign)(cells).bounds):
        for normal in points_in(cell, 0)[2:4]:
            circle = null_space(normal[None]) @ [np.cos(angles), np.sin(angles)]
            assert (truth := sign * np.pi * np.mean(f(*circle) ** 2)) <= bound + 1e-6
    assert bound - truth < 0.03 * abs(truth)


def test_the_dented_tin_can():
    found = ps.largest_slice(gallery.dented_tin_can(), 3e-2)
    assert brackets(found, math.pi * 2**0.5) and gap(found) <= 3e-2 and found.rigor == "bounded"


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_gives_the_same_bracket(pool):
    box, body = ps.Body.from_radial(bumpy, 3, lipschitz=1.5), random_polytope(4, 2)
    with pool(2) as executor:
        assert ps.largest_slice(body, 1e-4, executor=executor) == ps.largest_slice(body, 1e-4)
        assert ps.smallest_slice(box, 0.2, executor=executor) == ps.smallest_slice(box, 0.2)
    with pytest.raises(ps.InputError, match="get_executor"):
        ps.largest_slice(body, executor=4)


def test_a_pool_that_breaks_loses_nothing():
    body = random_polytope(3, 2)
    with ProcessPoolExecutor(1) as executor:
        executor.submit(os._exit, 1)
        with pytest.warns(ps.PolystarWarning, match="goes on without it"):
            assert ps.largest_slice(body, executor=executor) == ps.largest_slice(body)


def test_a_dask_cluster_with_a_worker_that_dies():
    distributed, body = pytest.importorskip("distributed"), random_polytope(4, 2)
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, silence_logs=50, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        executor, before = client.get_executor(), client.run(os.getpid)
        submit, tasks = executor.submit, []

        def submit_and_kill(*arguments):
            tasks.append(submit(*arguments))
            if len(tasks) == 12:
                os.kill(min(before.values()), 9)
            return tasks[-1]

        executor.submit = submit_and_kill
        assert ps.largest_slice(body, 1e-4, executor=executor) == ps.largest_slice(body, 1e-4)
        assert len(tasks) > 12 and min(before.values()) not in client.run(os.getpid).values()


def test_the_command_off_the_centre(command, tmp_path):
    def result(*arguments):
        status, out, err = command("slice", *arguments, "--json")
        assert (status, err) == (0, "")
        return json.loads(out)

    assert result("cube", "--normal", "1,1,1", "--offset", "1")["value"] == pytest.approx(12**0.5)
    assert result("cube", "--normal", "1,1,1", "--offset", "-2", "--exact")["exact"] == "sqrt(3)/2"
    found = result("triangle", "--any-plane")
    assert (found["value"], found["offset"]) == pytest.approx((5**0.5, 0.2**0.5))
    for options in (
        ["--offset", "1"],
        ["--any-plane", "--smallest"],
        ["--normal", "1,0,0", "--offset", "a"],
    ):
        assert command("slice", "cube", *options)[0] == 2
    pytest.importorskip("matplotlib")
    picture = ["plot", "cube", "-o", tmp_path / "cut.png", "--slice", "0,0,1", "--offset"]
    assert command(*picture, "1")[0] == 0 and "misses the body" in command(*picture, "2")[2]


def test_a_slice_off_the_centre_is_drawn_in_its_plane():
    pytest.importorskip("matplotlib")
    line = ps.plot.slice(gallery.cube(2), [0, 2], offset=1).lines[-1].get_xydata()
    assert np.nanmax(line, axis=0) == pytest.approx([1, 0.5], abs=1e-3)


@pytest.mark.parametrize("dim", [2, 3, 4, 5])
def test_the_inverse_radon_transform(dim):
    p = ps.approximate(gallery.cube(dim), 8, exactness=41).polynomial
    assert p.inverse_radon().radon().coefficients == pytest.approx(p.coefficients, abs=1e-13)
    verdict = ps.is_intersection_body(ps.Polystar(p))
    assert (verdict.status, verdict.rigor) == ("holds" if dim < 5 else "fails", "bounded")
    if dim > 2:
        least = {3: 0.139402, 4: 0.034468, 5: -0.016121}[dim]
        assert p.inverse_radon().minimum(1e-5).value == pytest.approx(least, abs=1e-6)
    if dim == 5:
        assert p.inverse_radon()(verdict.witness) < 0


@pytest.mark.parametrize(
    ("dim", "radial", "status"),
    [
        (3, lambda v: 1 + v[0] ** 2, "holds"),
        (3, lambda v: 2 + (v[0] + v[2]) ** 2, "holds"),
        (3, lambda v: 1 + v[1] ** 2 * (1 + sympy.Rational(1, 10**18)), "fails"),
        (3, lambda v: 3 + v[2] ** 4, "holds"),
        (4, lambda v: 1 + v[0] ** 2, "fails"),
    ],
)
def test_rational_bodies_are_decided_exactly(dim, radial, status):
    p = ps.SpherePolynomial.from_sympy(radial(symbols(dim)), symbols(dim))
    verdict = ps.is_intersection_body(ps.Polystar(p))
    assert (verdict.status, verdict.rigor) == (status, "proved")


def test_what_is_no_radon_transform_is_refused():
    tiny = ps.SpherePolynomial.from_sympy(2 + x / 10**20, XYZ)
    for star in ps.approximate(gallery.simplex(3), 6), ps.Polystar(tiny):
        with pytest.raises(ps.InputError, match="odd part"):
            ps.is_intersection_body(star)
    with pytest.raises(ps.InputError, match="radial function"):
        ps.is_intersection_body(gallery.cube(3))


@pytest.mark.parametrize("dim", [3, 4])
def test_points_from_the_commonest_seed_make_a_polytope(dim):
    points = np.random.default_rng(0).normal(size=(20, dim))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    points = np.vstack([points, -points])
    assert ps.Polytope.from_vertices(points).volume() == pytest.approx(ConvexHull(points).volume)
