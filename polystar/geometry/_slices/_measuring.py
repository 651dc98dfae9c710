"""The volume of one slice: exact, or by quadrature.

A linear image is measured on its base: vol(A K ∩ x⊥) = |det A| vol(K ∩ (Aᵀx)⊥)/|Aᵀx|.
"""

import math

import numpy as np

from ..._common.arrays import EPS, Array, unit
from ..._common.rounding import representable
from ..._search import tangents
from ..._shapes import Shape
from ...results import Measurement
from ...sphere import on_frames
from ._inscribed_fans import HIGHEST_INSCRIBED_DIM, central_floors
from ._polygons import polygon_brackets
from ._sums import sum_brackets


def volumes(shape: Shape, normals: Array, tolerance: float, nodes: float) -> tuple[Array, Array]:
    """The slices, and their errors, which are bounds only if the shape has `exact_slices`."""
    if exact := shape.exact_slices:
        return exact.volumes(normals)
    if shape.preimage is None:
        return shape.sections(tangents(normals), tolerance, nodes)
    (base, applied), (pulled, lengths) = shape.preimage, shape.preimage.map.pulled(normals)
    values, errors = (
        np.array(volumes(base, pulled, tolerance, nodes)) * applied.volume_ratio / lengths
    )
    return values, errors + applied.rounding * (values + errors)


def accurate_volumes(shape: Shape, normals: Array) -> tuple[Array, Array]:
    nodes = shape.max_evaluations / min(len(normals), 20)
    return volumes(shape, normals, 1e-13 if shape.dim <= 3 else 1e-10, nodes)


def cost(shape: Shape, nodes: float) -> float:
    """Nominal nanoseconds for one slice."""
    if exact := shape.exact_slices:
        return exact.cost
    if shape.preimage:
        return cost(shape.preimage.base, nodes) + 100
    return shape.cost * (nodes if shape.dim > 2 else 2)


def brackets(shape: Shape, normals: Array, nodes: int) -> tuple[Array, Array]:
    """Bounds on the slices from about `nodes` values each; [0, ∞] if none are known."""
    if exact := shape.exact_slices:
        values, errors = exact.volumes(normals)
        return np.maximum(values - errors, 0), values + errors
    if shape.preimage:
        (base, applied), (pulled, lengths) = shape.preimage, shape.preimage.map.pulled(normals)
        lower, upper = np.array(brackets(base, pulled, nodes)) * applied.volume_ratio / lengths
        noise = applied.noise_after(0, (shape.dim - 1) * base.regularity.log)  # the normal turns
        slack = math.exp(noise) if noise < 1 else math.inf
        return lower / slack, upper * slack
    if (noise := shape.point_noise) == math.inf:
        return np.zeros(len(normals)), np.full(len(normals), np.inf)
    if shape.dim == 2:
        lengths = on_frames(shape.radial, np.array([[1.0], [-1.0]]), tangents(normals)).sum(axis=1)
        return lengths / (1 + noise), lengths * (1 + noise)
    if shape.dim == 3:
        return polygon_brackets(shape, tangents(normals), max(nodes, 8))
    lower, upper = sum_brackets(shape, frames := tangents(normals), nodes)
    if shape.convex and shape.dim <= HIGHEST_INSCRIBED_DIM:
        lower = np.maximum(lower, central_floors(shape, frames, nodes))
    return lower, upper


def measurement(shape: Shape, normal: Array) -> Measurement:
    """One slice. In the plane it is a chord, whose direction is rounded unless it is an axis."""
    (value,), (error,) = accurate_volumes(shape, normal[None])
    value = representable(value, "the slice")
    on_axis = shape.dim == 2 and not normal.all() and shape.preimage is None
    if shape.trusted and (shape.exact_slices or on_axis):
        return Measurement(value, error, "bounded")
    if shape.dim > 2:
        return Measurement(value, error, "estimated")
    if shape.point_noise < math.inf:
        return Measurement(value, error + shape.point_noise * value, "bounded")
    turns = 4 * EPS * np.array([[1], [-1]]) * tangents(normal[None])[0]
    spread = np.abs(accurate_volumes(shape, unit(normal + turns))[0] - value).max()
    return Measurement(value, error + spread, "estimated")
