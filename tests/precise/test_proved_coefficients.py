"""The transform in balls, against literal sums in mpmath and the transform in floats."""

import math
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy

import polystar as ps
from polystar.errors import InputError, LimitError, UndecidedError
from polystar.precise import BallGauge, PolynomialGauge, PolytopeGauge, rule_coefficients

SKEW = [[1, 2, -1], [-3, 1, 1], [1, -2, 1], [0, -1, -2]]


def cube(dim):
    return PolytopeGauge([[s * (i == j) for j in range(dim)] for i in range(dim) for s in (1, -1)])


def midpoints(proved):
    return np.array([float(e.midpoint) for e in proved.enclosures])


def fraction(x):
    return Fraction(*mpmath.libmp.to_rational(mpmath.mpf(x)._mpf_))


def literal_sums(f, degree):
    """Σ W f Y on the rule with 3 Gauss nodes, whose nodes and weights are known in closed form."""
    mp = mpmath.mp
    rings = [(mp.sqrt(mp.mpf(3) / 5) * s, mp.mpf(5 if s else 8) / 9) for s in (-1, 0, 1)]
    for j in range(degree + 1):
        for m, wave in [(0, mp.cos), *((m, w) for m in range(1, j + 1) for w in (mp.cos, mp.sin))]:
            norm = (2 * j + 1) * mp.factorial(j - m) / mp.factorial(j + m) / (2 if m else 4) / mp.pi
            z = sympy.Symbol("z")
            slope = sympy.lambdify(z, sympy.legendre(j, z).diff(z, m), "mpmath")
            total = 0
            for t, w in rings:
                s = mp.sqrt(1 - t * t)
                for phi in (mp.pi * i / 3 for i in range(6)):
                    value = f([t, s * mp.cos(phi), s * mp.sin(phi)])
                    total += w * mp.pi / 3 * value * s**m * slope(t) * wave(m * phi)
            yield j, total * mp.sqrt(norm)


@pytest.mark.parametrize("filter", ["optimal", "none", [1, Fraction(-1, 3), 2, 1, Fraction(1, 7)]])
def test_enclosures_contain_a_literal_sum(filter):
    proved = rule_coefficients(PolytopeGauge(SKEW).radii, 3, 4, filter=filter, exactness=5)
    with mpmath.workdps(120):
        root = fraction(mpmath.sqrt(mpmath.mpf(3) / 5))
        named = {"optimal": [1, root, Fraction(17, 35), 2 * root / 7, Fraction(4, 63)]}
        multipliers = named.get(filter, [1] * 5) if isinstance(filter, str) else filter
        sums = list(literal_sums(lambda x: 1 / max(mpmath.fdot(h, x) for h in SKEW), 4))
        for i, ((j, total), enclosure) in enumerate(zip(sums, proved.enclosures, strict=True)):
            if abs(total) < 1e-100:  # the rule cannot see this harmonic
                assert 0 in enclosure and enclosure.upper - enclosure.lower < 1e-50
                continue
            assert multipliers[j] * fraction(total) in enclosure and i not in proved.absolute
            assert enclosure.upper - enclosure.lower < abs(enclosure.midpoint) / 10**30


@pytest.mark.parametrize("dim, degree", [(2, 0), (2, 41), (3, 1), (3, 9), (4, 6), (5, 4), (7, 2)])
def test_order_and_defaults_are_those_of_approximate(dim, degree):
    rng = np.random.default_rng(dim)
    forms = np.vstack([3 * np.eye(dim), -2 * np.eye(dim), rng.integers(-3, 4, (4, dim))])
    body = ps.Body.from_gauge(lambda x: (x @ forms.T).max(axis=-1), dim)
    expected = ps.approximate(body, degree, function="gauge").polynomial.coefficients
    proved = rule_coefficients(PolytopeGauge(forms.astype(int).tolist()).at, dim, degree)
    np.testing.assert_allclose(midpoints(proved), expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("dim, degree", [(3, 30), (5, 8)])
def test_the_cube_to_50_digits(dim, degree):
    proved = rule_coefficients(cube(dim).radii, dim, degree, even=True, digits=50)
    expected = ps.approximate(ps.gallery.cube(dim), degree).polynomial.coefficients
    np.testing.assert_allclose(midpoints(proved), expected, rtol=0, atol=1e-13)
    for i, e in enumerate(proved.enclosures):
        limit = Fraction(1, 10**69) if i in proved.absolute else abs(e.midpoint) / 10**50
        assert e.upper - e.lower <= limit


@pytest.mark.parametrize("dim, exactness", [(2, 7), (3, 7), (3, 9), (4, 9)])
def test_evenness_halves_the_work_and_gives_exact_zeros(dim, exactness):
    rows = np.random.default_rng(1).integers(-5, 6, (dim + 2, dim))
    gauge, seen = PolytopeGauge(np.vstack([rows, -rows]).tolist()), []
    assert gauge.even and not PolytopeGauge(SKEW).even

    def values(points):
        seen.append(len(points))
        return gauge.at(points)

    options = {"filter": "none", "exactness": exactness}
    whole, half = (rule_coefficients(values, dim, 3, even=e, **options) for e in (False, True))
    assert seen[0] == 2 * seen[1]
    assert half.enclosures[1] == ps.Enclosure(0, 0) and 1 in whole.absolute
    for a, b in zip(whole.enclosures, half.enclosures, strict=True):
        assert a.lower <= b.upper and b.lower <= a.upper


def test_a_small_coefficient_gets_its_digits():
    small = Fraction(1, 10**45)
    gauge = PolynomialGauge({(0, 0): 1, (1, 0): small}, 2)
    proved = rule_coefficients(gauge.radii, 2, 1, filter="none")
    assert sympy.sqrt(sympy.pi) / 10**45 in proved.enclosures[1] and proved.absolute == (2,)
    assert proved.enclosures[1].upper - proved.enclosures[1].lower < small / 10**30


@pytest.mark.parametrize("dim, degree", [(2, 8), (3, 6), (4, 4)])
def test_monomials_are_those_of_to_sympy(dim, degree):
    forms = np.vstack([np.eye(dim), -np.arange(1, dim + 1), np.arange(dim) - 2]).astype(int)
    body = ps.Body.from_gauge(lambda x: (x @ forms.T).max(axis=-1), dim)
    x = sympy.symbols(f"x:{dim}")
    expected = sympy.Poly(ps.approximate(body, degree).polynomial.to_sympy(x), *x).as_dict()
    proved = rule_coefficients(PolytopeGauge(forms.tolist()).radii, dim, degree, basis="monomial")
    assert set(expected) <= set(proved.powers)
    wanted = [float(expected.get(powers, 0)) for powers in proved.powers]
    np.testing.assert_allclose(midpoints(proved), wanted, rtol=0, atol=1e-11)


def test_monomials_recover_a_polynomial():
    terms = {(0, 0, 0): 9, (12, 0, 0): Fraction(1, 3), (3, 1, 1): Fraction(-2, 7), (0, 0, 1): 1}
    values = PolynomialGauge(terms, 3).radii
    proved = rule_coefficients(values, 3, 12, filter="none", digits=40, basis="monomial")
    for i, (powers, e) in enumerate(zip(proved.powers, proved.enclosures, strict=True)):
        assert terms.get(powers, 0) in e and e.upper - e.lower < 1e-40
        assert (i in proved.absolute) == (powers not in terms)


def test_global_precision_is_neither_used_nor_changed():
    expected, saved = rule_coefficients(cube(3).at, 3, 4), flint.ctx.prec
    try:
        flint.ctx.prec = 7
        assert rule_coefficients(cube(3).at, 3, 4) == expected and flint.ctx.prec == 7
    finally:
        flint.ctx.prec = saved


@pytest.mark.parametrize("dim, degree, digits", [(3, 5000, 30), (12, 10, 30), (4, 60, 9000)])
def test_large_jobs_are_refused_at_once(dim, degree, digits):
    with pytest.raises(LimitError):
        rule_coefficients(BallGauge(dim).at, dim, degree, digits=digits)


def test_bad_options_and_hopeless_values():
    with pytest.raises(InputError, match="too coarse"):
        rule_coefficients(cube(3).at, 3, 6, exactness=5)
    with pytest.raises(InputError, match="needs 3"):
        rule_coefficients(cube(3).at, 3, 2, filter=[1, 1])
    with pytest.raises(UndecidedError):
        rule_coefficients(lambda points: [flint.arb(math.pi, 1e-9)] * len(points), 2, 2)
