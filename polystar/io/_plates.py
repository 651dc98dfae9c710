"""Tables of vertices and then of faces, as the PDS and DAMIT publish the shapes of asteroids.

The two counts may stand on the first line, each above its table, or nowhere. Either table may
have a first column that counts its rows, and a face may start with its number of corners.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._common.arrays import Array, Indices
from .._common.checks import brief
from .._common.text import Line, is_whole, numbers_in, to_count
from ..errors import InputError
from ._notes import note, option
from ._surfaces import Surface, counts_rows, text_faces, text_surface, without_first_words

Tables = tuple[list[Line], list[Line]]  # the vertices and the faces
_FEW_FACES = 5  # tuned: so few rows of small whole numbers are likelier to be points


def _edge_counts(triangles: Array) -> Indices:
    """For each side of each triangle, how many of them have it."""
    low, high = np.sort([triangles, np.roll(triangles, 1, axis=1)], axis=0).astype(np.intp)
    keys = (low * (high.max() + 1) + high).ravel()
    _, labels, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[labels]


def _paired(triangles: Array) -> float:
    """The share of their sides at which just two of them meet."""
    return float((_edge_counts(triangles) == 2).mean())


def _are_distinct(triangles: Array) -> bool:
    """Faces do not repeat, while the points (1, 2, 3) and (3, 2, 1) often come together."""
    return 4 * len(np.unique(np.sort(triangles), axis=0)) > 3 * len(triangles)


def _start_of_faces(table: Array) -> tuple[int, bool] | None:
    """Where rows start that name earlier rows and fit edge to edge, and whether they close up.

    They do not count as closed if they leave half of the vertices unused.
    """
    if len(table) < 6 or (table[-2:] % 1).any():
        return None
    named = ((table % 1 == 0) & (table >= 0) & (table < len(table))).all(axis=1)
    named &= (table != np.roll(table, 1, axis=1)).all(axis=1)
    start = len(table) - int(np.append(named[::-1], False).argmin())
    found: tuple[int, bool] | None = None
    if not start and _paired(table) == 1 and _are_distinct(table):
        raise InputError(
            "its rows are the faces of a closed surface, and it has no vertices. If they are "
            f"points, give {option('points')}"
        )
    if (
        3 < start < len(table) - 2
        and table[start:].max() <= start
        and (table[:start] % 1).any(axis=1).mean() > 0.9
        and _are_distinct(table[start:])
    ):
        found = start, False  # whole numbers, after rows that have decimals
    # A closed surface of genus 0 with V vertices has 2 V − 4 triangles.
    highest = int(table[-len(table) // 2 :].max(initial=0))
    for size in sorted({start, (len(table) + 4) // 3, highest, highest + 1}):
        if max(start, 4) <= size < len(table) - 2 and table[size:].max() <= size:
            if not _are_distinct(table[size:]):
                continue
            if (paired := _paired(table[size:])) == 1 and len(table) - size > 3:
                return size, 2 * len(np.unique(table[size:])) > size
            if paired > 0.6 and (len(table) - size > 20 or _edge_counts(table[size:]).max() == 2):
                found = size, False
    return found


def _ambiguous(doubt: str) -> InputError:
    return InputError(
        f"the file is ambiguous: {doubt}. Mend that; or if all are points, give {option('points')}"
    )


def _are_counted_edges(table: Array) -> bool:
    """In the plane: two equal counts, so many vertices, and edges that name each of them twice."""
    size = len(table) // 2
    if size < 3 or len(table) % 2 == 0 or (table[0] != size).any():
        return False
    ends = np.sort(table[size + 1 :], axis=None)
    return ends[0] in (0, 1) and bool((ends - ends[0] == np.arange(2 * size) // 2).all())


def require_no_faces(points: Array) -> None:
    """Of a table that was not read as a mesh."""
    if not 2 <= points.shape[1] <= 4 or not any(
        all(0 <= x <= len(points) and x == int(x) for x in points[row, 1:3]) for row in (0, -1)
    ):
        return
    table = np.clip(points, -1.5, len(points)).astype(float)
    if table.shape[1] == 2:
        if _are_counted_edges(table):
            raise _ambiguous("it seems to count vertices and edges, and then to list them")
        return
    if table.shape[1] == 3 and (found := _start_of_faces(table)):
        doubt = f"its last {len(table) - found[0]:,} rows look like faces"
        faces = table[found[0] :]
        alike = not (table % 1).any() and table.min() >= 0  # then any row could be a face
        cut_off = 0.6 < _paired(faces) < 1 and not alike
        if len(faces) <= _FEW_FACES and not (found[1] or cut_off):
            note(f"{doubt}, but were taken for points. Give {option('points')} to say so")
            return
        fault = "the table is not laid out as a mesh" if found[1] else "they do not close up"
        raise _ambiguous(f"{doubt}, but {fault}")
    views = [table[::-1]] if table.shape[1] == 3 else [table[:, :3], table[:, 1:]]
    for view in views:
        found = None
        with suppress(InputError):  # three columns of a lattice polytope may be anything
            found = _start_of_faces(view)
        if found and found[1]:
            fault = "come before the vertices" if table.shape[1] == 3 else "have a fourth column"
            raise _ambiguous(f"{len(table) - found[0]:,} of its rows look like faces, but {fault}")


def _without_counts(rows: list[Line]) -> Tables | None:
    if len(rows) < 6 or {len(words) for _, words in rows} not in ({3}, {4}):
        return None
    if len(rows[0][1]) == 4:  # then the first column must count the rows, and start again
        size = next((k for k in range(1, len(rows)) if rows[k][1][0] == rows[0][1][0]), 0)
        numbered = size > 3 and None not in (counts_rows(rows[:size]), counts_rows(rows[size:]))
        return (rows[:size], rows[size:]) if numbered else None
    with suppress(InputError):  # which the reader of points will explain
        whole = not (numbers_in(rows[-2:]) % 1).any()  # this spares most tables a second reading
        if whole and (found := _start_of_faces(numbers_in(rows).reshape(-1, 3))) and found[1]:
            return rows[: found[0]], rows[found[0] :]
    return None


def _joined(rows: list[Line]) -> list[Line]:
    """Where each face has its number of corners on a line of its own, above them."""
    if rows and [words for _, words in rows[::2]] == [[str(len(w))] for _, w in rows[1::2]]:
        return [(number, [str(len(words)), *words]) for number, words in rows[1::2]]
    return rows


def plate_tables(rows: list[Line]) -> Tables | None:
    """The two tables, or None if the rows are not laid out so."""
    if len(rows) < 2:
        return None
    (number, counts), rest = rows[0], rows[1:]
    if len(counts) == 3 and all(map(is_whole, counts)) and sum(map(int, counts[:2])) == len(rest):
        with suppress(InputError):  # a third count is that of the edges, as in OFF
            if (tables := _without_counts(rest)) and len(tables[0]) == int(counts[0]):
                return tables
    if len(counts) > 2 or not all(map(is_whole, counts)) or len(rest[0][1]) not in (3, 4):
        return _without_counts(rows)
    if int(counts[0]) < 4:  # as where pandas numbers the columns
        return None
    size = to_count(counts[0], f"on line {number}, the number of vertices")
    vertices, faces = rest[:size], rest[size:]
    if len(counts) == 1:
        if not (faces and len(faces[0][1]) == 1 and is_whole(faces[0][1][0])):
            return _without_counts(rest)
        (number, counts), faces = faces[0], faces[1:]
    if len(vertices) < size or len(faces := _joined(faces)) != int(counts[-1]):
        raise InputError(
            f"line {number} seems to count {size:,} vertices and {int(counts[-1]):,} faces, but "
            f"there are {len(vertices):,} and {len(faces):,}; the file is cut off, or it is wrong"
        )
    return vertices, faces


def _require_width(rows: list[Line], width: int, what: str) -> None:
    for number, words in rows:
        if len(words) != width:
            raise InputError(
                f"line {number} has {len(words)} numbers for {what}, {brief(' '.join(words))}, "
                f"where {width} should be; mend it, or the counts"
            )


def read_plates(vertices: list[Line], faces: list[Line]) -> Surface:
    if len(vertices) < 4 or not faces:
        raise InputError("a closed surface needs four vertices or more, and faces")
    first = counts_rows(vertices) if len(vertices[0][1]) > 3 else None
    vertices = vertices if first is None else without_first_words(vertices)
    _require_width(vertices, 3, "a vertex")
    if len(faces[0][1]) > 3 and (
        counts_rows(faces) is not None or all(w[0] == str(len(w) - 1) for _, w in faces)
    ):
        faces = without_first_words(faces)
    if min(len(words) for _, words in faces) < 3:
        _require_width(faces, 3, "a face")
    found = text_faces(faces, 0)
    if first is None:
        if found.corners.min() > 0 and found.corners.max() < len(vertices):
            raise InputError(
                "the file is ambiguous: no face names vertex 0 or the last one, so they may be "
                "counted from 0 or from 1. Remove the vertices that no face uses"
            )
        first = int(found.corners.min() > 0)
    return text_surface(vertices, replace(found, corners=found.corners - first, first=first))
