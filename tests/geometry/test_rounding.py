"""Bounds that must survive cancellation, slivers, thin bodies and extreme sizes."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy

import polystar as ps
from polystar import gallery
from polystar._search._best import Best
from polystar.geometry import _slice_search
from tests.support import (
    CUBE_TRIANGLES,
    CUBE_VERTICES,
    XYZ,
    brackets,
    directions,
    rotation,
    x,
    y,
    z,
)

pytestmark = pytest.mark.filterwarnings("ignore:the search stopped")


@pytest.mark.parametrize(
    ("inequality", "convex"),
    [
        ((x - sympy.Rational(9, 10)) ** 20 + y**20 <= 1, True),
        ((x**2 + y**2 - 1) ** 3 <= 0, True),
        ((x**2 + y**2 - 1) ** 3 <= x**2 * y**3, False),
    ],
)
def test_inequalities_whose_terms_cancel(inequality, convex):
    body = ps.Body.from_inequalities([inequality], (x, y))
    chord = ps.slice_volume(body, [0, 1])
    assert abs(chord - 2) <= chord.error < 1e-11
    assert ps.is_convex(body).status == ("undecided" if convex else "fails")


def test_a_polyradial_body_that_nearly_touches_the_origin():
    expr = sympy.Rational(1, 10**7) + (x + y / 3) ** 2 + (y * z) ** 2
    star = ps.Polystar(ps.SpherePolynomial.from_sympy(expr, XYZ))
    slices = sympy.lambdify(XYZ, ps.exact.intersection_body(expr, XYZ))(*directions(3, 10**5).T)
    for limit in (0, 60):
        assert 0 <= ps.smallest_slice(star, time_limit=limit).lower <= slices.min()
        assert slices.max() <= ps.largest_slice(star, time_limit=limit).upper < 1.7
    assert ps.intersection_body(star, tolerance=1e-6).error_bound < 1e-6


@pytest.mark.parametrize("width", [1e-14, 1e-12, 1e-8, 1e-4])
@pytest.mark.parametrize("seed", range(3))
def test_a_mesh_with_a_sliver(width, seed):
    a, b, c = CUBE_TRIANGLES[0]
    near = 0.37 * CUBE_VERTICES[a] + 0.63 * CUBE_VERTICES[c]
    vertices = np.vstack([CUBE_VERTICES, near + width * (CUBE_VERTICES[b] - near)])
    faces, turn = [[a, b, 8], [b, c, 8], [c, a, 8], *CUBE_TRIANGLES[1:]], rotation(3, seed)
    along = np.concatenate([np.linspace(-1, 2, 500), -np.geomspace(1e-12, 0.1, 100)])[:, None]
    points = vertices[a] + along * (vertices[c] - vertices[a])
    gauges = ps.Mesh(vertices @ turn.T, faces).gauge(points @ turn.T)
    assert gauges == pytest.approx(np.abs(points).max(axis=1), rel=1e-13, abs=0)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("thickness", [1e-3, 1e-5, 1e-7, 1e-9])
def test_a_thin_box_without_a_proposal(monkeypatch, dim, thickness):
    turn = rotation(dim, 1)
    box = gallery.cube(dim).transformed(turn * ([thickness] * (dim - 1) + [1]))
    attained = ps.slice_volume(box, turn[:, : dim - 1].sum(axis=1))
    monkeypatch.setattr(_slice_search, "proposal", lambda *_: np.eye(dim)[0])
    best = ps.largest_slice(box, 1e-3, 2)
    assert best.upper >= attained - attained.error
    assert best.rigor == "bounded"


@pytest.mark.parametrize("shift", [1e4, 1e6, 1e9])
def test_a_polytope_far_from_the_origin(shift):
    rows = [[3, 0], [-3, 0], [0, 1], [0, -1]]
    box = ps.Polytope.from_inequalities(rows, [3 * shift + 2, -3 * shift, 1, 1], "auto")
    assert abs(box.volume() - 4 / 3) <= box.volume().error < 1e-4
    assert brackets(ps.width(box), 2 / 3)


@pytest.mark.parametrize(
    "body", [gallery.ball(3), gallery.cube(3), ps.Mesh(CUBE_VERTICES, CUBE_TRIANGLES)]
)
def test_there_and_back_again(body):
    there = rotation(3, 0) * [1e6, 1, 1] @ rotation(3, 1)
    maps = there, np.linalg.inv(there)
    factor = math.prod(
        sympy.Matrix([[*map(Fraction, row)] for row in m.tolist()]).det() for m in maps
    )
    volume = body.transformed(maps[0]).transformed(maps[1]).volume()
    assert abs(volume - float(abs(factor)) * body.volume()) <= volume.error < 1e-4


def test_exact_arithmetic_that_cancels():
    p, q = (ps.SpherePolynomial.from_sympy(v, (x, y)) for v in (x, y))
    assert brackets(((p + 10**6) ** 2 - 10**12 - 2 * 10**6 * p).maximum(), 1)
    assert brackets((p**50 * q**50).maximum(), 2.0**-50)


@pytest.mark.parametrize("scale", [1e-85, 1e80])
@pytest.mark.parametrize("body", [gallery.cube(4), gallery.ball(4)])
def test_results_beyond_floats_are_refused(body, scale):
    body = body.transformed(scale * np.eye(4))
    for call in (ps.Body.volume, ps.largest_slice, lambda b: ps.slice_volume(b, [1, 2, 3, 4])):
        with pytest.raises(ps.InputError, match="scale it"):
            call(body)
    assert brackets(ps.width(body), 2 * scale)


def test_a_contradicted_bound_is_an_error():
    with pytest.raises(ps.ContradictionError, match=r"at least 1\.5, and at most 1\."):
        Best(np.ones(2), value=2, lower=1.5, upper=1).result()


def test_a_useless_constant_gives_no_negative_width():
    best = ps.width(ps.Body.from_radial(lambda u: 1 + u[:, 0] ** 2 / 2, 3, lipschitz=60).polar())
    assert (best.lower, best.upper, best.rigor) == (0, math.inf, "estimated")
