"""An image of bodies that may be translucent and cut open, as seen through a projection."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._common.arrays import Array, norms, unit
from . import _raster
from ._raster import FAR, Sight
from ._skins import Skin

_BAND = 400_000  # points that are painted at a time, which bounds the memory
_LINE = 0.7  # the width of an edge, in points
# Towards two lamps, in the coordinates right, up and away. These and all strengths are tuned.
_LAMP, _FILL = unit(np.array([[-0.45, 0.65, -0.62], [0.8, -0.1, -0.6]])).astype(np.float32)
_GLINT = unit(_LAMP - [0, 0, 1]).astype(np.float32)


class Solid(NamedTuple):
    skin: Skin
    color: Array
    opacity: float
    cut_colors: list[Array]  # one for each plane


class _Projected(NamedTuple):
    solid: Solid
    faces: _raster.Triangles
    fronts: _raster.Triangles
    creases: Array


class _Layer(NamedTuple):
    depth: Array
    color: Array  # indexed [channel, row, column]
    opacity: Array


def project(matrix: Array, points: Array) -> Array:
    """By a 4 × 4 matrix. A point behind the viewer becomes NaN."""
    image = points @ matrix[:, :3].T + matrix[:, 3]
    return image[:, :3] / np.where(image[:, 3:] > 0, image[:, 3:], np.nan)


def derivative(matrix: Array) -> Array:
    """Of the projection, at the origin."""
    return (matrix[:3, :3] - np.outer(matrix[:3, 3] / matrix[3, 3], matrix[3, :3])) / matrix[3, 3]


def _projected(solid: Solid, matrix: Array) -> _Projected:
    skin, linear = solid.skin, derivative(matrix)
    linear = linear / np.abs(linear).max()
    normals = (skin.normals.reshape(-1, 3) @ np.linalg.inv(linear)).reshape(-1, 3, 3)
    normals /= np.maximum(np.abs(normals).max(axis=(1, 2), keepdims=True), 1e-300)
    corners = project(matrix, skin.vertices)[skin.faces]
    faces = _raster.triangles(corners, normals, np.linalg.det(linear) > 0)
    return _Projected(solid, faces, faces.subset(faces.front), project(matrix, skin.creases))


def _dot(direction: Array, normal: Array) -> Array:
    return direction[0] * normal[0] + direction[1] * normal[1] + direction[2] * normal[2]


def _lit(sight: Sight, color: Array, opacity: float) -> _Layer:
    lamp, fill = (np.maximum(_dot(towards, sight.normal), 0) for towards in (_LAMP, _FILL))
    glint = np.maximum(_dot(_GLINT, sight.normal), 0.5) ** 24
    tint = color.astype(np.float32)[:, None, None]
    shaded = tint * (0.54 + 0.44 * lamp + 0.14 * fill) + (0.1 * lamp * lamp + 0.08 * glint)
    cover = (sight.depth < FAR).astype(np.float32)
    if opacity < 1:  # like glass, it is denser where the line of sight grazes it
        shaded = opacity * shaded + (1 - opacity) * tint * (0.9 + 0.2 * lamp)
        cover *= 1 - (1 - opacity) ** (1 / np.maximum(np.abs(sight.normal[2]), 0.5))
    return _Layer(sight.depth.copy(), shaded, cover)


def _ink(layer: _Layer, points: Array, radius: float, color: Array, strength: float) -> None:
    index, cover, depth = _raster.stroke(points, radius, layer.depth.shape)
    colors, opacity, depths = layer.color.reshape(3, -1), layer.opacity.ravel(), layer.depth.ravel()
    cover = cover * strength
    total = cover + (1 - cover) * opacity[index]
    colors[:, index] += (color[:, None] - colors[:, index]) * (cover / np.maximum(total, 1e-9))
    opacity[index], depths[index] = total, np.minimum(depths[index], depth - 1)


def _lines(body: _Projected, sight: Sight, rows: range, beyond: Array | None = None) -> Array:
    creases = _raster.unhidden(body.creases - [0, rows.start, 0], sight.depth)
    if beyond is not None:
        creases = creases[~_before(creases, beyond)]
    return np.vstack([_raster.edges(sight, body.solid.skin.sharp), creases])


def _before(points: Array, depth: Array) -> _raster.Mask:
    return points[:, 2] < depth[points[:, 1].astype(np.intp), points[:, 0].astype(np.intp)]


def _outlined(layer: _Layer, solid: Solid, lines: Array, radius: float) -> _Layer:
    darker = solid.color * (0.3 if solid.opacity == 1 else 0.85)
    _ink(layer, lines, radius, darker, min(15 * solid.opacity, 1))
    return layer


def _whole(body: _Projected, rows: range, width: int, radius: float) -> _Layer:
    sight, solid = _raster.nearest(body.fronts, rows, width), body.solid
    layer = _lit(sight, solid.color, solid.opacity)
    return _outlined(layer, solid, _lines(body, sight, rows), radius)


def _plane_depths(planes: Array, rows: range, width: int) -> Array:
    a, b, c, d = planes.T[..., None, None]
    return -(a * np.arange(width) + b * np.array(rows)[:, None] + d) / c


def _opened(body: _Projected, planes: Array, rows: range, width: int, radius: float) -> _Layer:
    """What is left when all is taken away that lies in front of every plane."""
    depths, solid = _plane_depths(planes, rows, width), body.solid
    beyond = depths.min(axis=0)
    sight = _raster.nearest(body.faces, rows, width, beyond)
    # Where the next thing behind a plane is the surface's inner side, the plane is in the body.
    cuts = [sight.inside & (depth == beyond) for depth in depths]
    for cut, plane in zip(cuts, planes):
        np.copyto(sight.depth, beyond, where=cut)
        np.copyto(sight.normal, plane[:3, None, None], where=cut)
        np.copyto(sight.slope, -plane[:2, None, None] / plane[2], where=cut)
    layer = _lit(sight, solid.color, solid.opacity)
    for cut, plane, depth, color in zip(cuts, planes, depths, solid.cut_colors):
        np.copyto(layer.color, color[:, None, None], where=cut)
        # The plane's trace on the surface shows a slice that is behind another, or edge-on.
        if len(planes) > 1 or abs(plane[2]) < 0.1:
            sine = np.sqrt(np.maximum(1 - _dot(plane, sight.normal) ** 2, 0))
            trace = np.abs((sight.depth - depth) * plane[2]) < 3 * radius * sine
            np.copyto(layer.color, color[:, None, None], where=trace & ~sight.inside)
    layer.opacity[sight.inside] = 1
    return _outlined(layer, solid, _lines(body, sight, rows, beyond), radius)


def _ghost(body: _Projected, planes: Array, rows: range, width: int, radius: float) -> _Layer:
    """A faint outline of the part that was taken away."""
    sight = _raster.nearest(body.fronts, rows, width)
    beyond = _plane_depths(planes, rows, width).min(axis=0)
    layer, lines = _lit(sight, body.solid.color, 0.08), _lines(body, sight, rows)
    layer.opacity[sight.depth > beyond - 1] = 0
    _ink(layer, lines[_before(lines, beyond - 1)], 0.7 * radius, 0.6 * body.solid.color, 0.45)
    layer.depth[:] = FAR  # behind all that is left, so that the cut face stays clean
    return layer


def _blend(layers: list[_Layer]) -> Array:
    """Red, green and blue times the opacity, and the opacity. Of two layers at the same depth, the
    earlier is in front."""
    image = np.zeros((4, *layers[0].depth.shape), np.float32)
    weights = [layer.opacity.copy() for layer in layers]
    for j, later in enumerate(layers):
        for i, earlier in enumerate(layers[:j]):
            in_front = earlier.depth <= later.depth + 1e-3
            weights[j] *= 1 - earlier.opacity * in_front
            weights[i] *= 1 - later.opacity * ~in_front
    for layer, weight in zip(layers, weights):
        image[:3] += np.minimum(layer.color, 1) * weight
        image[3] += weight
    return image


def paint(
    solids: list[Solid], planes: Array, matrix: Array, size: tuple[int, int], dpi: float
) -> NDArray[np.uint8]:
    """Bytes of red, green, blue and opacity, with the bottom row first.

    `matrix` takes space to pixels and depths, and `size` is the width and the height. A row
    (a, b) of `planes` is the plane ⟨a, x⟩ + b = 0.
    """
    fine = 3 if max(size) <= 500 else 2 if max(size) <= 1500 else 1  # points along a pixel's side
    matrix = np.diag([fine, fine, fine, 1.0]) @ matrix
    matrix[:2] -= matrix[3] / 2
    planes = planes @ np.linalg.inv(matrix)
    planes /= norms(planes[:, :3])[:, None]
    planes[np.abs(planes[:, 2]) < 1e-9, 2] = 1e-9  # so that a plane seen edge-on has depths
    bodies = [_projected(solid, matrix) for solid in solids]
    radius, width = _LINE / 72 * dpi * fine / 2, size[0] * fine
    margin, step = int(radius) + 3, max(_BAND // (width * fine), 32)
    image = np.empty((size[1], size[0], 4), np.uint8)
    for low in range(0, size[1], step):
        high = min(low + step, size[1])
        rows = range(low * fine - margin, high * fine + margin)
        if len(planes):
            layers = [_opened(body, planes, rows, width, radius) for body in bodies]
            if len(bodies) == 1:
                layers.append(_ghost(bodies[0], planes, rows, width, radius))
        else:
            layers = [_whole(body, rows, width, radius) for body in bodies]
        points = _blend(layers)[:, margin:-margin]
        band = np.add.reduce([points[:, i::fine, j::fine] for i, j in np.ndindex(fine, fine)])
        band[:3] = (band[:3] + 1e-6) / (band[3] + 1e-6)  # white where there is nothing
        band[3] /= fine**2
        image[low:high] = np.rint(255 * band.clip(0, 1)).transpose(1, 2, 0)
    return image
