"""A lower bound on one slice of a convex body, which is of second order in any dimension.

Theorem. Let o be a point of the slice, and take a fan in its plane. If o + t_i a_i is in the body
for each ray a_i, then so is the simplex that these points span with o in each cone. The simplices
do not overlap, so the slice is at least the sum of their volumes.
"""

import numpy as np

from ..._common.arrays import Array, norms, unit
from ..._common.rounding import ARITHMETIC, MOST_NOISE, compounded, direction_error
from ..._common.threads import chunks
from ..._shapes import Shape
from ...sphere import on_frames
from ._fans import Fan, fan_of
from ._sections import Section, exits, gauges

HIGHEST_INSCRIBED_DIM = 9  # tuned: above it, a fan has too few cones in each orthant
_MOST_ENTRIES = 2**21  # tuned: of the corners of a fan, which takes about a second to make


def _fan(dim: int, nodes: float, even: bool) -> Fan:
    """One with about so many rays. The count is a power of 2, so that fans are used again."""
    count = min(nodes * (dim - 2), _MOST_ENTRIES // (dim - 1) ** 2)
    return fan_of(dim - 1, 1 << int(count).bit_length() >> 1, even)


def _volume(fan: Fan, steps: Array) -> Array:
    """A lower bound on the sum, for the t_i indexed [slice, ray]."""
    products = np.prod([steps[:, edge] for edge in fan.cones], axis=0)
    return products @ fan.volumes * (1 - fan.noise - len(fan.cones) * ARITHMETIC)


def central_floors(shape: Shape, frames: Array, nodes: int) -> Array:
    """For the slices by the spans of these frames, with o = 0."""
    fan, floors = _fan(shape.dim, nodes, shape.symmetric), np.empty(len(frames))
    for part in chunks(len(frames), 2**16 // len(fan.volumes)):
        radii = on_frames(shape.radial, unit(fan.rays), frames[part])
        floors[part] = _volume(fan, radii / norms(fan.rays))
    return (1 + shape.symmetric) * floors / (1 + compounded(shape.point_noise, shape.dim - 1))


def section_floor(shape: Shape, section: Section, nodes: float, moved: float) -> float:
    """The same for any plane, whose unit normal and relative offset may be off by `moved`.

    The section's apex and axes are near ones that lie exactly in the plane, and the axes have the
    same lengths and right angles. So a point o + t a is off by at most e (|o| + t L), where L is
    the longest axis, and e is 4 times the error of a direction, plus 3 `moved`. That changes γ by
    at most so much over the inner radius. A point is used only if it is inside even then. The
    length of each axis is off by at most twice the error of a direction.
    """
    dim, fan = shape.dim, _fan(shape.dim, nodes, False)
    apex, rays = section.apex, fan.rays @ section.axes
    error = (4 * direction_error(dim) + 3 * moved) / shape.regularity.inner

    def allowances(steps: Array) -> Array:
        return 2 * shape.point_noise + error * (norms(apex) + steps * norms(section.axes).max())

    if gauges(shape, apex[None])[0] + allowances(np.zeros(1))[0] > 1:
        return 0.0
    farthest = 2 * shape.regularity.outer / norms(rays).min()
    margin = float(allowances(np.array(farthest)))
    if not margin < MOST_NOISE:
        return 0.0
    steps = exits(shape, apex, rays, 1 - 2 * margin, margin)
    inside = gauges(shape, apex + steps[:, None] * rays) + allowances(steps) <= 1
    volume = _volume(fan, np.where(inside, steps, 0)[None])[0]
    return float(volume * norms(section.axes).prod() * (1 - 2 * dim * direction_error(dim)))
