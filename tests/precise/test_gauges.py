"""Gauges in balls, against closed forms, one another, and the bodies in floats."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import arb
from scipy.spatial import ConvexHull

import polystar as ps
from polystar import precise
from polystar._common.flint import precision
from polystar.errors import InputError, UndecidedError
from polystar.precise import rule_coefficients
from polystar.precise._enclose import to_enclosure

x, y, z = sympy.symbols("x y z")
HALF = sympy.Rational(1, 2)
SHEAR = [[2, 1, 0], [0, 1, Fraction(1, 3)], [1, 0, -1]]
PAIRS = [[[int({i, j} == p) for j in range(3)] for i in range(3)] for p in ({0, 1}, {0, 2}, {1, 2})]


def region(formula, *polynomials, variables=(x, y)):
    terms = [sympy.Poly(g, *variables).as_dict() for g in polynomials]
    exact = [{powers: Fraction(c.p, c.q) for powers, c in t.items()} for t in terms]
    return precise.SemialgebraicGauge(formula, exact, len(variables))


def cube_forms(dim):
    return [[s * (i == j) for j in range(dim)] for i in range(dim) for s in (1, -1)]


def cube_mesh(dim):
    corners = list(itertools.product((1, -1), repeat=dim))
    return precise.MeshGauge(corners, ConvexHull(corners).simplices)


def along(gauge, direction, bits=300):
    """The gauge of an integer vector."""
    with precision(bits):
        size = arb(sum(c * c for c in direction)).sqrt()
        return to_enclosure(gauge.at([[c / size for c in direction]])[0] * size)


def bumps():
    f = ps.theory.hard_function(3, 2)
    centres = [[*map(Fraction, row)] for row in f.points.tolist()]
    return precise.BumpGauge(centres, f.signs, Fraction(f.lipschitz), Fraction(f.radius))


IN_FLOATS = {
    "ellipsoid": lambda g: (
        precise.ImageGauge(precise.BallGauge(3), SHEAR),
        g.ball(3).transformed(np.array(SHEAR, float)),
    ),
    "lp": lambda g: (precise.LpGauge(4, Fraction(7, 2)), g.lp_ball(4, 3.5)),
    "cusps": lambda g: (precise.LpGauge(3, Fraction(1, 2)), g.lp_ball(3, 0.5)),
    "cylinder": lambda g: (precise.CylinderGauge(), g.cylinder()),
    "double cone": lambda g: (precise.CylinderSupport(), g.cylinder().polar()),
    "tin can": lambda g: (precise.TinCanGauge(), g.dented_tin_can()),
    "elliptope": lambda g: (precise.ElliptopeGauge(), g.elliptope()),
    "its polar": lambda g: (precise.ElliptopeSupport(), g.elliptope().polar()),
    "bumps": lambda g: (bumps(), g.hard_body(3, 2)),
}


@pytest.mark.parametrize("name", IN_FLOATS)
def test_the_gallery_agrees_with_floats(name):
    gauge, body = IN_FLOATS[name](ps.gallery)
    gauge = pickle.loads(pickle.dumps(gauge))
    proved = rule_coefficients(gauge.radii, gauge.dim, 6, even=gauge.even, exactness=17)
    expected = ps.approximate(body, 6, exactness=17).polynomial.coefficients
    found = [float(e.midpoint) for e in proved.enclosures]
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)


def diagonal_cube():
    columns = zip(*cube_forms(3))
    return precise.SpectrahedronGauge([np.diag(column).tolist() for column in columns])


def arrow():
    """The unit ball in dim 3, twice over, so that every eigenvalue is multiple."""
    blocks = [[[int({i, j} == {0, k}) for j in range(4)] for i in range(4)] for k in (1, 2, 3)]
    constant = (2 * np.eye(8, dtype=int)).tolist()
    doubled = [np.kron(2 * np.eye(2, dtype=int), block).tolist() for block in blocks]
    return precise.SpectrahedronGauge(doubled, constant)


def elliptope_region():
    cubic = 1 + 2 * x * y * z - x * x - y * y - z * z
    return region(("and", [0, 1, 2, 3]), cubic, 1 - x**2, 1 - y**2, 1 - z**2, variables=(x, y, z))


SAME_BODY = {
    "mesh 2": lambda: (cube_mesh(2), precise.PolytopeGauge(cube_forms(2))),
    "mesh 3": lambda: (cube_mesh(3), precise.PolytopeGauge(cube_forms(3))),
    "mesh 4": lambda: (cube_mesh(4), precise.PolytopeGauge(cube_forms(4))),
    "diagonal pencil": lambda: (diagonal_cube(), cube_mesh(3)),
    "double pencil": lambda: (arrow(), precise.BallGauge(3)),
    "elliptope pencil": lambda: (precise.SpectrahedronGauge(PAIRS), precise.ElliptopeGauge()),
    "elliptope cubic": lambda: (elliptope_region(), precise.ElliptopeGauge()),
    "astroid": lambda: (
        region(0, (1 - x * x - y * y) ** 3 - 27 * x * x * y * y),
        precise.LpGauge(2, Fraction(2, 3)),
    ),
    "repeated factors": lambda: (
        region(0, (1 - x * x - y * y) ** 3 * (2 * x - 1) ** 2),
        precise.BallGauge(2),
    ),
    "abutting pieces": lambda: (
        region(("and", [0, ("or", [1, 2])]), 1 - x * x - y * y, x - HALF, 1 - 2 * x),
        precise.BallGauge(2),
    ),
}


@pytest.mark.parametrize("name", SAME_BODY)
def test_two_descriptions_of_a_body_agree_to_all_digits(name):
    gauges = [pickle.loads(pickle.dumps(gauge)) for gauge in SAME_BODY[name]()]
    one, other = (rule_coefficients(g.radii, g.dim, 4, exactness=7, digits=40) for g in gauges)
    for a, b in zip(one.enclosures, other.enclosures, strict=True):
        assert a.lower <= b.upper and b.lower <= a.upper and a.upper - a.lower < 1e-40
    for direction in itertools.product((-1, 0, 1), repeat=gauges[0].dim):  # edges and corners
        if any(direction):
            a, b = (along(gauge, direction) for gauge in gauges)
            assert a.lower <= b.upper and b.lower <= a.upper
            assert max(a.upper - a.lower, b.upper - b.lower) < 1e-20


@pytest.mark.parametrize(
    "gauge, direction, value",
    [
        (precise.TinCanGauge(), (3, 4, 5), 5),
        (precise.TinCanGauge(), (0, 0, 1), sympy.sqrt(2)),
        (precise.ElliptopeGauge(), (1, 1, 1), 1),
        (precise.ElliptopeGauge(), (-1, -1, -1), 2),
        (precise.ElliptopeSupport(), (-1, -1, -1), Fraction(3, 2)),
        (precise.ElliptopeSupport(), (-1, -2, -2), 3),
        (precise.ElliptopeSupport(), (1, 1, 0), 2),
        (precise.ImageGauge(precise.ElliptopeSupport(), SHEAR), (2, 0, 1), 1),
        (precise.ImageGauge(precise.LpGauge(3, Fraction(1, 2)), SHEAR), (2, 0, 1), 1),
        (precise.ImageGauge(precise.CylinderSupport(), SHEAR), (0, 1, -3), 3),
        (precise.PolytopeGauge([[lambda: arb(5).sqrt(), 1], [-1, 0]]), (1, 2), sympy.sqrt(5) + 2),
        (precise.ImageGauge(cube_mesh(2), [[arb.pi, 0], [0, 1]]), (4, 1), 4 / sympy.pi),
        (precise.BumpGauge([[1, 2]], [-1], Fraction(2), Fraction(1, 4)), (1, 2), sympy.sqrt(20)),
        (precise.PolynomialGauge({(0, 0): 2, (1, 1): 1}, 2, "gauge"), (3, 4), Fraction(62, 5)),
    ],
)
def test_values_at_kinks(gauge, direction, value):
    enclosure = along(gauge, direction)
    assert value in enclosure and enclosure.upper - enclosure.lower < 1e-40


@pytest.mark.parametrize("name", [*IN_FLOATS, *SAME_BODY])
def test_wide_balls_off_their_centres_still_hold_the_value(name):
    gauge = IN_FLOATS[name](ps.gallery)[0] if name in IN_FLOATS else SAME_BODY[name]()[0]
    rng, answered = np.random.default_rng(2), 0
    for _ in range(25):
        # At a kink, or nearer to it than the balls can tell.
        coarse, fine = rng.integers(-1, 2, (2, gauge.dim))
        direction = (coarse * 2**40 + fine * 2 ** rng.integers(12)).tolist()
        if not any(direction):
            continue
        with precision(400):
            size = arb(sum(c * c for c in direction)).sqrt()
            point = [c / size for c in direction]
            (truth,) = gauge.at([point])
        with precision(56):
            blurred = [c.union(c + rng.choice([-1, 1]).item() * 2.0**-36) for c in point]
            (wide,) = gauge.at([blurred])
        assert truth.rad() < 1e-20 and wide.overlaps(truth)
        answered += wide.rad() < 0.1
    assert answered >= 10


def test_a_cusp_at_a_node_costs_precision_but_no_digits():
    # The nodes at 60° and 120° lie on the images of the axes, and a fifth of the digits is left.
    matrix = [[1, -1], [lambda: arb(3).sqrt(), lambda: arb(3).sqrt()]]
    gauge = precise.ImageGauge(precise.LpGauge(2, Fraction(1, 5)), matrix)
    (mean,) = rule_coefficients(gauge.at, 2, 0, exactness=5, digits=40).enclosures
    assert sympy.sqrt(2 * sympy.pi) * 17 / 3 in mean and mean.upper - mean.lower < 1e-40


def test_a_dented_mesh_of_thousands_of_faces():
    rng = np.random.default_rng(0)
    units = rng.normal(size=(1000, 3))
    units /= np.linalg.norm(units, axis=1, keepdims=True)
    faces, points = ConvexHull(units).simplices, units * rng.uniform(0.5, 2, (1000, 1))
    corners = (points * 2**30).astype(int).tolist()
    gauge = precise.MeshGauge(corners, faces)
    for a, b, c in faces[:20]:
        for weights in ((1, 0, 0), (1, 1, 0), (1, 2, 3)):
            point = [sum(w * corners[v][i] for w, v in zip(weights, (a, b, c))) for i in range(3)]
            enclosure = along(gauge, point)
            assert sum(weights) in enclosure and enclosure.upper - enclosure.lower < 1e-70


def test_henrion_and_lasserre_s_set():
    disc, hyperbola = 1 - x * x - y * y, 1 - 16 * x * y
    parts = [hyperbola * disc - x * x, hyperbola, disc]
    proved = rule_coefficients(region(("and", [0, 1, 2]), *parts).radii, 2, 10, exactness=23)
    body = ps.Body.from_inequalities([g >= 0 for g in parts], (x, y))
    expected = ps.approximate(body, 10, exactness=23).polynomial.coefficients
    found = [float(e.midpoint) for e in proved.enclosures]
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-11)


HOLE = (x - 1) ** 2 + (y - HALF) ** 2 - HALF**2  # touches the first axis


@pytest.mark.parametrize(
    "make, error, words",
    [
        (lambda: region(("and", [0, 1]), 9 - x * x - y * y, HOLE), UndecidedError, "touch"),
        (
            lambda: region(("and", [0, 1]), 9 - x * x - y * y, HOLE - HALF**90),
            InputError,
            "not starshaped",
        ),
        (lambda: region(0, 1 - y * y), (InputError, UndecidedError), "unbounded"),
        (lambda: region(0, x * x - 1), InputError, "origin"),
        (lambda: precise.PolynomialGauge({(1, 0): 1}, 2), InputError, "not positive"),
        (lambda: precise.SpectrahedronGauge([[[1]], [[2]]]), InputError, "unbounded"),
        (lambda: precise.SpectrahedronGauge([[[0, 1], [2, 0]]] * 2), InputError, "symmetric"),
        (lambda: precise.MeshGauge([[1, 1], [1, -1]], [[0, 1]]), InputError, "closed"),
        (
            lambda: precise.MeshGauge([[1, 1], [1, -1], [2, 2], [2, -2]], [[0, 1], [2, 3]]),
            InputError,
            "twice",
        ),
        (lambda: precise.PolytopeGauge([[0.1, 1]]), InputError, "Fractions"),
        (lambda: precise.ImageGauge(cube_mesh(2), [[1, 2], [2, 4]]), InputError, "invertible"),
    ],
)
def test_what_is_no_body_is_refused(make, error, words):
    with pytest.raises(error, match=words):
        rule_coefficients(make().at, 2, 0, exactness=1)
