"""Bodies from formulas, against mpmath's values of the same SymPy expressions."""

import math
import pickle
import time
import warnings
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy import Abs, Max, Min, Rational, acos, atan2, cos, exp, log, pi, sin, sqrt

import polystar as ps
from polystar._common.arrays import unit
from polystar._common.deadline import OutOfTime, deadline
from polystar._definitions import from_text
from polystar._definitions.evaluation import gauge_of
from polystar._search import scatter, tangents
from polystar._shapes.formula import _analytic, _shape, _survey
from polystar._shapes.formula._intervals import Interval
from polystar._shapes.formula._rectangles import RECTANGLES, Rectangle
from polystar._shapes.formula._slopes import Enclosures
from polystar.bodies import shape_of
from polystar.sphere import Expansion, ProductRule

x, y, z, w = VARIABLES = sympy.symbols("x y z w")
SPACE, PLANE = (x, y, z), (x, y)
TIP = np.array([2, 3, 6]) / 7
FROM_TIP = (x - Rational(2, 7)) ** 2 + (y - Rational(3, 7)) ** 2 + (z - Rational(6, 7)) ** 2
BUMPY, ELLIPSOID = 2 + x * y + exp(z) / 3, 1 / sqrt(x**2 + y**2 / 4 + z**2 / 9)
CYLINDER = Max(sqrt(x**2 + y**2), Abs(z))
TIN_CAN = sqrt(Max(x**2 + y**2, Abs(z) * (Abs(z) + sqrt(Max(z**2 - x**2 - y**2, 0)))))

_SMALL = "sin cos tan sec exp sinh cosh tanh sech asin acos atan asinh atanh"
_LARGE = "log sqrt cbrt cot csc coth csch acosh asec acsc acot acoth acsch"
ANALYTIC = [
    *(3 + getattr(sympy, name)((x + 2 * y) / 3) for name in _SMALL.split()),
    *(3 + getattr(sympy, name)(2 + (x + 2 * y) / 3) for name in _LARGE.split()),
    sympy.asech((2 + x) / 4),
    (2 + x) ** y * sympy.E + 2**x + (2 - y) ** pi * sympy.GoldenRatio,
    3 + cos(5 * atan2(y, x) + 1) + sin(x - 2 * atan2(y, x)),
    3 + x**7 - 0.1 * y**3 + (2 + x) ** -2.3,
]
AT_AN_EDGE = [
    1 + sqrt(1 - z**2),
    1 + sqrt(1 - x**2 - y**2),
    1 + sqrt(1 - z),
    1 + acos(z),
    2 + sympy.asin((x + y) / sqrt(2)),
    1 + (x**2 + 0.3 * y**2 * z**4) ** Rational(3, 4),
    1 + Abs(exp(x) - 1) + Min(x, y, z / 2) / 2,
    CYLINDER,
]


def shape_from(expr, variables=SPACE, function="radial"):
    return shape_of(ps.Body.from_formula(expr, variables, function))


def true_values(expr, points):
    """At the exact directions of float vectors, to 50 digits."""
    exact = expr.xreplace({c: Rational(c) for c in expr.atoms(sympy.Float)})
    f = sympy.lambdify(VARIABLES[: points.shape[1]], exact, "mpmath")
    with mpmath.workdps(50):
        rows = [[mpmath.mpf(c) for c in row] for row in points.tolist()]
        return np.array([mpmath.re(f(*(c / mpmath.norm(row) for c in row))) for row in rows])


def hard_points(dim, count=30):
    """Scattered ones, the axes and diagonals, and others that are very near to those."""
    special = unit(np.vstack([np.eye(dim), -np.eye(dim), 1 - np.eye(dim), np.eye(dim) - 1]))
    near = [unit(special + step * scatter(dim, len(special))) for step in (1e-4, 1e-8)]
    return np.vstack([scatter(dim, count), special, *near])


def greatest_slopes(shape, points, step=1e-6):
    """Of ρ, γ and log ρ, by differences."""
    radii, frames = shape.radial(points), tangents(points)
    rises = [shape.radial(unit(points + step * t)) - radii for t in frames.swapaxes(0, 1)]
    slopes = np.linalg.norm(rises, axis=0) / step
    return np.array([slopes.max(), (slopes / radii**2).max(), (slopes / radii).max()])


def constants(shape):
    return np.array([shape.regularity.radial, shape.regularity.gauge, shape.regularity.log])


def check_constants(shape, expr, function, points):
    """The noise, radii and constants hold at these points, and between them and others nearby."""
    power, known = 1 if function == "radial" else -1, shape.regularity
    others = unit(points + 1e-5 * scatter(shape.dim, len(points))[::-1])
    radii, nearby = true_values(expr, points) ** power, true_values(expr, others) ** power
    assert not shape.trusted or max(abs(shape.radial(points) - radii) / radii) <= shape.noise
    assert known.inner <= min(radii) and max(radii) <= known.outer
    angles = np.linalg.norm(points - others, axis=1) * (1 + 1e-8) + 1e-15
    rises = radii - nearby, 1 / radii - 1 / nearby, (radii - nearby) / np.maximum(radii, nearby)
    for rise, constant in zip(rises, constants(shape)):
        assert max(abs(rise) / angles) <= constant


def cones_around(centres, size, edges=None):
    count, dim = centres.shape
    return unit(
        centres[:, None] + size * scatter(dim, count * (edges or dim)).reshape(count, -1, dim)
    )


def check_cones(shape, expr, function, cones):
    """At an edge, and at a point inside, of each cone. Returns the gaps."""
    low, high = shape.linear_bounds.at(cones)
    inside = np.random.default_rng(1).dirichlet(np.ones(cones.shape[1]), len(cones))
    for weights in inside, np.eye(cones.shape[1])[[0] * len(cones)]:
        points = np.einsum("ce,ced->cd", weights, cones)
        gauges = true_values(expr, points) ** (1 if function == "gauge" else -1)
        gauges = gauges * np.linalg.norm(points, axis=1)
        assert all((weights * low).sum(axis=1) <= gauges)
        assert all(gauges <= (weights * np.minimum(high, 1e300)).sum(axis=1))
    return high - low


def projection(shape, function, degree):
    rule = ProductRule(shape.dim, 2 * degree + 8)
    return Expansion(rule.analyse(shape.values(function, rule.nodes), degree), shape.dim)


def sampled_distance(shape, q, function):
    points = scatter(shape.dim, 20_000)
    return np.abs(q.values(points) - shape.values(function, points)).max()


@pytest.fixture
def little_work(monkeypatch):
    """The bounds must hold wherever the work stops."""
    monkeypatch.setattr(_survey, "_WORK", dict.fromkeys((2, 3, 4), 5e7))


@pytest.mark.parametrize("expr", ANALYTIC, ids=str)
def test_each_function_in_every_arithmetic(expr):
    body = ps.Body.from_formula(expr, PLANE)
    shape = shape_of(body)
    check_constants(shape, expr, "radial", hard_points(2))
    assert shape.noise < 1e-12
    assert all(constants(shape) < 1.2 * greatest_slopes(shape, scatter(2, 5000)))
    assert check_cones(shape, expr, "radial", cones_around(scatter(2, 10), 1e-4)).max() < 1e-5
    q = projection(shape, "radial", 3)
    assert 1 <= shape.distance_from(q, "radial") / sampled_distance(shape, q, "radial") < 10
    if not expr.has(sympy.Float):
        proved = [*map(float, ps.coefficients(body, 4))]
        floats = ps.approximate(body, 4).polynomial.coefficients
        assert proved == pytest.approx(floats, abs=1e-12)


@pytest.mark.parametrize("expr", [BUMPY, ELLIPSOID, *AT_AN_EDGE], ids=str)
@pytest.mark.parametrize("function", ["radial", "gauge"])
def test_constants_hold_and_are_near_the_truth(expr, function):
    shape, points = shape_from(expr, SPACE, function), hard_points(3, 30_000)
    check_constants(shape, expr, function, hard_points(3))
    radii, room = shape.radial(points), 1.8 if expr in AT_AN_EDGE else 1.2
    assert shape.noise < 1e-12
    assert shape.regularity.inner > 0.98 * radii.min()
    assert shape.regularity.outer < 1.02 * radii.max()
    assert all(constants(shape) < room * greatest_slopes(shape, points))


def formulas(variables):
    leaves = st.sampled_from([*variables * 3, pi, sqrt(2), Rational(-1, 3), sympy.Float(0.7)])
    unary = [sin, cos, Abs, sympy.atan, sympy.tanh, sympy.asinh, lambda a: a**2, lambda a: -(a**3)]
    unary += [lambda a: exp(sin(3 * a)), lambda a: log(1 + a**2), lambda a: sqrt(Abs(a))]
    unary += [lambda a: 1 / (2 + cos(a)), lambda a: acos(sin(a) / 2)]
    binary = [sympy.Add, sympy.Mul, lambda a, b: a - 3 * b, lambda a, b: sqrt(a**2 + b**2)]
    binary += [lambda a, b: Max(a, b, evaluate=False), lambda a, b: Min(a, b, evaluate=False)]

    def grown(parts):
        calls = st.builds(lambda f, a: f(a), st.sampled_from(unary), parts)
        return calls | st.builds(lambda f, a, b: f(a, b), st.sampled_from(binary), parts, parts)

    return grown(grown(grown(leaves) | leaves)).map(lambda a: 2 + sin(a) + variables[0] / 3)


@settings(max_examples=40)
@given(data=st.data(), dim=st.integers(2, 4), function=st.sampled_from(["radial", "gauge"]))
def test_random_formulas(little_work, data, dim, function):
    expr = data.draw(formulas(VARIABLES[:dim]))
    assume(not expr.has(sympy.arg, sympy.atan2, sympy.I))
    shape, points = shape_from(expr, VARIABLES[:dim], function), hard_points(dim, 10)
    with warnings.catch_warnings(action="ignore", category=ps.PolystarWarning):
        assert shape.regularity.inner > 0 and shape.trusted
    check_constants(shape, expr, function, points)
    assert all(greatest_slopes(shape, scatter(dim, 3000)) <= 1.01 * constants(shape))
    size = data.draw(st.sampled_from([1e-6, 1e-2, 0.3, 3]))
    check_cones(shape, expr, function, cones_around(points, size))


@pytest.mark.parametrize("expr", [*ANALYTIC, 2 + Max(x, -y) + Abs(x - y) * Min(x * y, x)], ids=str)
def test_each_gradient_holds_the_true_one(expr):
    cells = _survey.Cells.cover(2, 8)
    with np.errstate(all="ignore"):
        gradient = Enclosures(shape_from(expr, PLANE)._program, _survey.box_of(cells)).gradient()
    f, points = sympy.lambdify(PLANE, expr, "mpmath"), unit(cells.centres + cells.halves / 3)
    for orders, enclosure in zip([(1, 0), (0, 1)], gradient):
        true = np.array([float(mpmath.diff(f, point, orders)) for point in points.tolist()])
        assert not ((true < enclosure.low - 1e-9) | (true > enclosure.high + 1e-9)).any()


@pytest.mark.parametrize("expr", ANALYTIC, ids=str)
def test_each_rectangle_holds_the_continued_value(expr):
    angles = np.linspace(-1.2, 1.2, 7) + 0.2j
    points = np.array([np.cos(angles), np.sin(angles)])
    box = [Rectangle(*(Interval(t - 1e-9, t + 1e-9) for t in (c.real, c.imag))) for c in points]
    found = shape_from(expr, PLANE)._program.run(RECTANGLES, box)
    exact = expr.subs(atan2(y, x), sympy.atan(y / x))  # the same where x > 0
    f = sympy.lambdify(PLANE, exact, "mpmath")
    true = np.array([complex(f(*point)) for point in points.T.tolist()])
    for part, enclosure in (true.real, found.re), (true.imag, found.im):
        assert all(enclosure.low <= part) and all(part <= enclosure.high)
        assert all(enclosure.high - enclosure.low < 1e-5)


def test_answers_are_bounded_with_nothing_declared():
    body = ps.Body.from_formula(ELLIPSOID, SPACE)
    for found, truth in (ps.largest_slice(body, 0.05), 6 * math.pi), (ps.width(body, 0.05), 2):
        assert found.rigor == "bounded" and found.lower <= truth <= found.upper < 1.1 * truth
    star, points = ps.approximate(body, 20), scatter(3, 1000)
    assert np.abs(star.radial(points) - body.radial(points)).max() < star.error_bound < 1


def test_a_narrow_spike_is_seen():
    known = shape_from(1 + exp(-1e8 * FROM_TIP)).regularity
    steepest = math.sqrt(2e8 / math.e)
    assert 2 <= known.outer < 2.05 and steepest <= known.radial < 1.3 * steepest


@pytest.mark.parametrize(
    ("expr", "fault"),
    [
        (1 + 1e-9 / FROM_TIP, "has a pole"),
        (1 / (7 - 2 * x - 3 * y - 6 * z), "has a pole"),
        (3 - log(FROM_TIP) / 2, "has a pole"),
        (1 - 2 * exp(-1e8 * FROM_TIP), "is -0"),
        (FROM_TIP, "falls to 0"),
        (1 + sqrt(FROM_TIP - 1e-12), "has no real value"),
    ],
)
def test_a_narrow_fault_is_refused_with_its_direction(expr, fault):
    body = ps.Body.from_formula(expr, SPACE)
    with pytest.raises(ps.InputError, match=rf"{fault}.* \(0\.285\d*, 0\.428\d*, 0\.857\d*\)"):
        body.lipschitz()


def test_a_cusp_warns_once_and_keeps_the_radii(little_work):
    body = ps.Body.from_formula(1 + sqrt(Abs(x)), PLANE)
    with pytest.warns(ps.PolystarWarning, match=r"direction \(0, -?1\).*cusp") as caught:
        assert body.lipschitz() is None
        assert 0.98 < body.inner_radius <= 1 and 2 <= body.outer_radius < 2.04
        assert ps.approximate(body, 10).error_bound is None
        assert ps.largest_slice(body).rigor == "estimated"
    assert len(caught) == 1


def test_a_jump_is_not_taken_for_a_pole():
    body = ps.Body.from_formula(2 + sympy.atan(1 / (x - Rational(3, 10))), PLANE)
    with pytest.warns(ps.PolystarWarning, match=r"direction \(0.3, .*undefined"):
        assert body.lipschitz() is None


def test_the_noise_follows_cancellation(little_work):
    def cancelling(size):
        return 2 + size * (exp(x / size) - 1)

    shape, points = shape_from(expr := cancelling(10**9), PLANE), scatter(2, 100)
    errors = abs(shape.radial(points) / true_values(expr, points) - 1)
    assert 1e-8 < max(errors) <= shape.noise < 1e-5
    with pytest.warns(ps.PolystarWarning, match="could not be established"):
        assert not shape_from(cancelling(10**15), PLANE).trusted


def test_rounding_may_take_a_root_below_zero():
    expr = 1 + sqrt(x**4 - 2 * x**2 * y**2 + y**4)
    points = unit(1 + 1e-9 * scatter(2, 200))
    assert shape_from(expr, PLANE).radial(points) == pytest.approx(np.ones(200), abs=1e-6)


def test_calls_that_need_no_bound_establish_nothing(monkeypatch):
    monkeypatch.delattr(_shape, "survey")
    body = ps.Body.from_formula(ELLIPSOID, SPACE)
    assert body.volume() == pytest.approx(8 * math.pi)
    assert body.transformed(2 * np.eye(3)).volume() == pytest.approx(64 * math.pi)
    assert body.contains([[0, 1, 0], [2, 0, 0]]).tolist() == [True, False]
    assert pickle.loads(pickle.dumps(body)).gauge([0, 0, 6]) == pytest.approx(2)


def test_an_interrupted_survey_leaves_nothing_behind():
    shape, beats = shape_from(ELLIPSOID), []

    def heartbeat():
        beats.append(None)
        if len(beats) == 6:
            raise OutOfTime

    with pytest.raises(OutOfTime), deadline(time.monotonic() + 60, heartbeat):
        _ = shape.regularity
    assert shape.regularity == shape_from(ELLIPSOID).regularity


@pytest.mark.parametrize("dim", [4, 7, 30])
def test_higher_dimensions(dim):
    v = sympy.symbols(f"v:{dim}")
    known = shape_from(3 + v[0] * v[-1], v).regularity
    assert known.inner * (1 + 1e-9) >= 2 and known.inner <= 2.5 and 3.5 <= known.outer < 4.01
    assert 1 <= known.radial < 1.5


@pytest.mark.parametrize(
    ("expr", "even"),
    [
        (ELLIPSOID, True),
        (TIN_CAN, True),
        (exp(x) + exp(-x) + Abs(y - 1) + Abs(y + 1), True),
        (3 + sin(x) * y**3 + Max(x, -x, z, -z) + cos(x - y), True),
        (BUMPY, False),
        (2 + x * y * z, False),
        (2 + Max(x, -x, z), False),
        (2 + x * y + x**3 / 10**30, False),
        (exp(x) + exp(-y), False),
        (2 + cos(x + 1), False),
        (sqrt(2 + x), False),
    ],
)
def test_symmetry(expr, even):
    assert ps.Body.from_formula(expr, SPACE).symmetric == even


@pytest.mark.parametrize(
    ("expr", "message"),
    [
        ("2 + x", "must be a SymPy expression"),
        (x <= 1, "must be a SymPy expression"),
        (2 + w, "symbol w, which is not among"),
        (sqrt(2 + w - x**2), "symbol w, which is not among"),
        (2 + sympy.erf(x), r"has erf\(x\)"),
        (2 + sympy.Function("sin")(x), r"has sin\(x\)"),
        (4 + atan2(y, x), "has atan2"),
        (2 + cos(atan2(y, x) / 2), "has atan2"),
        (2 + sympy.I * x, "has I"),
        (sympy.oo * x, "must be finite"),
        (10**400 + x, "beyond the range"),
        (2 + x**10**9, "exponent of at most"),
        (x, r"is 0 in the direction \(0, 1, 0\)"),
        (1 / x**2, r"is inf in the direction \(0, 1, 0\)"),
        (1 + sqrt(x), r"no real value in the direction \(-1, 0, 0\)"),
    ],
)
def test_refusals(expr, message):
    with pytest.raises(ps.InputError, match=message):
        ps.Body.from_formula(expr, SPACE)


def test_linear_bounds_are_of_second_order():
    shape, centres = shape_from(BUMPY), scatter(3, 30)
    gaps = [check_cones(shape, BUMPY, "radial", cones_around(centres, h)) for h in (1e-2, 1e-3)]
    assert gaps[1].max() < gaps[0].max() / 80 < 1e-4
    for edges in (1, 2, 5):
        check_cones(shape, BUMPY, "radial", cones_around(centres, 0.2, edges))
    low, high = shape.linear_bounds.at(np.array([[[1.0, 0, 0], [-1, 0, 0], [1, 0, 0], [-1, 0, 0]]]))
    assert (low == 0).all() and (high > 1 / shape.regularity.inner / 1.02).all()


def test_linear_bounds_shrink_at_the_cusp_of_the_tin_can():
    shape, points = shape_from(TIN_CAN, SPACE, "gauge"), scatter(3, 100)
    assert shape.gauge(points) == pytest.approx(ps.gallery.dented_tin_can().gauge(points))
    rim = unit(np.column_stack([scatter(2, 40), np.ones(40)]))
    for size in (1e-2, 1e-4, 1e-6):
        assert check_cones(shape, TIN_CAN, "gauge", cones_around(rim, size)).max() < 3 * size**0.5


def test_linear_bounds_know_nothing_at_a_pole():
    low, high = shape_from(1 + 1 / FROM_TIP).linear_bounds.at(cones_around(TIP[None], 0.1, 20))
    assert (low == 0).all() and (high == np.inf).all()


@pytest.mark.parametrize("function", ["radial", "gauge"])
@pytest.mark.parametrize(
    ("expr", "dim", "degree"),
    [(BUMPY, 3, 6), (ELLIPSOID, 3, 40), (ELLIPSOID, 3, 70), (BUMPY + w / 2, 4, 6)],
)
def test_the_distance_from_a_polynomial(expr, dim, degree, function):
    q = projection(shape := shape_from(expr, VARIABLES[:dim]), function, degree)
    true = sampled_distance(shape, q, function)
    assert true <= shape.distance_from(q, function) < 20 * true + 1e-10


def test_the_distance_sees_what_lies_between_the_nodes():
    """The wave vanishes at the nodes of the first grid, and the spike is far narrower than that."""
    q = projection(shape_from(sympy.Integer(2), PLANE), "radial", 2)
    count = _analytic.Grid(q, 1.0)._rule(8).count
    assert shape_from(2 + sin(count * atan2(y, x)) / 1000, PLANE).distance_from(q, "radial") >= 1e-3
    q = projection(shape_from(sympy.Integer(1)), "radial", 10)
    assert shape_from(1 + exp(-1e8 * FROM_TIP)).distance_from(q, "radial") >= 1


def test_a_strip_stops_short_of_the_nearest_singularity():
    """On the great circle through the extreme axes, the root vanishes where cosh 2b = 5/4."""
    strips = _analytic.strips_of(shape_from(ELLIPSOID)._program)
    assert 0.2 < strips[0].width < math.acosh(1.25) / 2
    for width, size in strips:
        assert size >= (math.cosh(width) ** 2 / 9 - math.sinh(width) ** 2) ** -0.5


@pytest.mark.parametrize("expr", [CYLINDER, 1 + sqrt(1 - z**2)])
def test_no_distance_is_claimed_at_a_kink(expr):
    shape = shape_from(expr)
    assert shape.distance_from(projection(shape, "radial", 10), "radial") == math.inf


def test_proved_coefficients_agree_with_those_of_the_same_body_from_the_gallery():
    matrix = [[1, sqrt(2), 0], [0, 1, 0], [0, 0, 2]]
    for expr, named in (CYLINDER, ps.gallery.cylinder()), (TIN_CAN, ps.gallery.dented_tin_can()):
        typed = ps.Body.from_formula(expr, SPACE, "gauge")
        pairs = zip(*(ps.coefficients(b.transformed(matrix), 4) for b in (typed, named)))
        assert all(a.lower <= b.upper and b.lower <= a.upper for a, b in pairs)


def test_a_proved_coefficient_agrees_with_a_bessel_function():
    body = ps.Body.from_formula(exp(x), PLANE)
    first = ps.coefficients(body, 0, filter="none", exactness=60, digits=40)[0]
    true = Fraction(str((sympy.besseli(0, 1) * sqrt(2 * pi)).evalf(70)))
    assert abs(first.midpoint - true) < Fraction(1, 10**39)


def test_a_float_must_be_its_decimal_on_the_exact_path():
    assert ps.coefficients(ps.Body.from_formula(2 + 0.5 * x, PLANE), 2)[0].lower > 0
    with pytest.raises(ps.InputError, match="not exactly that decimal"):
        ps.coefficients(ps.Body.from_formula(2 + 0.1 * x, PLANE), 2)


def test_a_table_is_proved_again_from_its_file(tmp_path):
    body = ps.Body.from_formula(BUMPY + acos(z) / pi, SPACE).transformed(np.diag([1, 2, 3]))
    ps.save(table := ps.table("coefficients", body=body, degree=2), path := tmp_path / "table.csv")
    assert ps.verify(path) and ps.load(path) == table
    path.write_text(path.read_text().replace("[exp ", "[cos "))
    with pytest.raises(ps.InvalidCertificate):
        ps.verify(path)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ("2", "has 0 steps"),
        ("1 [pi]", "its dim, from 2"),
        ("2 [variable 2]", "coordinate from 0 to 1"),
        ("2 [variable 1/2]", "coordinate from 0 to 1"),
        ("2 [number]", "where a step must stand"),
        ("2 [number x]", "not a number"),
        ("2 [pi] [exp 1]", "earlier steps"),
        ("2 [pi] [exp -1]", "whole number"),
        ("2 [pi] [exp [0]]", "whole number"),
        ("2 [pi] [add 0]", "cannot take 1 inputs"),
        ("2 [pi] [print 0]", "must be one of"),
        ("2 [pi] [power 0 0]", "positive exponent"),
        ("2 [number -1]", "not positive"),
        ("2 [number -1] [power 0 1/2] [pi] [max 1 2]", "no real value"),
        ("2 [number 1000] [exp 0]", "beyond the range"),
    ],
)
def test_a_faulty_formula_in_a_file_is_refused(steps, message):
    with pytest.raises(ps.InputError, match=message):
        gauge = gauge_of(from_text(f"[radial_formula [{steps}]]"))
        ps.precise.rule_coefficients(gauge.radii, 2, 2)
