"""Exact polytopes, beside lrs and cddlib (Debian's lrslib and libcdd-tools) where installed."""

import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import sympy

from polystar import exact

from .harness import Row, compared, measure, require, row

Rows = Sequence[Sequence[int]]


def cdd_text(kind: str, rows: Rows) -> str:
    lines = "\n".join(" ".join(map(str, entries)) for entries in rows)
    return (
        f"input\n{kind}-representation\nbegin\n{len(rows)} {len(rows[0])} rational\n{lines}\nend\n"
    )


def output_of(command: list[str], text: str) -> str:
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


def rows_in(output: str) -> list[list[str]]:
    """Those of the last table, since lrs begins again after an overflow."""
    table = output.rpartition("begin\n")[2].partition("end")[0].splitlines()[1:]
    return [line.split() for line in table if line.strip() and not line.startswith("*")]


def beside_peers(work: str, kind: str, rows: Rows) -> Iterator[Row]:
    """`rows` are cdd's: (1, x) for a point, or (b, a) for b + a·x >= 0."""

    def hull() -> exact.Polytope:
        if kind == "V":
            return exact.Polytope.from_vertices([point for _, *point in rows])
        normals = [[-x for x in normal] for _, *normal in rows]
        return exact.Polytope.from_inequalities(normals, [offset for offset, *_ in rows])

    both, volume = measure(hull, memory=False), measure(lambda: hull().volume(), memory=False)
    count = len(both.answer.inequalities if kind == "V" else both.answer.vertices)
    text = cdd_text(kind, rows)
    for peer, command in [("lrs", ["lrs"]), ("cddlib", ["cddexec_gmp", "--rep"])]:
        if shutil.which(command[0]):
            theirs = measure(lambda command=command: output_of(command, text), memory=False)
            require(len(rows_in(theirs.answer)) == count, f"{peer} finds another hull")
            yield compared(f"{work}: hull", both, peer, theirs)
    if kind == "V" and shutil.which("lrs"):  # lrs gives a volume only from vertices
        theirs = measure(lambda: output_of(["lrs"], text + "volume\n"), memory=False)
        found = Fraction(re.findall(r"\*Volume=\s*(\S+)", theirs.answer)[-1])
        require(volume.answer == sympy.Rational(found), "lrs finds another volume")
        yield compared(f"{work}: volume", volume, "lrs", theirs)
    else:
        yield row(f"{work}: volume", volume)


def cube() -> Iterator[Row]:
    rows = [[1, *(sign * (i == j) for j in range(10))] for i in range(10) for sign in (1, -1)]
    yield from beside_peers("Cube in dim 10", "H", rows)


def cyclic() -> Iterator[Row]:
    rows = [[t**power for power in range(10)] for t in range(1, 17)]
    yield from beside_peers("Cyclic polytope, 16 points in dim 9", "V", rows)


def cuts() -> Iterator[Row]:
    colourings = [(0, *rest) for rest in product([0, 1], repeat=5)]
    rows = [[1, *(a ^ b for a, b in combinations(colours, 2))] for colours in colourings]
    yield from beside_peers("Cut polytope of K₆, dim 15", "V", rows)


def random_points() -> Iterator[Row]:
    points = np.random.default_rng(1).integers(-100, 101, (30, 6)).tolist()
    yield from beside_peers("30 integer points in dim 6", "V", [[1, *x] for x in points])


def intersection_bodies() -> Iterator[Row]:
    for name, points, count in [
        ("icosahedron", exact.icosahedron_vertices(), 32),
        ("cube in dim 4", list(product([-1, 1], repeat=4)), 104),
    ]:
        polytope, variables = exact.Polytope.from_vertices(points), sympy.symbols("x:4")

        def work(polytope=polytope, variables=variables[: polytope.dim]) -> tuple:
            sympy.core.cache.clear_cache()
            return polytope.intersection_body(variables)

        run = measure(work, memory=False)
        require(len(run.answer) == count, "another number of pieces")
        yield row(f"Intersection body of the {name}", run, f"{count} pieces")


BENCHMARKS = [cube, cyclic, cuts, random_points, intersection_bodies]
