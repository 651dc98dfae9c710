"""Each rounding allowance against mpmath or exact fractions, on cases chosen to be hard."""

import math
from fractions import Fraction
from functools import cache
from itertools import pairwise

import mpmath
import numpy as np
import pytest
import sympy
from scipy.integrate import lebedev_rule

import polystar as ps
from polystar import SpherePolynomial, gallery, theory
from polystar._search import _norms
from polystar._search._budget import Budget
from polystar._search._cells import Cells
from polystar._shapes import Origin, PolystarShape, gauge_floors
from polystar.bodies import body_of, shape_of
from polystar.errors import ContradictionError
from polystar.geometry._slices._radon import exact_intersection, slice_polynomial
from polystar.sphere import (
    _curvature,
    _extrema,
    _grid,
    _ranges,
    _rounding,
    cubature_of,
    expansion_of,
    polynomial_of,
)
from polystar.sphere._cubature import ProductRule
from tests.support import XYZ, directions, x, y, z

mp = mpmath.mp.clone()
mp.dps = 40
SCALES = [1e-200, 1.0, 1e200]


def area(dim):
    return 2 * mp.pi ** (mp.mpf(dim) / 2) / mp.gamma(mp.mpf(dim) / 2)


def size(dim, j):
    return math.comb(dim + j - 1, j) - (math.comb(dim + j - 3, j - 2) if j > 1 else 0)


def gegenbauer(dim, degree, t):
    """G_0(t), ..., G_degree(t)."""
    values = [mp.one, t]
    for j in range(1, degree):
        values.append(((2 * j + dim - 2) * t * values[-1] - j * values[-2]) / (j + dim - 2))
    return values[: degree + 1]


def direction(point):
    vector = mp.matrix(point.tolist())
    return vector / mp.norm(vector)


def harmonic(dim, j, order, u):
    """The harmonic of degree j that is built on cos(order φ), in R^3; or else the zonal one."""
    if dim == 2:
        return mp.cos(j * mp.atan2(u[1], u[0])) / mp.sqrt(mp.pi)
    if not order:
        return mp.sqrt(size(dim, j) / area(dim)) * gegenbauer(dim, j, u[0])[-1]
    ratio = mp.factorial(j + order) / mp.factorial(j - order)
    peak = mp.sqrt((2 * j + 1) * ratio / 2 / mp.pi) / 2**order / mp.factorial(order)
    wave = (mp.mpc(u[1], u[2]) ** order).real
    return peak * wave * gegenbauer(3 + 2 * order, j - order, u[0])[-1]


def single(dim, j, order=0, scale=1.0):
    coefficients = np.zeros(size(dim + 1, j))
    coefficients[size(dim + 1, j - 1) + max(2 * order - 1, 0)] = scale
    return SpherePolynomial(coefficients, dim)


def hard_points(dim, count=14):
    """At and near both poles, and anywhere; with lengths that are off by three ulps."""
    points = directions(dim, count)
    points[:8, 1:] *= np.array([0, 1e-160, 1e-8, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1])[:, None]
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return points * (1 + 3 * 2.0**-52 * (-1) ** np.arange(count))[:, None]


@pytest.mark.parametrize(
    ("dim", "j", "order", "scale"),
    [
        (2, 20_000, 0, 1),
        (3, 1, 0, 1e-310),
        (3, 400, 0, 1e-200),
        (3, 400, 1, 1e200),
        (3, 300, 110, 1),
        (4, 50, 0, 1),
        (6, 12, 0, 1),
        (30, 3, 0, 1e200),
    ],
)
def test_a_value_is_within_its_allowance(dim, j, order, scale):
    p, points = single(dim, j, order, scale), hard_points(dim)
    truth = [scale * harmonic(dim, j, order, direction(point)) for point in points]
    assert (
        max(abs(a - b) for a, b in zip(truth, expansion_of(p).values(points)))
        <= expansion_of(p).rounding
    )
    assert expansion_of(p).rounding < 1e-8 * scale * math.sqrt(size(dim, j) / area(dim)) + 1e-300


@pytest.mark.parametrize(("j", "order"), [(160, 0), (160, 160), (900, 0), (900, 1), (900, 330)])
def test_so_is_one_from_ducc0(j, order, monkeypatch):
    pytest.importorskip("ducc0")
    monkeypatch.delenv("POLYSTAR_FAST", raising=False)
    p, points = single(3, j, order), hard_points(3)
    values = expansion_of(p).values(np.tile(points, (2 * j, 1)))
    truth = [harmonic(3, j, order, direction(point)) for point in points]
    assert max(abs(a - b) for a, b in zip(truth, values)) <= expansion_of(p).rounding


@cache
def gauss_node(dim, count, index):
    """The true node and weight on the first axis, by Newton's method."""
    t = mp.mpf(_grid.gauss_axis(count, dim / 2 - 1)[0][index])
    for _ in range(2):
        *_, before, value = gegenbauer(dim, count, t)
        t -= value * (1 - t * t) / (count * (before - t * value))
    squares = (size(dim, j) * g * g for j, g in enumerate(gegenbauer(dim, count - 1, t)))
    return t, area(dim) / area(dim - 1) / mp.fsum(squares)


@pytest.mark.parametrize(("dim", "count"), [(3, 2), (3, 1500), (4, 200), (12, 4)])
def test_the_product_rules_nodes_and_weights(dim, count):
    t, s, weights = _grid.gauss_axis(count, dim / 2 - 1)
    for i in (0, 1, count // 3):
        node, weight = gauss_node(dim, count, i)
        assert abs(mp.atan2(s[i], t[i]) - mp.acos(node)) <= _rounding.node_error(dim, count)
        assert abs(weights[i] / weight - 1) <= _rounding.weight_error(dim, count)


@pytest.mark.parametrize("fast", ["0", "1"])
@pytest.mark.parametrize("order", [0, 1])
def test_both_transforms(monkeypatch, fast, order):
    monkeypatch.setenv("POLYSTAR_FAST", fast)
    p, rule = single(3, 250, order), ProductRule(3, 251)
    values = expansion_of(p).on(rule)
    for ring in (0, 1, 100):
        t = gauss_node(3, 251, ring)[0]
        truth = harmonic(3, 250, order, [t, mp.sqrt(1 - t * t), 0])
        assert abs(values[ring * 502] - truth) <= expansion_of(p).rounding_on(rule)
    # Constant values are exact, so all that their analysis adds to a constant is its own error.
    errors = SpherePolynomial(rule.analyse(np.ones(len(rule)), 250), 3).spectrum()[1:]
    allowed = rule.analysis_errors(250)[1:] / np.sqrt(2 * np.arange(1, 251) + 1)
    assert (errors / math.sqrt(4 * math.pi) <= allowed).all()


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(("dim", "j"), [(2, 90), (3, 1), (3, 40), (5, 6)])
def test_the_range_and_derivatives_of_a_zonal_harmonic(dim, j, scale):
    p, peak = single(dim, j, 0, scale), scale * mp.sqrt(size(dim, j) / area(dim))
    best = p.maximum()
    assert best.lower <= peak <= best.upper
    assert peak <= expansion_of(p).value_range[1]
    assert expansion_of(p).bend >= peak * j * (j + dim - 2) / (dim - 1)
    for point in hard_points(dim):
        u = direction(point)
        slope = peak * j * (j + dim - 2) / (dim - 1) * gegenbauer(dim + 2, j - 1, u[0])[-1]
        truth = slope * (mp.eye(dim)[:, 0] - u[0] * u)
        error = truth - mp.matrix(expansion_of(p).gradient(point[None])[:, 0].tolist())
        assert mp.norm(error) <= expansion_of(p).gradient_rounding
        assert mp.norm(truth) <= expansion_of(p).slope


def test_a_tiny_component_keeps_its_slope():
    p = SpherePolynomial([1, 1e-200, 0], 2)
    assert 1e-200 / mp.sqrt(mp.pi) <= expansion_of(p).slope < 1e-200


def test_exact_terms_do_not_drift_from_their_floats():
    p = SpherePolynomial.from_sympy(x * y, (x, y))
    for factor in (Fraction(1, 10**200), Fraction(1, 10**200), 10**200, 10**200):
        p = p * factor
    assert (best := p.maximum()).lower <= 0.5 <= best.upper
    assert SpherePolynomial.from_sympy(x / 10**400, (x, y)).maximum().upper > 0


@pytest.mark.parametrize("scale", SCALES)
def test_sums_of_reciprocals_and_curvature_at_any_size(scale):
    def star(wave):
        coefficients = np.array([math.sqrt(2), 0, 0, wave, 0]) * math.sqrt(math.pi) * scale
        return SpherePolynomial(coefficients, 2)

    p = star(0.5)  # scale (1 + cos 2φ / 2)
    mean, wave = p.coefficients[0] / mp.sqrt(2 * mp.pi), p.coefficients[3] / mp.sqrt(mp.pi)
    low, high = p.reciprocal_minimum(), p.reciprocal_maximum()
    assert low.lower <= 2 / (mean + wave) <= low.upper
    assert high.lower <= 2 / (mean - wave) <= high.upper
    best = _curvature.concavity(expansion_of(p), "gauge", Budget(1e-13))
    assert best.lower <= 3 * wave - mean <= best.upper
    for function, limit in (("radial", 1 / 5), ("gauge", 1 / 3)):
        for factor, status in ((1 - 1e-6, "holds"), (1 + 1e-6, "fails")):
            assert ps.is_convex(ps.Polystar(star(limit * factor), function)).status == status


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("function", ["radial", "gauge"])
def test_a_bodys_values_tangents_and_floors(function, scale):
    exact = Fraction(scale)
    body = ps.Polystar(SpherePolynomial.from_sympy(10 + x**2, XYZ) * exact, function)
    sign, points = 1 if function == "gauge" else -1, hard_points(3)

    def gauge(point):
        return (scale * (10 + direction(point)[0] ** 2)) ** sign * mp.norm(point.tolist())

    for point, value, tangent in zip(points, *shape_of(body).tangents.at(points)):
        assert abs(value * mp.norm(point.tolist()) / gauge(point) - 1) <= shape_of(body).noise
        assert mp.fdot(tangent, point) <= (1 + mp.mpf(shape_of(body).tangents.noise)) * gauge(point)
    assert shape_of(body).tangents.noise < 1e-11
    cells = Cells.cover(3, 20)
    for centre, floors in zip(cells.centres, gauge_floors(shape_of(body), cells)):
        assert 0 < floors.mean() <= gauge(centre)


@pytest.mark.parametrize("gap", [Fraction(1, 10**9), Fraction(1)])
@pytest.mark.parametrize("scale", [Fraction(1, 10**40), 1, 10**40])
def test_a_polyradial_body_that_nearly_vanishes(gap, scale):
    body = ps.Polystar(SpherePolynomial.from_sympy(scale * (gap + x**8), XYZ))
    gap, scale = (mp.mpf(v.numerator) / v.denominator for v in (gap, scale))
    assert abs(body.radial([0, 1, 0]) / (scale * gap) - 1) <= shape_of(body).noise
    volume = body.volume()
    truth = 4 * mp.pi / 3 * scale**3 * (gap**3 + gap**2 / 3 + 3 * gap / 17 + mp.one / 25)
    assert abs(truth - float(volume)) <= volume.error < 1e-10 * truth
    slices, bound = exact_intersection(shape_of(body), shape_of(body).polynomial)
    for point in hard_points(3):
        s = (1 - direction(point)[0] ** 2) ** 4
        truth = mp.pi * scale**2 * (gap**2 + gap * s * 35 / 64 + s * s * 6435 / 32768)
        assert abs(truth - polynomial_of(slices)(point)) <= bound < 1e-8 * scale**2


def test_slices_that_are_lost_in_rounding_are_refused_with_advice_that_works():
    body = ps.Polystar(SpherePolynomial.from_sympy(Fraction(1, 10**9) + x**8, XYZ))
    with pytest.raises(ps.InputError, match="lost in the rounding"):
        ps.intersection_body(body)
    star = ps.intersection_body(body, 30)
    assert 0 < star.radial([1, 0, 0]) <= star.error_bound


@pytest.mark.parametrize("dim", [2, 3, 6])
def test_bounds_on_cells_hold_where_they_are_attained(dim):
    cells = Cells.cover(dim, 300)
    corners, slope = cells.corners()[:24], np.arange(1, dim + 1) / 7
    cells, slope[0] = cells[:24], 0.0

    def exact(point):  # linear and positive on these faces, so its floors are its values
        return sum(Fraction(a) * Fraction(b) for a, b in zip(slope, point)) + Fraction(100, 3)

    rounded = np.array([[float(exact(point)) for point in row] for row in corners])
    floors = _norms.convex_floor(np.array([float(exact(c)) for c in cells.centres]), rounded)
    least = _norms.least_on_cells(cells, rounded)
    for row, below, values, bound in zip(corners, floors, rounded, least):
        assert all(0 <= exact(point) - Fraction(f) < 1e-11 for point, f in zip(row, below))
        assert bound <= min(v / mp.norm(point.tolist()) for point, v in zip(row, values))


def test_a_cell_that_spans_a_right_angle_bounds_no_norm():
    # N(x) = |x_2| + 1e-20 |x_1| is 1e-20 at the face's centre, and over 1/2 at its corners.
    face = Cells.cover(4)[:1]
    assert _norms.greatest_on_cells(face, np.array([1e-20]))[0] >= 0.5


def test_the_slices_of_a_polygauge_body():
    body = ps.Polystar(SpherePolynomial.from_sympy(2 + x**2, XYZ), "gauge")
    slices, relative, absolute = slice_polynomial(shape_of(body), shape_of(body).polynomial, 1e-12)
    for point in hard_points(3):
        s = 1 - direction(point)[0] ** 2
        truth = mp.pi * (4 + s) / 2 / (4 + 2 * s) ** 1.5
        assert abs(truth - polynomial_of(slices)(point)) <= relative * truth + absolute < 1e-8


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(("dim", "exactness"), [(2, 401), (3, 21), (3, 41), (4, 41)])
def test_with_no_slope_an_approximation_has_only_rounding(dim, exactness, scale):
    body = ps.Polystar(SpherePolynomial([scale], dim))
    star = ps.approximate(body, 20, exactness=exactness)
    truth = scale / mp.sqrt(area(dim))
    assert max(abs(v - truth) for v in star.radial(directions(dim, 20))) <= star.error_bound
    assert star.error_bound < 1e-11 * truth


def test_a_rules_defect_needs_no_luck():
    nodes, weights = lebedev_rule(11)
    weights = weights * (1 + 1e-9 * np.sign(nodes[0] - 0.5))
    rule, pole = ps.Rule(nodes.T, weights, 11), mp.matrix([1, 0, 0])
    heights = [mp.fdot(direction(node), pole) for node in rule.nodes]
    for power in (0, 4, 11):
        total = mp.fdot(weights, [(1 + t) ** power for t in heights])
        assert (
            abs(total / (4 * mp.pi * 2**power / (power + 1)) - 1)
            <= cubature_of(rule).defect(10)
            < 1e-7
        )
    star = ps.approximate(gallery.ball(3), 10, rule=rule)
    assert 1e-10 < np.abs(star.radial(rule.nodes) - 1).max() <= star.error_bound < 1e-7


def test_a_hard_function_in_exact_arithmetic():
    hard = theory.hard_function(2, 30)
    angles = [mp.atan2(b, a) for a, b in hard.points]
    sums = [mp.fdot(hard.weights, [mp.expj(j * a) for a in angles]) for j in range(31)]
    leak = mp.sqrt(abs(sums[0]) ** 2 + 2 * mp.fsum(abs(s) ** 2 for s in sums[1:]))
    assert hard.radius * (1 - 1e-11) < hard.bound <= hard.radius * (1 - 2 * leak)
    points, angle = theory.separated_points(2, 5000)
    turns = [mp.atan2(b, a) % (2 * mp.pi) for a, b in points[-200:]]
    assert angle <= min(b - a for a, b in pairwise(turns))


def test_a_floor_above_an_attained_value_is_an_error():
    p = SpherePolynomial.from_sympy(2 + x * z, XYZ)
    star = body_of(PolystarShape(expansion_of(p), "radial", Origin(floor=1.9)))
    for call in (star.lipschitz, p.reciprocal_maximum):
        with pytest.raises(ContradictionError, match="contradict"):
            call()


def test_a_range_that_misses_the_mean_is_an_error(monkeypatch):
    monkeypatch.setattr(_ranges, "_sharpened", lambda *_: [(np.array([5.0]), 0.0)])
    with pytest.raises(ContradictionError, match="contradict"):
        SpherePolynomial.from_sympy(sympy.Integer(2) + x, XYZ).maximum()


def test_a_lipschitz_constant_that_would_overflow_is_refused():
    body = ps.Body.from_radial(lambda u: 1e200 * (2 + u[:, 0]), 4, lipschitz=1e200)
    with pytest.raises(ps.InputError, match="scale it"):
        ps.intersection_body(body, tolerance=1)


@pytest.mark.parametrize("count", [1, 9])
def test_the_zero_polynomial_needs_no_search(count):
    budget = Budget.fixed(1e-8, 0.1)
    best, _ = _extrema.maximise(expansion_of(SpherePolynomial(np.zeros(count), 3)), budget)
    assert best.lower <= 0 <= best.upper < 1e-280
    assert not budget.over
