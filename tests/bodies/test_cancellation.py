"""Irrational input whose terms cancel must give the true body, or be refused."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Rational, cos, pi, sin, sqrt

import polystar as ps
from polystar._common.digits import to_digits
from polystar._shapes import Declarations
from polystar._shapes.semialgebraic._rays import Semialgebraic
from tests.support import directions, x, y

# (√2 − 1)^400, written out. Its two terms cancel in their first 306 digits.
TINY = sympy.expand((sqrt(2) - 1) ** 400)
TRUE_TINY = float((sqrt(2) - 1).evalf(40) ** 400)
NEARLY_ONE, TRUE_NEARLY_ONE = TINY * 10**153, TRUE_TINY * 1e153


@pytest.mark.parametrize(("square", "power"), [(pi, 5), (pi, 9), (sqrt(2), 7)])
def test_a_repeated_factor_does_not_move_the_boundary(square, power):
    disc = ps.Body.from_inequalities((square - x**2 - y**2) ** power >= 0, (x, y))
    assert disc.radial(directions(2, 5)) == pytest.approx(math.sqrt(square), rel=1e-14)


def test_a_flat_side_of_high_multiplicity():
    box = ps.Body.from_inequalities([(pi - x) ** 15 >= 0, x >= -1, y**2 <= 1], (x, y))
    assert box.radial([1, 0]) == pytest.approx(math.pi, rel=1e-14)


def test_a_boundary_that_the_digits_do_not_settle_is_refused():
    """(1 − x)⁵ with errors of 1e-41 has its root anywhere within 1e-8 of 1."""
    terms = {(k, 0): Fraction((-1) ** k * math.comb(5, k)) for k in range(6)}
    ball = {(0, 0): Fraction(1), (2, 0): Fraction(-1, 4), (0, 2): Fraction(-1, 4)}
    formula, errors = (np.logical_and, [0, 1]), [Fraction(1, 10**41), Fraction(0)]
    with pytest.raises(ps.InputError, match="irrational coefficients cancel"):
        Semialgebraic(formula, [terms, ball], errors, np.zeros(2), Declarations(math.inf, 0, 0))


def test_an_endless_strip_is_still_called_unbounded():
    with pytest.raises(ps.InputError, match="unbounded"):
        ps.Body.from_inequalities(pi * (x - y) ** 2 <= 1, (x, y)).lipschitz()


def test_a_hidden_zero_is_zero():
    assert to_digits(cos(1) ** 2 + sin(1) ** 2 - 1, 30) == 0
    assert to_digits(sympy.exp(-20000), 30) > 0


@pytest.mark.parametrize(
    "make",
    [
        lambda: ps.Body.from_inequalities(x**2 + y**2 <= sympy.expand(NEARLY_ONE**2), (x, y)),
        lambda: ps.Body.from_inequalities([x <= NEARLY_ONE, x >= -1, y <= 1, y >= -1], (x, y)),
        lambda: ps.Polytope.from_vertices([[NEARLY_ONE, 0], [-1, 1], [-1, -1]]),
        lambda: ps.gallery.cube(2).transformed([[NEARLY_ONE, 0], [0, 1]]),
        lambda: ps.gallery.ellipsoid([NEARLY_ONE, 1]),
    ],
)
def test_a_number_whose_terms_cancel(make):
    assert make().radial([1, 0]) == pytest.approx(TRUE_NEARLY_ONE, rel=1e-13)


def test_a_slice_whose_exact_volume_cancels():
    offset = 2 - TINY * Rational(10) ** 140
    chord = ps.slice_volume(ps.gallery.cube(2), [1, 1], offset)
    assert chord.rigor == "bounded"
    assert chord == pytest.approx(math.sqrt(2) * TRUE_TINY * 1e140, rel=1e-13, abs=0)
