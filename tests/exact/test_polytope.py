"""Exact polytopes against closed forms, floats, and other people's files."""

import copy
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, permutations, product

import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull
from scipy.spatial.distance import pdist
from sympy import Rational, sqrt

import polystar as ps
from polystar import exact
from polystar.exact import Polytope


def cube(dim):
    return Polytope.from_inequalities(np.vstack([np.eye(dim), -np.eye(dim)]), [1] * 2 * dim)


def same(first, second):
    return sympy.expand(first - second) == 0


@st.composite
def point_sets(draw, dims=(2, 3, 4, 5)):
    """Points of a small grid, so that many repeat or are coplanar."""
    dim, seed = draw(st.sampled_from(dims)), draw(st.integers(0, 10**6))
    points = np.random.default_rng(seed).integers(-2, 3, (draw(st.integers(dim + 1, 14)), dim))
    assume(np.linalg.matrix_rank(points - points[0]) == dim)
    return points


def unimodular(dim, seed):
    entries = np.random.default_rng(seed).integers(-3, 4, (dim, dim))
    return (np.triu(entries, 1) + np.eye(dim, dtype=int)) @ (
        np.tril(entries, -1) + np.eye(dim, dtype=int)
    )[::-1]


def float_slice(points, normal, offset):
    """Qhull's volume of the points where the plane meets segments between the given ones."""
    heights = points @ normal - offset
    found = [*points[heights == 0]]
    for (p, s), (q, t) in combinations(zip(points, heights), 2):
        if s * t < 0:
            found.append((s * q - t * p) / (s - t))
    flat = np.reshape(found, (-1, len(normal))) @ np.linalg.svd([normal])[2][1:].T
    if not found or np.linalg.matrix_rank(flat - flat[0], 1e-9) < len(normal) - 1:
        return 0
    return np.ptp(flat) if len(normal) == 2 else ConvexHull(flat).volume


@pytest.mark.parametrize("n", [2, 3, 4, 5, 8])
def test_cube_and_cross_polytope(n):
    box, axis = cube(n), [1] + [0] * (n - 1)
    assert box.vertices == tuple(product([-1, 1], repeat=n))
    assert (box.dim, box.volume(), box.width(), box.diameter()) == (n, 2**n, 2, 2 * sqrt(n))
    assert box.slice_volume(axis) == 2 ** (n - 1)
    assert box.slice_volume([1, 1] + [0] * (n - 2)) == 2 ** (n - 1) * sqrt(2)
    cross, factorial = box.polar(), sympy.factorial(n - 1)
    assert cross == Polytope.from_inequalities(box.vertices, [1] * 2**n)
    assert (cross.volume(), cross.width()) == (2**n / (n * factorial), 2 / sqrt(n))
    assert (cross.diameter(), cross.slice_volume(axis)) == (2, 2 ** (n - 1) / factorial)
    least = sqrt(n) * math.comb(2 * n - 2, n - 1) / (2 ** (n - 1) * factorial)
    assert cross.slice_volume([1] * n) == least


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_regular_simplex(n):
    simplex = Polytope.from_vertices([*sympy.eye(n).tolist(), [(1 - sqrt(n + 1)) / n] * n])
    factorial = sympy.factorial(n - 1)
    assert (simplex.diameter(), simplex.volume()) == (sqrt(2), sqrt(n + 1) / (n * factorial))
    assert simplex.slice_volume([1, -1] + [0] * (n - 2)) == sqrt(n + 1) / (sqrt(2) * factorial)
    assert simplex.width() == sqrt(Rational(n + 1, (n + 1) // 2 * (n // 2 + 1)))


def test_known_slices():
    assert cube(3).slice_volume((4, 3, 2)) == 23 * sqrt(29) / 24
    tetrahedron = Polytope.from_vertices([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])
    assert (tetrahedron.width(), tetrahedron.diameter()) == (2, 2 * sqrt(2))
    assert tetrahedron.slice_volume((1, 1, 1), -1) == 2 * sqrt(3)
    normals = [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, -1), (0, 1, 1), (0, -1, 1)]
    house = Polytope.from_inequalities(normals, [1.5, 1.5, 1, 1, 1, 1.5, 1.5])
    assert house.slice_volume((0, -5, 2), 3) == 3 * sqrt(29) / 2


def test_planes_that_touch_or_miss():
    box = cube(3)
    assert [box.slice_volume((0, 0, 2), b) for b in (-3, -2, 1, 2, 3)] == [0, 4, 4, 4, 0]
    assert [box.slice_volume((1, 1, 1), b) for b in (0, 1, 3)] == [3 * sqrt(3), 2 * sqrt(3), 0]
    assert box.slice_volume((1, 1, 0), 2) == 0
    assert box.slice_volume((1, sqrt(3), 0)) == 8 / sqrt(3)
    assert same(box.slice_volume((1, 1, 0), sqrt(2)), 4 * sqrt(2) - 4)


def test_icosahedron_and_dodecahedron():
    golden = (1 + sqrt(5)) / 2
    icosahedron = Polytope.from_vertices(exact.icosahedron_vertices())
    dodecahedron = Polytope.from_vertices(exact.dodecahedron_vertices())
    assert (len(icosahedron.inequalities), len(dodecahedron.inequalities)) == (20, 12)
    assert same(icosahedron.volume(), 5 * (3 + sqrt(5)) / 12)
    assert same(icosahedron.slice_volume((1, 0, 0)), (2 + sqrt(5)) / 2)
    assert same(icosahedron.width(), golden**2 / sqrt(3))
    assert same(dodecahedron.volume(), (15 + 7 * sqrt(5)) / 4)
    assert same(dodecahedron.diameter(), sqrt(3) * golden)
    for solid in (icosahedron, dodecahedron):
        assert solid.centroid() == (0, 0, 0)
        assert pdist(np.array(solid.vertices, float)).min() == pytest.approx(1, rel=1e-14)
        assert solid.polar().polar() == solid


def test_permutohedron():
    points = [order[:-1] for order in permutations(range(6))]
    assert Polytope.from_vertices(points).volume() == 6**4  # Cayley's count of trees


@pytest.mark.parametrize(
    "sides",
    [
        (sqrt(2), sqrt(3), sqrt(5)),
        (sqrt(2), sqrt(3), sqrt(6)),
        (sympy.cbrt(2), sympy.cbrt(4), 1 / (1 + sqrt(2))),
        (sqrt(5 + sqrt(5)), sympy.GoldenRatio, sqrt(5 - sqrt(5))),
        (sympy.cos(sympy.pi / 7), sympy.cos(2 * sympy.pi / 7), sympy.sin(sympy.pi / 7)),
        (sympy.CRootOf(sympy.Symbol("t") ** 3 - 3 * sympy.Symbol("t") + 1, 1), sqrt(2), 1),
        (sympy.AlgebraicNumber(sqrt(2), [1, 1]), Decimal("0.1"), np.int8(3)),
    ],
)
def test_several_irrationals_at_once(sides):
    box = Polytope.from_vertices(product(*((0, side) for side in sides)))
    sides = [sympy.N(Fraction(s) if isinstance(s, Decimal) else s, 80) for s in sides]
    assert abs(box.volume().evalf(80) - math.prod(sides)) < 1e-60
    assert abs(box.width().evalf(80) - min(sides)) < 1e-60
    assert abs(box.diameter().evalf(80) ** 2 - sum(side**2 for side in sides)) < 1e-60
    assert Polytope.from_vertices(box.vertices) == box


def test_a_zero_in_disguise_is_zero():
    zero = sqrt(5 + 2 * sqrt(6)) - sqrt(2) - sqrt(3)
    assert Polytope.from_vertices([(0, 0), (1, zero), (2, 0), (0, 1)]).vertices == (
        ((0, 0), (0, 1), (2, 0))
    )
    with pytest.raises(ps.InputError, match="divides by zero"):
        Polytope.from_vertices([(0, 0), (1, 1 / zero), (0, 1)])


@pytest.mark.parametrize("tiny", [Rational(1, 10**17), Rational(1, 10**400), (sqrt(2) - 1) ** 200])
def test_what_floats_cannot_see(tiny):
    corners = list(product([-1, 1], repeat=3))
    outer, inner = (Polytope.from_vertices([*corners, (0, 0, 1 + h)]) for h in (tiny, -tiny))
    assert (len(outer.vertices), len(outer.inequalities), inner) == (9, 9, cube(3))
    assert same(outer.volume(), 8 + 4 * tiny / 3)
    needle = Polytope.from_vertices([(0, 0), (1 / tiny, 0), (0, tiny)])
    assert needle.volume() == Rational(1, 2)


@pytest.mark.parametrize("leg", [2 * 10**46, 10**4000 + 7], ids=["unlucky", "long"])
def test_square_roots_that_sympy_cannot_simplify(leg):
    triangle = Polytope.from_vertices([(0, 0), (leg, 0), (0, 1)])
    assert triangle.diameter() ** 2 == leg**2 + 1
    assert abs(triangle.slice_volume((1, leg), leg // 2).evalf(50) / (leg // 2) - 1) < 1e-40
    assert Polytope.from_vertices([(0, 0), (3 * leg, 0), (0, 4 * leg)]).diameter() == 5 * leg


@settings(max_examples=60)
@given(point_sets())
def test_against_qhull(points):
    polytope, hull = Polytope.from_vertices(points), ConvexHull(points)
    assert float(polytope.volume()) == pytest.approx(hull.volume, rel=1e-12)
    assert float(polytope.diameter()) == pytest.approx(pdist(points).max(), rel=1e-14)
    rows = np.array(polytope.inequalities, dtype=int)
    assert len(rows) == len(np.unique(hull.equations.round(9) + 0.0, axis=0))
    tight = points @ rows[:, :-1].T == rows[:, -1]
    ranks = [np.linalg.matrix_rank(rows[on, :-1]) if on.any() else 0 for on in tight]
    assert set(polytope.vertices) == {*map(tuple, points[np.equal(ranks, polytope.dim)].tolist())}


@settings(max_examples=40)
@given(point_sets((2, 3, 4)))
def test_centroid_against_cones_over_qhulls_facets(points):
    middle = points.mean(axis=0)
    cones = points[ConvexHull(points).simplices] - middle
    weights = np.abs(np.linalg.det(cones))
    centroid = middle + weights @ cones.sum(axis=1) / weights.sum() / (len(middle) + 1)
    ours = np.array(Polytope.from_vertices(points).centroid(), float)
    assert ours == pytest.approx(centroid, abs=1e-12)


@settings(max_examples=80)
@given(point_sets((2, 3, 4)), st.integers(0, 10**6), st.integers(-2, 2))
def test_slices_against_qhull(points, seed, offset):
    normal = np.random.default_rng(seed).integers(-2, 3, points.shape[1])
    assume(normal.any())
    ours = Polytope.from_vertices(points).slice_volume(normal, offset)
    assert float(ours) == pytest.approx(float_slice(points, normal, offset), rel=1e-11)


@given(point_sets((2, 3, 4)))
def test_against_float_polytopes(points):
    polytope = Polytope.from_vertices(points)
    polytope = exact.translated(polytope, [-x for x in polytope.centroid()])
    body = ps.Polytope.from_vertices(np.array(polytope.vertices, float))
    assert float(polytope.width()) == pytest.approx(ps.width(body).value, rel=1e-9)
    assert float(polytope.polar().volume()) == pytest.approx(float(body.polar().volume()), rel=1e-9)


@settings(max_examples=40)
@given(point_sets(), st.integers(0, 10**6))
def test_unimodular_maps(points, seed):
    polytope, dim = Polytope.from_vertices(points), points.shape[1]
    matrix, shift, normal = unimodular(dim, seed), np.arange(dim), np.arange(1, dim + 1)
    image = Polytope.from_vertices(points @ matrix.T + shift)
    moved = exact.translated(exact.linear_image(polytope, matrix), shift)
    assert (moved, moved.inequalities) == (image, image.inequalities)
    assert image.volume() == polytope.volume()
    assert image.centroid() == tuple(matrix @ np.array(polytope.centroid()) + shift)
    before = polytope.slice_volume(normal @ matrix, 1) / sqrt(sum((normal @ matrix) ** 2))
    assert image.slice_volume(normal, 1 + normal @ shift) / sqrt(normal @ normal) == before


@settings(max_examples=40)
@given(point_sets())
def test_redundant_inequalities_change_nothing(points):
    polytope = Polytope.from_vertices(points)
    rows = np.array(polytope.inequalities, dtype=int)
    rows = np.vstack([rows[1:] + rows[:-1], 3 * rows, 0 * rows[:1], rows[::-1]])
    again = Polytope.from_inequalities(rows[:, :-1], rows[:, -1])
    assert (again, again.inequalities) == (polytope, polytope.inequalities)


@pytest.mark.parametrize(
    ("A", "b", "complaint"),
    [
        ([(1, 0), (-1, 0)], [0, -1], "empty"),  # though it has a direction of recession
        ([(1, 0), (0, 1), (-1, -1)], [0, 0, -1], "empty"),
        ([(0, 0)], [-1], "empty"),
        ([(0, 0)], [0], "unbounded"),
        ([(1, 0), (-1, 0), (0, 1)], [1, 1, 1], r"unbounded in the direction \(0, -1\)"),
        ([(1, 0), (-1, 0)], [0, 0], "unbounded"),
        ([(1, 0), (0, 1), (-1, -1)], [0, 0, 0], "lower-dimensional"),
        ([(1, 0), (-1, 0), (0, 1), (0, -1)], [2, -2, 1, 1], r"lower-dim.*\(-?1, 0, -?2\)"),
        ([(1, 0), (0, 1)], [1], "vector of 2"),
    ],
)
def test_bad_inequalities(A, b, complaint):
    with pytest.raises(ps.InputError, match=complaint):
        Polytope.from_inequalities(A, b)


@pytest.mark.parametrize(
    ("value", "complaint"),
    [
        (0.1, r'points\[2\]\[1\].*Fraction\("0.1"\)'),
        (sqrt(2) * 0.1, "SymPy Float"),
        (math.nan, "must be rational"),
        ("1/2", "must be rational"),
        (True, "must be rational"),
        *((x, "real algebraic") for x in (sympy.pi, sympy.I, sympy.oo, sympy.nan, 2 ** sqrt(2))),
        (sympy.Symbol("a", positive=True), "real algebraic"),
        (2 ** Rational(1, 10**6), "POLYSTAR_MAX_FIELD_DEGREE"),
        (0, r"lower-dimensional.*\(0, 1, 0\)"),
    ],
)
def test_bad_coordinates(value, complaint):
    with pytest.raises(ps.InputError, match=complaint):
        Polytope.from_vertices([(0, 0), (1, 0), (0, value)])


@pytest.mark.parametrize("points", [[], [[]], [1, 2], [[1], [2]], [[1, 2], [3]], None, "ab"])
def test_bad_shapes(points):
    with pytest.raises(ps.InputError, match="must be a matrix"):
        Polytope.from_vertices(points)


def test_bad_requests():
    with pytest.raises(ps.InputError, match="zero vector"):
        cube(2).slice_volume((0, 0))
    with pytest.raises(ps.InputError, match="vector of 2"):
        cube(2).slice_volume((1, 0, 0))
    with pytest.raises(ps.InputError, match="from_vertices"):
        Polytope([(0, 0), (1, 0), (0, 1)])
    for shift, place in [(1, "on the boundary"), (2, "outside")]:
        with pytest.raises(ps.InputError, match=f"origin strictly inside.*{place}"):
            exact.translated(cube(2), (shift, 0)).polar()


@pytest.mark.parametrize("limit", ["HULL_SIZE", "FACES", "DIM", "ENTRIES"])
def test_limits(limit, monkeypatch):
    monkeypatch.setenv(f"POLYSTAR_MAX_{limit}", "4")
    with pytest.raises(ps.LimitError, match=f"POLYSTAR_MAX_{limit}"):
        cube(5).volume()


def test_polytopes_are_values():
    def triangle(height):
        return Polytope.from_vertices([(0, 0), (1, 0), (0, height)])

    first, second = triangle(sqrt(2) + sqrt(3)), triangle(sqrt(5 + 2 * sqrt(6)))
    assert len({first, second, copy.deepcopy(first), pickle.loads(pickle.dumps(second))}) == 1
    assert len({first, triangle(sqrt(3) - sqrt(2)), triangle(sqrt(7)), triangle(3), cube(2)}) == 5
    assert pickle.loads(pickle.dumps(first)).volume() == (sqrt(2) + sqrt(3)) / 2
    assert repr(first).endswith("3 vertices and 3 facets, over a field of degree 4>")
    assert first != "triangle"
    with pytest.raises(AttributeError, match="immutable"):
        first.vertices = ()


def read_cdd(path):
    lines = [line.split() for line in path.read_text().splitlines()]
    words = [x for line in lines[lines.index(["begin"]) + 1 : lines.index(["end"])] for x in line]
    rows = np.array([Fraction(word) for word in words[3:]]).reshape(-1, int(words[1]))
    if path.suffix == ".ext":
        return Polytope.from_vertices(rows[:, 1:])
    equations = [int(i) - 1 for line in lines if line[:1] == ["linearity"] for i in line[2:]]
    rows = np.vstack([rows, -rows[equations]])
    return Polytope.from_inequalities(-rows[:, 1:], rows[:, 0])


@pytest.mark.parametrize(
    ("name", "vertices", "facets", "volume"),
    [
        ("sample.ine", None, None, Rational(8000, 27)),
        ("cubocta.ine", 12, 14, Rational(20, 3)),
        ("rhomtria.ine", None, 30, pytest.approx(0.677770876, abs=1e-9)),
        ("reg24-5.ext", 24, 24, 32),
        ("cross6.ine", 12, 64, Rational(4, 45)),
        ("irbox20-4.ext", 14, None, Rational(547101, 2)),
        ("redcheck.ext", 4, 4, 4),
        ("cyclic10-4.ext", 10, None, 2772),
        ("cube8.ine", 256, 16, 256),
        ("cube10.ine", 1024, 20, 1024),
        ("cyclic16-10.ext", 16, 660, 2853146503776402753454080000),
        ("kkd18_4.ine", 56, None, pytest.approx(6.568027977515225e-15, rel=1e-15, abs=0)),
        ("ccp6.ext", 32, 368, Rational(2384, 58046625)),
    ],
)
def test_cdd_examples(reference, name, vertices, facets, volume):
    polytope = read_cdd(reference / "cdd" / name)
    assert vertices in (None, len(polytope.vertices))
    assert facets in (None, len(polytope.inequalities))
    rational = isinstance(volume, (int, Rational))
    assert (polytope.volume() if rational else float(polytope.volume())) == volume


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("ex1.ine", "unbounded"),
        ("sampleh5.ine", "lower-dimensional"),
        ("sampleh6.ine", "lower-dimensional"),
        ("infeas.ine", "empty"),
    ],
)
def test_cdd_refusals(reference, name, complaint):
    with pytest.raises(ps.InputError, match=complaint):
        read_cdd(reference / "cdd" / name)
