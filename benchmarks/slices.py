"""Searches for the largest and the smallest slice, against known answers where there are any."""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import sympy

import polystar as ps
from polystar import gallery

from .harness import Row, agree, bracket, directions, measure, require, row

ROOT2 = math.sqrt(2)
CYLINDER = 4.522512937985407  # the greatest value of the closed form for a tilted plane


def rotation(dim: int) -> np.ndarray:
    return np.linalg.qr(directions(dim, dim))[0]


def random_polytope(dim: int, count: int) -> ps.Polytope:
    """Every point is a vertex."""
    return ps.Polytope.from_vertices(directions(dim, count), center="auto")


def turned_simplex(dim: int) -> ps.Polytope:
    return ps.Polytope.from_vertices(gallery.simplex(dim).vertices @ rotation(dim))


def turned_cube(dim: int) -> ps.Polytope:
    return ps.Polytope.from_inequalities(np.vstack([rotation(dim), -rotation(dim)]), [1] * 2 * dim)


def sheared_elliptope() -> ps.Body:
    return gallery.elliptope().transformed(np.eye(3) + directions(3, 3) / 2)


def lopsided_quartic(dim: int) -> ps.Body:
    """A convex inequality with no symmetry."""
    x = sympy.symbols(f"x:{dim}")
    rest = x[0] ** 2 + (x[0] + x[1]) ** 2 + sum(x[2:]) ** 2 + x[0] / 2 + x[2] / 3
    return ps.Body.from_inequalities(sum(c**4 for c in x) + rest <= 1, x, convex=True)


def searched(
    work: str,
    make: Callable[[], ps.Body],
    tolerance: float,
    truth: float | None = None,
    search: Callable[..., ps.Extremum] = ps.largest_slice,
) -> Row:
    """The time includes making the body. A search that takes over a minute shows what it has."""
    warnings.simplefilter("ignore", ps.PolystarWarning)
    best = (run := measure(lambda: search(make(), tolerance), memory=False)).answer
    if truth is not None:
        agree(best.value, truth, 1e-6)
        require(best.lower <= truth <= best.upper, f"{truth} is outside {best}")
    return row(work, run, bracket(best))


def random_polytopes() -> Iterator[Row]:
    for dim, count in (3, 100), (4, 20), (5, 12):
        work = f"Largest, {count} random vertices, dim {dim}"
        yield searched(work, partial(random_polytope, dim, count), 1e-6)


def regular_polytopes() -> Iterator[Row]:
    for n in 5, 6, 7:
        webb = math.sqrt(n + 1) / ROOT2 / math.factorial(n - 1)
        yield searched(f"Largest, rotated simplex, dim {n}", partial(turned_simplex, n), 1e-6, webb)
    for name, make in ("cube", gallery.cube), ("rotated cube", turned_cube):
        for n in 5, 8, 10:
            yield searched(
                f"Largest, {name}, dim {n}", partial(make, n), 1e-6, 2 ** (n - 1) * ROOT2
            )
    make = partial(gallery.cross_polytope, 8)
    yield searched("Largest, cross-polytope, dim 8", make, 1e-6, 2**7 / math.factorial(7))


def curved_bodies() -> Iterator[Row]:
    def turned_cylinder() -> ps.Body:
        return gallery.cylinder().transformed(rotation(3))

    def cylinder_without_mirrors() -> ps.Body:
        return gallery.cylinder().transformed(np.diag([1, 1, 1 + 1e-12]))

    def sheared_ball() -> ps.Body:
        return gallery.lp_ball(4, 4).transformed(np.eye(4) + directions(4, 4) / 2)

    yield searched("Largest, cylinder", gallery.cylinder, 1e-6, CYLINDER)
    yield searched("Largest, rotated cylinder", turned_cylinder, 1e-6, CYLINDER)
    yield searched("Largest, cylinder with no mirrors", cylinder_without_mirrors, 1e-5, CYLINDER)
    yield searched("Largest, elliptope", gallery.elliptope, 1e-6, 8 * ROOT2 / 3)
    yield searched("Largest, sheared elliptope", sheared_elliptope, 1e-6)
    yield searched("Largest, sheared ℓ⁴ ball, dim 4", sheared_ball, 1e-3)
    for dim, tolerance in (3, 1e-6), (4, 1e-3):
        work = f"Largest, quartic inequality, dim {dim}"
        yield searched(work, partial(lopsided_quartic, dim), tolerance)
    yield searched("Largest, dented tin can", gallery.dented_tin_can, 1e-2, math.pi * ROOT2)


def smallest() -> Iterator[Row]:
    central = math.sqrt(7) * math.comb(12, 6) / 2**6 / math.factorial(6)
    for name, make, tolerance, truth in (
        ("20 random vertices, dim 4", partial(random_polytope, 4, 20), 1e-4, None),
        ("cube, dim 7", partial(gallery.cube, 7), 1e-6, 2**6),
        ("cross-polytope, dim 7", partial(gallery.cross_polytope, 7), 1e-6, central),
    ):
        yield searched(f"Smallest, {name}", make, tolerance, truth, ps.smallest_slice)


def any_plane() -> Iterator[Row]:
    search = partial(ps.largest_slice, central=False)
    for name, make, tolerance in (
        ("30 random vertices, dim 3", partial(random_polytope, 3, 30), 1e-6),
        ("12 random vertices, dim 4", partial(random_polytope, 4, 12), 1e-4),
        ("elliptope", gallery.elliptope, 1e-6),
        ("sheared elliptope", sheared_elliptope, 1e-6),
        ("quartic inequality, dim 3", partial(lopsided_quartic, 3), 1e-6),
    ):
        yield searched(f"Largest by any plane, {name}", make, tolerance, None, search)


BENCHMARKS = [random_polytopes, regular_polytopes, curved_bodies, smallest, any_plane]
