import pickle
from decimal import Context, Decimal
from fractions import Fraction

import mpmath
import pytest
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
