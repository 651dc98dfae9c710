import math
from fractions import Fraction
from itertools import pairwise

import flint
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import polystar as ps
from polystar import precise
from polystar.precise._roots import is_largest, isolates
from tests.support import fraction, monomial_integral, seeds

HALF = Fraction(1, 2)
alphas = st.fractions(Fraction(-2, 5), 30, max_denominator=10)


def tight(enclosure, digits):
    return (enclosure.upper - enclosure.lower) * 10**digits <= abs(enclosure.midpoint)


def test_five_hundred_nodes():
    rule = precise.gauss_rule(500, HALF, 30)
    assert mpmath.nstr(rule.nodes[-1], 25) == "0.9999884567522129566504446"
    assert mpmath.nstr(rule.weights[-1], 25) == "0.00002962364448548283715150547"


def test_a_large_alpha():
    rule = precise.gauss_rule(2, 200)
    assert fraction(1 / sympy.sqrt(402)) in rule.node_enclosures[1]
    assert mpmath.nstr(rule.weights[0], 19) == "0.06262655307660248932"


def test_four_nodes_in_radicals():
    roots = [sympy.sqrt((7 + sign * 2 * sympy.sqrt(7)) / 21) for sign in (-1, 1)]
    for root, enclosure in zip(roots, precise.gauss_rule(4, Fraction(3, 2)).node_enclosures[2:]):
        assert fraction(root) in enclosure


@given(st.integers(1, 25), alphas.filter(bool), st.integers(1, 80))
def test_nodes_are_isolated_and_tight(count, alpha, digits):
    rule, t = precise.gauss_rule(count, alpha, digits), sympy.Symbol("t")
    polynomial = sympy.Poly(sympy.gegenbauer(count, sympy.Rational(alpha), t), t)
    for node in rule.node_enclosures:
        assert polynomial.eval(node.lower) * polynomial.eval(node.upper) <= 0
    assert all(a.upper < b.lower for a, b in pairwise(rule.node_enclosures))
    assert all(tight(e, digits) for e in rule.node_enclosures + rule.weight_enclosures)


@given(st.integers(1, 20), st.integers(1, 80))
def test_weights_contain_their_closed_forms(count, digits):
    first, second = (precise.gauss_rule(count, a, digits).weight_enclosures for a in (0, 1))
    angle = sympy.pi / (count + 1)
    for i in range(count):
        assert fraction(sympy.pi / count) in first[i]
        assert fraction(angle * sympy.sin((i + 1) * angle) ** 2) in second[i]


@given(st.integers(2, 6), st.integers(0, 5), seeds)
def test_sphere_rules_are_exact_at_fifty_digits_and_no_further(dim, exactness, seed):
    rule = precise.sphere_rule(dim, exactness, 50)
    nodes = [[c.midpoint for c in node] for node in rule.node_enclosures]

    def error(powers):
        terms = zip(rule.weight_enclosures, nodes)
        total = sum(w.midpoint * math.prod(map(pow, node, powers)) for w, node in terms)
        return abs(total - fraction(monomial_integral(powers)))

    random, even = np.random.default_rng(seed), np.ones(dim) / dim
    assert error(random.multinomial(rule.exactness, even).tolist()) < 1e-48
    assert error((2 * random.multinomial(rule.exactness // 2, even)).tolist()) < 1e-48
    assert error([rule.exactness + 1] + [0] * (dim - 1)) > 1e-6


def test_the_sphere_rule_matches_floats_and_keeps_its_zeros():
    rule, rough = precise.sphere_rule(4, 11, 30), ps.sphere_rule(4, 11)
    assert np.array(rule.nodes, dtype=float) == pytest.approx(rough.nodes, abs=1e-15)
    assert np.array(rule.weights, dtype=float) == pytest.approx(rough.weights, rel=1e-14)
    assert all(tight(c, 30) for node in rule.node_enclosures for c in node)
    assert sum(c.lower == c.upper == 0 for node in rule.node_enclosures for c in node) == 4 * 36


@given(st.integers(2, 7), st.integers(0, 14), st.integers(1, 70))
def test_multipliers_contain_the_exact_ones(dim, degree, digits):
    exact = ps.exact.optimal_filter(dim, degree).multipliers
    for m, enclosure in zip(exact, precise.filter_multipliers(dim, degree, digits), strict=True):
        assert fraction(m) in enclosure
        assert tight(enclosure, digits)


def test_the_tiny_last_multipliers_are_tight_too():
    enclosures = precise.filter_multipliers(40, 300, 40)
    assert 0 < enclosures[-1].lower < 1e-24
    assert all(tight(m, 40) for m in enclosures)
    assert [*map(float, enclosures)] == pytest.approx(ps.filter_multipliers(40, 300), 1e-14, 0)


def test_the_proofs_can_fail():
    small, large = precise.gauss_rule(4, HALF, 10).node_enclosures[2:]
    shifted = ps.Enclosure(large.upper, large.upper + Fraction(1, 10**6))
    assert isolates([small, large], 4, HALF, 100)
    for wrong in ([small, shifted], [large], [large, large]):
        assert not isolates(wrong, 4, HALF, 100)
    assert [is_largest(e, 4, HALF, 100) for e in (large, small, shifted)] == [True, False, False]


def test_global_precision_is_neither_used_nor_changed(monkeypatch):
    def compute():
        rule = precise.gauss_rule(7, 2, 60)
        return rule.nodes, rule.weight_enclosures, precise.filter_multipliers(3, 8, 60)

    usual = compute()
    monkeypatch.setattr(flint.ctx, "prec", 11)
    with mpmath.workprec(13):
        assert compute() == usual
        assert (mpmath.mp.prec, flint.ctx.prec) == (13, 11)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 1), "count is 0"),
        ((3, -HALF), "above -1/2"),
        ((3, 1, 0), "digits is 0"),
        ((3, 1, 10**9), "POLYSTAR_MAX_DIGITS"),
        ((10**9, 1), "POLYSTAR_MAX_PRECISE_DEGREE"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ps.InputError, match=message):
        precise.gauss_rule(*arguments)
