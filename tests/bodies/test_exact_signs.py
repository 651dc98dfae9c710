"""Questions about faces, hulls and linear programs, on inputs that a tolerance would misjudge."""

import itertools
import json
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

import polystar as ps
from polystar import Mesh, Polytope
from polystar._common.determinants import determinants, orientations
from polystar._common.matrices import ExactMatrix
from polystar._common.simplex_method import deepest_exactly
from polystar._search._hull import highest
from tests.support import CUBE_TRIANGLES, CUBE_VERTICES, brackets, directions, rotation, seeds


def exactly(array):
    return sympy.Matrix([[*map(Fraction, row)] for row in array.tolist()])


def polygon(points):
    return Mesh(points, [[k, (k + 1) % len(points)] for k in range(len(points))])


@given(st.integers(2, 6), seeds, st.sampled_from([0, 1e-17, 1e-15, 1e-9, 1]))
def test_determinants_and_their_signs(dim, seed, lift):
    random = np.random.default_rng(seed)
    rows = random.uniform(-1, 1, (dim, dim))
    rows[-1] = random.uniform(-1, 1, dim - 1) @ rows[:-1] / dim + lift * rows[-1]
    truth, ((value,), (error,)) = exactly(rows).det(), determinants(rows[None])
    assert abs(Fraction(value) - truth) <= error < 1e-11
    assert orientations(rows[None], np.zeros(dim))[0] == sympy.sign(truth)


@pytest.mark.parametrize("dim", [3, 12])
def test_exact_matrices(dim):
    array = np.random.default_rng(dim).integers(-99, 99, (dim, dim)) / 64
    matrix, truth = ExactMatrix.of(array), exactly(array)
    assert matrix.determinant() == truth.det()
    assert (matrix.inverse().rounded() == np.array(truth.inv(), float)).all()


@given(st.integers(2, 4), seeds)
def test_the_exact_simplex_method_agrees_with_highs(dim, seed):
    random = np.random.default_rng(seed)
    a, b = random.integers(-3, 4, (3 * dim, dim)), random.integers(-2, 6, 3 * dim)
    weights = random.integers(1, 4, 3 * dim)
    point, depth = deepest_exactly(*(part.astype(object) for part in (a, b, weights)), 50)
    assert (a.astype(object) @ point + weights.astype(object) * depth <= b).all()
    bounds = [(None, None)] * dim + [(None, 50)]
    rival = linprog([0] * dim + [-1], np.column_stack([a, weights]), b, bounds=bounds)
    assert depth == pytest.approx(-rival.fun, abs=1e-9)


@pytest.mark.parametrize("dim", [2, 3, 6])
def test_the_highest_points_of_a_large_set(dim):
    points, asked = directions(dim, 3000) ** 3 * np.arange(1, dim + 1), directions(dim, 4000)[3000:]
    assert (highest(points, asked) == (asked @ points.T).argmax(axis=1)).all()


@pytest.mark.parametrize(("dim", "stretch"), [(6, 3000), (4, 1e6), (3, 1e9)])
def test_a_mesh_of_needles_is_its_polytope(dim, stretch):
    points, axes = directions(dim, 30), [stretch] + [1] * (dim - 1)
    mesh = Mesh(points * axes, ConvexHull(points).simplices)
    polytope, probes = Polytope.from_vertices(points * axes), directions(dim, 500) * axes
    assert mesh.gauge(probes) == pytest.approx(polytope.gauge(probes), rel=1e-12)
    assert mesh.gauge(mesh.vertices) == pytest.approx(1, rel=1e-12)
    assert repr(ps.is_convex(mesh)) == "Verdict(holds, bounded)"
    assert mesh.volume() == pytest.approx(stretch * ConvexHull(points).volume, rel=1e-12)


@pytest.mark.parametrize("gap", [1e-9, 1])
@pytest.mark.parametrize("dent", [5e-6, 2.0**-53, 0, -(2.0**-52)])
def test_any_dent_is_a_dent(dent, gap):
    mesh = polygon([[1, -gap], [1, 1], [0, 1 - dent], [-1, 1], [-1, -gap]])
    for matrix in (np.eye(2), rotation(2, 0) * [1, 1e3]):
        verdict = ps.is_convex(image := mesh.transformed(matrix))
        assert (bool(verdict), image.convex, verdict.rigor) == (dent <= 0, dent <= 0, "bounded")
        if dent > 0:
            assert verdict.witness == pytest.approx(matrix[:, 1] / np.linalg.norm(matrix[:, 1]))


def cube_with_a_sliver(width):
    """A vertex splits a triangle on the face x = −1, at this distance from its diagonal."""
    a, b, c = CUBE_TRIANGLES[0]
    middle = (CUBE_VERTICES[a] + CUBE_VERTICES[c]) / 2
    vertices = np.vstack([CUBE_VERTICES, middle + width * (CUBE_VERTICES[b] - middle)])
    return vertices, [[a, b, 8], [b, c, 8], [c, a, 8], *CUBE_TRIANGLES[1:]]


def test_a_sliver_must_face_the_centre_however_thin():
    for width in (1e-30, 0):
        mesh = Mesh(*cube_with_a_sliver(width))
        assert mesh.convex
        assert mesh.lipschitz() == pytest.approx(6**0.5)
    with pytest.raises(ps.InputError, match=r"1 of its faces \(2;"):
        Mesh(*cube_with_a_sliver(-1e-30))


def test_a_face_with_no_area_hides_no_dent():
    vertices, faces = cube_with_a_sliver(0)
    vertices[CUBE_TRIANGLES[0][1], 0] *= 1 + 2.0**-50
    assert ps.is_convex(Mesh(vertices, faces)).status == "fails"


def test_a_saved_mesh_with_a_turned_sliver_still_opens(tmp_path):
    ps.save(Mesh(*cube_with_a_sliver(1e-30)), path := tmp_path / "cube.json")
    document = json.loads(path.read_text())
    document["vertices"] = cube_with_a_sliver(-1e-30)[0].tolist()
    path.write_text(json.dumps(document | {"version": 1}))
    with pytest.warns(ps.PolystarWarning, match="only estimated"):
        mesh = ps.load(path)
    assert (mesh.volume(), mesh.volume().rigor) == (pytest.approx(8), "estimated")
    assert (mesh.gauge([-3, 1, 1]), mesh.lipschitz()) == (pytest.approx(3), None)


def test_a_turned_cube_keeps_a_tight_bracket_though_rounding_dents_it():
    mesh = Mesh(CUBE_VERTICES @ rotation(3, 0), CUBE_TRIANGLES)
    best = ps.largest_slice(mesh)
    assert (mesh.convex, mesh.symmetric) == (False, True)
    assert brackets(best, 32**0.5)
    assert best.upper / best.lower < 1 + 1e-6


@pytest.mark.parametrize(
    ("dim", "seed", "blur"), [(5, 425, 1e-13), (5, 1, 1e-14), (4, 2, 1e-12), (6, 3, 1e-13)]
)
def test_nearly_repeated_vertices(dim, seed, blur):
    points = np.repeat([*itertools.product([-1.0, 1.0], repeat=dim)], 3, axis=0)
    points += blur * np.random.default_rng(seed).uniform(-1, 1, points.shape)
    for center in (None, "auto"):
        volume = Polytope.from_vertices(points, center).volume()
        assert abs(volume - 2**dim) <= volume.error < 1e-5 * 2**dim


@pytest.mark.parametrize("e", [1e-6, 5e-10, 1e-12])
def test_inequalities_with_tiny_entries(e):
    rows = [[-e, 1], [-e, -1], [1, 0]]
    area = Polytope.from_inequalities(rows, [-e, -e, 2], center="auto").volume()
    assert abs(area - e) <= area.error
    assert area == pytest.approx(e, rel=1e-12)
    with pytest.raises(ps.InputError, match="empty"):
        Polytope.from_inequalities(rows, [-e, -e, 0.5], center="auto")


def test_a_t_junction_that_rounding_has_turned(written):
    points = [*np.eye(3), *-np.eye(3), [0.7, 0.3, 0]]
    faces = [[0, 1, 5], [0, 4, 2], [0, 4, 5], [3, 1, 2], [3, 1, 5], [3, 4, 2], [3, 4, 5]]
    faces += [[6, 1, 2], [0, 6, 2], [0, 1, 6]]
    with pytest.raises(ps.InputError, match="split its neighbour"):
        Mesh(points, faces)
    assert Mesh(points, [*faces[1:-1], [0, 6, 5], [6, 1, 5]]).lipschitz() == pytest.approx(2**0.5)
    lines = [f"v {a} {b} {c}" for a, b, c in points] + [
        f"f {a + 1} {b + 1} {c + 1}" for a, b, c in faces
    ]
    with pytest.warns(ps.PolystarWarning, match="only estimated"):
        assert ps.load(written("octahedron.obj", "\n".join(lines))).volume() == pytest.approx(4 / 3)
