"""An upper bound on the support function of a convex body, from some of its supporting planes.

Theorem. Let ⟨H_i, ·⟩ <= 1 on a body of radius R. For any weights λ_i >= 0, and y in the body,
⟨v, y⟩ <= Σ λ_i + |v − Σ λ_i H_i| R.

The weights come from the facet of conv H_i that v points at. They need not be exact.
"""

import numpy as np

from ..._common.arrays import Array, norms
from ..._common.rounding import ARITHMETIC
from ..._search import scatter

_JOGGLE = 1e-9  # tuned: planes are moved outwards by up to this, so that few meet in a point


class Ceilings:
    """Call it with rows v. The planes are ⟨H, ·⟩ = r, and have the body under them."""

    def __init__(self, planes: Array, heights: Array, outer: float) -> None:
        from scipy.spatial import ConvexHull, QhullError

        count, dim = planes.shape
        moved = (
            1 + ARITHMETIC * (1 + outer * norms(planes)) + _JOGGLE * scatter(2, count)[:, 0] ** 2
        )
        poles, self._outer = planes / (heights * moved)[:, None], outer
        try:
            hull = ConvexHull(poles)
            self._corners = poles[hull.simplices]
            self._vertices = hull.equations[:, :dim] / np.maximum(-hull.equations[:, dim:], 1e-30)
        except QhullError:  # then every weight is 0
            self._corners, self._vertices = np.zeros((1, dim, dim)), np.zeros((1, dim))
        self._inverses = np.linalg.pinv(self._corners)

    def __call__(self, v: Array) -> Array:
        """The difference is off by (n + 1) u times the lengths of its terms."""
        facets = (v @ self._vertices.T).argmax(axis=1)
        weights = np.maximum(np.einsum("id,idk->ik", v, self._inverses[facets]), 0)
        terms = weights[..., None] * self._corners[facets]
        rounding = v.shape[1] * ARITHMETIC
        rests = norms(v - terms.sum(axis=1)) + rounding * (norms(v) + norms(terms).sum(axis=1))
        found = np.fmin(weights.sum(axis=1) + rests * self._outer, norms(v) * self._outer)
        return found * (1 + rounding)
