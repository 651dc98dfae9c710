"""A shape's boundary as segments or triangles, for pictures and files."""

import numpy as np

from .._common.arrays import Array, Indices
from ._shape import Shape


def surface_of(shape: Shape, rings: int) -> tuple[Array, Indices]:
    """In dim 2 or 3: vertices on the boundary and outward simplices, exact if it is flat."""
    if shape.boundary:
        return shape.boundary.shell.vertices, shape.boundary.shell.simplices
    if shape.preimage:
        (vertices, simplices), applied = surface_of(shape.preimage.base, rings), shape.preimage.map
        return vertices @ applied.matrix.T, simplices[
            :, ::-1
        ] if applied.determinant < 0 else simplices
    directions, simplices = globe(shape.dim, rings)
    return directions * shape.radial(directions)[:, None], simplices


def globe(dim: int, rings: int) -> tuple[Array, Indices]:
    """The circle as 8 `rings` segments, or the sphere in R^3 as outward triangles about x_3."""
    around = (8 if dim == 2 else 2) * rings
    turn = np.arange(around)
    circle = np.stack(
        [np.cos(2 * np.pi * turn / around), np.sin(2 * np.pi * turn / around)], axis=1
    )
    if dim == 2:
        return circle, np.stack([turn, np.roll(turn, -1)], axis=1)
    theta = np.repeat(np.pi * np.arange(1, rings) / rings, around)[:, None]
    belts = np.hstack([np.sin(theta) * np.tile(circle, (rings - 1, 1)), np.cos(theta)])
    index = np.vstack([0 * turn, 2 + np.arange(len(belts)).reshape(-1, around), 0 * turn + 1])
    following = np.roll(index, -1, axis=1)
    down = np.stack([index[:-2], index[1:-1], following[1:-1]], axis=2)
    up = np.stack([index[1:-1], following[2:], following[1:-1]], axis=2)
    return np.vstack([[0, 0, 1], [0, 0, -1], belts]), np.vstack([down, up]).reshape(-1, 3)
