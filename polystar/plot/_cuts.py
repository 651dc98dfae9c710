"""The figure in which a plane off the centre cuts a body, from the gauge on a grid in the plane."""

import numpy as np

from .._common.arrays import Array
from .._search import tangents
from .._shapes import Shape, surface_of
from ..errors import InputError
from . import _canvas

_GRID = 500  # points along each side
_LEVEL = 1 + 1e-6  # of the gauge; above 1, so that a facet in the plane is drawn


def _missed() -> InputError:
    return InputError("the plane misses the body, or only touches it, so there is no slice to draw")


def chord(shape: Shape, normal: Array, offset: float) -> Array:
    """Points along a line in the plane, with NaN where they are outside the body."""
    (along,) = tangents(normal[None])[0]
    reach = 1.01 * np.abs(shape.survey @ along).max()
    points = offset * normal + np.outer(np.linspace(-reach, reach, 8 * _GRID), along)
    if not (inside := shape.gauge_at(points) <= _LEVEL).any():
        raise _missed()
    return np.where(inside[:, None], points, np.nan)


def pieces(shape: Shape, normal: Array, offset: float) -> list[list[Array]]:
    """For each piece of a slice in R³, its closed outline and then those of its holes."""
    plane, (vertices, faces) = tangents(normal[None])[0], surface_of(shape, 96)
    heights = (vertices @ normal - offset / _LEVEL)[faces]
    near = vertices[faces[heights.min(axis=1) * heights.max(axis=1) <= 0]].reshape(-1, 3) @ plane.T
    if not len(near):
        raise _missed()
    low, high = near.min(axis=0), near.max(axis=0)
    x, y = np.linspace(low - (high - low) / 20, high + (high - low) / 20, _GRID).T
    gauges = shape.gauge_at(np.dstack(np.meshgrid(x, y)) @ plane + offset * normal)
    contours = _canvas.contours(x, y, gauges).filled(-1, _LEVEL)
    if not contours[0]:
        raise _missed()
    return [
        np.split(points @ plane + offset * normal, ends[1:-1]) for points, ends in zip(*contours)
    ]
