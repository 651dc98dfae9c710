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
from ._notes import option
from ._surfaces import Surface, counts_rows, text_faces, text_surface, without_first_words

Tables = tuple[list[Line], list[Line]]  # the vertices and the faces


def _edge_counts(triangles: Array) -> Indices:
    """For each side of each triangle, how many of them have it."""
    low, high = np.sort([triangles, np.roll(triangles, 1, axis=1)], axis=0).astype(np.intp)
    keys = (low * (high.max() + 1) + high).ravel()
    _, labels, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[labels]


def _start_of_faces(table: Array) -> tuple[int, bool] | None:
    """Where rows start that name earlier rows and fit edge to edge, and whether they close up."""
    if len(table) < 6 or (table[-2:] % 1).any():
        return None
    named = ((table % 1 == 0) & (table >= 0) & (table < len(table))).all(axis=1)
    named &= (table != np.roll(table, 1, axis=1)).all(axis=1)
    start = len(table) - int(np.append(named[::-1], False).argmin())
    found: tuple[int, bool] | None = None
    if not start and (_edge_counts(table) == 2).all():
        raise InputError(
            "its rows are the faces of a closed surface, and it has no vertices. If they are "
            f"points, give {option('points')}"
        )
    if (
        3 < start < len(table) - 2
        and table[start:].max() <= start
        and (table[:start] % 1).any(axis=1).mean() > 0.9
    ):
        found = start, False  # whole numbers, after rows that have decimals
    # A closed surface of genus 0 with V vertices has 2 V − 4 triangles.
    highest = int(table[-len(table) // 2 :].max(initial=0))
    for size in sorted({start, (len(table) + 4) // 3, highest, highest + 1}):
        if max(start, 4) <= size < len(table) - 2 and table[size:].max() <= size:
            if (paired := _edge_counts(table[size:]) == 2).all() and len(table) - size > 3:
                return size, True
            found = (size, False) if paired.mean() > 0.6 else found
    return found


def require_no_faces(points: Array) -> None:
    """Of a table that was not read as a mesh."""
    if points.shape[1] == 3 and (found := _start_of_faces(points)):
        fault = "the table has other columns too" if found[1] else "they do not close up"
        raise InputError(
            f"the file is ambiguous: its last {len(points) - found[0]:,} rows look like faces, but "
            f"{fault}. Mend that; or if all are points, give {option('points')}"
        )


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
