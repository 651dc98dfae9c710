import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import polystar as ps
from polystar import SpherePolynomial
from polystar._search._best import Best
from polystar.sphere import _extrema, expansion_of
from tests.support import XYZ, brackets, directions, random_polynomial, seeds, symbols, x, y, z


@given(st.integers(2, 4), st.integers(1, 6), seeds, st.sampled_from([1e-6, 1, 1e6]))
def test_no_direction_is_outside_the_bracket(dim, degree, seed, scale):
    p = random_polynomial(dim, degree, seed) * scale
    low, high, values = p.minimum(), p.maximum(), p(directions(dim, 20_000, seed))
    assert low.lower <= values.min() <= values.max() <= high.upper
    for best in (low, high):
        assert p(best.direction) == pytest.approx(best.value, abs=1e-12 * scale)
        assert best.upper - best.lower <= 1e-8 * max(-low.value, high.value)
        assert best.rigor == "bounded"


def test_the_bracket_needs_no_good_start(monkeypatch):
    p = random_polynomial(3, 14, 3)
    truth, start = p.maximum().value, p.minimum()
    monkeypatch.setattr(_extrema, "explore", lambda *_: Best(start.direction, *[start.value] * 2))
    assert brackets(p.maximum(), truth)


@pytest.mark.parametrize(
    ("expr", "least", "greatest"),
    [
        (x**4 + y**4 + z**4, 1 / 3, 1),
        (x**4 * y**2 + x**2 * y**4 + z**6 - 3 * x**2 * y**2 * z**2, 0, 1),
        (-((x + 2 * y + 2 * z - 1) ** 2), -16, 0),  # a circle of maxima
        (x**2 + y**2 + z**2 + 4, 5, 5),
        (0 * x, 0, 0),
    ],
)
def test_known_extrema(expr, least, greatest):
    p = SpherePolynomial.from_sympy(expr, XYZ)
    assert brackets(p.minimum(), least)
    assert brackets(p.maximum(), greatest)


def test_a_sphere_of_maxima_in_dim_five():
    variables = symbols(5)
    assert brackets(SpherePolynomial.from_sympy(1 - sum(variables) ** 2, variables).maximum(), 1)


def test_running_out_of_time_warns_and_keeps_the_bracket():
    p = random_polynomial(4, 10, 0)
    with pytest.warns(ps.PolystarWarning, match="time limit"):
        best = p.maximum(time_limit=0)
    assert p(best.direction) == pytest.approx(best.value)
    assert p(directions(4, 50_000)).max() < best.upper < np.inf


@given(st.integers(2, 3), seeds)
def test_the_sum_of_reciprocals(dim, seed):
    p, points = random_polynomial(dim, 4, seed) + 12, directions(dim, 20_000)
    sums = 1 / p(points) + 1 / p(-points)
    low, high = p.reciprocal_minimum(), p.reciprocal_maximum()
    assert low.lower <= sums.min() <= sums.max() <= high.upper
    assert [low.value, high.value] == pytest.approx([sums.min(), sums.max()], rel=1e-3)
    assert high.upper - high.lower <= 1e-8 * high.value


def test_reciprocals_need_a_positive_polynomial():
    with pytest.raises(ps.InputError, match="not positive"):
        SpherePolynomial.from_sympy(x, XYZ).reciprocal_maximum()


def test_the_rounding_allowance_covers_a_high_degree():
    p = SpherePolynomial.from_sympy(sympy.chebyshevt(100, x), (x, y))
    angles = np.pi * np.arange(200) / 100
    values = p(np.stack([np.cos(angles), np.sin(angles)], axis=1))
    assert np.abs(np.abs(values) - 1).max() <= expansion_of(p).rounding < 1e-10
