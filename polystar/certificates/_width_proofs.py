"""Finding a proof for `check_width.py`, by cutting planes in exact arithmetic.

The hull of some differences of vertices lies in K − K. Each of its facets that is too near the
origin gives a direction, whose width is found and whose farthest difference is added.
"""

from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import exact
from .._common.matrices import Integers
from .._common.progress import pulse
from .._common.threads import chunks
from .._search import Workers
from ._exact_bodies import as_fractions, as_integers, pulled_simplices

Pair = tuple[int, int]

_TASK = 200_000  # tuned: products of a direction and a vertex in one task


class Narrowest(NamedTuple):
    square: Fraction  # of the least width that was met
    direction: tuple[int, ...]


def _farthest(vertices: Integers, directions: Integers) -> list[tuple[Narrowest, Pair]]:
    """For each direction, its width, and the highest and the lowest vertex."""
    found = []
    for direction in directions:
        heights = vertices @ direction
        top, bottom = int(heights.argmax()), int(heights.argmin())
        square = Fraction((heights[top] - heights[bottom]) ** 2, direction @ direction)
        found.append((Narrowest(square, tuple(direction)), (top, bottom)))
    return found


def width_proof(
    polytope: exact.Polytope, wanted: Fraction | None, share: Fraction, workers: Workers
) -> tuple[Narrowest, Fraction, dict[str, Any] | None]:
    """A proof that the squared width is at least `wanted`, or else `share` of the least one met.

    The answer has that least one, the square that is proved, and the proof. The proof is None if
    `wanted` is refuted.
    """
    fractions = as_fractions(polytope.vertices)
    vertices, dim = as_integers(fractions), polytope.dim
    unit = (np.abs(fractions).max() / np.abs(vertices).max()) ** 2  # of a square of these integers
    points = (vertices / np.abs(vertices).max()).astype(float)
    pairs, rest = set[Pair](), points - points[0]
    for _ in range(dim):  # differences that span the space
        far = int((rest**2).sum(axis=1).argmax())
        rest = rest - np.outer(rest @ rest[far], rest[far]) / (rest[far] @ rest[far])
        pairs |= {(far, 0), (0, far)}
    best: Narrowest | None = None
    while True:
        pulse()
        by_point = {tuple(vertices[i] - vertices[j]): (i, j) for i, j in sorted(pairs)}
        hull = exact.Polytope.from_vertices(list(by_point))
        rows = np.array([[int(x) for x in row] for row in hull.inequalities], object)
        near = sorted(
            (Fraction(row[-1] ** 2, row[:-1] @ row[:-1]), i) for i, row in enumerate(rows)
        )
        level = wanted / unit if wanted is not None else best and best.square * share
        chosen = [i for square, i in near if best is None or level is None or square < level]
        if best and not chosen:
            differences = [list(by_point[tuple(map(int, point))]) for point in hull.vertices]
            proof = {"differences": differences, "simplices": pulled_simplices(hull)}
            return best._replace(square=best.square * unit), near[0][0] * unit, proof
        directions = rows[chosen[: 8 * dim + len(pairs)], :-1]  # tuned
        tasks = [directions[part] for part in chunks(len(directions), _TASK // len(vertices))]
        for found in workers.map(partial(_farthest, vertices), tasks):
            for narrowest, pair in found:
                best, pairs = min(best or narrowest, narrowest), pairs | {pair, pair[::-1]}
        if best and wanted is not None and best.square * unit < wanted:
            return best._replace(square=best.square * unit), Fraction(0), None
