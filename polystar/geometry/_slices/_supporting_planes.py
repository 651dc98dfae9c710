"""Planes that have a convex body on one side: those that it knows, or ones from its values.

Theorem. Let g be a subgradient of a convex gauge γ at x. Then ⟨g, y⟩ <= γ(y) for all y, and each
coordinate of g lies between the backward and the forward difference quotient of γ along that axis.
So if H is the middle of that box and d its half-diagonal, ⟨H, y⟩ <= 1 + d R on a body of radius R.
"""

import math

import numpy as np

from ..._common.arrays import EPS, Array, norms, unit
from ..._common.rounding import ARITHMETIC, LENIENCE, above
from ..._search import scatter
from ..._shapes import Shape
from ...errors import ContradictionError

_SIDESTEP = 30  # tuned: in steps, how far a point is moved, since it may well be on a ridge


def _noise_from_values(shape: Shape) -> float:
    return math.sqrt(shape.point_noise)


def knows_its_planes(shape: Shape) -> bool:
    """Whether most planes come from the shape itself, and are better than its values would give."""
    if shape.tangents:
        return True
    own = shape.supporting_planes
    return own is not None and own.excess < _noise_from_values(shape)


def plane_noise(shape: Shape) -> float:
    """About how far the planes are from touching, relative to their distance."""
    if tangents := shape.tangents:
        return tangents.noise
    own = shape.supporting_planes
    return min(own.excess if own else math.inf, _noise_from_values(shape))


def plane_cost(shape: Shape) -> float:
    """Nominal nanoseconds for one plane (tuned)."""
    return 60 + shape.cost * (2 if knows_its_planes(shape) else 2 * shape.dim + 1)


def _from_values(shape: Shape, directions: Array) -> tuple[Array, Array]:
    """The step is a power of 2, and the points are multiples of 2^−50, so differences of points
    are exact. Each value is within the noise e, so each quotient is off by 2 e γ over the step."""
    dim, noise = shape.dim, shape.point_noise + ARITHMETIC
    step = math.ldexp(1, math.frexp(math.sqrt(noise))[1])
    aside = min(_SIDESTEP * step, 0.1) * scatter(dim, 1)
    points = np.ldexp(np.rint(np.ldexp(directions + aside, 50)), -50)
    moves = step * np.vstack([np.zeros(dim), np.eye(dim), -np.eye(dim)])
    values = shape.gauge_at(points[:, None] + moves)
    forward = (values[:, 1 : dim + 1] - values[:, :1]) / step
    backward = (values[:, :1] - values[:, dim + 1 :]) / step
    sizes = values.max(axis=1, keepdims=True) / step
    if (backward - forward > 4 * (noise + LENIENCE) * sizes).any():
        raise ContradictionError(
            "the body is declared convex, but its boundary has a dent; do not declare it so"
        )
    radii = np.abs(forward - backward) / 2 + (2 * noise * (1 + noise) + 4 * EPS) * sizes
    spread = norms(radii) * shape.regularity.outer * (1 + dim * ARITHMETIC)
    return (forward + backward) / 2, above(1 + spread)


def supporting_planes(shape: Shape, points: Array) -> tuple[Array, Array]:
    """H and r with ⟨H, ·⟩ <= r on the body, which nearly touch it in these points' directions."""
    directions = unit(points.reshape(-1, shape.dim))
    if tangents := shape.tangents:
        planes, heights = tangents.at(directions)[1], np.full(len(directions), 1 + tangents.noise)
    elif (own := shape.supporting_planes) and knows_its_planes(shape):
        planes, heights = own.at(directions)
        if (is_poor := heights > 1 + _noise_from_values(shape)).any():
            planes[is_poor], heights[is_poor] = _from_values(shape, directions[is_poor])
    else:
        planes, heights = _from_values(shape, directions)
    return planes.reshape(points.shape), heights.reshape(points.shape[:-1])
