"""How time and memory grow when one size grows tenfold, beside what the algorithm needs."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import polystar as ps

from .geometry import bumpy_mesh
from .harness import Row, directions, figure, measure
from .transforms import random_polynomial

HEADER = (
    "| Work | Size | Time grows | The algorithm needs | Memory grows | It needs |\n"
    "|---|---|---|---|---|---|"
)


def grown(
    work: str,
    what: str,
    size: int,
    prepare: Callable[[int], Callable[[], Any]],
    needs: tuple[int, int],
) -> Row:
    small, large = (measure(prepare(n), cold=True) for n in (size, 10 * size))
    time, memory = large.seconds / small.seconds, (large.peak or 0) / (small.peak or 1)
    sizes = f"{what} {size:,} to {10 * size:,}"
    return work, sizes, f"{figure(time)}×", f"{needs[0]:,}×", f"{figure(memory)}×", f"{needs[1]:,}×"


def degree() -> Iterator[Row]:
    os.environ["POLYSTAR_FAST"] = "0"
    for dim, least, time in ((2, 2000, 13), (3, 100, 1000), (4, 16, 10_000)):
        job = partial(partial, ps.approximate, ps.gallery.cube(dim))
        yield grown(f"`approximate`, dim {dim}", "degree", least, job, (time, 10 ** (dim - 1)))


def points() -> Iterator[Row]:
    p = random_polynomial(3, 30)
    yield grown(
        "Scattered values", "points", 100_000, lambda n: partial(p, directions(3, n)), (10, 10)
    )


def facets() -> Iterator[Row]:
    def polytope(count: int) -> Callable[[], Any]:
        rows = directions(3, count)
        return lambda: ps.approximate(ps.Polytope.from_inequalities(rows, [1] * count))

    def mesh(count: int) -> Callable[[], Any]:
        made = bumpy_mesh(count)
        return lambda: ps.approximate(ps.Mesh(made.vertices, made.faces))

    yield grown("A polytope, built and approximated", "facets", 5000, polytope, (13, 10))
    yield grown("A mesh, built and approximated", "faces", 10_000, mesh, (13, 10))


def digits() -> Iterator[Row]:
    for name, job in {
        "100 proved nodes": partial(ps.precise.gauss_rule, 100, 1),
        "Proved multipliers, degree 200": partial(ps.precise.filter_multipliers, 3, 200),
    }.items():
        yield grown(name, "digits", 200, partial(partial, job), (100, 10))


BENCHMARKS = [degree, points, facets, digits]
