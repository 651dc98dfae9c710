"""A depth buffer: which triangle is nearest at each point of a grid.

Coordinates are the column, the row and the depth, which grows away from the viewer. All three are
in units of the grid's spacing.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._common.arrays import Array, Indices

Mask = NDArray[np.bool_]
FAR = 1e30  # the depth where there is nothing


class Triangles(NamedTuple):
    """With the corners of each in the order of their rows."""

    x: Array  # indexed [corner, triangle], as is y
    y: Array
    # The depth and the normal's coordinates are affine on a triangle. Indexed [quantity, triangle]:
    start: Array  # their values at the first corner,
    along_x: Array  # and their slopes
    along_y: Array
    front: Mask  # whether the viewer sees the outside

    def subset(self, chosen: Mask) -> "Triangles":
        parts: list[Any] = [part[..., chosen] for part in self]
        return Triangles(*parts)


class Sight(NamedTuple):
    """What is seen at each point, indexed [row, column] after any other index."""

    depth: Array
    normal: Array  # three coordinates of a unit vector
    slope: Array  # of the depth, from column to column and from row to row
    inside: Mask  # whether it is the surface's inner side


def triangles(corners: Array, normals: Array, mirrored: bool) -> Triangles:
    """Both are indexed [triangle, corner, coordinate]. Those seen edge-on are left out."""
    u, v = (corners[:, k] - corners[:, 0] for k in (1, 2))
    area = u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]
    seen = np.abs(area) > 1e-9
    u, v, area, corners = u[seen].T, v[seen].T, area[seen], corners[seen]
    values = np.concatenate([corners[..., 2:], normals[seen]], axis=2).transpose(1, 2, 0)
    du, dv = values[1] - values[0], values[2] - values[0]
    order, each = np.argsort(corners[..., 1], axis=1).T, np.arange(len(area))
    return Triangles(
        corners[each, order, 0],
        corners[each, order, 1],
        values[order[0], :, each].T,
        (du * v[1] - dv * u[1]) / area,
        (dv * u[0] - du * v[0]) / area,
        (area > 0) != mirrored,
    )


def _runs(low: Array, high: Array, start: int, stop: int) -> tuple[Indices, Indices]:
    """For each i, the integers in [low_i, high_i) and [start, stop): the first, and how many."""
    first, end = (np.ceil(np.clip(side, start, stop)).astype(np.intp) for side in (low, high))
    return first, np.maximum(end - first, 0)


def _spread(first: Indices, counts: Indices) -> tuple[Indices, Indices]:
    """For each integer of each run: the number of its run, and the integer."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) + (first - np.cumsum(counts) + counts)[run]


def nearest(faces: Triangles, rows: range, width: int, beyond: Array | None = None) -> Sight:
    """The nearest triangles in these rows; with `beyond`, the nearest past those depths."""
    face, row = _spread(*_runs(faces.y[0], faces.y[2], rows.start, rows.stop))
    x, y, each = faces.x[:, face], faces.y[:, face], np.arange(len(face))
    # Two neighbours work out their common edge from the same end, so no point falls between them.
    k = (row >= y[1]).astype(np.intp)
    long = x[0] + (row - y[0]) * (x[2] - x[0]) / (y[2] - y[0])
    x0, y0, x1, y1 = x[k, each], y[k, each], x[k + 1, each], y[k + 1, each]
    short = x0 + (row - y0) * (x1 - x0) / (y1 - y0)
    first, counts = _runs(np.minimum(long, short), np.maximum(long, short), 0, width)
    along_x, along_y = faces.along_x[:, face], faces.along_y[:, face]
    at_first = faces.start[:, face] + along_x * (first - x[0]) + along_y * (row - y[0])
    origin = (row - rows.start) * width + first

    run, point = _spread(origin, counts)
    steps = point - origin[run]
    depths = at_first[0][run] + along_x[0][run] * steps
    if beyond is not None:
        depths[depths < beyond.ravel()[point]] = 2 * FAR
    depth = np.full(len(rows) * width, FAR)
    np.minimum.at(depth, point, depths)
    won = depths == depth[point]
    run, point, steps = run[won], point[won], steps[won].astype(np.float32)

    normals = at_first[1:].astype(np.float32).take(run, axis=1)
    normals += along_x[1:].astype(np.float32).take(run, axis=1) * steps
    normals /= np.sqrt((normals * normals).sum(axis=0)) + 1e-30
    grids, inside = np.zeros((5, depth.size), np.float32), np.zeros(depth.size, bool)
    for grid, values in zip(grids, (*normals, along_x[0][run], along_y[0][run])):
        grid[point] = values
    inside[point] = ~faces.front[face][run]
    shape = len(rows), width
    layered = grids.reshape(5, *shape)
    return Sight(depth.reshape(shape), layered[:3], layered[3:], inside.reshape(shape))


def edges(sight: Sight, sharp: float) -> Array:
    """Points, as rows of coordinates, where the surface ends, passes behind itself, meets a cut,
    or has normals that are more than `sharp` apart."""
    found, depth = [], sight.depth
    for (down, right), slope in zip(((0, 1), (1, 0)), sight.slope):
        here = np.s_[..., : depth.shape[0] - down, : depth.shape[1] - right]
        there = np.s_[..., down:, right:]
        rise = (depth[there] - depth[here]).astype(np.float32)
        bend = ((sight.normal[here] - sight.normal[there]) ** 2).sum(axis=0)
        # On an unbroken surface the rise lies between the two slopes, or nearly so (tuned).
        slack = 12 + 2 * np.abs(slope[here] - slope[there])
        edge = np.abs(2 * rise - slope[here] - slope[there]) > slack
        if sharp == np.inf:  # thin triangles of a curved surface may hide one another a little
            edge &= bend > 0.02
        edge |= (np.abs(rise) > FAR / 2) | (sight.inside[here] != sight.inside[there])
        edge |= bend > np.where(sight.inside[here], 1e-6, sharp**2)
        row, column = np.nonzero(edge)
        nearer = np.minimum(depth[here][edge], depth[there][edge])
        found.append(np.stack([column + right / 2, row + down / 2, nearer], axis=1))
    return np.vstack(found)


def unhidden(points: Array, depth: Array) -> Array:
    """Those of some points on a surface that are not behind it."""
    height, width = depth.shape
    points = points[((points[:, :2] >= 0) & (points[:, :2] < [width - 1, height - 1])).all(axis=1)]
    column, row = points[:, :2].astype(np.intp).T
    around = np.array([depth[row + i, column + j] for i in (0, 1) for j in (0, 1)])
    return points[points[:, 2] < around.max(axis=0) + 2]


def stroke(points: Array, radius: float, shape: tuple[int, ...]) -> tuple[Indices, Array, Array]:
    """Discs around these points: the flat indices that they cover, how fully, and at what depth."""
    cover, depth = np.zeros(shape[0] * shape[1]), np.full(shape[0] * shape[1], FAR)
    reach = np.arange(-int(radius + 1), int(radius + 1) + 1)
    column = np.rint(points[:, :1]).astype(np.intp) + reach
    for down in reach:
        row = np.rint(points[:, 1:2]).astype(np.intp) + down
        share = radius + 0.5 - np.hypot(column - points[:, :1], row - points[:, 1:2])
        hit = (share > 0) & (column >= 0) & (column < shape[1]) & (row >= 0) & (row < shape[0])
        index = (row * shape[1] + column)[hit]
        np.maximum.at(cover, index, np.minimum(share[hit], 1))
        np.minimum.at(depth, index, points[np.nonzero(hit)[0], 2])
    (index,) = np.nonzero(cover)
    return index, cover[index], depth[index]
