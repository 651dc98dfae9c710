import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

import polystar as ps
from polystar import Mesh, Polytope
from tests.support import (
    CUBE_SQUARES,
    CUBE_TRIANGLES,
    CUBE_VERTICES,
    directions,
    random_mesh,
    random_polytope,
    seeds,
)

BOX = np.vstack([np.eye(2), -np.eye(2)])


@given(st.integers(2, 5), seeds, st.sampled_from([1e-6, 1, 1e6]))
def test_both_descriptions_give_one_polytope(dim, seed, scale):
    first, points = random_polytope(dim, seed).transformed(scale * np.eye(dim)), directions(dim, 99)
    rows = np.vstack([first.facets, first.facets[:2] / 2, np.zeros(dim)])
    second = Polytope.from_inequalities(rows, np.ones(len(rows)))
    assert second.radial(points) == pytest.approx(first.radial(points), rel=1e-10)
    volume = ConvexHull(first.vertices).volume
    for body in (first, second):
        assert abs(body.volume() - volume) <= body.volume().error < 1e-6 * volume
    assert first.polar().gauge(points) == pytest.approx((points @ first.vertices.T).max(axis=1))


def test_a_box_far_from_the_origin():
    A, b = np.vstack([BOX, [1, 0]]), [-990, 5, 1000, 5, -995]
    with pytest.raises(ps.InputError, match=r'origin is outside.*center="auto".*-997.5'):
        Polytope.from_inequalities(A, b)
    for center in ("auto", [-999, 4]):
        assert Polytope.from_inequalities(A, b, center).volume() == pytest.approx(50)
    assert Polytope.from_inequalities(A, b, [-999, 4]).radial([-1, 0]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Polytope.from_inequalities(BOX[:3], [1, 1, 1]), r"unbounded .* \(0, -1\)"),
        (lambda: Polytope.from_inequalities(BOX[::2], [1, 1]), "unbounded"),
        (lambda: Polytope.from_inequalities(BOX, [1, 1, -2, 1]), "empty"),
        (lambda: Polytope.from_inequalities(BOX, [1, 1, -1, 1]), "flat"),
        (lambda: Polytope.from_inequalities(BOX, [1, 1]), "4 rows"),
        (lambda: Polytope.from_vertices([[0, 0], [1, 1], [2, 2]]), "flat"),
        (lambda: Polytope.from_vertices([[0, 0], [1, 0], [0, 1]]), "on the boundary"),
        (lambda: Polytope.from_vertices([[0, 0], [1]]), "rectangular"),
        (lambda: Polytope.from_vertices(BOX, center=[0, 0, 0]), "3 coordinates"),
        (lambda: Mesh(CUBE_VERTICES, CUBE_TRIANGLES[1:]), "is open"),
        (lambda: Mesh(CUBE_VERTICES, [[0, 1, 8], *CUBE_TRIANGLES]), "does not exist"),
        (lambda: Mesh(CUBE_VERTICES, CUBE_TRIANGLES[:1] + CUBE_TRIANGLES), "more than two"),
        (lambda: Mesh(CUBE_VERTICES, CUBE_TRIANGLES, [-3, 0, 0]), r"2 of its faces \(0, 1;"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(ps.InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("vertices", "faces"),
    [
        (CUBE_VERTICES, CUBE_TRIANGLES),
        (CUBE_VERTICES, CUBE_SQUARES),
        (CUBE_VERTICES * [-1, 1, 1], CUBE_TRIANGLES),
        (CUBE_VERTICES, [CUBE_TRIANGLES[0][::-1], *CUBE_TRIANGLES[1:]]),
        (CUBE_VERTICES[CUBE_TRIANGLES].reshape(-1, 3), np.arange(36).reshape(12, 3)),
    ],
    ids=["triangles", "squares", "mirrored", "one flipped", "unwelded"],
)
def test_rays_through_edges_and_corners_of_a_cube(vertices, faces):
    cube, lattice = Mesh(vertices, faces), np.indices((3, 3, 3)).reshape(3, -1).T - 1
    lattice = lattice[lattice.any(axis=1)]
    lengths = np.linalg.norm(lattice, axis=1)
    assert cube.radial(lattice / lengths[:, None]) == pytest.approx(lengths, rel=1e-15)
    assert (cube.volume(), cube.convex, cube.symmetric) == (pytest.approx(8), True, True)


@given(seeds)
def test_rays_meet_the_face_that_they_aim_at(seed):
    mesh = random_mesh(seed, 300)
    weights = np.random.default_rng(seed).integers(0, 3, size=(20, len(mesh.faces), 3))
    weights[..., 0] += ~weights.any(axis=2)  # many points are on edges, or are corners
    points = np.einsum("rfk,fkd->rfd", weights, mesh.vertices[mesh.faces])
    assert np.abs(mesh.gauge(points) / weights.sum(axis=2) - 1).max() < 1e-12
    assert not mesh.convex


def test_the_deepest_point_of_the_kernel():
    corners = [[0, 0], [4, 0], [4, 2], [2, 2], [2, 4], [0, 4]]
    sides = [[i, (i + 1) % 6] for i in range(6)]
    ell = Mesh(corners, sides, center="auto")
    assert ell.center == pytest.approx([1, 1])
    assert ell.volume() == pytest.approx(12)
    assert ell.lipschitz() == pytest.approx(3 * math.sqrt(10))
    with pytest.raises(ps.InputError, match="not starshaped about the centre"):
        Mesh(corners, sides, center=[3, 1])
    horseshoe = [[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]]
    with pytest.raises(ps.InputError, match="no centre will do"):
        Mesh(horseshoe, [[i, (i + 1) % 8] for i in range(8)], center="auto")
