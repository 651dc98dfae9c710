"""An Enclosure computes, compares and formats soundly, and a Measurement stays a float."""

import csv
import io
import json
import math
import operator
import pickle
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import polystar as ps
from polystar import Enclosure
from polystar._common.flint import to_ends

OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]
ROOT = ps.precise.filter_multipliers(3, 4, digits=40)[1]  # of 3/5


@st.composite
def intervals(draw):
    """An enclosure, and its ends and a point between them."""
    scale = Fraction(7) ** draw(st.integers(-40, 40))
    lower = draw(st.fractions(-9, 9)) * scale
    width = draw(st.fractions(0, 9)) * scale / 3 ** draw(st.sampled_from([0, 5, 90]))
    points = lower, lower + width * draw(st.fractions(0, 1)), lower + width
    return Enclosure(points[0], points[2]), points


def check_tight(result, values):
    assert all(value in result for value in values)
    assert result.upper - result.lower <= (max(values) - min(values)) * (1 + Fraction(1, 2**60))


@settings(max_examples=150)
@given(intervals(), intervals(), st.sampled_from(OPERATIONS))
def test_arithmetic_holds_every_value_and_little_else(first, second, operation):
    (a, xs), (b, ys) = first, second
    if operation is operator.truediv and 0 in b:
        with pytest.raises(ZeroDivisionError if b == 0 else ps.UndecidedError):
            a / b
        return
    check_tight(operation(a, b), [operation(x, y) for x in xs for y in ys])
    check_tight(operation(xs[1], b), [operation(xs[1], y) for y in ys])


@settings(max_examples=80)
@given(intervals(), st.integers(-5, 9), st.integers(2, 5))
def test_powers_and_absolute_values(drawn, n, k):
    a, xs = drawn
    xs = [*xs, Fraction(0)] if 0 in a else xs
    check_tight(abs(a), [*map(abs, xs)])
    if n >= 0 or 0 not in a:
        check_tight(a**n, [x**n for x in xs])
    root = abs(a) ** Fraction(1, k)
    assert root.lower >= 0 and all(root.lower**k <= abs(x) <= root.upper**k for x in xs)


@settings(max_examples=100)
@given(intervals(), intervals(), st.sampled_from(["lt", "le", "gt", "ge"]), st.booleans())
def test_a_comparison_answers_just_when_all_points_agree(first, second, name, touching):
    (a, xs), (b, ys), compare = first, second, getattr(operator, name)
    b, ys = (xs[0], xs[:1]) if touching else (b, ys)
    if len(answers := {compare(x, y) for x in xs for y in ys}) == 1:
        assert {compare(a, b)} == answers
    else:
        with pytest.raises(ps.UndecidedError, match="overlap"):
            compare(a, b)


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize(
    "kind",
    [
        *(int, Fraction, float, Decimal, np.int8, np.float32, np.float64, np.array),
        *(sympy.Integer, sympy.Float, mpmath.mpf, mpmath.iv.mpf, flint.arb, flint.fmpq),
    ],
)
def test_every_kind_of_number_is_an_operand(kind, operation):
    assert operation(ROOT, kind(3)) == operation(ROOT, 3)
    assert operation(sympy.sqrt(15) / 5, 3) in operation(ROOT, kind(3))
    assert kind(3) > ROOT and ROOT < kind(3)  # noqa: SIM300


def test_irrational_operands_cost_no_digits():
    fine = ps.precise.filter_multipliers(3, 4, digits=200)[1]
    for result, truth in [
        (fine * sympy.sqrt(15), 3),
        (fine + mpmath.pi, sympy.sqrt(15) / 5 + sympy.pi),
        (2**fine, 2 ** (sympy.sqrt(15) / 5)),
        (fine**fine, (sympy.sqrt(15) / 5) ** (sympy.sqrt(15) / 5)),
    ]:
        assert truth in result and result.upper - result.lower < Fraction(1, 10**198)
    assert 3 in Enclosure.around(sympy.sqrt(15) * ROOT)
    assert sympy.pi in Enclosure.around(mpmath.pi)
    assert (ROOT * sympy.Symbol("t")).free_symbols == {sympy.Symbol("t")}


def test_a_float_stands_for_its_decimal_and_its_binary_value():
    product = Enclosure(3, 3) * 0.1
    assert Fraction(3, 10) in product and 3 * Fraction(0.1) in product
    assert Enclosure(3, 3) * 0.5 == Fraction(3, 2) and hash(Enclosure(3, 3)) == hash(3)
    assert -math.inf < ROOT < math.inf and float(ROOT) != ROOT


def test_long_computations_stay_short():
    x = ROOT
    for _ in range(300):
        x = (x * x + Fraction(3, 5)) / (x + ROOT) * Fraction(1, 7) + ROOT * Fraction(6, 7)
    assert sympy.sqrt(15) / 5 in x and x.lower.denominator.bit_length() < 400
    near_e = Enclosure.around(1 + Fraction(1, 10**30)) ** 10**30
    assert f"{near_e:.20f}" == "2.71828182845904523536"
    assert Enclosure(-1, -1) ** (10**30 + 1) == -1


@pytest.mark.parametrize(
    ("compute", "error", "message"),
    [
        (lambda: ROOT + math.nan, ps.InputError, "finite"),
        (lambda: ROOT * mpmath.inf, ps.InputError, "finite"),
        (lambda: ROOT * sympy.I, ps.InputError, "real"),
        (lambda: ROOT * mpmath.mpf("1e9999999999"), ps.LimitError, "too large"),
        (lambda: ROOT**10**12, ps.LimitError, "too large"),
        (lambda: (-ROOT) ** 0.5, ps.InputError, "negative"),
        (lambda: (ROOT - ROOT) ** 0.5, ps.UndecidedError, "more digits"),
        (lambda: ps.gallery.ball(3).volume() * ROOT, ps.InputError, "not proved"),
        (lambda: ROOT + "1", TypeError, "unsupported"),
        (lambda: f"{ROOT:d}", ps.InputError, "format"),
    ],
)
def test_what_cannot_be_enclosed_is_refused(compute, error, message):
    with pytest.raises(error, match=message):
        compute()


@settings(max_examples=200)
@given(
    st.floats(allow_nan=False, allow_infinity=False),
    st.sampled_from(["", "+", " ", "*<30", "^+31", "030", "=25", ",", "_"]),
    st.sampled_from(["f", ".0f", ".25f", "e", ".0e", ".30E", "g", ".0g", ".12G", ".20g"]),
)
def test_a_point_is_formatted_as_a_float_is(value, layout, digits):
    if float(expected := format(value, digits)) or value >= 0:  # we write no sign before a zero
        assert format(Enclosure(value, value), digits) == expected.replace("-", "", not value)
        assert format(Enclosure(value, value), layout + digits) == format(
            value + 0.0, layout + digits
        )


@settings(max_examples=150)
@given(intervals(), st.integers(0, 60), st.sampled_from("fe"))
def test_a_format_shows_proved_digits_or_the_error(drawn, precision, kind):
    value, _, error = format(drawn[0], f".{precision}{kind}").partition(" +/- ")
    radius = Fraction(error or 0) or Fraction(10) ** Decimal(value).as_tuple().exponent / 2
    assert all(abs(x - Fraction(value)) <= radius for x in drawn[1])


def test_formats():
    assert f"{ROOT:.10f} {ROOT * 2:.3e} {ROOT:.1%}" == "0.7745966692 1.549e+00 77.5%"
    assert "+/-" in f"{ROOT:.80f}" and f"{ROOT:>90}" == str(ROOT).rjust(90)
    assert f"{ROOT - ROOT:.5f}" == "0.00000"


@settings(max_examples=40)
@given(intervals())
def test_conversions_keep_the_whole_interval(drawn):
    a, _ = drawn
    slack = (a.upper - a.lower) / 10**6 + abs(a.midpoint) / 10**70
    for other in a.to_arb(), a.to_mpmath(), mpmath.iv.mpf(a), a.to_sympy():
        assert a in Enclosure.around(other) in Enclosure(a.lower - slack, a.upper + slack)
    assert a in Enclosure(*to_ends(a.to_arb()))


def test_a_measurement_shows_its_error_in_a_notebook_and_is_a_float_elsewhere():
    m = ps.Measurement(math.pi, 1.2e-7, "bounded")
    assert m.to_text() == "3.14159265 +/- 1.3e-7 (bounded)"
    assert (str(m), repr(m), f"{m}", json.dumps(m)) == (repr(math.pi),) * 4
    csv.writer(stream := io.StringIO()).writerow([m])
    assert float(stream.getvalue()) == math.pi and f"{m:.3f}" == "3.142"
    shown, _ = pytest.importorskip("IPython.core.formatters").DisplayFormatter().format(m)
    assert shown["text/plain"] == m.to_text()
    assert shown["text/latex"] == r"$3.14159265 \pm 1.3 \times 10^{-7}\quad\text{(bounded)}$"
    assert r"\pm \infty" in ps.Measurement(1, math.inf, "estimated")._repr_latex_()


@settings(max_examples=100)
@given(st.floats(-1e300, 1e300), st.floats(0, 1e300))
def test_the_error_that_is_shown_covers_the_digits_left_out(value, error):
    shown, _, radius, _ = ps.Measurement(value, error, "bounded").to_text().split()
    assert abs(Fraction(shown) - Fraction(value)) + Fraction(error) <= Fraction(radius)


def test_old_pickles_open():
    assert pickle.loads(b"cpolystar.results\nMeasurement\n(F2\nF0.5\nVbounded\ntR.").error == 0.5
