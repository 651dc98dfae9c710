"""Signs near roots that are very close together, and of different multiplicities."""

from fractions import Fraction

import pytest
import sympy
from flint import fmpq, fmpq_poly

import polystar as ps
from polystar.exact import _signs
from polystar.exact._signs import _plainly_positive, concave_point, negative_point
from tests.support import x, y

T = fmpq_poly([0, 1])


@pytest.mark.parametrize("unit_interval", [False, True])
@pytest.mark.parametrize("exponent", [5, 80, 300])
@pytest.mark.parametrize("powers", [(1, 1), (1, 3), (5, 3), (2, 4)])
def test_a_narrow_dip_is_found(powers, exponent, unit_interval):
    a, e = fmpq(1, 3), fmpq(1, 10**exponent)
    p = (T**2 - a + e) ** powers[0] * (T**2 - a - e) ** powers[1]
    t = negative_point(p, unit_interval=unit_interval)
    if powers == (2, 4):
        assert t is None
    else:
        assert abs(t * t - Fraction(1, 3)) < Fraction(1, 10**exponent)


def test_a_narrow_dent_is_found():
    a, e = sympy.Rational(9, 25), sympy.Rational(1, 10**80)
    rest, p = sympy.expand((x**2 - a + e) * (x**2 - a - e) ** 3), 0
    for k in range(8, -1, -2):  # solve p + p'' = rest, from the top down
        term = rest.coeff(x, k) / (1 - k * k) * x**k
        p += term
        rest = sympy.expand(rest - term + x * term.diff(x) - (1 - x**2) * term.diff(x, 2))
    verdict = ps.is_convex(ps.Polystar(ps.SpherePolynomial.from_sympy(p, (x, y)), "gauge"))
    assert (verdict.status, verdict.rigor) == ("fails", "proved")
    assert abs(verdict.witness) == pytest.approx([0.6, 0.8])


@pytest.mark.parametrize("function", ["radial", "gauge"])
@pytest.mark.parametrize(
    "terms",
    [
        {},
        {(0, 0): -1},
        {(0, 0): 1, (1, 0): 1},
        {(0, 0): 1, (1, 0): -1},
        {(0, 0): 1 - Fraction(1, 10**60), (0, 1): 1},
    ],
)
def test_convexity_is_proved_only_for_a_positive_polynomial(terms, function):
    with pytest.raises(ps.InputError, match="must be positive"):
        concave_point(terms, function, (Fraction(1), Fraction(0)))


@pytest.mark.parametrize("count", [3, 6, 15, 45])
def test_the_root_is_taken_from_the_right_factor(count):
    root = ps.exact.optimal_filter(2, 2 * count - 2).root
    assert float(root) == pytest.approx(float(sympy.cos(sympy.pi / (2 * count))), abs=1e-15)


@pytest.mark.parametrize("root", [0, 1, -1, fmpq(1, 2), fmpq(-7, 5), fmpq(1, 1000), 1000])
@pytest.mark.parametrize("lift", [0, -fmpq(1, 10**40), -1])
def test_the_quick_proof_of_positivity_misses_no_root(root, lift):
    assert not _plainly_positive(((T - root) ** 2 + lift) * (T**2 + 1) ** 5)
    assert not _plainly_positive((root - T) * (T**2 + 1) ** 5)


@pytest.mark.parametrize("function", ["radial", "gauge"])
def test_a_clear_margin_needs_no_roots(function, monkeypatch):
    monkeypatch.delattr(_signs, "separators")
    terms = {(0, 0): 10**4, (120, 0): 1, (3, 116): -1, (0, 1): 3000}
    assert concave_point(terms, function, (Fraction(1), Fraction(0))) is None


@pytest.mark.parametrize("guess", [(1, 0), (-1, 0), (Fraction(-3, 5), Fraction(4, 5))])
@pytest.mark.parametrize(("function", "least"), [("gauge", 8), ("radial", 10)])
def test_convexity_ends_where_the_closed_form_says(function, least, guess):
    """c + cos 3θ is a convex gauge if c >= 3² − 1, and a convex radial function if c >= 3² + 1."""
    guess, wave = tuple(map(Fraction, guess)), {(3, 0): 1, (1, 2): -3}
    assert concave_point({**wave, (0, 0): least}, function, guess) is None
    a, b = concave_point({**wave, (0, 0): least - Fraction(1, 10**30)}, function, guess)
    assert a * a + b * b == 1
    assert abs(a**3 - 3 * a * b * b - (1 if function == "gauge" else -1)) < 1e-29
