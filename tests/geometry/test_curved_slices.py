"""Slices of curved convex bodies, by any plane, against closed forms and separate quadrature."""

import math
import pickle
import warnings
from itertools import pairwise

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import polystar as ps
from polystar._search import Simplices
from polystar.bodies import shape_of
from polystar.geometry import _slices
from polystar.geometry._slice_theorems import cone_theorem, outline
from polystar.geometry._slices._curved_planes import curved_slices
from polystar.geometry._slices._round import OFFSET_UNIT
from tests.support import rotation, x, y, z

SEEDS = st.integers(0, 2**32)
EXAMPLES = settings(max_examples=12, deadline=None, derandomize=True)


def unit(x):
    return x / np.linalg.norm(x, axis=-1, keepdims=True)


def disc(dim):
    return math.pi ** (dim / 2) / math.gamma(dim / 2 + 1)


def ball_slice(centre, normal, offset):
    """Of the unit ball about this centre, for a unit normal."""
    size = len(centre) - 1
    return disc(size) * max(1 - (offset - normal @ centre) ** 2, 0) ** (size / 2)


def moved_ball(centre):
    """|x − c| <= 1, as an arrow-shaped pencil that is made the identity at 0."""
    dim = len(centre)
    arrows = np.zeros((dim, dim + 1, dim + 1))
    arrows[range(dim), 0, range(1, dim + 1)] = arrows[range(dim), range(1, dim + 1), 0] = 1
    root = np.linalg.inv(np.linalg.cholesky(np.eye(dim + 1) - np.tensordot(centre, arrows, 1)))
    pencil = root @ arrows @ root.T
    return ps.Spectrahedron((pencil + pencil.swapaxes(1, 2)) / 2)


def moved_ball_by_values(centre):
    def radial(x):
        return x @ centre + np.sqrt((x @ centre) ** 2 + 1 - centre @ centre)

    return ps.Body.from_radial(radial, len(centre), convex=True)


def moved_ball_by_inequality(centre):
    variables = sympy.symbols(f"x:{len(centre)}")
    square = sum((v - sympy.Rational(c)) ** 2 for v, c in zip(variables, centre))
    return ps.Body.from_inequalities(square <= 1, variables, convex=True)


def cone_by_inequalities():
    """The same cone as below. Its first inequality holds on a double cone, which is not convex."""
    sides = [x**2 + y**2 <= (1 - z) ** 2, 2 * z >= -1, z <= 1]
    return ps.Body.from_inequalities(sides, (x, y, z), convex=True)


def cone():
    """x² + y² <= (1 − z)² and z >= −1/2. Its base has the radius 3/2."""
    pencil = [np.diag([1.0, -1, 0]), [[0, 1, 0], [1, 0, 0], [0, 0, 0]], np.diag([-1.0, -1, 2])]
    return ps.Spectrahedron(np.array(pencil))


def cylinder_slice(normal, offset):
    """The shadow is the part of the unit disc between two parallel lines."""
    side, rise = math.hypot(*normal[:2]), abs(normal[2])
    ends = np.clip([(offset - rise) / side, (offset + rise) / side], -1, 1)
    return np.diff(np.arcsin(ends) + ends * np.sqrt(1 - ends**2))[0] / rise


def cone_slice(normal, offset):
    """The integral of the chords at each height, between the heights where they vanish."""
    side, rise = math.hypot(*normal[:2]), normal[2]

    def chord(z):
        return 2 * math.sqrt(max((1 - z) ** 2 - ((offset - rise * z) / side) ** 2, 0)) / side

    roots = [(side - offset) / (side - rise), (side + offset) / (side + rise)]
    ends = sorted([-0.5, 1.0, *(z for z in roots if -0.5 < z < 1)])
    return sum(quad(chord, a, b, epsabs=1e-11, epsrel=1e-11)[0] for a, b in pairwise(ends))


def mapped(body, true_slice, matrix):
    def image_slice(normal, offset):
        length = np.linalg.norm(pulled := normal @ matrix)
        return true_slice(pulled / length, offset / length) * abs(np.linalg.det(matrix)) / length

    return body.transformed(matrix), image_slice


def ball_case(make, dim):
    centre = np.array([0.4, -0.2, 0.1, 0.3, 0.1, 0.2, -0.1])[:dim]
    return make(centre), lambda normal, offset: ball_slice(centre, normal, offset)


THIN = np.array([[1, 0.5, 0], [0, 1e-3, 2e-3], [3, 0, 40]])
CASES = {
    "cylinder": lambda: (ps.gallery.cylinder(), cylinder_slice),
    "cone": lambda: (cone(), cone_slice),
    "thin cone": lambda: mapped(cone(), cone_slice, THIN),
    "cone by inequalities": lambda: (cone_by_inequalities(), cone_slice),
    "disc": lambda: ball_case(moved_ball, 2),
    "ball in R⁴": lambda: ball_case(moved_ball, 4),
    "ball by values": lambda: ball_case(moved_ball_by_values, 3),
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    return CASES[request.param]()


@pytest.fixture(scope="module", params=[True, False], ids=["central", "any plane"])
def theorem(request, case):
    shape = shape_of(case[0])
    frame = _slices.RoundFrame.of(outline(shape), central=request.param)
    return frame, cone_theorem(shape, frame, 1, 1e-7 if shape.dim < 4 else 4e-3), case[1]


def true_values(frame, true_slice, planes):
    """At rows v or (v, β) of the round frame."""
    dim = len(frame.matrix)
    lengths = np.linalg.norm(normals := planes[:, :dim] @ frame.matrix.T, axis=1)
    offsets = 0 * lengths
    if frame.middle is not None:
        offsets = planes[:, dim] * OFFSET_UNIT + planes[:, :dim] @ frame.middle
    return np.array([true_slice(n / k, b / k) for n, b, k in zip(normals, offsets, lengths)])


@EXAMPLES
@given(SEEDS, st.floats(-4, -0.5), st.booleans())
def test_no_cell_has_a_slice_above_its_bound(theorem, seed, scale, near_the_base):
    (frame, bound, true_slice), random = theorem, np.random.default_rng(seed)
    dim, size = len(frame.matrix), 10**scale
    centres = unit(random.normal(size=(4, dim)))
    heights = random.uniform(0, 0.7, 4)
    if near_the_base and frame.middle is not None:  # about the plane z = −1/2
        length = np.linalg.norm(base := np.linalg.solve(frame.matrix, -np.eye(dim)[-1]))
        centres = base / length + 3 * size * centres
        heights = (0.5 - base @ frame.middle) / length + size * random.normal(size=4)
    if frame.middle is not None:
        centres = np.column_stack([centres, heights / OFFSET_UNIT])
    count = centres.shape[1]
    corners = centres[:, None] + size * random.normal(size=(4, count, count))
    for cell, upper in zip(corners, bound(Simplices.of(corners)).bounds):
        planes = np.vstack([cell, random.dirichlet(np.ones(count), 4) @ cell])
        assert true_values(frame, true_slice, planes).max() <= upper * (1 + 1e-10)


def test_the_bound_is_of_second_order(theorem, case, monkeypatch):
    frame, _, true_slice = theorem
    bound = cone_theorem(shape_of(case[0]), frame, 1, 1e-7)
    dim, is_central = len(frame.matrix), frame.middle is None
    centre = np.append(unit(np.array([0.5, 0.7, 0.4, 0.3])[:dim]), [] if is_central else [0.05])
    for size in (2e-2, 2e-3):
        # A search would meet a steep cell with few cones. Here they are as fine as the cell.
        monkeypatch.setattr(_slices._tangent_cones, "_BALANCE", size)
        cell = centre + size * (np.eye(len(centre)) - 1 / len(centre))
        (upper,) = bound(Simplices.of(cell[None])).bounds
        greatest = true_values(frame, true_slice, cell).max()
        assert 0 < upper - greatest < 100 * size**2 * greatest


def test_the_theorem_survives_pickling():
    shape = shape_of(ps.gallery.elliptope())
    frame = _slices.RoundFrame.of(outline(shape), central=False)
    bound, cells = cone_theorem(shape, frame, 1, 1e-6), frame.cover()
    for _ in range(7):
        cells = cells.halved()
    bounds = bound(cells).bounds
    assert np.isfinite(bounds).any()
    assert np.array_equal(pickle.loads(pickle.dumps(bound))(cells).bounds, bounds)


@settings(EXAMPLES, max_examples=5)
@given(SEEDS, st.floats(-1.1, 1.1))
def test_one_slice_and_its_lower_bound(case, seed, share):
    (body, true_slice), random = case, np.random.default_rng(seed)
    points, normal = outline(shape_of(body)), unit(random.normal(size=body.dim))
    offset = share * (points @ normal * np.sign(share)).max()
    true, tolerance = true_slice(normal, offset), 1e-6 if body.dim < 4 else 3e-2
    found = curved_slices(shape_of(body), normal[None], np.array([offset]), tolerance)
    assert true * (1 - tolerance) <= found.lower[0] <= true * (1 + 1e-10)
    assert abs(found.values[0] - true) <= found.errors[0] + 1e-10 * true
    assert found.errors[0] <= 1e-6 * true


@pytest.mark.parametrize("dim", [2, 3, 7, 30])
@pytest.mark.parametrize("offset", [0.3, -0.9, 1.0, 5.0, 1e200])
def test_an_ellipsoid_is_sliced_in_closed_form(dim, offset):
    axes = np.arange(1.0, dim + 1)
    found = ps.slice_volume(ps.gallery.ellipsoid(axes), 2 * np.eye(dim)[0], 2 * offset)
    true = disc(dim - 1) * axes.prod() * (1 - min(abs(offset), 1) ** 2) ** ((dim - 1) / 2)
    assert found.rigor == "bounded"
    assert abs(found - true) <= found.error + 1e-14 * true
    assert found.error <= 1e-10 * true or offset == 1


def test_a_slice_in_high_dimensions_has_an_honest_error():
    body, true_slice = ball_case(moved_ball_by_values, 6)
    found, true = ps.slice_volume(body, np.eye(6)[1], 0.3), true_slice(np.eye(6)[1], 0.3)
    assert found.rigor == "estimated"
    assert abs(found - true) <= found.error < 1e-2 * true


def test_planes_at_the_cap_of_the_cylinder():
    found = ps.slice_volume(ps.gallery.cylinder(), [0, 0, 1], [-1, 1 - 1e-9, 1, 1 + 1e-9, 7])
    assert found == pytest.approx([math.pi, math.pi, math.pi, 0, 0], rel=1e-11)


def test_a_plane_that_cuts_off_very_little():
    body, true_slice = ball_case(moved_ball, 3)
    normal = unit(np.array([1.0, 2, 3]))
    offset = normal @ [0.4, -0.2, 0.1] + 1 - 1e-7
    found = ps.slice_volume(body, normal, offset)
    assert abs(found - true_slice(normal, offset)) <= found.error < 1e-4 * found


@pytest.mark.parametrize(("dim", "nodes", "gap"), [(4, 2**14, 1e-3), (5, 2**13, 0.1)])
def test_inscribed_simplices_bound_a_central_slice(dim, nodes, gap):
    normals, (body, true_slice) = np.eye(dim)[:1], ball_case(moved_ball_by_values, dim)
    lp_slice = (2 * math.gamma(1.25)) ** (dim - 1) / math.gamma(1 + (dim - 1) / 4)
    for each, true in ((body, true_slice(normals[0], 0)), (ps.gallery.lp_ball(dim, 4), lp_slice)):
        (lower,), _ = _slices._measuring.brackets(shape_of(each), normals, nodes)
        assert true * (1 - gap) < lower < true


@pytest.mark.parametrize(
    ("make", "central", "tolerance", "true"),
    [
        (ps.gallery.cylinder, True, 1e-6, 4.522512937985407),
        (lambda: ps.gallery.cylinder().transformed(rotation(3, 1)), True, 1e-6, 4.522512937985407),
        # With no mirrors, its circle of best normals needs finer fans on ever more cells.
        (
            lambda: ps.gallery.cylinder().transformed(np.diag([1, 1, 1 + 1e-12])),
            True,
            1e-4,
            4.522512937985407,
        ),
        (ps.gallery.elliptope, True, 1e-5, 8 * math.sqrt(2) / 3),
        (
            lambda: ps.gallery.lp_ball(3, 1.5),
            True,
            1e-5,
            4 * math.gamma(5 / 3) ** 2 / math.gamma(7 / 3),
        ),
        (lambda: ball_case(moved_ball_by_values, 3)[0], True, 1e-3, math.pi),
        (lambda: ball_case(moved_ball, 2)[0], False, 1e-4, 2.0),
        (lambda: ball_case(moved_ball_by_inequality, 3)[0], True, 1e-4, math.pi),
        (cone, False, 5e-2, 2.25 * math.pi),
    ],
)
def test_the_largest_slice_is_bracketed(make, central, tolerance, true):
    best = ps.largest_slice(body := make(), tolerance, None, central)
    assert best.rigor == "bounded"
    assert best.lower <= true <= best.upper <= best.lower * (1 + 1.01 * tolerance)
    assert best.value == pytest.approx(true, rel=1e-6)
    assert ps.slice_volume(body, best) == pytest.approx(best.value, rel=1e-8)


def test_a_lopsided_body_gets_fans_that_are_fine_enough():
    rows = np.array([[-0.6, 0.3, 0.2], [0.9, 0.9, 0.6], [0.2, -0.9, 1], [-0.7, -0.4, -1.1]])
    curved = ps.largest_slice(ps.Spectrahedron([*map(np.diag, rows.T)]), 0.01)
    true = ps.largest_slice(ps.Polytope.from_inequalities(-rows, np.ones(4))).value
    assert curved.lower <= true <= curved.upper <= 1.0101 * curved.lower


@pytest.mark.parametrize("axes", [(1, 1, 1e-3), (1, 1e-3, 1e-3), (1, 0.1, 1e-5)])
def test_a_thin_body_is_made_round_though_no_map_was_given(axes):
    stretch, ball = rotation(3, 2) * axes, ball_case(moved_ball, 3)[0]
    thin = ps.Spectrahedron(np.tensordot(np.linalg.inv(stretch).T, ball.matrices, 1))
    frame = _slices.RoundFrame.of(outline(shape_of(thin)), central=False)
    assert np.linalg.cond(stretch.T @ frame.matrix) < 3


@pytest.mark.parametrize("axes", [(1e4, 1e-4, 1e-4, 1e-4, 1e-4), (1, 1e6, 1e6, 1e6), (1, 1, 1e-6)])
@pytest.mark.parametrize("is_turned", [False, True])
def test_quadrature_finds_the_far_parts_of_a_thin_body(axes, is_turned):
    """An estimate that missed them would also contradict the bounds of a search."""
    dim = len(axes)
    stretch = (rotation(dim, 2) if is_turned else np.eye(dim)) * axes
    ball = moved_ball(np.zeros(dim))
    thin = ps.Spectrahedron(np.tensordot(np.linalg.inv(stretch).T, ball.matrices, 1))
    largest = disc(dim - 1) * math.prod(axes) / min(axes)
    normal = unit(stretch[:, np.argmin(axes)])
    assert ps.slice_volume(thin, normal) == pytest.approx(largest, rel=1e-5, abs=0)
    assert thin.volume() == pytest.approx(disc(dim) * math.prod(axes), rel=1e-5, abs=0)
    with pytest.warns(ps.PolystarWarning):
        best = ps.largest_slice(thin, 1e-12, time_limit=0.3)
    assert best.lower <= largest * (1 + 1e-7) and largest * (1 - 1e-7) <= best.upper


def test_a_sliver_is_settled_at_a_loose_tolerance():
    """Planes that cut a little off the rim of the cone's base need finer fans than 5% would."""
    shape = shape_of(cone())
    frame = _slices.RoundFrame.of(outline(shape), central=False)
    turns, depths = np.meshgrid(np.linspace(0, 6, 30), np.linspace(0.12, 0.2, 9))
    normals = np.column_stack([np.cos(turns.ravel()), np.sin(turns.ravel()), 0 * turns.ravel() - 1])
    normals = unit(np.linalg.solve(frame.matrix, (normals * [1, 1, 0.8]).T).T)
    tops = (normals @ (outline(shape) @ frame.matrix - frame.middle).T).max(axis=1)
    centres = np.column_stack([normals, (tops - depths.ravel()) / OFFSET_UNIT])
    cells = Simplices.of(centres[:, None] + 1e-4 * np.eye(4))
    base = 2.25 * math.pi
    assert cone_theorem(shape, frame, 1, 5e-2, base)(cells).bounds.max() <= 1.025 * base


def test_a_false_declaration_of_convexity_is_not_bounded():
    def radial(x):
        return 1 - 0.05 * np.exp(-300 * (1 - x[:, 2]))

    with warnings.catch_warnings(), pytest.raises(ps.PolystarError, match="convex"):
        warnings.simplefilter("ignore")
        ps.largest_slice(ps.Body.from_radial(radial, 3, convex=True), 1e-3, None, central=False)
