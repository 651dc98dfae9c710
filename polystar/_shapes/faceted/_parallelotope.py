"""The slices of a cube's linear images, with no triangulation.

Write N(x) = |x|/vol(K ∩ x⊥). For the cube, Pólya's formula gives N. For K = {y : |A y| <= 1 in
each coordinate}, N(x) is |det A| times the cube's N at A⁻ᵀx.
"""

from __future__ import annotations

import math

import numpy as np

from ..._common.arrays import EPS, Array, norms, unit
from ..._common.deadline import check_time
from ..._common.limits import Limit
from ..._common.matrices import ExactMatrix
from ..._common.rounding import compounded, representable
from .._shape import ExactSlices
from ._skeleton import Skeleton

_SCALE = 2**62  # a unit normal is rounded to whole multiples of 1 over this


def cube_slice(normal: Array, *, gradient: bool = True) -> tuple[float, Array]:
    """Σ Π ε_i max(⟨ε, a⟩, 0)^(m−1) / ((m − 1)! Π a_i), over the signs ε of the m coordinates
    a_i ≠ 0, and its gradient along the sphere. The sum cancels, so it is taken in integers."""
    check_time()
    whole = np.rint(normal * _SCALE).astype(np.int64)
    (used,), slopes = np.nonzero(whole), np.zeros(len(normal))
    a, m = whole[used].tolist(), len(used)
    if m == 1:
        return 2.0 ** (len(normal) - 1), slopes
    heights, parities = [0], [1]
    for c in a:
        heights = [h + c for h in heights] + [h - c for h in heights]
        parities += [-parity for parity in parities]
    terms = [p * h ** (m - 2) if h > 0 else 0 for p, h in zip(parities, heights)]
    total = sum(term * height for term, height in zip(terms, heights))
    volume = (total * _SCALE << len(normal) - m) / (math.factorial(m - 1) * math.prod(a))
    if not gradient:
        return volume, slopes
    for i in reversed(range(m)):  # the terms with ε_i = 1 are the first half
        plus, minus = terms[: 2**i], terms[2**i :]
        slope = (m - 1) * (sum(plus) - sum(minus))
        slopes[used[i]] = (slope * a[i] - total) * _SCALE / (total * a[i])
        terms = [p + q for p, q in zip(plus, minus)]
    return volume, volume * (slopes + normal)


class Parallelotope:
    """The slices of a body that is within `noise` of the K with these rows of A.

    Rounding. Each entry of v = A⁻ᵀx is rounded once, and then v is normalised. The cube's slices
    are within √2 of each other (Hadwiger, Ball), so an error of e |v| moves its N by √2 e at most.
    With the lengths and the quotients, a slice is good to (3 n + 16) u. A subgradient g of N takes
    the same, and 4 n u |g| on its ways to and from the sphere and through A⁻¹, and each of those
    counts against the least value of N by at most √2 ‖A‖ ‖A⁻¹‖, in Frobenius's norm.
    """

    def __init__(self, rows: Array, noise: float) -> None:
        self._dim = dim = len(rows)
        Limit.FACETS.check(dim * 2**dim, f"a slice of the cube in dim {dim}")
        exact = ExactMatrix.of(rows)
        self._pull = exact.inverse().T
        self._matrix = self._pull.rounded()
        self._volume_ratio = representable(1 / abs(exact.determinant()), "the volume")
        self._error = compounded(noise, dim - 1) + (3 * dim + 16) * EPS
        self._condition = float(np.linalg.norm(rows) * np.linalg.norm(self._matrix))

    @classmethod
    def near(cls, skeleton: Skeleton, most: float) -> Parallelotope | None:
        """If the facets are n opposite pairs, to within the noise `most`.

        If a facet's row is −H + d, then |⟨d, y⟩| <= Σ |d_i| max |y_i| on the body. On K, the same
        holds up to that noise itself.
        """
        facets, dim = skeleton.facets, skeleton.facets.shape[1]
        if len(facets) != 2 * dim:
            return None
        box = np.abs(skeleton.vertices).max(axis=0) * (1 + skeleton.noise)
        misses = np.abs(facets[:, None] + facets) @ box
        each, partners = np.arange(2 * dim), misses.argmin(axis=1)
        miss = float(misses[each, partners].max())
        if miss > most or (partners[partners] != each).any():
            return None
        return cls(facets[each < partners], 2 * miss + skeleton.noise * (1 + 2 * miss))

    @property
    def exact_slices(self) -> ExactSlices:
        cost = 3e4 + 400 * 2**self._dim  # tuned
        noise = self._error + (11 * self._dim + 24) * EPS * self._condition
        return ExactSlices(self._slices, self._gradients, cost, noise)

    def _pulled(self, normals: Array) -> tuple[Array, Array]:
        pulled = self._pull.applied(normals)
        return unit(pulled), norms(pulled)

    def _slices(self, normals: Array) -> tuple[Array, Array]:
        pulled, lengths = self._pulled(normals)
        volumes = np.array([cube_slice(v, gradient=False)[0] for v in pulled])
        volumes *= self._volume_ratio / lengths
        return volumes, self._error * volumes

    def _gradients(self, normals: Array) -> tuple[Array, Array]:
        """The gradient of log N is x − ∇V/V, and is pulled back as any gradient is."""
        pulled, lengths = self._pulled(normals)
        volumes, gradients = map(np.array, zip(*map(cube_slice, pulled)))
        slopes = (pulled - gradients / volumes[:, None]) @ self._matrix / lengths[:, None]
        volumes *= self._volume_ratio / lengths
        return volumes, (normals - slopes) * volumes[:, None]
