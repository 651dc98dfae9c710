"""Which theorem bounds a convex body's slices on simplicial cells of planes."""

import math

import numpy as np

from .._common.arrays import Array, norms, unit
from .._common.rounding import MOST_NOISE
from .._search import HIGHEST_COVERED_DIM
from .._shapes import Shape
from ..errors import InputError
from . import _slices
from ._slices import CellBound, RoundFrame

_THIN, _MOST_SURVEYS = 3.0, 8  # tuned: a ratio of axes from which a survey is repeated; how often


def _fair_survey(shape: Shape) -> Array:
    """Few evenly spread rays meet the far parts of a thin body. So they are spread again, in
    coordinates in which the body so far looks round, until those coordinates stop changing."""
    points, frame = shape.survey, np.eye(shape.dim)
    evenly = unit(points)
    for _ in range(_MOST_SURVEYS):
        scaled = points / np.abs(points).max()
        radii = norms(scaled @ np.linalg.inv(frame))
        weights = (radii / radii.max()) ** (shape.dim / 2)  # the root of each ray's share of volume
        _, spreads, axes = np.linalg.svd(scaled * weights[:, None], full_matrices=False)
        last, frame = frame, np.maximum(spreads / spreads[0], 1e-14)[:, None] * axes
        if np.linalg.cond(frame @ np.linalg.inv(last)) < _THIN:
            break
        directions = unit(evenly @ frame)
        points = directions * shape.radial(directions)[:, None]
    return points


def outline(shape: Shape) -> Array:
    """Points on the boundary that show the body's form, even if it is thin."""
    if shape.boundary:
        return shape.boundary.vertices
    if shape.preimage:
        return outline(shape.preimage.base) @ shape.preimage.map.matrix.T
    # They are shuffled, so that any part is a fair sample.
    return np.random.default_rng(0).permutation(_fair_survey(shape))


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
