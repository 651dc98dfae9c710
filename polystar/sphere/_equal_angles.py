"""A grid of equally spaced spherical angles, on which values bound a polynomial.

Theorem (M. Riesz). A trigonometric polynomial of degree N whose greatest absolute value is M is at
least M cos(N h) within h of that peak. A polynomial of degree N on the sphere is such a polynomial
in each of the n − 1 angles, and every angle is within π/(2 count) of the grid's. An angle beyond a
pole gives a point of the grid again. So the grid sees at least M cos(N π/(2 count))^(n − 1).
"""

import math
from collections.abc import Iterator

import numpy as np

from .._common.arrays import EPS, Array
from .._common.threads import chunks
from . import _grid, _ranges
from ._expansion import Expansion
from ._transform import synthesise_axis, synthesise_circle

_SLAB = 2**14  # tuned: the nodes that are handed out at once


class EqualAngles:
    """`count` angles on each of the first dim − 2 axes, and twice as many on the circle."""

    def __init__(self, dim: int, count: int) -> None:
        self.dim, self.count, self.size = dim, count, 2 * count ** (dim - 1)

    @property
    def coordinate_error(self) -> float:
        """A coordinate has n − 1 factors of at most 1. Each is off by 3π u from its angle, by 2 u
        from the cosine or sine, and by u from the product."""
        return 13 * self.dim * EPS

    def peak_ratio(self, degree: int) -> float:
        """How much greater a polynomial can be than on the grid. Needs degree < count."""
        cosine = math.cos(math.pi * degree / (2 * self.count)) - 4 * EPS
        return (1 + 4 * self.dim * EPS) / cosine ** (self.dim - 1)

    def rounding(self, p: Expansion) -> float:
        """The error of p's values. The steps are those on a product rule's grid, and an angle is
        off by 3π u, which moves p by that times its slope."""
        transform = _ranges.grid_rounding(p.coefficients, p.dim, p.degree, self.count)
        return transform + 10 * self.dim * EPS * float(p.parts @ np.arange(p.degree + 1))

    def slabs(self, p: Expansion) -> Iterator[tuple[Array, Array]]:
        """Nodes, indexed [coordinate, node], and the values there. Needs p.degree < count."""
        dim, count, rings = self.dim, self.count, p.coefficients[:, None]
        for level in range(dim, 2, -1):
            rings = synthesise_axis(rings, level, p.degree, count, "equiangular")
        angles = np.pi * (np.arange(count) + 0.5) / count
        cosines, sines = np.cos(angles), np.sin(angles)
        for part in chunks(count ** (dim - 2), _SLAB // (2 * count)):
            ring = np.arange(part.start, part.stop)[:, None]
            nodes, radius = np.empty((dim, len(ring), 2 * count)), np.ones((len(ring), 1))
            for axis in range(dim - 2):
                index = ring // count ** (dim - 3 - axis) % count
                nodes[axis], radius = radius * cosines[index], radius * sines[index]
            nodes[-2:] = [radius * wave for wave in _grid.circle(count)]
            yield nodes.reshape(dim, -1), synthesise_circle(rings[:, part], count).ravel()
