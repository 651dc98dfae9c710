"""Qhull's input and output: points, halfspaces, and points with facets.

Each starts with the number of columns and then of rows. A row (a, c) of halfspaces says that
a·x + c <= 0, and `qhalf` may have a point inside before them. Nothing else tells the first two
apart.
"""

import re
from functools import partial

import numpy as np

from .._common.arrays import Array, norms
from .._common.limits import Limit
from .._common.text import Line, Reader, is_number, is_whole, numbers_in, to_count, to_float
from .._search import highest
from .._shapes import whitening
from .._shapes.faceted import is_closed
from ..errors import InputError
from ._notes import note, option
from ._polytopes import from_constraints
from ._surfaces import Surface

_TITLE = re.compile(r"\b(rbox|qconvex|qhull|qhalf)\b")
_NUMERALS = dict.fromkeys(map(ord, "0123456789+-."))


def _numeric_lines(text: str) -> list[Line]:
    """As in Qhull, a comment runs from a word that starts no number to the end of its line."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if line.translate(_NUMERALS).strip():
            words = words[
                : next((i for i, w in enumerate(words) if w[0] not in "+-.0123456789"), None)
            ]
        if words:
            lines.append((number, words))
    return lines


def _without_point(lines: list[Line]) -> list[Line] | None:
    """What follows `dim 1` and a point, if the file starts so."""
    for size in (1, 2):  # the lines that those two numbers take
        head = [word for _, words in lines[:size] for word in words]
        point = lines[size][1] if len(lines) > size else []
        if len(head) == 2 and head == [str(len(point)), "1"]:
            rest = lines[size + 1 :]
            if not rest or rest[0][1][0] == str(len(point) + 1):
                return rest
    return None


def layout(text: str) -> str | None:
    """`rows` or `facets`, if the text starts as one of Qhull's files does."""
    head = _numeric_lines(text[:20_000])[:8]
    if len(head) < 2 or not all(map(is_whole, head[0][1])):
        return None
    widths = [len(words) for _, words in head]
    # A table of points in the plane may start with (2, 1) too, but has no longer rows.
    if (rest := _without_point(head)) == [] or (rest and len(rest[0][1]) < 3 <= max(widths)):
        return "rows"
    if len(head) < 3 or (widths[0] == 1 and not all(map(is_whole, head[1][1]))):
        return None
    if widths[:2] == [1, 1]:
        titled = _TITLE.search(text[:20_000].split("\n")[head[0][0] - 1])
        columns = min(int(head[0][1][0]), int(head[1][1][0]))
        return "rows" if titled or (widths[2] > 1 and widths[2] % max(columns, 1) == 0) else None
    if widths[:2] == [1, 3] and head[0][1] == [str(widths[2])]:
        return "facets"
    if widths[0] == 2 and widths[1] > 2 and all(map(is_number, head[1][1])):
        dim, count = sorted(map(int, head[0][1]))
        if dim == widths[1] and len(_numeric_lines(text)) == count + 1:
            return "rows"
    return None


def _table(lines: list[Line], read: Reader) -> Array:
    size = 1 if lines and len(lines[0][1]) > 1 else 2
    header = [(number, word) for number, words in lines[:size] for word in words]
    if len(header) < 2:
        raise InputError("it holds no table of points or halfspaces; at most one point inside")
    width, count = (to_count(word, f"the count on line {n}") for n, word in header[:2])
    body = [(number, [word]) for number, word in header[2:]] + lines[size:]
    if width > count and not (body and len(body[0][1]) == width):  # Qhull takes either order
        width, count = count, width
    Limit.DIM.check(width - 1, "the polytope")
    numbers = numbers_in(body, read)
    if len(numbers) != width * count or width < 2 or not count:
        odd = next((n for n, words in body if width and len(words) % width), None)
        raise InputError(
            f"the header promises {count:,} rows of {width} numbers, but {len(numbers):,} numbers "
            f"follow; {f'see line {odd}, or ' * bool(odd)}the file is cut off, or holds more than "
            "one of Qhull's outputs"
        )
    return numbers.reshape(count, width)


def _are_halfspaces(rows: Array) -> bool:
    """Qhull writes unit normals. Its input may have any, about the origin unless it says more."""
    normals, offsets = rows[:, :-1], rows[:, -1]
    if normals.shape[1] < 2 or np.abs(rows).max() > 1e100:
        return False
    unit = np.abs(norms(normals) - 1).max() < 1e-5
    if unit and len(np.unique(normals, axis=0)) == len(np.unique(rows, axis=0)):
        note(
            f"the rows were taken for halfspaces in dim {normals.shape[1]}, as `qconvex n` writes "
            f"them, since each starts with a unit vector. Give {option('qhull-halfspaces')} to "
            'say so, or "qhull-points" if they are points'
        )
        return True
    if (offsets <= 0).all():
        raise InputError(
            "the file is ambiguous: no row ends in a positive number, so they may be halfspaces "
            f'or points. Give {option("qhull-halfspaces")}, or "qhull-points"'
        )
    return False


def _homogeneous(lines: list[Line], read: Reader) -> Array:
    return -np.roll(_table(lines, read), 1, axis=1)


def read_qhull(text: str, halfspaces: bool | None, read: Reader) -> tuple[Array, ...]:
    """If `halfspaces` is None, the file must show what its rows are."""
    lines = _numeric_lines(text)
    if halfspaces is not False and (rest := _without_point(lines)) is not None:
        lines, halfspaces = rest, True
    if halfspaces is None:
        by_rbox = re.match(r"\s*[0-9]+\s+\S*rbox\b", text)
        halfspaces = not by_rbox and _are_halfspaces(_table(lines, to_float))
    if halfspaces:
        return from_constraints(partial(_homogeneous, lines), read)
    return (_table(lines, read),)


def is_convex_hull(surface: Surface) -> bool:
    """Whether the facets close up, and each has all the points on one side, to six digits.

    The same layout holds Delaunay and Voronoi diagrams, and parts of hulls.
    """
    points, faces, dim = surface.points, surface.faces, surface.points.shape[1]
    if len(faces.sizes) <= dim or faces.sizes.min() < dim or not np.abs(points).max() < 1e100:
        return False
    if (dim == 3 or (faces.sizes == dim).all()) and not is_closed(faces, dim):
        return False
    if np.linalg.matrix_rank(points := points - points.mean(axis=0)) < dim:
        return False
    points = points @ whitening(points)
    for rows, _ in faces.by_size():
        middles = points[rows].mean(axis=1)
        _, sizes, axes = np.linalg.svd(points[rows] - middles[:, None], full_matrices=False)
        solid = sizes[:, -2] > 1e-4  # a sliver has no plane to speak of
        normals, middles = axes[solid, -1], middles[solid]
        normals *= np.where((normals * middles).sum(axis=1) < 0, -1, 1)[:, None]
        if (
            solid.any()
            and ((points[highest(points, normals)] - middles) * normals).sum(axis=1).max() > 1e-6
        ):
            return False
    return True
