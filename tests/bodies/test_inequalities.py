"""What bodies of polynomial inequalities establish, against closed forms and exact fractions."""

import math
import pickle
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import polystar as ps
from polystar import Body
from polystar._common.deadline import OutOfTime, deadline
from polystar._shapes.semialgebraic import _established
from polystar.bodies import shape_of
from polystar.sphere import expansion_of
from tests.support import XYZ, directions, x, y, z

R, VARIABLES = sympy.Rational, (*XYZ, v := sympy.Symbol("v"))
BALL = x**2 + y**2 + z**2 <= 1
SETS = {
    "quartic": x**4 + y**4 + z**4 + x**2 * y**2 <= 1,
    "henrion": ((1 - 16 * x * y) * (1 - x**2 - y**2) >= x**2)
    & (16 * x * y <= 1)
    & (x**2 + y**2 <= 1),
    "cylinder": (x**2 + y**2 <= 1) & (z**2 <= 1),
    "union": (x**2 + 9 * y**2 + 4 * z**2 <= 9) | (9 * x**2 + y**2 + (z - R(1, 2)) ** 2 <= 9),
    "needle": (x + y + z) ** 2 / 30000 + (x - y) ** 2 / 2 + (x + y - 2 * z) ** 2 / 6 <= 1,
    "unequal powers": (x - R(1, 3)) ** 4 + y**2 + z**6 <= 1,
    "slanted powers": (x + 2 * y) ** 4 + (y - 3 * x) ** 2 <= 1,
    "crossed powers": ((x**4 + 4 * y**2 <= 1) | (4 * x**2 + y**4 <= 1)) & (2 * y >= -1),
    "mixed square": x**2 + y**2 + 30 * x**2 * y**2 <= 1,
    "off centre": (x - R(999, 1000)) ** 2 + y**2 <= 1,
    "redundant": (x**4 + 2 * y**4 + x**3 <= 1) & (y <= 3),
    "tiny": x**4 + y**4 + x * y**3 <= R(1, 10**120),
    "dim 4": x**4 + y**4 + z**4 + v**4 + x * y * z * v + z**3 / 2 <= 1,
}
HEART = (x**2 + y**2 - 1) ** 3 <= x**2 * y**3


def made(inequalities, **options):
    return Body.from_inequalities(
        inequalities, VARIABLES[: len(inequalities.free_symbols)], **options
    )


body = cache(made)


@cache
def membership(inequalities):
    """A test in exact fractions, which uses nothing of polystar."""
    if isinstance(inequalities, (sympy.And, sympy.Or)):
        join = all if isinstance(inequalities, sympy.And) else any
        return lambda point: join(membership(part)(point) for part in inequalities.args)
    terms = sympy.Poly(inequalities.gts - inequalities.lts, *VARIABLES).terms()
    terms = [(Fraction(c.p, c.q), powers) for powers, c in terms]
    return lambda point: sum(c * math.prod(map(pow, point, k)) for c, k in terms) >= 0


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def exactly(array):
    return np.frompyfunc(Fraction, 1, 1)(array)


def steepest(f, dim):
    """About the greatest value, and difference quotient, that a random search meets."""
    rng = np.random.default_rng(0)

    def quotients(u):
        frames = np.linalg.svd(u[:, None])[2][:, 1:]
        ahead, behind = (f(unit(u[:, None] + step * frames)) for step in (1e-6, -1e-6))
        return np.linalg.norm(ahead - behind, axis=1) / 2e-6

    found = []
    for measure in f, quotients:
        u = directions(dim, 2000)
        for spread in 0.1, 0.03, 0.01, 0.003, 0.001:
            best = u[np.argsort(measure(u))[-10:]]
            u = np.vstack([best, unit(best.repeat(30, 0) + spread * rng.normal(size=(300, dim)))])
        found.append(np.median(np.sort(measure(u))[-5:]))
    return found


@pytest.mark.parametrize("name", SETS)
def test_constants_are_true_and_tight(name):
    solid = body(SETS[name])
    (outer, radial), (top, gauge) = (steepest(f, solid.dim) for f in (solid.radial, solid.gauge))
    assert outer <= solid.outer_radius < 1.03 * outer
    assert 0.97 / top < solid.inner_radius <= 1 / top
    assert radial <= solid.lipschitz("radial") < 1.3 * radial
    assert gauge <= solid.lipschitz("gauge") < 1.3 * gauge


@settings(max_examples=6)
@given(st.integers(2, 300), st.integers(-9, 9), st.integers(1, 9))
def test_an_ellipse_has_the_constants_of_its_closed_form(length, a, b):
    shape = shape_of(
        made((a * x + b * y) ** 2 + (length * (b * x - a * y)) ** 2 <= a * a + b * b)
    ).regularity
    assert 0.98 <= shape.inner * length <= 1 <= shape.outer <= 1.02
    assert 1 <= shape.gauge / (length - 1) <= 1.15
    assert 1 <= shape.log / ((length - 1 / length) / 2) <= 1.15


def test_answers_are_bounded_with_nothing_declared():
    star = ps.approximate(body(SETS["cylinder"]), 20)
    u = directions(3, 5000)
    assert abs(star.radial(u) - ps.gallery.cylinder().radial(u)).max() < star.error_bound < 0.35
    henrion = body(SETS["henrion"])
    for found, truth in (
        (ps.largest_slice(henrion, 1e-3), 2),
        (ps.diameter(henrion, 1e-3), 2),
        (ps.width(made((x - R(1, 2)) ** 2 + y**2 <= 1), 1e-2), 2),
    ):
        assert found.rigor == "bounded" and found.lower <= truth <= found.upper < 1.02 * truth


@pytest.mark.parametrize(
    ("inequalities", "message"),
    [
        (
            BALL | ((x - 70) ** 2 + (y - 31) ** 2 + (z - 9) ** 2 <= R(1, 10**6)),
            r"not starshaped.*\(0\.908\d*, 0\.402",
        ),
        (
            (x**2 + y**2 <= 1) | ((y - 2 * x / 7) ** 2 * (1 + x**2) <= R(1, 10**12)),
            r"unbounded in the direction \(-?0\.961524, -?0\.274721",
        ),
        (
            (x**2 + y**2 <= 1) & ((x - R(1, 2)) ** 2 + (y - R(1, 7)) ** 2 >= R(1, 10**12)),
            r"not starshaped.*\(0\.9615",
        ),
    ],
    ids=["island", "horn", "hole"],
)
def test_what_sampling_misses_is_refused(inequalities, message):
    faulty = made(inequalities)
    assert faulty.radial(directions(faulty.dim, 1000)) == pytest.approx(1)
    with pytest.raises(ps.InputError, match=message):
        ps.approximate(faulty, 6)


def test_a_thin_spike_is_measured():
    spike = (3 * x + 4 * y) ** 2 + 10**10 * (4 * x - 3 * y) ** 2 <= 25 * 10**2
    assert 10 <= made((x**2 + y**2 <= 1) | spike).outer_radius < 10.5


def test_a_cusp_warns_once_and_keeps_its_radii():
    heart = made(HEART)
    with pytest.warns(ps.PolystarWarning, match=r"singular.*direction \(-?[01], -?[01]\)") as seen:
        assert ps.approximate(heart, 6).error_bound is heart.lipschitz() is None
    assert len(seen) == 1
    radii = heart.radial(directions(2, 5000))
    assert 0.97 < heart.inner_radius / radii.min() <= 1 <= heart.outer_radius / radii.max() < 1.03


def test_declarations_are_used_and_checked():
    abutting = (x**2 + y**2 <= 1) & ((2 * x <= 1) | (4 * x >= 2))
    assert made(abutting, lipschitz=0.5).lipschitz() == 0.5  # and no warning
    square = (x**2 <= 1) & (y**2 <= 1)
    assert made(square, lipschitz=1.4143).lipschitz() == 1.4143
    with pytest.raises(ps.InputError, match="give a true Lipschitz constant"):
        made(square, lipschitz=1.4).lipschitz()
    spike = (3 * x + 4 * y) ** 2 + 10**8 * (4 * x - 3 * y) ** 2 <= 100
    with pytest.raises(ps.InputError, match="declared convex"):
        made((x**2 + y**2 <= 1) | spike, convex=True).lipschitz()


@pytest.mark.parametrize("matrix", [None, [[1, 2], [0, 3]]])
def test_calls_that_need_no_bound_do_not_wait_for_one(matrix, monkeypatch, tmp_path):
    lazy = made(SETS["redundant"])
    lazy = lazy.transformed(matrix) if matrix else lazy
    with monkeypatch.context() as patch:
        patch.setattr(_established, "survey", None)
        lazy.volume(), ps.harmonic_component(lazy, 2), ps.approximate(lazy, 6, filter="none")
        samples = pickle.loads(pickle.dumps(ps.sample(lazy, 10)))
    ps.save(samples, tmp_path / "samples.json")
    bound = ps.approximate(lazy, 10).error_bound
    for source in samples, ps.load(tmp_path / "samples.json"):
        assert ps.approximate(source, 10).error_bound == pytest.approx(float(bound))


def test_an_interrupted_survey_leaves_nothing_behind():
    interrupted, beats = made(SETS["henrion"]), iter(range(100))

    def heartbeat():
        if next(beats, None) is None:
            raise OutOfTime

    with pytest.raises(OutOfTime), deadline(math.inf, heartbeat):
        interrupted.lipschitz()
    assert interrupted.lipschitz() == body(SETS["henrion"]).lipschitz()


def cones(rng, dim, size, count, edges):
    """Half of them are about directions with small whole coordinates, where the corners are."""
    axes = rng.normal(size=(count, dim))
    axes[::2] = np.sign(axes[::2]) * (abs(axes[::2]) == abs(axes[::2]).max(1, keepdims=True))
    axes[::4, -1] += 1.0 * (axes[::4, -1] == 0)
    return unit(unit(axes)[:, None] + size * rng.normal(size=(count, edges, dim)))


@pytest.mark.filterwarnings("ignore:the set could not be shown")
@pytest.mark.parametrize("inequalities", [*SETS.values(), HEART], ids=[*SETS, "heart"])
@pytest.mark.parametrize("mapped", [False, True])
def test_linear_bounds_hold_exactly(inequalities, mapped):
    base, inside, rng = body(inequalities), membership(inequalities), np.random.default_rng(1)
    back = np.eye(base.dim, dtype=int) + 7 * mapped * np.eye(base.dim, k=1, dtype=int)
    shape = shape_of(base.transformed(np.linalg.inv(back).round()) if mapped else base)
    for size, count in (2, 3), (0.1, 2), (1e-2, base.dim), (1e-4, 5), (1e-9, base.dim), (0, 1):
        edges = cones(rng, base.dim, size, 12, count)
        lows, highs = shape.linear_bounds.at(edges)
        for rays, low, high in zip(exactly(edges), lows, highs):
            for weights in exactly(np.vstack([np.eye(count)[:2], rng.random((2, count))])):
                point = back @ (weights @ rays)
                assert high.max() == math.inf or inside(point / (weights @ exactly(high)))
                assert (floor := weights @ exactly(low)) <= 0 or not inside(point / floor)
        assert size > 1e-9 or np.median((highs - lows) / highs) < 1e-7


@pytest.mark.parametrize("name", ["quartic", "henrion", "union", "dim 4"])
def test_linear_bounds_are_of_second_order(name):
    shape, gaps = shape_of(body(SETS[name])), []
    for size in 1e-3, 1e-4:
        edges = cones(np.random.default_rng(2), shape.dim, size, 400, shape.dim)[1::2]
        low, high = shape.linear_bounds.at(edges)
        gaps.append(np.median(high - low))
    assert 80 < gaps[0] / gaps[1] < 130 and gaps[1] < 2e-7


def quartic_gauge(u):
    return (sum(c**4 for c in u) + (u[0] * u[1]) ** 2) ** 0.25


def lopsided_gauge(u):
    roots = mpmath.polyroots([1, 0, 0, -(u[0] ** 3), -(u[0] ** 4) - 2 * u[1] ** 4])
    return max(root.real for root in roots if abs(root.imag) < 1e-12)


@pytest.mark.parametrize("function", ["radial", "gauge"])
@pytest.mark.parametrize(
    ("make", "gauge", "degree"),
    [
        (lambda: body(SETS["quartic"]), quartic_gauge, 40),
        (lambda: body(SETS["redundant"]), lopsided_gauge, 30),
        (lambda: ps.gallery.ellipsoid([1, 2, 3]), lambda u: mpmath.norm(u / [1, 2, 3]), 40),
        (lambda: ps.gallery.lp_ball(4, 4), lambda u: mpmath.norm(u, 4), 12),
        (
            lambda: body(SETS["quartic"]).transformed([[40, 10, 0], [0, 40, 0], [0, 0, 50]]),
            lambda u: quartic_gauge([u[0] / 40 - u[1] / 160, u[1] / 40, u[2] / 50]),
            30,
        ),
    ],
)
def test_the_residual_bounds_the_distance(make, gauge, degree, function):
    solid = make()
    star = ps.approximate(solid, degree, function=function, filter="none", exactness=4 * degree)
    q, u = shape_of(star).expansion, directions(solid.dim, 5000)
    u = u[np.argsort(abs(q.values(u) - shape_of(solid).values(function, u)))[-5:]]
    truth = [gauge(row) ** (1 if function == "gauge" else -1) for row in u.astype(object)]
    error = float(max(abs(q.values(u) - truth)))
    assert error <= shape_of(solid).distance_from(q, function) < 50 * error


def polynomial(expr):
    return expansion_of(ps.SpherePolynomial.from_sympy(expr, XYZ))


@given(st.integers(-12, -2), st.integers(0, 30), st.sampled_from(["radial", "gauge"]))
def test_a_known_distance_from_the_ball(exponent, power, function):
    q = polynomial(1 - R(10) ** exponent * ((3 * x + 4 * z) / 5) ** power)
    distance = shape_of(ps.gallery.ball(3)).distance_from(q, function)
    assert 10.0**exponent <= distance < 3 * 10.0**exponent + 1e-11


def test_a_small_residual_on_another_branch_is_no_bound():
    assert shape_of(ps.gallery.ball(3)).distance_from(polynomial(R(-1)), "radial") == math.inf
    shell = made(((1 - (r := x**2 + y**2 + z**2)) * (R(36, 25) - r) >= 0) & (r <= R(121, 100)))
    assert shape_of(shell).distance_from(polynomial(R(1)), "radial") < 1e-10
    assert shape_of(shell).distance_from(polynomial(R(6, 5)), "radial") >= 0.2


def test_no_distance_across_an_edge_or_on_too_large_a_grid():
    q = polynomial(1 + x**8 / 1000)
    assert shape_of(body(SETS["cylinder"])).distance_from(q, "radial") == math.inf
    assert shape_of(ps.gallery.lp_ball(3, 10**6)).distance_from(q, "gauge") == math.inf


def test_a_horn_that_begins_at_the_origin_is_told_to_move():
    def horned(start):
        horn = sympy.And(x >= start, x <= 3, y**2 <= R(1, 100))
        return Body.from_inequalities(sympy.Or(x**2 + y**2 <= 1, horn), (x, y))

    with pytest.raises(ps.InputError, match="move this boundary"):
        horned(0)
    assert 9.01**0.5 <= horned(R(1, 2)).outer_radius < 3.1


def test_a_thin_turned_body_contains_its_boundary():
    cos, sin = Fraction(4, 5), Fraction(3, 5)
    needle = ps.Body.from_inequalities(x**2 / 10**16 + y**2 <= 1, (x, y), convex=True)
    turned = needle.transformed([[cos, -sin], [sin, cos]])
    points = np.array([[1e8 * math.cos(t), math.sin(t)] for t in np.linspace(0.1, 6, 400)])
    points = points @ np.array([[0.8, 0.6], [-0.6, 0.8]])

    def is_inside(point):
        a, b = map(Fraction, point)
        return (cos * a + sin * b) ** 2 / 10**16 + (cos * b - sin * a) ** 2 <= 1

    inside = points[[*map(is_inside, points)]]
    assert len(inside) > 100 and turned.contains(inside).all()
    assert not turned.contains(1.0001 * points).any()
