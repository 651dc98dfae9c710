import math
import pickle

import numpy as np
import pytest

import polystar as ps
from polystar import gallery
from tests.support import directions, random_mesh, random_polytope, rotation

STRETCH = rotation(3, 0) @ np.diag([5, 1, 0.5])
BODIES = {
    **{
        f"{make.__name__} {dim}": make(dim)
        for make in (gallery.cube, gallery.cross_polytope, gallery.simplex, gallery.ball)
        for dim in (2, 3, 5)
    },
    **{f"lp {dim} {p}": gallery.lp_ball(dim, p) for dim, p in [(2, 0.5), (3, 1.5), (4, 6)]},
    "ellipsoid": gallery.ellipsoid([1, 2, 7]),
    "cylinder": gallery.cylinder(),
    "tin can": gallery.dented_tin_can(),
    "elliptope": gallery.elliptope(),
    "triangle": gallery.triangle(),
    "hard": gallery.hard_body(3, 4),
    "pencil": ps.Spectrahedron(gallery.elliptope().matrices),
    "polytope": random_polytope(4, 0),
    "mesh": random_mesh(0),
    "polyradial": ps.approximate(gallery.simplex(3), 8),
    "polygauge": ps.approximate(gallery.cube(2), 12, function="gauge"),
    "polar": gallery.elliptope().polar(),
    "image": gallery.cylinder().transformed(STRETCH),
    "dented image": gallery.hard_body(3, 2).transformed(STRETCH),
}
each_body = pytest.mark.parametrize("body", BODIES.values(), ids=list(BODIES))


@each_body
def test_what_a_body_says_of_itself_is_true(body):
    points = directions(body.dim, 20_000)
    radii = body.radial(points)
    assert body.inner_radius * (1 - 1e-14) <= radii.min()
    assert radii.max() <= body.outer_radius * (1 + 1e-14)
    if body.symmetric:
        assert np.allclose(body.radial(-points), radii, rtol=1e-12)
    near = points + 1e-4 * directions(body.dim, 20_000, 1)
    near /= np.linalg.norm(near, axis=1, keepdims=True)
    chords = np.linalg.norm(near - points, axis=1)
    for function in ("radial", "gauge"):
        if (kappa := body.lipschitz(function)) is not None:
            f = getattr(body, function)
            assert (np.abs(f(near) - f(points)) <= kappa * chords * (1 + 1e-8) + 1e-13).all()
    if body.convex:
        boundary = points * radii[:, None]
        assert body.gauge(boundary[1:] + boundary[:-1]).max() <= 2 + 1e-12


@each_body
def test_homogeneity_membership_and_pickling(body):
    points = directions(body.dim, 12).reshape(3, 4, -1)
    radii = body.radial(points)
    assert body.radial(5 * points) == pytest.approx(radii / 5)
    assert body.gauge(5 * points) == pytest.approx(5 / radii)
    assert body.contains(points * radii[..., None]).all()
    assert not body.contains(points * radii[..., None] * (1 + 1e-8)).any()
    assert body.contains(np.zeros(body.dim)) is True
    assert np.array_equal(pickle.loads(pickle.dumps(body)).radial(points), radii)
    assert "\n" not in repr(body)
    assert body._repr_latex_().count("$") == 2


@each_body
def test_the_volume_agrees_with_a_plain_rule(body):
    rule = ps.sphere_rule(body.dim, {2: 200_000, 3: 700, 4: 160, 5: 56}[body.dim])
    plain = rule.integrate(lambda y: body.radial(y) ** body.dim) / body.dim
    assert body.volume() == pytest.approx(plain, rel=1e-3 if body.dim < 4 else 2e-2)


@pytest.mark.parametrize("name", ["cube 3", "simplex 3", "lp 3 1.5", "tin can", "elliptope"])
def test_the_polars_gauge_is_the_support_function(name):
    body, cloud, points = BODIES[name], directions(3, 200_000, 1), directions(3, 30)
    reached = (points @ (cloud * body.radial(cloud)[:, None]).T).max(axis=1)
    assert (reached <= body.polar().gauge(points) + 1e-12).all()
    assert reached == pytest.approx(body.polar().gauge(points), rel=0.06)


def test_polars_in_closed_form_agree_with_the_search():
    points, by_cuts = directions(3, 200), BODIES["pencil"].polar()
    assert by_cuts.gauge(points) == pytest.approx(BODIES["polar"].gauge(points), rel=1e-9)
    assert by_cuts.polar() is BODIES["pencil"]
    assert BODIES["image"].polar().gauge(points) == pytest.approx(
        np.hypot(*(points @ STRETCH).T[:2]) + np.abs(points @ STRETCH)[:, 2]
    )


def test_the_cubes_constant_is_root_six():
    assert gallery.cube(3).lipschitz() == pytest.approx(math.sqrt(6))
    assert gallery.dented_tin_can().lipschitz() is None
    assert gallery.lp_ball(3, 0.5).lipschitz("gauge") is None


def test_the_elliptope_is_its_pencil_also_near_corners_and_planes():
    points = np.vstack([directions(3, 500), [1, 1, 1] + 1e-9 * directions(3, 9), [[1, 2, 1e-12]]])
    assert BODIES["elliptope"].gauge(points) == pytest.approx(BODIES["pencil"].gauge(points), 1e-13)
    assert BODIES["elliptope"].gauge([1, 1, 1]) == pytest.approx(1)


def test_regular_polytopes_match_their_hulls():
    for make in (gallery.cube, gallery.cross_polytope, gallery.simplex):
        body, points = make(4), directions(4, 100)
        hull = ps.Polytope.from_vertices(body.vertices)
        assert hull.gauge(points) == pytest.approx(body.gauge(points))
        assert abs(hull.volume() - body.volume()) <= hull.volume().error
    assert gallery.cube(100).gauge(np.arange(100)) == pytest.approx(99)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gallery.cube(1), "dim is 1"),
        (lambda: gallery.cube(2.5), "integer"),
        (lambda: gallery.ellipsoid([1, 0]), "positive"),
        (lambda: gallery.lp_ball(3, -1), "positive"),
        (lambda: gallery.cube(40).vertices, "too large"),
        (lambda: gallery.ball(2).transformed([[1, 1], [1, 1]]), "singular"),
        (lambda: gallery.ball(2).radial([0, 0]), "zero vector"),
        (lambda: ps.Spectrahedron([np.eye(2), [[0, 1], [1, 0]]]), "unbounded"),
        (lambda: ps.Spectrahedron([[[0, 1], [0, 0]], np.eye(2)]), "not symmetric"),
        (lambda: ps.Polystar(ps.SpherePolynomial([1, 2, 0], 2)), "not positive.*direction"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ps.InputError, match=message):
        call()
