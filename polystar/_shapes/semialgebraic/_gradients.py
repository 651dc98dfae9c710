"""Supporting planes of a convex body, from the gradients of its inequalities.

Theorem. Let the body be convex, with radius R. Let p be a point of its boundary at which only one
of its polynomials, g, vanishes. If |N − ∇g(p)| <= E and |⟨N, p⟩| > E R, then the body has

    ⟨N, y⟩/⟨N, p⟩ <= 1 + 2 E R/|⟨N, p⟩|.

Proof. Some polynomial vanishes at each point of the boundary, and near p that can only be g. The
gradient is not 0, so there the boundary is the smooth surface g = 0. A convex body lies on the same
side of a tangent plane as the origin: ⟨∇g, y − p⟩ and ⟨∇g, p⟩ never have the same sign. The latter
has the sign of ⟨N, p⟩, and putting N for ∇g in the former changes it by at most 2 E R.

Neither g nor the set g >= 0 need be convex.
"""

import math
from fractions import Fraction

import numpy as np

from ..._common.arrays import Array, norms
from ..._common.flint import Terms
from ..._common.rounding import ARITHMETIC, MOST_NOISE, above
from .._substitution import changed_power
from ._lines import along, horner


def _derivative(terms: Terms, axis: int) -> Terms:
    derivative = {(0,) * len(next(iter(terms))): Fraction(0)}
    for powers, c in terms.items():
        if power := powers[axis]:
            derivative[changed_power(powers, axis, -1)] = c * power
    return derivative


class Gradients:
    """For a convex body of this radius, whose radial function has this noise."""

    def __init__(self, polynomials: list[Terms], dim: int, outer: float, noise: float) -> None:
        self._polynomials, self._outer, self._noise = polynomials, outer, noise
        self._derivatives = [[_derivative(g, axis) for axis in range(dim)] for g in polynomials]

    def _values(self, polynomials: list[Terms], x: Array, radii: Array) -> tuple[Array, Array]:
        """The values where the rays leave the body, and their errors, indexed [polynomial, ray].

        The noise e of a radius changes its k-th power by k e of itself, which is doubled here.
        Underflow in Horner's rule takes less than 1e-300.
        """
        values, errors = [], []
        for row, allowance in zip(*along(polynomials, x)):
            shifts = 2 * self._noise * np.arange(len(row))[:, None]
            values.append(horner(row, radii))
            errors.append(horner(allowance + shifts * (np.abs(row) + allowance), radii) + 1e-300)
        return np.array(values), np.array(errors)

    def planes(self, x: Array, radii: Array) -> tuple[Array, Array]:
        """H and r with ⟨H, ·⟩ <= r on the body. Where the theorem does not apply, r is infinite.

        H is N/s, where s is the computed ⟨N, p⟩. Over s, that is off by (e + (n + 1) u) |H| R, and
        the division adds u |H| R. Both are doubled. A height under 1 + `MOST_NOISE` then implies
        the hypothesis |⟨N, p⟩| > E R.
        """
        dim, planes, heights = x.shape[1], np.zeros(x.shape), np.full(len(x), math.inf)
        with np.errstate(all="ignore"):
            values, errors = self._values(self._polynomials, x, radii)
            may_vanish = ~(np.abs(values) > errors)
            for derivatives, is_alone in zip(
                self._derivatives, may_vanish & (may_vanish.sum(axis=0) == 1)
            ):
                if len(rays := np.flatnonzero(is_alone)):
                    normals, errors = self._values(derivatives, x[rays], radii[rays])
                    scales = (normals * x[rays].T).sum(axis=0) * radii[rays]
                    planes[rays] = (normals / scales).T
                    slack = (errors / np.abs(scales)).sum(axis=0)
                    slack += (self._noise + dim * ARITHMETIC) * norms(planes[rays])
                    heights[rays] = above(1 + 2 * slack * self._outer)
        is_known = heights < 1 + MOST_NOISE
        return np.where(is_known[:, None], planes, 0), np.where(is_known, heights, math.inf)
