"""The main job, from a body to a polynomial and its values; and how soon the program starts."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.polynomial import chebyshev, legendre

import polystar as ps
from polystar.approximation import error_found

from .harness import Row, agree, compared, directions, measure, require, row

Kernel = Callable[[np.ndarray], np.ndarray]


def summed(rule: ps.Rule, weighted: np.ndarray, u: Kernel, points: np.ndarray) -> np.ndarray:
    """Σ weighted_i u(⟨x, y_i⟩) at each x, in blocks of nodes that stay in the cache."""
    blocks = [slice(start, start + 8192) for start in range(0, len(rule), 8192)]
    return np.array([sum(u(rule.nodes[b] @ x) @ weighted[b] for b in blocks) for x in points])


def literal_sum(body: ps.Body, degree: int, points: np.ndarray) -> np.ndarray:
    """Σ_j m_j Σ_i W_i ρ(y_i) Z_j(⟨x, y_i⟩), with each Z_j from the recurrence."""
    dim, rule = body.dim, ps.sphere_rule(body.dim, 2 * degree + 1)
    sizes = [ps.theory.harmonic_dimension(dim, j) for j in range(degree + 1)]
    factors = ps.filter_multipliers(dim, degree) * sizes / rule.weights.sum()

    def u(t: np.ndarray) -> np.ndarray:
        total, before, value = factors[0] + factors[1] * t, 1.0, t
        for j in range(1, degree):
            a = (2 * j + dim - 2) / (j + dim - 2)
            before, value = value, a * t * value + (1 - a) * before
            total += factors[j + 1] * value
        return total

    return summed(rule, rule.weights * body.radial(rule.nodes), u, points)


def tuned_sum(body: ps.Body, degree: int, points: np.ndarray) -> np.ndarray:
    """The same, with the filter as the square of a Chebyshev series of half the degree."""
    rule = ps.sphere_rule(body.dim, 2 * degree + 1)
    q = chebyshev.chebfromroots(ps.gauss_rule(degree // 2 + 1, body.dim / 2 - 1)[0][:-1])

    def u(t: np.ndarray) -> np.ndarray:
        return chebyshev.chebval(t, q) ** 2

    mass = rule.weights @ u(rule.nodes[:, 0])
    return summed(rule, rule.weights * body.radial(rule.nodes) / mass, u, points)


def whole_job() -> Iterator[Row]:
    cube, points = ps.gallery.cube(4), directions(4, 1000)
    ours = measure(lambda: ps.approximate(cube, 20).radial(points), cold=True)
    for name, peer in (("the literal sum", literal_sum), ("a tuned sum", tuned_sum)):
        theirs = measure(partial(peer, cube, 20, points), memory=False)
        agree(ours.answer, theirs.answer)
        yield compared("Cube, dim 4, degree 20, to 1,000 values", ours, name, theirs)


def scattered_values() -> Iterator[Row]:
    simplex, points = ps.gallery.simplex(5), directions(5, 10_000)
    ours = measure(partial(ps.approximate(simplex, 20).radial, points))
    theirs = measure(lambda: tuned_sum(simplex, 20, points), memory=False)
    agree(ours.answer, theirs.answer)
    yield compared("10,000 scattered values, dim 5, degree 20", ours, "a tuned sum", theirs)


def large_jobs() -> Iterator[Row]:
    for dim, degree in ((3, 200), (5, 30), (6, 16)):
        cube = ps.gallery.cube(dim)
        run = measure(lambda c=cube, d=degree: ps.approximate(c, d), cold=True)
        require(error_found(run.answer, cube) < run.answer.error_bound, "the bound")
        yield row(f"Cube, dim {dim}, degree {degree}", run, f"{run.answer.node_count:,} nodes")


def intersection_body() -> Iterator[Row]:
    run = measure(lambda: ps.intersection_body(ps.gallery.cube(3), 30, exactness=119), cold=True)
    rule, points, j = ps.sphere_rule(3, 119), directions(3, 20), np.arange(31)
    series = ps.filter_multipliers(3, 30) * legendre.legvander(0, 30)[0] * (j + 0.5)
    weighted = rule.weights * ps.gallery.cube(3).radial(rule.nodes) ** 2 / 2
    agree(run.answer.radial(points), legendre.legval(points @ rule.nodes.T, series) @ weighted)
    yield row("Cube to its intersection body, degree 30, exactness 119", run)


def refusals() -> Iterator[Row]:
    def refused() -> bool:
        try:
            ps.approximate(ps.gallery.cube(12), 30)
        except ps.LimitError:
            return True
        return False

    require((run := measure(refused)).answer, "the job was not refused")
    yield row("Refusing dim 12, degree 30", run)


def start_up() -> Iterator[Row]:
    def started(*command: str | Path) -> object:
        return subprocess.run(command, check=True, capture_output=True)

    theirs = measure(lambda: started(sys.executable, "-c", "import numpy"), memory=False)
    for name, command in {
        "`polystar --help`": (Path(sys.executable).with_name("polystar"), "--help"),
        "`import polystar`": (sys.executable, "-c", "import polystar"),
    }.items():
        ours = measure(lambda c=command: started(*c), memory=False)
        yield compared(name, ours, "`import numpy`", theirs)


BENCHMARKS = [whole_job, scattered_values, large_jobs, intersection_body, refusals, start_up]
