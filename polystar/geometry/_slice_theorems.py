"""Which theorem bounds a convex body's slices on simplicial cells of planes."""

import math

import numpy as np

from .._common.arrays import Array
from .._common.rounding import MOST_NOISE
from .._search import HIGHEST_COVERED_DIM
from .._shapes import Shape
from ..errors import InputError
from . import _slices
from ._slices import CellBound, RoundFrame


def outline(shape: Shape) -> Array:
    """Points on the boundary that show the body's form, even if it is thin."""
    if shape.boundary:
        return shape.boundary.vertices
    if shape.preimage:
        return outline(shape.preimage.base) @ shape.preimage.map.matrix.T
    # They are shuffled, so that any part is a fair sample.
    return np.random.default_rng(0).permutation(shape.round_survey.points)


def _has_tangent_cones(shape: Shape, central: bool) -> bool:
    """Planes from values are too noisy to beat Busemann's theorem, where that applies."""
    if not (shape.convex and shape.trusted and shape.dim <= _slices.HIGHEST_TANGENT_DIM):
        return False
    return bool(shape.tangents) or not (central and shape.symmetric and shape.dim <= 3)


def _tangent_cones(
    shape: Shape, frame: RoundFrame, tolerance: float, attained: float
) -> CellBound | None:
    image = frame.image(shape)
    if not (image.point_noise < math.inf and _slices.plane_noise(image) < MOST_NOISE):
        return None
    return _slices.TangentCones(frame, image, outline(shape) @ frame.matrix, tolerance, attained)


def has_cone_theorem(shape: Shape, sign: int, *, central: bool) -> bool:
    """Whether the hypotheses of one hold, for the largest slice (sign 1) or the smallest (−1)."""
    if not shape.boundary:
        return sign > 0 and _has_tangent_cones(shape, central)
    return shape.dim <= HIGHEST_COVERED_DIM and shape.nearly_convex


def cone_theorem(
    shape: Shape, frame: RoundFrame, sign: int, tolerance: float, attained: float = 0.0
) -> CellBound | None:
    """The theorem for this frame's kind of planes; None if none applies. A slice that is known to
    be `attained` only saves work."""
    if not has_cone_theorem(shape, sign, central=frame.middle is None):
        return None
    try:
        if not shape.boundary:
            return _tangent_cones(shape, frame, tolerance, attained)
        boundary = frame.image(shape.hull).boundary
        assert boundary
        shell = boundary.shell.blurred(shape.noise)
        theorem = (
            _slices.LiftedCones(frame, shell) if sign > 0 else _slices.Semiconcavity(frame, shell)
        )
    except InputError:  # it is too thin for floats
        return None
    return theorem
