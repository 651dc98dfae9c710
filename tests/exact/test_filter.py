import pickle

import numpy as np
import pytest
import sympy
from sympy import Rational, sqrt

import polystar as ps
from polystar.exact import optimal_filter, zonal_multipliers

A, B = sqrt(Rational(3, 5)), 1 / sqrt(2)


@pytest.mark.parametrize(
    ("dim", "degree", "multipliers"),
    [
        (3, 0, [1]),
        (3, 2, [1, 1 / sqrt(3), Rational(1, 5)]),
        (3, 4, [1, A, Rational(17, 35), 2 * A / 7, Rational(4, 63)]),
        (3, 5, [1, A, Rational(17, 35), 2 * A / 7, Rational(4, 63)]),
        (4, 4, [1, B, Rational(5, 12), B / 4, Rational(1, 20)]),
    ],
)
def test_known_multipliers(dim, degree, multipliers):
    u = optimal_filter(dim, degree)
    assert list(u.multipliers) == multipliers
    assert u.degree == len(multipliers) - 1


def test_degree_thirty():
    u = optimal_filter(3, 30)
    assert float(u.root) == pytest.approx(0.98940093499165, abs=1e-14)
    assert float(u.multipliers[4].evalf(30)) == pytest.approx(0.903728689876522, abs=1e-15)


@pytest.mark.parametrize(("dim", "degree"), [(2, 4), (2, 6), (3, 6), (4, 6), (5, 4)])
def test_the_polynomial_is_the_normalised_square(dim, degree):
    u, t = optimal_filter(dim, degree), sympy.Symbol("t")
    square = (ps.exact.zonal(dim, degree // 2 + 1).as_expr() / (t - u.root)) ** 2
    ratios = [(u.polynomial.as_expr() / square).subs(t, s).evalf(40) for s in (-1, 2, 3)]
    assert max(ratios) - min(ratios) < 1e-35 * max(ratios)
    for integrated, m in zip(zonal_multipliers(u.polynomial, dim), u.multipliers, strict=True):
        assert abs((integrated - m).evalf(40)) < 1e-35


@pytest.mark.parametrize("dim", [2, 3, 4, 6])
@pytest.mark.parametrize("degree", [6, 10, 14, 16, 26])
def test_minimal_polynomial_is_the_factor_with_the_largest_root(dim, degree):
    u, gegenbauer = optimal_filter(dim, degree), ps.exact.zonal(dim, degree // 2 + 1).monic()
    assert u.minimal_polynomial.is_irreducible
    assert gegenbauer.rem(u.minimal_polynomial).is_zero
    assert float(u.root) == pytest.approx(float(max(gegenbauer.nroots(maxsteps=500))), abs=1e-13)
    floats = np.array([m.evalf(30) for m in u.multipliers], dtype=float)
    assert floats == pytest.approx(ps.filter_multipliers(dim, degree), rel=1e-14)


def test_it_pickles_and_displays():
    u = optimal_filter(3, 12)
    assert u.multipliers == pickle.loads(pickle.dumps(u)).multipliers
    assert "0.949107912343" in u._repr_latex_()
