"""Polygons in R^3 as triangles that use every corner.

A polygon is seen along the axis that shows it best. A fan from its first corner is taken if that
plainly fits. Otherwise a fan or earcut proposes triangles, diagonals are flipped to remove slivers,
and the result is checked in integers: its boundary is the polygon, and no triangle is turned over.
"""

from collections import Counter

import numpy as np

from ..._common.arrays import Array, Indices, norms
from ..._common.extras import require
from ..._common.matrices import as_integers
from ...errors import InputError
from ._faces import Faces

Triangle = tuple[int, int, int]

_SLIVER = 50  # tuned: a triangle is one if the mean area is so many times its own
_WARPED = 1e-3  # the warp, relative to a face's size, that rounded digits do not explain


def _fan_normals(corners: Array) -> Array:
    """The cross products of the spokes from each polygon's first corner, scaled to about 1."""
    spokes = corners[:, 1:] - corners[:, :1]
    spokes /= np.abs(spokes).max(axis=(1, 2), keepdims=True) + 1e-300
    return np.cross(spokes[:, :-1], spokes[:, 1:])


def _warps(corners: Array) -> tuple[Array, Array]:
    """How far each polygon's corners are from its best plane, and from their mean."""
    centred = corners - corners.mean(axis=1, keepdims=True)
    normals = np.linalg.svd(centred, full_matrices=False)[2][:, -1]
    return np.abs(np.einsum("fkd,fd->fk", centred, normals)).max(axis=1), norms(centred).max(axis=1)


def warped(vertices: Array, faces: Faces) -> Indices:
    """The numbers of the polygons that are so far from flat that their diagonals matter."""
    found, least = [np.zeros(0, np.intp)], _WARPED / 100 * np.ptp(vertices, axis=0).max()
    for rows, numbers in faces.only(faces.sizes > 3).by_size():
        warps, sizes = _warps(vertices[rows])
        found.append(numbers[warps > np.maximum(_WARPED * sizes, least)])
    return np.concatenate(found)


def _edges(triangle: Triangle) -> list[tuple[int, int]]:
    a, b, c = triangle
    return [(a, b), (b, c), (c, a)]


def _fan(ring: list[int]) -> list[Triangle]:
    return [(ring[0], ring[k], ring[k + 1]) for k in range(1, len(ring) - 1)]


def _missing(triangles: list[Triangle], size: int) -> Counter[tuple[int, int]]:
    """The boundary of the polygon, less that of the triangles."""
    edges = Counter((k, (k + 1) % size) for k in range(size))
    edges.update((b, a) for triangle in triangles for a, b in _edges(triangle))
    return edges - Counter({(b, a): count for (a, b), count in edges.items()})


def _by_earcut(points: Array) -> list[Triangle]:
    """Earcut passes over corners on a straight line; triangles with no area bring those back."""
    earcut = require("mapbox_earcut", "mesh", "A face that is not convex")
    ends = np.array([len(points)], np.uint32)
    found = earcut.triangulate_float64(np.ascontiguousarray(points), ends).reshape(-1, 3)
    # A triangle of a polygon turns as the polygon does if its corners are in the same order.
    triangles: list[Triangle] = [(a, b, c) for a, b, c in np.sort(found, axis=1).tolist()]
    onward: dict[int, list[int]] = {}
    for a, b in _missing(triangles, len(points)).elements():
        onward.setdefault(a, []).append(b)
    for start in onward:
        path = [start]
        while onward[path[-1]]:
            if (step := onward[path[-1]].pop()) in path:
                triangles += _fan(path[path.index(step) :])
                del path[path.index(step) :]
            path.append(step)
    return triangles


def _split(points: Array) -> list[Triangle] | None:
    """Triangles of a polygon in the plane; None if it crosses itself."""
    whole, size = as_integers(points)[0].tolist(), len(points)

    def turn(a: int, b: int, c: int) -> int:
        (ax, ay), (bx, by), (cx, cy) = whole[a], whole[b], whole[c]
        return int((bx - ax) * (cy - ay) - (by - ay) * (cx - ax))

    def improved(triangles: list[Triangle]) -> list[Triangle] | None:
        """Each flip raises the lesser of two areas, so the flips come to an end."""
        apex = {(t[k - 2], t[k - 1]): t[k] for t in triangles for k in range(3)}
        doubtful = list(apex)
        while doubtful:
            a, b = doubtful.pop()
            c, d = apex.get((a, b)), apex.get((b, a))
            if c is None or d is None or c == d or (c, d) in apex or (d, c) in apex:
                continue
            least = min(sign * turn(a, b, c), sign * turn(b, a, d))
            if least * _SLIVER * size < sign * total and least < min(
                sign * turn(a, d, c), sign * turn(d, b, c)
            ):
                del apex[a, b], apex[b, a]
                apex |= {(a, d): c, (d, c): a, (c, a): d, (d, b): c, (b, c): d, (c, d): b}
                doubtful += [(a, d), (c, a), (d, b), (b, c)]
        found = [(a, b, c) for (a, b), c in apex.items() if a < min(b, c)]
        upright = all(sign * turn(*triangle) >= 0 for triangle in found)
        return found if upright and not _missing(found, size) else None

    turns = [turn(*triangle) for triangle in _fan(list(range(size)))]
    sign = 1 if (total := sum(turns)) >= 0 else -1
    nearly_a_fan = min(sign * t for t in turns) * _SLIVER * size >= -sign * total
    from_fan = improved(_fan(list(range(size)))) if nearly_a_fan else None
    return from_fan or improved(_by_earcut(points))


def triangles_of(vertices: Array, faces: Faces) -> tuple[Indices, Indices]:
    """The triangles, and the number of the face that each came from."""
    triangles, numbers = [np.zeros((0, 3), np.intp)], [np.zeros(0, np.intp)]
    for rows, own in faces.by_size():
        size = rows.shape[1]
        split = rows[:, np.array(_fan(list(range(size))))]
        if size > 3:
            normals = _fan_normals(vertices[rows])
            axes = np.abs(normals).sum(axis=1).argmax(axis=1)
            areas = normals[np.arange(len(rows)), :, axes]
            totals = areas.sum(axis=1, keepdims=True)
            poor = areas * np.sign(totals) * _SLIVER * size <= np.abs(totals)
            for k in np.flatnonzero(poor.any(axis=1)):
                corners = vertices[rows[k]]
                if (found := _split(np.delete(corners, axes[k], axis=1))) and len(
                    found
                ) == size - 2:
                    split[k] = rows[k][np.array(found)]
                elif np.divide(*_warps(corners[None]))[0] <= _WARPED:  # else its shadow misleads
                    raise InputError(
                        f"a face {faces.listed(own[k : k + 1])} crosses itself; list its corners "
                        "in their order round it"
                    )
        triangles.append(split.reshape(-1, 3))
        numbers.append(np.repeat(own, size - 2))
    order = np.argsort(every := np.concatenate(numbers), kind="stable")
    return np.concatenate(triangles)[order], every[order]
