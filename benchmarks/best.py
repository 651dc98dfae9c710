"""The best polynomial and its error, beside a linear program on a dense grid."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import sympy
from scipy.optimize import linprog

import polystar as ps
from polystar.sphere import harmonics

from .harness import Row, compared, directions, measure, require, row

x, y, z, w = sympy.symbols("x y z w")
EXAMPLES = Path(__file__).parents[1] / "examples"


def quartic() -> ps.Body:
    return ps.Body.from_inequalities(x**4 + y**4 + z**4 + x**2 * y**2 <= 1, (x, y, z))


def henrion_lasserre() -> ps.Body:
    disc, hyperbola = 1 - x**2 - y**2, 1 - 16 * x * y
    return ps.Body.from_inequalities([hyperbola * disc >= x**2, hyperbola >= 0, disc >= 0], (x, y))


def check(star: ps.Polystar, body: ps.Body) -> None:
    points = directions(body.dim, 100_000)
    error = np.abs(star.radial(points) - body.radial(points)).max()
    require(error <= star.error_bound, "a direction is above the bound")


def linear_program(body: ps.Body, degree: int, exactness: int) -> ps.Polystar:
    """The least greatest error on a product rule's nodes."""
    nodes = ps.sphere_rule(body.dim, exactness).nodes
    table, values = harmonics(np.ascontiguousarray(nodes.T), degree).T, body.radial(nodes)
    ones, goal = np.ones((len(nodes), 1)), np.append(np.zeros(table.shape[1]), 1)
    rows = np.block([[table, -ones], [-table, -ones]])
    found = linprog(goal, rows, np.append(values, -values), bounds=(None, None), method="highs-ipm")
    return ps.Polystar(ps.SpherePolynomial(found.x[:-1], body.dim))


def beside_a_linear_program() -> Iterator[Row]:
    for dim, degree, exactness in (2, 30, 6001), (3, 12, 103):
        cube = ps.gallery.cube(dim)
        ours = measure(partial(ps.best_approximation, cube, degree), memory=False)
        theirs = measure(partial(linear_program, cube, degree, exactness), memory=False)
        error = ps.measure_error(theirs.answer, cube, 0.01)
        require(ours.answer.error_floor <= error.upper, "a polynomial beats the floor")
        peer = f"an LP on {len(ps.sphere_rule(dim, exactness)):,} nodes"
        remark = f"bound {ours.answer.error_bound:.3g}, the LP's error {error.value:.3g}"
        yield compared(f"Cube, dim {dim}, degree {degree}", ours, peer, theirs, remark)


def for_a_degree() -> Iterator[Row]:
    for name, body, degree in (
        ("Triangle", ps.gallery.triangle(), 30),
        ("Cube, dim 3", ps.gallery.cube(3), 30),
        ("`house.ine`", ps.load(EXAMPLES / "house.ine"), 30),
        ("`spiky.obj`", ps.load(EXAMPLES / "spiky.obj"), 30),
        ("Cube, dim 4", ps.gallery.cube(4), 12),
    ):
        run = measure(partial(ps.best_approximation, body, degree), memory=False)
        check(star := run.answer, body)
        ratio = star.error_bound / star.error_floor
        result = f"bound {star.error_bound:.3g}, {ratio:.2f}× the floor"
        yield row(f"{name}, degree {degree}", run, result)


def for_a_tolerance() -> Iterator[Row]:
    makers: dict[str, Callable[[], ps.Body]] = {
        "x⁴ + y⁴ + z⁴ + x²y² ≤ 1": quartic,
        "Ellipsoid 1, 2, 3": partial(ps.gallery.ellipsoid, [1, 2, 3]),
    }
    for name, make in makers.items():
        run = measure(lambda m=make: ps.best_approximation(m(), tolerance=1e-8), memory=False)
        check(star := run.answer, make())
        require(star.error_bound <= 1e-8, "the tolerance was not reached")
        yield row(f"{name}, to 1e-8", run, f"degree {star.degree}")


def errors_and_sandwiches() -> Iterator[Row]:
    for dim, degree in (3, 30), (4, 12):
        star = ps.approximate(cube := ps.gallery.cube(dim), degree, filter="none")
        run = measure(partial(ps.measure_error, star, cube), memory=False)
        gap = run.answer.upper / run.answer.lower - 1
        work = f"`measure_error`, cube, dim {dim}, degree {degree}"
        yield row(work, run, f"bracket {gap:.2g}")
    for name, make, degree in (
        ("cube", ps.gallery.cube, 20),
        ("Henrion and Lasserre's set", henrion_lasserre, 12),
    ):
        run = measure(lambda m=make, d=degree: ps.sandwich(m(), d).scale, memory=False)
        work = f"`sandwich`, {name}, degree {degree}"
        yield row(work, run, f"scale {run.answer:.4f}")


def constants() -> Iterator[Row]:
    in_four = x**4 + y**4 + z**4 + w**4 + x * y * z * w <= 1
    for name, make in (
        ("a quartic in R³", quartic),
        ("a quartic in R⁴", partial(ps.Body.from_inequalities, in_four, (x, y, z, w))),
        (
            "2 + xy + exp(z)/3",
            partial(ps.Body.from_formula, 2 + x * y + sympy.exp(z) / 3, (x, y, z)),
        ),
    ):
        run = measure(lambda m=make: m().lipschitz(), memory=False)
        yield row(f"The constants of {name}", run, f"κ ≤ {run.answer:.3g}")


BENCHMARKS = [
    beside_a_linear_program,
    for_a_degree,
    for_a_tolerance,
    errors_and_sandwiches,
    constants,
]
