"""Slices off the centre that the last digit of the plane, or the range of floats, could spoil."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

import polystar as ps
from polystar import gallery

TENTH = Fraction(1, 10)


def holds(found, true):
    return found.rigor == "bounded" and abs(Fraction(found) - true) <= Fraction(found.error)


@pytest.mark.parametrize("offset", [TENTH, -TENTH, sympy.Rational(1, 10), Decimal("0.1")])
def test_a_rational_plane_holds_its_facet(offset):
    found = ps.slice_volume(gallery.cube(3).transformed(np.diag([TENTH] * 3)), [0, 0, 1], offset)
    assert holds(found, Fraction(1, 25)) and found.error < 1e-16


@pytest.mark.parametrize(
    ("normal", "offset", "true"),
    [
        ([0, 0, 10**17], 10**17 + 1, 0),
        ([0, 0, 0.1], TENTH, 4),
        ([0, 0, TENTH], 0.1, 0),
        ([0, 1, 0], 1 + Fraction(1, 10**30), 0),
        ([0, 0, sympy.sqrt(2)], sympy.sqrt(2), 4),
        ([1, 2, 2], 5 - Fraction(1, 10**12), Fraction(3, 8 * 10**24)),
        ([1, 2, 2], 5 - Fraction(1, 10**200), Fraction(3, 8 * 10**400)),
    ],
)
def test_the_plane_is_not_rounded_before_an_exact_cut(normal, offset, true):
    found = ps.slice_volume(gallery.cube(3), normal, offset)
    assert holds(found, true) and found.error <= 1e-15 * true + math.ulp(0)


def test_a_plane_that_is_not_algebraic_gets_a_wide_error():
    found = ps.slice_volume(gallery.cube(3), [0, 0, sympy.pi], sympy.pi + sympy.Rational(1, 10**30))
    assert holds(found, 0) and holds(found, 4)


@pytest.mark.parametrize("scale", [math.ulp(0), 2.0**-1060, 1, 2.0**1022])
def test_the_length_of_the_normal_does_not_matter(scale):
    plane = [3 * scale, 3 * scale, 0], 2 * scale
    for body, true in (gallery.cube(3), 8 * 2**0.5 / 3), (gallery.ball(3), 7 * math.pi / 9):
        found = ps.slice_volume(body, *plane)
        assert holds(found, true) and found.error < 1e-12


def test_a_denormal_offset_gives_the_central_slice():
    found = ps.slice_volume(gallery.cross_polytope(3), [1, 1e-310, 0], 1e-320)
    assert holds(found, 2) and found.error < 1e-12


@pytest.mark.parametrize(("dim", "power"), [(5, 183), (7, 130)])
def test_the_tip_of_a_tiny_polytope_does_not_underflow(dim, power):
    radius, depth = Fraction(1, 2**power), Fraction(1, 2**43)
    body = gallery.cross_polytope(dim).transformed(float(radius) * np.eye(dim))
    found = ps.slice_volume(body, np.eye(dim)[0], float(radius * (1 - depth)))
    assert holds(found, (2 * radius * depth) ** (dim - 1) / math.factorial(dim - 1))


def test_the_cap_of_a_tiny_ball_is_not_said_to_be_empty():
    found = ps.slice_volume(gallery.ellipsoid([2.0**-30] * 25), np.eye(25)[0], 2.0**-30 - 2.0**-70)
    assert found.rigor == "bounded" and found == 0 < found.error < 1e-290


def test_a_plane_along_a_flat_part_keeps_its_lower_bound():
    def gauge(x):
        return np.maximum(np.abs(x[:, 0]) + x[:, 1], -2 * x[:, 1])

    first, second = np.linalg.qr(np.random.default_rng(1).normal(size=(2, 2, 2)))[0]
    matrix = first @ np.diag([1, 1e-3]) @ second
    corners = [[0, 1], [1.5, -0.5], [-1.5, -0.5]] @ matrix.T
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1).max()
    body = ps.Body.from_gauge(gauge, 2, convex=True).transformed(matrix)
    found = ps.largest_slice(body, 1e-3, central=False)
    assert found.lower <= longest <= found.upper <= 1.0011 * found.lower
