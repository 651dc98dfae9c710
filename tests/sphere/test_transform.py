import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import polystar as ps
from polystar.sphere import _cache, _fast, cubature_of, expansion_of
from tests.support import directions, literal_sum, random_polynomial, seeds


@settings(max_examples=40)
@given(st.integers(2, 6), st.integers(0, 9), st.integers(0, 11), seeds)
@example(2, 400, 345, 0)
@example(2, 100, 400, 0)
@example(3, 30, 61, 0)
@example(3, 5, 331, 0)
@example(4, 26, 29, 0)
def test_the_transform_is_the_literal_sum(dim, degree, exactness, seed):
    """Also below exactness 2d, where the circle's frequencies wrap around."""
    rule, random = ps.sphere_rule(dim, exactness), np.random.default_rng(seed)
    values, multipliers = random.normal(size=len(rule)), random.uniform(size=degree + 1)
    p = ps.SpherePolynomial(cubature_of(rule).analyse(values, degree), dim).convolve(multipliers)
    points = np.vstack([directions(dim, 5, seed), np.eye(dim), -np.eye(dim)[:1]])
    expected = literal_sum(rule, values, multipliers, points)
    assert np.abs(p(points) - expected).max() < 1e-11 * max(np.abs(expected).max(), 1)


@pytest.mark.parametrize(
    ("dim", "degree"), [(2, 0), (2, 300), (3, 0), (3, 7), (3, 170), (4, 30), (5, 9), (8, 3)]
)
@pytest.mark.parametrize("fast", "01")
def test_round_trip(dim, degree, fast, monkeypatch):
    monkeypatch.setenv("POLYSTAR_FAST", fast)
    p, rule = random_polynomial(dim, degree, 0), ps.sphere_rule(dim, 2 * degree)
    values, some = expansion_of(p).on(cubature_of(rule)), slice(None, None, len(rule) // 50 + 1)
    assert np.abs(values[some] - p(rule.nodes[some])).max() < 1e-11 * np.abs(values).max()
    assert np.abs(cubature_of(rule).analyse(values, degree) - p.coefficients).max() < 1e-11


@pytest.mark.parametrize("dim", [3, 4, 5])
@pytest.mark.parametrize("parity", [0, 1])
def test_even_and_odd_polynomials(dim, parity):
    p = random_polynomial(dim, 7, 0).convolve(np.arange(8) % 2 == parity)
    rule = ps.sphere_rule(dim, 14)
    assert (
        np.abs(p(rule.nodes) - expansion_of(p).on(cubature_of(rule))).max()
        < expansion_of(p).rounding
        < 1e-9
    )


def test_degree_one_thousand_without_the_extra(monkeypatch):
    monkeypatch.setenv("POLYSTAR_FAST", "0")
    p, rule = random_polynomial(3, 1000, 0), ps.sphere_rule(3, 2000)
    assert (
        np.abs(
            cubature_of(rule).analyse(expansion_of(p).on(cubature_of(rule)), 1000) - p.coefficients
        ).max()
        < 1e-10
    )
    assert _cache.size() <= _cache.CAPACITY


def test_the_fast_extra_changes_no_result(monkeypatch):
    pytest.importorskip("ducc0")
    points, results = directions(3, 20_000), []
    for setting in "01":
        monkeypatch.setenv("POLYSTAR_FAST", setting)
        assert _fast.serves(200) == (setting == "1")
        p = ps.approximate(ps.gallery.simplex(3), 200).polynomial
        results.append(
            np.hstack(
                [p.coefficients, p(points), expansion_of(p).on(cubature_of(ps.sphere_rule(3, 420)))]
            )
        )
    assert 0 < np.abs(results[0] - results[1]).max() < 1e-11


def test_threads_change_no_result(monkeypatch):
    results = []
    for threads in "13":
        monkeypatch.setenv("POLYSTAR_THREADS", threads)
        p = ps.approximate(ps.gallery.simplex(5), 20).polynomial
        results.append((p, p(directions(5, 2000)).tolist()))
    assert results[0] == results[1]


def test_the_cache_drops_its_oldest_tables(monkeypatch):
    monkeypatch.setattr(_cache, "CAPACITY", 200_000)
    _cache.clear()
    for degree in range(10, 50, 4):
        ps.approximate(ps.gallery.ball(3), degree)
        assert 0 < _cache.size() <= 200_000
