"""Global searches against known answers, and rays against a large mesh."""

import math
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import ConvexHull

import polystar as ps
from polystar import gallery

from .harness import Row, agree, budget, directions, measure, require
from .transforms import random_polynomial

ROOT2 = math.sqrt(2)


def searched(
    name: str,
    search: Callable[[], ps.Extremum],
    truth: float | None,
    bracket: float,
    seconds: float,
) -> Row:
    warnings.simplefilter("ignore", ps.PolystarWarning)
    best = (run := measure(search, memory=False)).answer
    if truth is not None:
        agree(best.value, truth, 1e-6)
        require(best.lower <= truth <= best.upper, f"{truth} is outside {best}")
    gap = (best.upper - best.lower) / abs(best.value)
    *cells, target, met = budget(name, run, seconds, f"bracket {gap:.1g}", gap <= bracket)
    return *cells, target + (f"; {bracket:g}" if bracket < math.inf else ""), met


def polynomial_maxima() -> Iterator[Row]:
    for dim, degree, seconds in ((3, 30, 1), (4, 12, 20)):
        name = f"Maximum of a random polynomial, dim {dim}, degree {degree}"
        yield searched(
            name, lambda a=(dim, degree): random_polynomial(*a).maximum(), None, 1e-8, seconds
        )


def polytopes() -> Iterator[Row]:
    for n, bracket, seconds in ((5, 1e-6, 10), (6, math.inf, 60)):
        below = math.factorial(n - 1)
        central = math.sqrt(n) * math.comb(2 * n - 2, n - 1) / 2 ** (n - 1)
        for search, make, truth in [
            (ps.largest_slice, gallery.cube, 2 ** (n - 1) * ROOT2),
            (ps.smallest_slice, gallery.cube, 2 ** (n - 1)),
            (ps.largest_slice, gallery.cross_polytope, 2 ** (n - 1) / below),
            (ps.smallest_slice, gallery.cross_polytope, central / below),
            (ps.largest_slice, gallery.simplex, math.sqrt(n + 1) / ROOT2 / below),
        ]:
            name, wanted = (
                f"`{search.__name__}({make(n)})`",
                bracket if make(n).symmetric else math.inf,
            )
            yield searched(name, lambda f=search, m=make, n=n: f(m(n)), truth, wanted, seconds)


def curved_bodies() -> Iterator[Row]:
    for make, truth, bracket in [
        (gallery.cylinder, 4.522512937985407, 1e-4),
        (gallery.elliptope, 8 * ROOT2 / 3, 1e-2),
        (gallery.dented_tin_can, math.pi * ROOT2, math.inf),
    ]:
        yield searched(
            f"`largest_slice({make()})`", lambda m=make: ps.largest_slice(m()), truth, bracket, 5
        )


def bumpy_mesh(faces: int) -> ps.Mesh:
    units = directions(3, faces // 2 + 2)
    radii = 1 + np.sin(5 * units).prod(axis=1, keepdims=True) / 4
    return ps.Mesh(units * radii, ConvexHull(units).simplices)


def rays() -> Iterator[Row]:
    mesh = bumpy_mesh(100_000)
    weights = np.random.default_rng(0).dirichlet([1, 1, 1], len(mesh.faces))
    points = np.random.default_rng(0).permutation(
        np.einsum("fk,fkd->fd", weights, mesh.vertices[mesh.faces])
    )
    run = measure(lambda: ps.Mesh(mesh.vertices, mesh.faces).radial(points))
    agree(run.answer, 1)
    yield budget("100,000 rays on 100,000 faces, with the checks and the index", run, 2)


BENCHMARKS = [polynomial_maxima, polytopes, curved_bodies, rays]
