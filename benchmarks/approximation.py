"""The main job, from a body to a polynomial and its values; and how soon the program starts."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.polynomial import chebyshev, legendre

import polystar as ps

from .harness import Row, agree, budget, directions, faster, measure, require, within


def literal_sum(body: ps.Body, degree: int, points: np.ndarray) -> np.ndarray:
    """Σ W_i ρ(y_i) u(⟨x, y_i⟩), with u = c q² and q by Clenshaw's recurrence, in cached blocks."""
    rule, alpha = ps.sphere_rule(body.dim, 2 * degree + 1), body.dim / 2 - 1
    q = chebyshev.chebfromroots(ps.gauss_rule(degree // 2 + 1, alpha)[0][:-1])
    nodes, weights = rule.nodes, rule.weights
    weighted = weights * body.radial(nodes) / (weights @ chebyshev.chebval(nodes[:, 0], q) ** 2)
    blocks = [slice(start, start + 8192) for start in range(0, len(rule), 8192)]
    return np.array(
        [sum(chebyshev.chebval(nodes[b] @ x, q) ** 2 @ weighted[b] for b in blocks) for x in points]
    )


def against_the_literal_sum() -> Iterator[Row]:
    cube, points = ps.gallery.cube(4), directions(4, 1000)
    ours = measure(lambda: ps.approximate(cube, 20).radial(points), cold=True)
    theirs = measure(lambda: literal_sum(cube, 20, points), memory=False)
    agree(ours.answer, theirs.answer)
    yield faster("Cube, dim 4, degree 20, to 1,000 values", ours, "the literal sum", theirs, 50)

    cube, points = ps.gallery.cube(5), directions(5, 10_000)
    star = ps.approximate(cube, 20)
    ours = measure(lambda: star.radial(points))
    theirs = measure(lambda: literal_sum(cube, 20, points), memory=False)
    agree(ours.answer, theirs.answer)
    yield faster("10,000 scattered values, dim 5, degree 20", ours, "the literal sum", theirs, 50)


def large_jobs() -> Iterator[Row]:
    for dim, degree in ((3, 200), (5, 30), (6, 16)):
        cube = ps.gallery.cube(dim)
        run = measure(lambda c=cube, d=degree: ps.approximate(c, d), cold=True)
        require(ps.measure_error(run.answer, cube).value < run.answer.error_bound, "the bound")
        yield budget(
            f"Cube, dim {dim}, degree {degree}", run, 1, f"{run.answer.node_count:,} nodes"
        )


def intersection_body() -> Iterator[Row]:
    run = measure(lambda: ps.intersection_body(ps.gallery.cube(3), 30, exactness=119), cold=True)
    rule, points, j = ps.sphere_rule(3, 119), directions(3, 20), np.arange(31)
    series = ps.filter_multipliers(3, 30) * legendre.legvander(0, 30)[0] * (j + 0.5)
    weighted = rule.weights * ps.gallery.cube(3).radial(rule.nodes) ** 2 / 2
    agree(run.answer.radial(points), legendre.legval(points @ rule.nodes.T, series) @ weighted)
    yield budget("Cube to its intersection body, degree 30, exactness 119", run, 0.01)


def refusals() -> Iterator[Row]:
    def refused() -> bool:
        try:
            ps.approximate(ps.gallery.cube(12), 30)
        except ps.LimitError:
            return True
        return False

    require((run := measure(refused)).answer, "the job was not refused")
    yield budget("Refusing dim 12, degree 30", run, 1)


def start_up() -> Iterator[Row]:
    def started(*command: str | Path) -> object:
        return subprocess.run(command, check=True, capture_output=True)

    theirs = measure(lambda: started(sys.executable, "-c", "import numpy"), memory=False)
    for name, command in {
        "`polystar --help`": (Path(sys.executable).with_name("polystar"), "--help"),
        "`import polystar`": (sys.executable, "-c", "import polystar"),
    }.items():
        ours = measure(lambda c=command: started(*c), memory=False)
        yield within(name, ours, "`import numpy`", theirs, 3)


BENCHMARKS = [against_the_literal_sum, large_jobs, intersection_body, refusals, start_up]
