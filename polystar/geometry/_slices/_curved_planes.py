"""The slice of a curved convex body by any plane: in closed form, or by quadrature.

A linear image is measured on its base. The plane ⟨u, x⟩ = b is the image of ⟨Aᵀu, y⟩ = b, and the
map multiplies volumes in that plane by |det A|/|Aᵀu|.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._common.arrays import EPS, Array
from ..._common.rounding import ARITHMETIC, MOST_NOISE
from ..._shapes import ExactSlices, Shape
from ._inscribed_fans import HIGHEST_INSCRIBED_DIM, section_floor
from ._sections import rough_volumes, section_of, section_volume

_VALUES_PER_RAY = 8  # tuned: what the secant method takes
# Tuned: the nodes of the quadrature within a search. Above dim 3 there are 20,000.
_SEARCH_NODES = {2: 1, 3: 6000}


class Measured(NamedTuple):
    """Slices with bounds, which are 0 and infinity where none are known, and estimated errors."""

    values: Array
    lower: Array
    upper: Array
    errors: Array


def _on_the_base(
    shape: Shape, normals: Array, offsets: Array
) -> tuple[Shape, Array, Array, Array, float]:
    """The base, the planes there, the ratios of the volumes, and the relative error of all
    three."""
    moved = (shape.dim + 4) * EPS
    if shape.preimage is None:
        return shape, normals, offsets, np.ones(len(normals)), moved
    (base, applied), (pulled, lengths) = shape.preimage, shape.preimage.map.pulled(normals)
    with np.errstate(over="ignore"):
        offsets = np.clip(offsets / lengths, -1e300, 1e300)
    return base, pulled, offsets, applied.volume_ratio / lengths, moved + 2 * applied.rounding


def _ball_slices(
    ball: Shape, exact: ExactSlices, normals: Array, offsets: Array, moved: float
) -> Measured:
    """A central slice times (1 − t²)^(m/2), at t radii from the centre. The base of the power is
    off by 3 u, and the power by (3 m/2 + 2) u. The last term is for underflow."""
    (discs, errors), power = exact.volumes(normals), (ball.dim - 1) / 2
    distances = np.minimum(np.abs(offsets), 2 * ball.regularity.outer) / ball.regularity.outer

    def shares(t: Array) -> Array:
        return np.maximum((1 - t) * (1 + t), 0) ** power

    moved, rounding = moved + ARITHMETIC, ball.dim * ARITHMETIC
    lower = (discs - errors) * shares(distances * (1 + moved)) * (1 - rounding)
    upper = (discs + errors) * shares(nearest := distances * (1 - moved)) * (1 + rounding)
    values, lower = discs * shares(distances), np.maximum(lower - 1e-300, 0)
    upper += 1e-300 * (nearest < 1)
    return Measured(values, lower, upper, np.maximum(values - lower, upper - values))


def _by_quadrature(
    shape: Shape, normals: Array, offsets: Array, moved: float, tolerance: float | None, beat: Array
) -> Measured:
    count, dim = len(normals), shape.dim
    found = Measured(np.zeros(count), np.zeros(count), np.full(count, math.inf), np.zeros(count))
    nodes = shape.max_evaluations / _VALUES_PER_RAY / min(max(count, 1), 20)
    rays = 0.0
    if tolerance is not None:
        if (
            dim <= HIGHEST_INSCRIBED_DIM
            and shape.point_noise < MOST_NOISE
            and shape.regularity.inner > 0
        ):
            # N rays lose about 10/N^(2/(n − 2)), which is to be well under the tolerance (tuned).
            rays = min((300 / max(tolerance, 1e-12)) ** ((dim - 2) / 2), 2 * nodes)
        nodes = min(nodes, _SEARCH_NODES.get(dim, 20_000))
    for i, (normal, offset) in enumerate(zip(normals, offsets.tolist())):
        if section := section_of(shape, normal, offset):
            found.values[i], found.errors[i] = section_volume(shape, section, nodes)
            if rays and found.values[i] > beat[i]:
                found.lower[i] = section_floor(shape, section, rays, moved)
    return found


def curved_slices(
    shape: Shape, normals: Array, offsets: Array, tolerance: float | None = None, beat: float = 0.0
) -> Measured:
    """Given a `tolerance`, the slices that seem greater than `beat` get lower bounds that tight."""
    base, normals, offsets, ratios, moved = _on_the_base(shape, normals, offsets)
    if (exact := base.exact_slices) and base.regularity.inner == base.regularity.outer:
        found = _ball_slices(base, exact, normals, offsets, moved)
        underflow = 1e-300 * (found.upper > 0)
        lower = np.maximum(found.lower * ratios / (1 + 2 * moved) - underflow, 0)
        upper = found.upper * ratios * (1 + 2 * moved) + underflow
        values = found.values * ratios
        return Measured(values, lower, upper, np.maximum(values - lower, upper - values))
    found = _by_quadrature(base, normals, offsets, moved, tolerance, beat / ratios)
    values, lower, upper, errors = np.array(found) * ratios
    return Measured(values, lower / (1 + 2 * moved), upper, errors + moved * values)


def rough_curved_slices(shape: Shape, normals: Array, offsets: Array) -> Array:
    base, normals, offsets, ratios, _ = _on_the_base(shape, normals, offsets)
    return rough_volumes(base, normals, offsets) * ratios
