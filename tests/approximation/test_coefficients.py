"""Proved coefficients of bodies, and the true integrals of polytopes."""

import itertools
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import polystar as ps
from polystar import gallery
from tests.support import CUBE_TRIANGLES, CUBE_VERTICES, ROOT, XYZ, directions, x, y, z

THIRD = Fraction(1, 3)
SHEAR = [[1, THIRD, 0], [0, sympy.sqrt(2), 0], [1, 0, -2]]
BODIES = {
    "cube": lambda: gallery.cube(4),
    "cross-polytope": lambda: gallery.cross_polytope(3).transformed(SHEAR),
    "simplex's polar": lambda: gallery.simplex(5).polar(),
    "simplex": lambda: gallery.simplex(3),
    "dodecahedron": gallery.dodecahedron,
    "permutohedron": lambda: gallery.permutohedron(2),
    "ellipsoid's polar": lambda: gallery.ellipsoid([1, 2, THIRD]).polar(),
    "cusps": lambda: gallery.lp_ball(3, 0.5),
    "cusps' hull": lambda: gallery.lp_ball(3, 0.5).polar().polar(),
    "lp ball's polar": lambda: gallery.lp_ball(3, 3).polar(),
    "sheared cylinder's polar": lambda: gallery.cylinder().transformed(SHEAR).polar(),
    "tin can": gallery.dented_tin_can,
    "tin can's polar": lambda: gallery.dented_tin_can().polar(),
    "elliptope": gallery.elliptope,
    "elliptope's polar": lambda: gallery.elliptope().polar(),
    "bumps": lambda: gallery.hard_body(3, 4),
    "mesh": lambda: ps.Mesh(CUBE_VERTICES, CUBE_TRIANGLES, [THIRD, 0, 0]).transformed(SHEAR),
    "mesh file": lambda: ps.load(ROOT / "examples/spiky.obj", "auto"),
    "pencil": lambda: ps.Spectrahedron([[[1, 0], [0, -1]], [[0, THIRD], [THIRD, 0]]]),
    "formula": lambda: ps.Body.from_inequalities(
        [(x**4 + y**4 + z**2 <= 1) | (x**2 + y**2 + 9 * z**2 <= 2), z >= -0.5],
        XYZ,
        center=[0, 0, Fraction(1, 10)],
    ),
    "polynomial": lambda: ps.Polystar(ps.SpherePolynomial.from_sympy(3 + x * y - z, XYZ), "gauge"),
}


@pytest.mark.parametrize("function", ["radial", "gauge"])
@pytest.mark.parametrize("name", BODIES)
def test_they_are_those_of_approximate(name, function):
    body = BODIES[name]()
    proved = ps.coefficients(body, 5, function, digits=20)
    floats = ps.approximate(body, 5, function=function).polynomial.coefficients
    assert [*map(float, proved)] == pytest.approx(floats, rel=0, abs=1e-13 * floats[0])
    assert all(e.upper - e.lower <= max(abs(e.midpoint), 1e-19) * 1e-20 for e in proved)


def test_they_contain_a_literal_sum():
    """Algorithm 1 for a triangle, on the 14 equal angles of the rule of exactness 13."""
    body = ps.Polytope.from_inequalities([[1, THIRD], [-2, 1], [0, -1]], [1, 1, THIRD])
    proved = ps.coefficients(body, 3, filter="none", exactness=13, digits=60)
    with mpmath.workdps(120):
        angles = [mpmath.pi * k / 7 for k in range(14)]
        points = [(mpmath.cos(a), mpmath.sin(a)) for a in angles]
        radii = [1 / max(c + s / 3, s - 2 * c, -3 * s) for c, s in points]
        waves = [lambda a: 1 / mpmath.sqrt(2)]
        waves += [lambda a, j=j, f=f: f(j * a) for j in (1, 2, 3) for f in (mpmath.cos, mpmath.sin)]
        for enclosure, wave in zip(proved, waves, strict=True):
            assert mpmath.fdot(radii, map(wave, angles)) * mpmath.sqrt(mpmath.pi) / 7 in enclosure


@pytest.mark.parametrize("filter", [[1, Fraction(1, 2), 0.25, 7], (1 + x) ** 2])
def test_a_filter_of_ones_own(filter):
    proved = ps.coefficients(gallery.simplex(3), 2, filter=filter, digits=15)
    floats = ps.approximate(gallery.simplex(3), 2, filter=filter).polynomial.coefficients
    assert [*map(float, proved)] == pytest.approx(floats, abs=1e-14)


@pytest.mark.parametrize(
    ("function", "first", "zonal"),
    [
        ("radial", "4.32966094915427820099582390231", "-0.381384032663285556818184993416"),
        ("gauge", "2.94649054221328514397412062108", "0.259406186177549156720182207203"),
    ],
)
def test_the_cubes_true_coefficients(function, first, zonal):
    proved = ps.coefficients(gallery.cube(3), 4, function, "none", "exact")
    for enclosure, known in ((proved[0], first), (proved[16], zonal)):
        assert abs(enclosure.midpoint - Fraction(known)) < Fraction(1, 10**29)
    assert all(0 in enclosure for enclosure in proved[1:16])
    star = ps.approximate(gallery.cube(3), 4, function=function, filter="none", exactness="exact")
    assert star.polynomial.coefficients == pytest.approx([*map(float, proved)], rel=0, abs=1e-12)


def test_true_integrals_keep_the_cubes_symmetries_and_a_bound():
    cube, points = gallery.cube(3), directions(3, 3000)
    star = ps.approximate(cube, 30, exactness="exact")
    for order in itertools.permutations(range(3)):
        assert star.radial(points[:, order] * [1, -1, 1]) == pytest.approx(
            star.radial(points), abs=1e-12
        )
    assert ps.measure_error(star, cube).value <= star.error_bound < 0.358
    assert star.node_count is None
    assert ps.approximate(gallery.triangle(), tolerance=0.1, exactness="exact").error_bound <= 0.1


@pytest.mark.parametrize(
    "body",
    [gallery.cube(3), gallery.triangle(), gallery.simplex(3).transformed(np.diag([1, 1, 20]))],
)
def test_true_integrals_need_almost_no_repair(body):
    plain = ps.approximate(body, 12, function="gauge", exactness="exact")
    mended = ps.approximate(body, 12, function="gauge", convex=True)
    assert mended.volume() == pytest.approx(plain.volume(), rel=1e-6)
    assert ps.is_convex(ps.Polystar(mended.polynomial, "gauge"), 1).status != "fails"
    assert ps.measure_error(mended, body).value <= mended.error_bound


def test_other_bodies_get_a_finer_rule():
    square = ps.Body.from_gauge(gallery.triangle().gauge, 2, convex=True)
    options = {"degree": 30, "function": "gauge"}
    ideal = ps.approximate(gallery.triangle(), exactness="exact", **options).volume()
    coarse = ps.approximate(square, exactness=61, convex=True, **options)
    assert coarse.volume() < 0.92 * ideal
    assert ps.approximate(square, convex=True, **options).volume() > 0.985 * ideal
    assert coarse.node_count == 62


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: ps.coefficients(ps.Body.from_radial(np.ones, 2).transformed(np.eye(2)), 2),
            "black box",
        ),
        (lambda: ps.coefficients(gallery.lp_ball(3, 0.3), 2), r'Fraction\("0.3"\)'),
        (lambda: ps.coefficients(gallery.ellipsoid([1, 0.1]), 2), r'Fraction\("0.1"\)'),
        (
            lambda: ps.coefficients(ps.Body.from_inequalities([x**2 + 0.1 * y**2 <= 1], (x, y)), 2),
            "0.1",
        ),
        (lambda: ps.coefficients(ps.approximate(gallery.cube(2), 2), 2), "only in floats"),
        (lambda: ps.coefficients(BODIES["pencil"]().polar(), 2), "support function"),
        (lambda: ps.coefficients(gallery.cube(4), 2, exactness="exact"), "dim 2 or 3"),
        (lambda: ps.coefficients(gallery.cube(3), 2, exactness="true"), 'or "exact"'),
        (lambda: ps.coefficients(gallery.cube(12), 30), "too large"),
        (lambda: ps.approximate(gallery.ball(3), 2, exactness="exact"), "convex polytope"),
        (
            lambda: ps.approximate(gallery.cube(3), exactness="exact", rule=ps.sphere_rule(3, 9)),
            "leave out",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ps.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.off", "OFF\n4 4 0\n{}\n3 0 1 2\n3 0 1 3\n3 0 2 3\n3 1 2 3\n"),
        (
            "a.ply",
            "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n"
            "property float z\nelement face 4\nproperty list uchar int vertex_indices\n"
            "end_header\n{}\n3 0 1 2\n3 0 1 3\n3 0 2 3\n3 1 2 3\n",
        ),
    ],
)
def test_a_mesh_file_has_the_decimals_that_it_shows(written, name, text):
    rows = ["1.1 0 0", "0 0.3 0", "0 0 1", "-0.1000000000000000000001 -1 -1"]
    mesh = ps.load(written(name, text.format("\n".join(rows))))
    polytope = ps.Polytope.from_vertices([[*map(Fraction, row.split())] for row in rows])
    for ours, theirs in zip(
        ps.coefficients(mesh, 2, digits=40), ps.coefficients(polytope, 2, digits=40)
    ):
        assert abs(ours.midpoint - theirs.midpoint) < 1e-39
