from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import lebedev_rule

import polystar as ps
from tests.support import monomial_integral, seeds


@settings(max_examples=40)
@given(st.integers(2, 6), st.integers(0, 13), seeds)
def test_exact_up_to_the_degree_and_no_further(dim, exactness, seed):
    rule, random = ps.sphere_rule(dim, exactness), np.random.default_rng(seed)

    def error(powers):
        total = rule.integrate(lambda y: (y ** np.array(powers)).prod(axis=1))
        return abs(total - float(monomial_integral(powers)))

    assert rule.exactness == exactness | 1
    assert rule.weights.min() > 0
    assert error(random.multinomial(rule.exactness, np.ones(dim) / dim)) < 1e-13
    assert error(2 * random.multinomial(rule.exactness // 2, np.ones(dim) / dim)) < 1e-13
    assert error([rule.exactness + 1] + [0] * (dim - 1)) > 1e-7


@pytest.mark.parametrize(("count", "alpha"), [(1, 0), (2, 200), (9, -0.25), (150, 0.5), (40, 30)])
def test_gauss_rules_agree_with_the_proved_ones(count, alpha):
    nodes, weights = ps.gauss_rule(count, alpha)
    proved = ps.precise.gauss_rule(count, Fraction(alpha), 20)
    assert nodes == pytest.approx(np.array(proved.nodes, dtype=float), abs=4e-16)
    assert weights == pytest.approx(np.array(proved.weights, dtype=float), rel=1e-12, abs=0)


def test_lebedevs_rule_is_accepted_at_its_own_exactness_only():
    nodes, weights = lebedev_rule(17)
    rule = ps.Rule(nodes.T, weights, 17)
    assert rule.integrate(rule.nodes[:, 0] ** 16) == pytest.approx(4 * np.pi / 17)
    for arguments, message in [
        ((nodes.T, weights, 19), "exactness=17"),
        ((nodes, weights, 17), "nodes.T"),
        ((nodes.T, weights / 4 / np.pi, 17), "sphere's area"),
        ((2 * nodes.T, weights, 17), "has length 2"),
    ]:
        with pytest.raises(ps.InputError, match=message):
            ps.Rule(*arguments)


def test_a_rule_cannot_be_changed():
    rule = ps.sphere_rule(3, 5)
    with pytest.raises(ValueError, match="read-only"):
        rule.nodes[0] = 0


def test_a_limit_can_be_moved(monkeypatch):
    monkeypatch.setenv("POLYSTAR_MAX_NODES", "17")
    with pytest.raises(ps.LimitError, match="18 nodes, and the limit is 17.*POLYSTAR_MAX_NODES"):
        ps.sphere_rule(3, 5)
    monkeypatch.setenv("POLYSTAR_MAX_NODES", "18")
    assert len(ps.sphere_rule(3, 5)) == 18
