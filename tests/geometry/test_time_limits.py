"""Time limits, on a clock that only the work moves, so that no test depends on the machine."""

import math
import time
from unittest.mock import Mock

import numpy as np
import pytest

import polystar as ps
from polystar import gallery
from polystar._common.deadline import OutOfTime, deadline
from polystar._search import _hull
from tests.support import brackets, directions

SEARCHES = [ps.largest_slice, ps.smallest_slice, ps.width, ps.diameter]


class Clock:
    now = 0.0


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(time, "monotonic", lambda: clock.now)
    return clock


def slow_body(clock, dim, seconds, **declared):
    def gauge(u):
        clock.now += seconds * len(u)
        return np.linalg.norm(u * np.arange(1, dim + 1), axis=1)

    return ps.Body.from_gauge(gauge, dim, **declared)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(("dim", "seconds", "limit"), [(3, 1e-2, 0), (4, 1e-3, 1), (3, 1e-3, 2)])
@pytest.mark.parametrize("declared", [{}, {"lipschitz": 4}, {"convex": True}])
def test_a_slow_function(clock, search, dim, seconds, limit, declared):
    with pytest.warns(ps.PolystarWarning, match="time limit"):
        best = search(slow_body(clock, dim, seconds, **declared), 1e-12, limit)
    assert clock.now <= 2 * limit + 1
    assert best.lower <= best.value <= best.upper


def test_convexity_of_a_slow_function(clock):
    assert ps.is_convex(slow_body(clock, 3, 1e-3), time_limit=1).status == "undecided"
    assert clock.now <= 3


def test_the_polar_of_a_spectrahedron(clock, monkeypatch):
    def slow(matrices, eigh=np.linalg.eigh):
        clock.now += 1e-4 + 1e-5 * len(matrices)
        return eigh(matrices)

    matrices = np.random.default_rng(0).normal(size=(4, 4, 4))
    matrices += matrices.swapaxes(1, 2)
    matrices -= np.einsum("kii,ab->kab", matrices, np.eye(4)) / 4
    polar = ps.Spectrahedron(matrices).polar()
    monkeypatch.setattr(np.linalg, "eigh", slow)
    with pytest.warns(ps.PolystarWarning, match="time limit of 1 s"):
        best = ps.largest_slice(polar, time_limit=1)
    assert clock.now <= 3
    assert best.rigor == "bounded"


def test_a_step_that_is_left_out_is_named_as_the_reason(clock, monkeypatch):
    def slow(*arguments, qhull=_hull._qhull):
        clock.now += 8
        return qhull(*arguments)

    monkeypatch.setattr(_hull, "_qhull", slow)
    with pytest.warns(ps.PolystarWarning, match="next step might not have ended"):
        best = ps.largest_slice(gallery.cube(6))
    assert clock.now < 60
    assert brackets(best, 32 * math.sqrt(2))


def test_a_hull_that_may_be_slow_runs_apart_and_can_be_stopped(clock):
    points = directions(4, 50)
    with deadline(100, lambda: None):
        apart = _hull.convex_hull(points, seconds=1e3)
    assert (apart.simplices == _hull.convex_hull(points).simplices).all()
    with deadline(1e-3, lambda: None), pytest.raises(OutOfTime):
        _hull.convex_hull(points, seconds=1e3)


@pytest.mark.filterwarnings("ignore:the search stopped")
@pytest.mark.parametrize("search", [*SEARCHES, ps.is_convex])
def test_a_long_search_shows_progress(clock, search):
    calls = []
    body = slow_body(clock, 3, 1e-3, lipschitz=4)
    search(body, time_limit=60, progress=lambda *state: calls.append((clock.now, *state)))
    moments, done, total = np.transpose(calls)
    assert np.diff(moments, prepend=0).max() < 2
    assert (np.diff(done) >= 0).all()
    assert done[-1] == total[-1] > done[-2]


def test_a_step_that_used_up_its_share_is_named_as_the_reason(clock):
    with pytest.warns(ps.PolystarWarning, match="time limit"):
        ps.width(slow_body(clock, 3, 1e-5, lipschitz=3), 1e-9, time_limit=2)


def test_a_value_that_there_was_no_time_to_measure_is_still_an_estimate(clock, monkeypatch):
    monkeypatch.setattr("polystar.geometry._slices._measuring.volumes", Mock(side_effect=OutOfTime))
    best = ps.largest_slice(gallery.cross_polytope(8), time_limit=1)
    assert best.value == pytest.approx(2**7 / math.factorial(7), rel=0.2)
