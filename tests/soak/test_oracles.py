"""The oracles agree with closed forms and with each other, and the ledger can fail."""

from collections import Counter, defaultdict

import pytest

import polystar as ps
from tests.soak import ledger
from tests.soak.draws import Draws
from tests.soak.oracles import curved, flat, polynomials
from tests.soak.oracles.arithmetic import matrix, mp, unit, vector
from tests.soak.oracles.truth import Image


def agree(a, b):
    return abs(a - b) <= ledger.SLACK * abs(b)


@pytest.mark.parametrize("dim", [2, 3, 4, 5])
def test_cube_and_cross_polytope(dim):
    cube, cross = flat.cube(dim), flat.cross_polytope(dim)
    assert agree(cube.volume, 2**dim) and agree(cross.volume, curved.lp_volume(dim, 1))
    assert agree(cube.slice(vector([1, 1] + [0] * (dim - 2))), 2 ** (dim - 1) * mp.sqrt(2))
    assert agree(cube.diameter, 2 * mp.sqrt(dim)) and agree(cross.width, 2 / mp.sqrt(dim))
    assert agree(cube.lipschitz("radial"), mp.sqrt(dim * (dim - 1)))


def test_two_ways_to_map_a_polytope():
    draw = Draws(0)
    m, x = matrix(draw.matrix(4)), vector(draw.normal(4))
    moved, pulled_back = flat.simplex(4).mapped(m), Image(flat.simplex(4), m)
    for name in ("gauge", "support", "slice"):
        assert agree(getattr(moved, name)(x), getattr(pulled_back, name)(x))
    assert agree(moved.volume, pulled_back.volume)
    assert agree(moved.polar().gauge(x), moved.support(x))


def test_harmonics_are_orthonormal():
    rule = polynomials.sphere_rule(4, 3)
    rows = [[mp.sqrt(w) * y for same in polynomials.harmonics(x, 2) for y in same] for x, w in rule]
    values = mp.matrix(rows)
    assert mp.norm(values.T * values - mp.eye(14)) < ledger.SLACK


def test_limacon():
    body = polynomials.Polystar(lambda u: 1 + u[0] / 2, 3, 1, "radial")
    normal = vector([1, 2, 2])
    assert agree(body.volume, 5 * mp.pi / 3)
    assert agree(body.slice(normal), mp.pi * (1 + (1 - unit(normal)[0] ** 2) / 8))


@pytest.fixture
def trial(monkeypatch):
    """A trial that is left out of the run's counts."""
    for table in ("by_question", "by_kind"):
        monkeypatch.setattr(ledger, table, defaultdict(Counter))
    return ledger.Trial("square", "ps.gallery.cube(2)")


def test_a_bracket_that_misses_by_one_float_fails(trial):
    with trial.asking("outer_radius", ""):
        trial.between(0, mp.sqrt(2), 1.4142135623730949, "the radius")
    with pytest.raises(ExceptionGroup):
        trial.finish()


def test_a_contradiction_is_not_a_refusal(trial):
    with trial.asking("width", ""):
        raise ps.ContradictionError
    with pytest.raises(ExceptionGroup):
        trial.finish()


def test_refusing_everything_is_noticed(trial):
    for _ in range(10):
        with trial.asking("volume", ""):
            raise ps.InputError
    trial.finish()
    assert ledger.seldom_bounded(ledger.by_kind) == ["square"]
