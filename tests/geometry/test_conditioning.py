"""Cusps, composed maps, underflow and false declarations."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import polystar as ps
from polystar import gallery
from tests.support import brackets, directions

pytestmark = pytest.mark.filterwarnings("ignore:the search stopped")

TURN = np.array([[0.6, -0.8], [0.8, 0.6]])


def steep(convex=False):
    return ps.Body.from_gauge(lambda u: np.abs(u) @ [1, 1e6], 2, convex=convex)


@pytest.mark.parametrize("body", [gallery.lp_ball(2, 0.05), gallery.lp_ball(2, 0.5), steep()])
def test_a_chord_into_a_cusp(body):
    chord = ps.slice_volume(body, [0, 1])
    assert abs(chord - 2) <= chord.error < 1e-11
    assert chord.rigor == "bounded"


@pytest.mark.parametrize("tilt", [1e-300, 1e-16, 1e-7, 0.3])
def test_a_chord_beside_a_cusp(tilt):
    with mpmath.workdps(40):
        length, p = mpmath.hypot(1, tilt), mpmath.mpf(0.05)
        truths = 2 * length / (1 + tilt**p) ** (1 / p), 2 * length / (1 + mpmath.mpf(tilt) * 10**6)
    for body, truth in zip((gallery.lp_ball(2, 0.05), steep(convex=True)), truths):
        chord = ps.slice_volume(body, [tilt, 1])
        assert abs(chord - truth) <= chord.error
        assert chord.rigor == "bounded"


def test_a_turned_cusp_is_only_estimated():
    chord = ps.slice_volume(gallery.lp_ball(2, 0.05).transformed(TURN), TURN[:, 1])
    assert chord.rigor == "estimated"


def test_the_polar_of_the_polar_of_a_dented_body():
    star = ps.approximate(gallery.ellipsoid([1, 1, 5]), 30)
    assert ps.largest_slice(star.polar().polar(), time_limit=2).upper >= 14.0343


@pytest.mark.parametrize("condition", [1e3, 1e6, 1e10])
def test_a_thin_rhombus_stretched_again(condition):
    columns = TURN @ np.diag([1, 1e-5])
    matrix = TURN @ np.diag([condition**-0.5, condition**0.5]) @ TURN.T
    body = ps.Polytope.from_vertices(np.vstack([columns.T, -columns.T])).transformed(matrix)
    a, b = (sympy.Matrix([[*map(Fraction, row)] for row in m.tolist()]) for m in (matrix, columns))
    area, (u, v) = 2 * abs((a * b).det()), ((a * b)[:, k] for k in range(2))
    assert abs(body.volume() - area) <= body.volume().error < 1e-6 * area
    assert brackets(ps.width(body), float(area / max((u + v).norm(), (u - v).norm())))


def test_maps_that_compose_to_a_flat_one():
    matrix = TURN @ np.diag([1, 1e-9]) @ TURN.T
    for body in (gallery.ball(2), gallery.cube(2), gallery.lp_ball(2, 3)):
        with pytest.raises(ps.InputError, match="for floats"):
            body.transformed(matrix).transformed(matrix)
    along_axes = gallery.ball(2).transformed(np.diag([1, 1e-9])).transformed(np.diag([1, 1e-9]))
    assert along_axes.volume() == pytest.approx(math.pi * 1e-18, rel=1e-14)


def test_a_volume_below_the_range_of_floats():
    with pytest.raises(ps.InputError, match="too small for floats"):
        gallery.lp_ball(20, 0.05).volume()
    volume = gallery.lp_ball(12, 0.05).volume()
    with mpmath.workdps(40):
        p = mpmath.mpf(0.05)
        truth = (2 * mpmath.gamma(1 + 1 / p)) ** 12 / mpmath.gamma(1 + 12 / p)
    assert abs(volume - truth) <= volume.error < 1e-10 * volume


@pytest.mark.parametrize("function", ["radial", "gauge"])
@pytest.mark.parametrize("degree", [2, 30])
@pytest.mark.parametrize(
    "body",
    [
        ps.Body.from_gauge(lambda u: np.abs(u * [1, 2, 20]).max(axis=1), 3, convex=True),
        ps.Body.from_radial(lambda u: 1 + 0.9 * u[:, 0], 3, lipschitz=1),
    ],
)
def test_what_is_declared_gives_a_bound_for_either_function(body, degree, function):
    star, points = ps.approximate(body, degree, function=function), directions(3, 2000)
    errors = getattr(star, function)(points) - getattr(body, function)(points)
    assert np.abs(errors).max() <= star.error_bound < math.inf


def test_convexity_alone_picks_a_degree():
    square = ps.Body.from_gauge(lambda u: np.abs(u).max(axis=1), 2, convex=True)
    assert 2**0.5 <= square.lipschitz() < 1.5
    assert ps.approximate(square, tolerance=0.05).error_bound <= 0.05


def test_a_narrow_dent_contradicts_declared_convexity():
    def dented(u):
        return 1 - 0.5 * np.maximum(0.01 - np.abs(u[:, 2]), 0) * (u[:, 0] > 0.9)

    with pytest.raises(ps.ContradictionError, match="declared"):
        ps.largest_slice(ps.Body.from_radial(dented, 3, convex=True))


def test_a_function_of_one_point_gets_a_hint():
    def radius(u):
        return 2 + math.sin(u[0])

    with pytest.raises(ps.InputError, match="pass vectorized=False"):
        ps.Body.from_radial(radius, 3).volume()
    with pytest.raises(TypeError, match="unsupported operand"):
        ps.Body.from_radial(lambda u: len(u) + None, 3).volume()


@pytest.mark.parametrize("steepness", [10**6, 10**8])
def test_a_chord_along_an_axis_of_a_turned_needle(steepness):
    def gauge(u):
        a, b = map(Fraction, u)
        return float(abs(3 * a + 4 * b) / 5 + steepness * abs(4 * a - 3 * b) / 5)

    body = ps.Body.from_gauge(gauge, 2, convex=True, vectorized=False)
    chord = ps.slice_volume(body.transformed([[3, 4], [-4, 3]]), [0, 1])
    assert abs(chord - 10) <= chord.error < 1e-3


def test_a_noisy_function_does_not_contradict_a_true_declaration():
    def noisy(dim, places):
        return ps.Body.from_gauge(lambda u: np.abs(u).sum(axis=1).round(places), dim, convex=True)

    assert ps.approximate(noisy(3, 10), 10).error_bound < 1
    with pytest.warns(ps.PolystarWarning, match="noisier"):
        best = ps.diameter(noisy(2, 9), 1e-13)
    assert (best.value, best.rigor) == (pytest.approx(2), "estimated")


def test_samples_contradict_a_false_declaration_of_convexity():
    def spiked(u):
        return 1 + np.maximum(0, 1 - np.linalg.norm(u - [0.36, 0.48, 0.8], axis=1) / 0.1)

    with pytest.raises(ps.ContradictionError):
        ps.approximate(ps.Body.from_radial(spiked, 3, convex=True), 60)


def test_a_slow_function_is_not_surveyed_without_need():
    calls = []

    def lopsided(u):
        calls.append(len(u))
        return 1 + 0.9 * u[:, 0]

    body = ps.Body.from_radial(lopsided, 3, lipschitz=1)
    assert not body.contains([1.9001, 0, 0])
    assert body.transformed(np.diag([1, 2, 3])).contains([0.5, 0, 0])
    assert ps.approximate(body, 10, function="gauge").error_bound < 100
    assert sum(calls) < 2000
