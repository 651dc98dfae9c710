"""Where a plane off the centre meets a body."""

import numpy as np

from .._common.arrays import Array
from .._search import tangents
from .._shapes import Shape
from ..errors import InputError
from ._skins import Skin

_POINTS = 4000  # along a chord
_LEVEL = 1 + 1e-6  # of the gauge; above 1, so that a facet in the plane is drawn


def _missed() -> InputError:
    return InputError("the plane misses the body, or only touches it, so there is no slice to draw")


def chord(shape: Shape, normal: Array, offset: float) -> Array:
    """Points along a line in the plane, with NaN where they are outside the body."""
    (along,) = tangents(normal[None])[0]
    reach = 1.01 * np.abs(shape.survey @ along).max()
    points = offset * normal + np.outer(np.linspace(-reach, reach, _POINTS), along)
    if not (inside := shape.gauge_at(points) <= _LEVEL).any():
        raise _missed()
    return np.where(inside[:, None], points, np.nan)


def offset_within(skin: Skin, normal: Array, offset: float) -> float:
    """An offset >= 0 of a plane in R³, lessened so that a facet in the plane is cut off."""
    heights = skin.vertices @ normal
    if heights.max() <= offset * _LEVEL:
        volumes, in_plane = skin.cone_volumes(), (heights[skin.faces] > offset / _LEVEL).all(axis=1)
        if volumes[in_plane].sum() <= 1e-9 * volumes.sum():
            raise _missed()
    return offset / _LEVEL
