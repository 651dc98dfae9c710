import pickle
from decimal import Context, Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import polystar as ps


@settings(max_examples=200)
@given(st.fractions(), st.integers(0, 40), st.integers(-30, 30))
def test_an_enclosure_prints_only_what_it_proves(lower, digits, exponent):
    ends = [end * Fraction(10) ** exponent for end in (lower, lower + Fraction(1, 3 * 10**digits))]
    text = str(ps.Enclosure(*ends))
    if text.startswith("["):
        low, high = map(Fraction, text.strip("[]").split(","))
        assert low <= ends[0] <= ends[1] <= high
    else:
        context = Context(len(Decimal(text).as_tuple().digits))
        assert {context.divide(*end.as_integer_ratio()) for end in ends} == {Decimal(text)}


def test_membership_rounds_nothing():
    enclosure = ps.Enclosure(1 + Fraction(1, 10**40), 2)
    assert [value in enclosure for value in (1.0, mpmath.mpf(1), mpmath.mpf(2))] == [0, 0, 1]
    assert mpmath.mpf(-1.5) in -enclosure
    with pytest.raises(ps.InputError, match="swap"):
        ps.Enclosure(2, 1)


def test_a_bracket_is_printed_outward():
    best = ps.Extremum(1.23456789, [0, 1], 1.234567819, 1.234567981, "bounded")
    assert repr(best) == "Extremum(1.23456789 at (0, 1), in [1.23456781, 1.23456799], bounded)"
    assert r"\infty" in ps.Extremum(1, [0, 1], 1, float("inf"), "estimated")._repr_latex_()


def test_a_measurement_pickles_with_its_error():
    copy = pickle.loads(pickle.dumps(ps.Measurement(2.0, 0.5, "estimated")))
    assert (copy, copy.error, copy.rigor) == (2, 0.5, "estimated")


ROOT_DIGITS = "0.932469514203152027812301554494"  # the largest root of Legendre's P_6


@pytest.fixture
def root():
    return ps.precise.filter_multipliers(3, 10, 30)[1]


def test_sympy_and_mpmath_keep_the_digits(root):
    t, number = sympy.Symbol("t"), sympy.sympify(root)
    assert str(sympy.N(root, 30)) == str(sympy.Float(root, 30)) == ROOT_DIGITS
    assert str(sympy.N((t * root).subs(t, 10), 30)) == "9.32469514203152027812301554494"
    assert str(sympy.Poly(t * root, t).LC().n(30)) == ROOT_DIGITS
    assert sympy.lambdify(t, t * root)(1.0) == float(number) == float(root)
    assert pickle.loads(pickle.dumps(number)) == number != sympy.sympify(-root)
    assert number in root
    assert sympy.sympify(ps.Enclosure(Fraction(1, 3), Fraction(1, 3))) == sympy.Rational(1, 3)
    assert sympy.sympify(ps.Enclosure(-1, 2)).is_positive is None
    assert mpmath.nstr(mpmath.mpmathify(root), 30) == ROOT_DIGITS
    with mpmath.workdps(30):
        assert str(mpmath.mpf(root)) == str(mpmath.mpf(1) * root) == ROOT_DIGITS


@pytest.mark.parametrize(
    "use",
    [
        lambda e: sympy.N(e, 60),
        lambda e: sympy.Float(e, 60),
        lambda e: sympy.N(sympy.pi * e, 60),
        lambda e: sympy.N(sympy.sqrt(e), 60),
        lambda e: sympy.N(sympy.Rational(ROOT_DIGITS) - e, 30),
        lambda e: mpmath.mpf(e, dps=60),
        mpmath.workdps(60)(lambda e: mpmath.mpf(2) * e),
        mpmath.workdps(60)(mpmath.sqrt),
    ],
)
def test_no_digit_is_invented_silently(root, use):
    with pytest.warns(ps.PolystarWarning, match="proves about 3. digits"):
        use(root)


def test_sympy_shows_no_more_digits_than_are_proved(root):
    with pytest.warns(ps.PolystarWarning):
        shown = str(sympy.N(root, 60))
    truth = ps.precise.filter_multipliers(3, 10, 100)[1].midpoint
    assert abs(Fraction(shown) - truth) < Fraction(1, 10 ** (len(shown) - 2))


@pytest.mark.parametrize("text", ["nan", "inf", "-inf"])
@pytest.mark.parametrize(
    "kind", [float, np.float32, np.longdouble, Decimal, mpmath.mpf, sympy.Float]
)
def test_no_enclosure_holds_nan_or_an_infinity(kind, text):
    assert kind(text) not in ps.Enclosure(-1, 1)


@pytest.mark.parametrize(
    "kind",
    [
        np.int8,
        np.uint64,
        np.float16,
        np.longdouble,
        np.array,
        complex,
        Decimal,
        mpmath.mpc,
        mpmath.iv.mpf,
        sympy.Float,
    ],
)
def test_every_kind_of_number_is_compared_exactly(kind):
    tiny = Fraction(1, 10**40)
    assert kind(3) in ps.Enclosure(3, 3)
    assert kind(3) in ps.Enclosure(3 - tiny, 3 + tiny)
    assert kind(3) not in ps.Enclosure(3 + tiny, 4)


@pytest.mark.parametrize(
    "number",
    [
        sympy.sqrt(15) / 5,
        sympy.pi,
        sympy.GoldenRatio,
        sympy.exp(sympy.sqrt(2)) + sympy.log(3),
        sympy.acos(sympy.Rational(1, 3)) / sympy.gamma(sympy.Rational(1, 3)),
        sympy.CRootOf(sympy.Symbol("t") ** 5 - 4 * sympy.Symbol("t") + 1, 1),
    ],
)
def test_irrational_numbers_are_compared_to_every_digit(number):
    near, step = Fraction(str(number.evalf(120))), Fraction(1, 10**100)
    twins = {sympy.pi: [mpmath.pi], sympy.GoldenRatio: [mpmath.phi]}.get(number, [])
    for value in (number, *twins):
        assert value in ps.Enclosure(near - step, near + step)
        assert value not in ps.Enclosure(near + step, near + 1)
        assert value not in ps.Enclosure(float(number), float(number))


def test_hard_cases_of_membership():
    assert sympy.sqrt(15) / 5 in ps.precise.filter_multipliers(3, 4, digits=100)[1]
    assert (sympy.sqrt(2) + 1) * (sympy.sqrt(2) - 1) in ps.Enclosure(1, 1)
    assert sympy.acos(1 - sympy.Rational(1, 10**200)) not in ps.Enclosure(-1, 0)
    for outside in (sympy.I, sympy.zoo, 1j, mpmath.mpf("1e9999999999"), Decimal("1e9999999999")):
        assert outside not in ps.Enclosure(-1, 1)
    assert mpmath.mpf("-1e-9999999999") not in ps.Enclosure(0, 1)
    for wrong in ("0.5", sympy.Symbol("t")):
        with pytest.raises(ps.InputError, match="number"):
            ps.Enclosure(0, 1).__contains__(wrong)
