"""Coordinates in which a body is round, and cells of planes in them.

With y = x W, the plane ⟨v, y⟩ = b is the plane ⟨W v, x⟩ = b. If G is the slice of the round body
by that plane, over |v|, then the slice of the body itself is |W v| G/|det W|.

A cell is a simplicial cone of normals v. For planes off the centre it is a cone of pairs (v, β),
which stand for the planes ⟨v, y − middle⟩ = β `OFFSET_UNIT`, with β >= 0.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._common.arrays import EPS, Array, norms, unit
from ..._common.matrices import ExactMatrix
from ..._common.rounding import ARITHMETIC, representable
from ..._search import Simplices
from ..._shapes import Shape, image_of

# Tuned, and a power of 2. A shift of the plane moves every point of a section by its full length,
# and a tilt moves a typical point by far less. So cells are thinner along the offset.
OFFSET_UNIT = 0.25
_WIDENING = 1e-8  # of a chamber, which covers the rounding of its image
_MOST_CONDITION = 1e4  # of the matrix and the chamber, for which that is enough


@dataclass(frozen=True, eq=False)
class RoundFrame:
    matrix: Array  # W
    middle: Array | None  # in round coordinates; None for central planes

    @classmethod
    def of(cls, points: Array, *, central: bool) -> RoundFrame:
        """For a body with these points on its boundary. They then lie in about the unit ball."""
        middle = np.zeros(points.shape[1]) if central else points.mean(axis=0)
        size = math.ldexp(1, math.frexp(np.abs(points - middle).max())[1])
        scaled = (points - middle) / size
        _, spreads, axes = np.linalg.svd(scaled, full_matrices=False)
        matrix = np.eye(len(axes)) if spreads[0] < 1.01 * spreads[-1] else axes.T / spreads
        matrix = np.ldexp(matrix, -math.frexp(norms(scaled @ matrix).max())[1]) / size
        return cls(matrix, None if central else middle @ matrix)

    def image(self, shape: Shape) -> Shape:
        """The round body."""
        return image_of(shape, ExactMatrix.of(self.matrix.T))

    @cached_property
    def _stretch(self) -> tuple[Array, float]:
        """W over its norm; and the norm over |det W|, which is rounded twice."""
        exact, power = ExactMatrix.of(self.matrix), math.frexp(np.linalg.norm(self.matrix, 2))[1]
        ratio = representable(1 / abs(exact.determinant()), "the volume")
        return np.ldexp(self.matrix, -power), math.ldexp(ratio, power)

    def cover(self, chamber: Array | None = None) -> Simplices:
        """Cells that hold every plane; or every plane with a normal in these cones."""
        dim, normals = len(self.matrix), None if chamber is None else self._widened(chamber)
        if self.middle is None:
            return Simplices.cover(dim, even=True) if normals is None else Simplices.of(normals)
        if normals is None:
            cells = Simplices.cover(dim + 1)
            return cells[cells.corners[:, -1, -1] > 0]
        corners = np.zeros((2 * len(normals), dim + 1, dim + 1))
        corners[:, :dim, :dim], corners[:, dim, dim] = np.vstack([normals, -normals]), 1
        return Simplices.of(corners)  # (v, β) is also the plane (−v, −β)

    def _widened(self, chamber: Array) -> Array | None:
        """Cones that hold the chamber's image, or None if rounding could move that too far."""
        edges = unit(np.linalg.solve(self.matrix, chamber.swapaxes(1, 2)).swapaxes(1, 2))
        if not np.linalg.cond(self.matrix) * np.linalg.cond(edges).max() < _MOST_CONDITION:
            return None
        return edges + _WIDENING * (edges - edges.mean(axis=1, keepdims=True))

    def planes(self, cells: Simplices) -> tuple[Array, Array, Array, Array]:
        """A unit normal u for each cell, and its corners as planes ⟨u + δ, y⟩ = b with δ ⊥ u.

        The answer is u, δ, b, and a bound on the error of δ and of b, which is infinite where a
        corner is too far from u. A corner that is off by e, and has the height c along u, gives
        δ and b to within (1 + |δ| + |b|) e/(c − e), and the products add (2 n + 4) u to e.
        """
        dim = len(self.matrix)
        normals = unit(cells.edges[:, :, :dim].sum(axis=1))
        heights = np.einsum("ckd,cd->ck", cells.edges[:, :, :dim], normals)
        usable = heights.min(axis=1) > 1e-3
        corners = cells.edges / np.where(usable[:, None], heights, 1)[..., None]
        slack = (cells.edge_error + (2 * dim + 4) * EPS) * norms(corners).max(axis=1) ** 2 * 4
        offsets = np.zeros(heights.shape)
        if self.middle is not None:
            offsets = corners[:, :, dim] * OFFSET_UNIT + corners[:, :, :dim] @ self.middle
            slack *= 1 + np.linalg.norm(self.middle)
        tilts = corners[:, :, :dim] - normals[:, None]
        return normals, tilts, offsets, np.where(usable, slack, math.inf)

    def factors(self, normals: Array, errors: Array) -> tuple[Array, Array]:
        """|W v|/|det W| for normals v that are off by these errors: lower and upper bounds."""
        matrix, scale = self._stretch
        lengths = norms(normals @ matrix.T)
        slack = errors + 2 * len(matrix) * EPS * norms(normals) + ARITHMETIC * lengths
        return (lengths - slack) * scale, (lengths + slack) * scale

    def linear_factors(self, edges: Array, errors: Array) -> Array:
        """At each cell's edges, a lower bound on a linear function that is below |W v|/|det W|."""
        matrix, scale = self._stretch
        images = edges @ matrix.T
        heights = np.einsum("ckd,cd->ck", images, unit(unit(images).sum(axis=1)))
        return (heights - errors[:, None] - (3 * len(matrix) + 16) * EPS) * scale

    def greatest(self, normals: Array, errors: Array, bounds: Array) -> Array:
        """The greatest slice of the body itself on each cell, if G is below a log-convex function
        that has these `bounds` at the corners v = u + δ.

        |W v| is below the mean of its values at the corners. By Hoeffding's lemma that is at most
        their geometric mean times exp(r²/8), where r is the range of their logarithms. The product
        with G is then log-convex, and so greatest at a corner.
        """
        _, factors = self.factors(normals, errors[:, None])
        with np.errstate(all="ignore"):
            spread = np.log(factors.max(axis=1) / factors.min(axis=1))
            together = (factors * bounds).max(axis=1) * np.exp(spread**2 / 8)
            found = np.minimum(together, factors.max(axis=1) * bounds.max(axis=1))
        return np.where(np.isnan(found), math.inf, found * (1 + ARITHMETIC))

    def original(self, normal: Array, offset: float = 0.0) -> Array:
        """A plane of the round body as one of the body itself: a unit normal, and then its offset
        unless planes are central."""
        length = float(np.linalg.norm(pulled := self.matrix @ normal))
        return pulled / length if self.middle is None else np.append(pulled, offset) / length
