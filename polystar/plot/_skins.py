"""The boundary of a body in R³ as triangles that are fine enough to look smooth."""

from typing import NamedTuple

import numpy as np

from .._common.arrays import Array, Indices, norms, unit
from .._search import tangents
from .._shapes import Shape, globe, surface_of

RINGS = 96  # bands of latitude at the start
# These are tuned. A bend is the distance between two unit normals, which is nearly their angle.
_SMOOTH, _CREASE = 0.14, 0.3  # the bends from which an edge is halved, and is drawn
_HALVINGS, _BISECTIONS = 4, 5
_GROWTH = 6  # the most vertices, as a multiple of those at the start
# A rotation with no pattern, so that no row of vertices falls on a crease.
_ASKEW = np.linalg.svd([[3.0, 1.1, 0.7], [-0.9, 2.3, 1.3], [0.4, -1.7, 2.9]])[0]
_ASKEW *= np.sign(np.linalg.det(_ASKEW))


class Skin(NamedTuple):
    """A closed surface."""

    vertices: Array
    faces: Indices  # turned outward
    normals: Array  # outward and of any length, indexed [face, corner, coordinate]
    sharp: float  # the bend between two faces from which their edge is drawn
    creases: Array  # points along the sharp edges of a curved surface

    def cone_volumes(self) -> Array:
        """Of the cone from the origin over each face, if the largest coordinate were 1."""
        return np.linalg.det(self.vertices[self.faces] / np.abs(self.vertices).max()) / 6


def skin_of(shape: Shape, rings: int) -> Skin:
    base = shape
    while base.preimage and not base.boundary:
        base = base.preimage.base
    return _flat(shape) if base.boundary else _curved(shape, rings)


def _flat(shape: Shape) -> Skin:
    vertices, faces = surface_of(shape, 2)
    sides = np.diff(vertices[faces] / np.abs(vertices).max(), axis=1)
    normals = np.cross(sides[:, 0], sides[:, 1])
    sharp = 1e-3 if len(faces) <= (1000 if shape.convex else 200) else 0.6
    return Skin(vertices, faces, np.repeat(normals[:, None], 3, axis=1), sharp, np.empty((0, 3)))


def _rounding_frame(shape: Shape) -> Array:
    """A matrix A for which {x : x A is in the body} is roughly round, even if the body is thin."""
    directions = globe(3, 12)[0]
    frame = np.diag(shape.radial(np.eye(3)))
    for _ in range(30):
        points = directions / shape.gauge_at(directions @ frame)[:, None]
        _, sizes, axes = np.linalg.svd(points / len(points) ** 0.5, full_matrices=False)
        if sizes[0] < 1.2 * sizes[2]:
            break
        frame = (axes.T * sizes) @ axes @ frame
    return frame


def _touch(shape: Shape, frame: Array, towards: Array) -> tuple[Array, Array]:
    """Boundary points in these directions, and the gauge's gradients there, in the frame."""
    x = unit(towards)
    across, gauges = tangents(x), shape.gauge_at(x @ frame)
    step = min(max(1e-4 if shape.runs_user_code else 1e-6, 100 * shape.likely_noise), 0.01)
    slopes = (shape.gauge_at((x[:, None] + step * across) @ frame) - gauges[:, None]) / step
    gradients = gauges[:, None] * x + np.einsum("ij,ijk->ik", slopes, across)
    return x / gauges[:, None], gradients


def _sides(corners: Array) -> Array:
    """For unit vectors at the corners of faces, the distance from each to the next."""
    return np.linalg.norm(corners - np.roll(corners, -1, axis=1), axis=2)


def _split(faces: Indices, chosen: Indices, count: int) -> tuple[Indices, Indices]:
    """Put a vertex on each chosen side, and split the faces that share it.

    `chosen` indexes faces, or faces and corners. Returns the new faces, and the ends of the side
    of each new vertex. Those are numbered from `count` on.
    """
    following = np.roll(faces, -1, axis=1)
    keys = np.minimum(faces, following).astype(np.int64) * count + np.maximum(faces, following)
    halved = np.unique(keys[chosen])
    place = np.minimum(np.searchsorted(halved, keys), len(halved) - 1)
    middles = np.where(halved[place] == keys, count + place, -1)
    split = middles >= 0
    number = split.sum(axis=1)
    # Turn each face so that its side ab is halved, and ca only if all three are.
    first = (split & ~np.roll(split, 1, axis=1)).argmax(axis=1)
    turn = (first[:, None] + np.arange(3)) % 3
    points = np.hstack([np.take_along_axis(part, turn, axis=1) for part in (faces, middles)])
    a, b, c, ab, bc, ca = range(6)
    patterns = (
        [[a, b, c]],
        [[a, ab, c], [ab, b, c]],
        [[a, ab, c], [ab, b, bc], [ab, bc, c]],
        [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]],
    )
    parts = [points[number == n][:, pattern].reshape(-1, 3) for n, pattern in enumerate(patterns)]
    return np.vstack(parts), np.stack(np.divmod(halved, count), axis=1)


def _crease_between(shape: Shape, frame: Array, points: Array, gradients: Array) -> Array:
    """For pairs of boundary points, one between them where the normal jumps, by bisection."""
    each = np.arange(len(points))
    for _ in range(_BISECTIONS):
        middles, slopes = _touch(shape, frame, unit(points[:, 0]) + unit(points[:, 1]))
        alike = np.einsum("ijk,ik->ij", gradients, slopes) / np.linalg.norm(gradients, axis=2)
        side = alike.argmax(axis=1)
        points[each, side], gradients[each, side] = middles, slopes
    # Where rays graze the surface, a point that is near in direction may be far in space.
    return points[each, np.linalg.norm(gradients, axis=2).argmin(axis=1)]


def _curved(shape: Shape, rings: int) -> Skin:
    """A globe, whose faces are split again and again where the normal turns quickly."""
    frame, (directions, faces) = _rounding_frame(shape), globe(3, rings)
    to_normals = np.linalg.inv(frame / np.abs(frame).max()).T
    points, gradients = _touch(shape, frame, directions @ _ASKEW)
    most, smooth = _GROWTH * len(points), _SMOOTH * max(RINGS / rings, 1) ** 0.5
    for _ in range(_HALVINGS):
        bends = _sides(unit(gradients @ to_normals)[faces]).max(axis=1)
        rough, room = (bends > smooth).sum(), max(most - len(points), 0) // 2
        if rough and room:
            faces, ends = _split(faces, np.argsort(-bends)[: min(rough, room)], len(points))
            middles, more = _touch(shape, frame, points[ends].sum(axis=1))
            points, gradients = np.vstack([points, middles]), np.vstack([gradients, more])
    normals, count = gradients @ to_normals, len(points)
    # A side that still bends, though it is short, crosses a crease. Put a vertex on the crease.
    short = _sides(unit(points)[faces]) < 2 * np.pi / rings / 2**_HALVINGS
    crossing = short & (_sides(unit(normals)[faces]) > smooth)
    if not crossing.any():
        return Skin(points @ frame, faces, normals[faces], np.inf, np.empty((0, 3)))
    faces, ends = _split(faces, crossing, count)
    points = (
        np.vstack([points, _crease_between(shape, frame, points[ends], gradients[ends])]) @ frame
    )
    # There each face takes the normal of its own side of the crease.
    normals = np.vstack([normals, normals[ends[:, 0]]])
    corners = np.where(faces < count, faces, faces.min(axis=1, keepdims=True))
    sharp = norms(unit(normals[ends[:, 0]]) - unit(normals[ends[:, 1]])) > _CREASE
    # If the vertices ran out, the lines along the creases would have gaps, so there are none.
    drawn = np.append(np.zeros(count, bool), sharp & (rough <= room))
    pairs = np.stack([faces, np.roll(faces, 1, axis=1)], axis=2).reshape(-1, 2)
    pairs = pairs[drawn[pairs].all(axis=1) & (pairs[:, 0] < pairs[:, 1])]
    shares = np.linspace([0, 1], [1, 0], 2 + 3 * RINGS // rings)
    return Skin(points, faces, normals[corners], np.inf, (shares @ points[pairs]).reshape(-1, 3))
