"""Supporting planes from the gradients of inequalities, against support functions in 60 digits."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from mpmath import mp

import polystar as ps
from polystar._shapes.semialgebraic._gradients import Gradients
from polystar.bodies import shape_of
from polystar.geometry._slices import knows_its_planes, supporting_planes
from tests.support import XYZ, directions, x, y, z

R, SQUARE = sympy.Rational, x**2 + y**2 + z**2


def l4_support(h):
    return sum(mp.cbrt(c**4) for c in h) ** 0.75


def cylinder_support(h):
    return mp.hypot(h[0], h[1]) + abs(h[2])


def cone_support(h):
    return max(h[2], 1.5 * mp.hypot(h[0], h[1]) - h[2] / 2)


def needle_support(h):
    return mp.norm([1000 * sum(h) / 3, (h[0] - h[1]) / 2, (h[0] + h[1] - 2 * h[2]) / 6])


CYLINDER = [x**2 + y**2 <= 1, z**2 <= 1]
CASES = {  # the inequalities, the support function, and the greatest typical gap
    "quartic": ([x**4 + y**4 + z**4 <= 1], l4_support, 1e-10),
    "tiny": ([x**4 + y**4 + z**4 <= R(1, 10**120)], lambda h: l4_support(h) / 10**30, 1e-10),
    "huge": ([x**4 + y**4 + z**4 <= 10**120], lambda h: l4_support(h) * 10**30, 1e-10),
    "cylinder": (CYLINDER, cylinder_support, 1e-10),
    "cone": ([x**2 + y**2 <= (1 - z) ** 2, 2 * z >= -1, z <= 1], cone_support, 1e-10),
    "union": ([(SQUARE <= 1) | (2 * SQUARE + z**2 <= 1)], mp.norm, 1e-10),
    "off centre": (
        [(x - R(999, 1000)) ** 2 + y**2 + z**2 <= 1],
        lambda h: mp.norm(h) + h[0] * 999 / 1000,
        1e-7,
    ),
    "needle": (
        [(x + y + z) ** 2 / 10**6 + (x - y) ** 2 + (x + y - 2 * z) ** 2 <= 1],
        needle_support,
        1e-7,
    ),
}


def made(inequalities):
    return ps.Body.from_inequalities(inequalities, XYZ, convex=True)


def hard_directions():
    """Scattered ones, and ones at and near the axes, the cylinder's rim and the cone's rim."""
    special = np.vstack([np.eye(3), [[0.6, 0.8, 1], [1, 0, -1], [3, 0, -1], [1, 1, 1]]])
    near = [special + size * directions(3, len(special)) for size in (0, 1e-15, 1e-12, 1e-9, 1e-5)]
    rows = np.vstack([directions(3, 100), *near])
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("shear", [0, 1000])
def test_the_body_lies_under_each_plane_and_nearly_touches_it(name, shear):
    (inequalities, support, gap), matrix = CASES[name], np.eye(3) + shear / 3 * np.eye(3, k=1)
    shape = shape_of(made(inequalities).transformed(matrix) if shear else made(inequalities))
    points = hard_directions() @ matrix.T
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    planes, heights = shape.supporting_planes.at(points)
    with mp.workdps(60):
        tops = [support(mp.matrix(matrix.T.tolist()) * mp.matrix(h.tolist())) for h in planes]
        assert all(top <= height for top, height in zip(tops, heights.tolist()))
    touching = (planes * points).sum(axis=1) * shape.radial(points)
    for reached in touching, np.array(tops, float):
        assert np.median(heights - reached) < (1e-3 if shear else gap)


def test_on_a_ridge_the_plane_comes_from_values():
    shape, rim = shape_of(made(CYLINDER)), np.array([[1, 0, 1]]) / math.sqrt(2)
    assert shape.supporting_planes.at(rim)[1] == math.inf
    (plane,), (height,) = supporting_planes(shape, rim)
    assert cylinder_support(plane) <= height < 1.001


def test_a_gradient_that_vanishes_gives_no_plane():
    """The interval −1 <= x <= 1, as (1 − x²)³ >= 0."""
    cubed = {(0,): Fraction(1), (2,): Fraction(-3), (4,): Fraction(3), (6,): Fraction(-1)}
    radii = 1 + np.array([0, 1e-12, -1e-12])
    assert (Gradients([cubed], 1, 1.0, 1e-12).planes(np.ones((3, 1)), radii)[1] == math.inf).all()


def test_a_boundary_that_is_written_twice_gets_its_planes_from_values():
    shape = shape_of(made([SQUARE <= 1, SQUARE**2 <= 1]))
    assert not knows_its_planes(shape)
    planes, heights = supporting_planes(shape, directions(3, 5))
    assert (np.linalg.norm(planes, axis=1) <= heights).all() and heights.max() < 1.001


def test_a_body_that_is_not_declared_convex_has_no_planes():
    assert shape_of(ps.Body.from_inequalities(SQUARE <= 1, XYZ)).supporting_planes is None


def test_a_shallow_dent_is_reported():
    """This boundary is concave only within a few degrees of the axes."""
    body = made([x**4 + y**4 + z**4 - x**2 * y**2 / 100 + z / 5 <= 1])
    with pytest.raises(ps.ContradictionError, match=r"declared convex.*dent"):
        ps.largest_slice(body, 1e-3)


def test_the_planes_survive_pickling():
    shape, points = shape_of(made(CYLINDER)), directions(3, 9)
    planes, _ = supporting_planes(shape, points)
    assert np.array_equal(supporting_planes(pickle.loads(pickle.dumps(shape)), points)[0], planes)


def test_a_quartic_with_no_symmetry_gets_a_tight_bracket():
    """The radial function on the best plane is found again, as a root of a polynomial."""
    quartic = x**4 + y**4 + z**4 + x**2 + (x + y) ** 2 + x / 2 + z / 3 - 1
    best = ps.largest_slice(made([quartic <= 0]), 1e-6)
    t, angles = sympy.Symbol("t"), np.linspace(0, 2 * np.pi, 200, endpoint=False)
    line = sympy.Poly(quartic.subs({v: t * v for v in XYZ}, simultaneous=True), t).all_coeffs()
    coefficients, basis = sympy.lambdify(XYZ, line), np.linalg.svd(best.direction[None])[2][1:]
    rays = np.column_stack([np.cos(angles), np.sin(angles)]) @ basis
    roots = np.array([np.roots(coefficients(*ray)) for ray in rays])
    area = np.pi * np.mean(roots.real.max(axis=1, where=roots.imag == 0, initial=0) ** 2)
    assert best.rigor == "bounded"
    assert best.lower <= area <= best.upper <= best.lower * (1 + 1.01e-6)
