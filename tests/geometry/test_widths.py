import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull, distance

import polystar as ps
from polystar import gallery
from tests.support import brackets, gap, random_polytope, seeds

ROOT2, ROOT3 = math.sqrt(2), math.sqrt(3)
TETRAHEDRON = [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]


@pytest.mark.parametrize(
    ("body", "width", "diameter", "bracket"),
    [
        *((gallery.cube(n), 2, 2 * math.sqrt(n), 1e-11) for n in (2, 3, 6)),
        *((gallery.cross_polytope(n), 2 / math.sqrt(n), 2, 1e-11) for n in (2, 3, 6)),
        (gallery.simplex(3), 1, ROOT2, 1e-11),
        (ps.Polytope.from_vertices(TETRAHEDRON), 2, 2 * ROOT2, 1e-11),
        (gallery.cube(3).polar(), 2 / ROOT3, 2, 1e-11),
        (gallery.lp_ball(3, 0.5), 2 / ROOT3, 2, 1e-11),
        (gallery.cylinder(), 2, 2 * ROOT2, 1e-6),
        (gallery.dented_tin_can(), 2, 2 * ROOT2, 1e-6),
        (gallery.cylinder().polar(), ROOT2, 2, 1e-6),
        (gallery.elliptope().polar(), ROOT3, 2, 1e-6),
        (ps.Spectrahedron(gallery.elliptope().matrices), 2, 2 * ROOT2, 1e-6),
        (ps.Spectrahedron(gallery.elliptope().matrices).polar(), ROOT3, 2, 1e-6),
        (gallery.ellipsoid([1, 2, 3, 4]), 2, 8, 1e-6),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_known_widths(body, width, diameter, bracket):
    for best, truth in ((ps.width(body), width), (ps.diameter(body), diameter)):
        assert brackets(best, truth)
        assert gap(best) <= bracket
        assert best.rigor == "bounded"


@given(st.integers(2, 4), seeds)
def test_polytopes_against_their_difference_bodies(dim, seed):
    body = random_polytope(dim, seed)
    differences = (body.vertices[:, None] - body.vertices).reshape(-1, dim)
    best = ps.width(body)
    assert best.value == pytest.approx(-ConvexHull(differences).equations[:, -1].max(), rel=1e-12)
    assert np.ptp(body.vertices @ best.direction) == pytest.approx(best.value, rel=1e-12)
    assert ps.diameter(body).value == pytest.approx(distance.pdist(body.vertices).max(), rel=1e-14)


def test_a_dented_black_box_goes_through_its_hull():
    def clover(points):
        return 2 + np.cos(4 * np.arctan2(points[:, 1], points[:, 0]))

    angles = np.linspace(0, 2 * np.pi, 200_000, endpoint=False)
    circle = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    width = np.ptp(circle * clover(circle)[:, None] @ [1, 1]) / ROOT2
    known, unknown = (ps.Body.from_radial(clover, 2, lipschitz) for lipschitz in (4, None))
    assert brackets(ps.width(known, 1e-3), width, 1e-9)
    assert brackets(ps.diameter(known, 1e-3), 6)
    guess = ps.diameter(unknown)
    assert (guess.value, guess.upper, guess.rigor) == (pytest.approx(6), math.inf, "estimated")
    assert ps.width(unknown).value == pytest.approx(width, rel=1e-6)


def test_an_asymmetry_as_small_as_rounding_is_counted():
    box = ps.Polytope.from_vertices([[a, b] for a in (-1, 1 + 2.0**-41) for b in (-2, 2)])
    assert box.symmetric
    best = ps.width(box)
    assert best.lower <= 2 + 2.0**-41 <= best.upper
