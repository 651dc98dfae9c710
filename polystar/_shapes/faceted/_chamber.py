"""A chamber of a polytope's mirrors, and what it costs that they are not exact.

Theorem (Coxeter). Let unit vectors b_i have a positive definite Gram matrix C with the entries
−cos(π/m_ij), for whole numbers m_ij. Their reflections generate a finite group, and every vector
has an image with all ⟨b_i, x⟩ >= 0. No element needs more of these reflections than the group has
mirrors. A connected part of C of size k has k h/2 mirrors, and the least eigenvalue 1 − cos(π/h).

Let the rows A have a Gram matrix G near such a C. Then B = C^½ G^−½ A has the Gram matrix C, and
‖B − A‖ = ‖C^½ − G^½‖ <= ‖C − G‖/√λ, where λ is the least eigenvalue of C. Suppose that each
reflection of B takes each of some points to within d of another. Then a product of N reflections
takes their hull P into P + N d × ball, and so into (1 + N d/r) P if P has the inner radius r.
The points may be the body's vertices or its polar's, since the two have the same mirrors.
"""

import math

import numpy as np

from ..._common.arrays import EPS, Array, norms, unit
from ..._common.deadline import check_time
from ..._common.rounding import MOST_NOISE
from .._shape import Chamber
from ._mirrors import reflected, simple_roots
from ._skeleton import Skeleton

_LEAST_EIGENVALUE = 1e-7  # above it, an error of n² u in an eigenvalue cannot change the h it gives


def _coxeter_matrix(roots: Array) -> Array:
    """The one that is nearest to the roots' Gram matrix, with each entry good to 4 u."""
    angles = np.arccos(np.clip(-roots @ roots.T, -1, 1))
    return -np.cos(math.pi / np.rint(math.pi / np.maximum(angles, 1e-6)))


def _mirror_count(coxeter: Array) -> int:
    from scipy.sparse import csgraph

    count, (parts, labels) = 0, csgraph.connected_components(np.abs(coxeter) > 0.25)
    for part in range(parts):
        values = np.linalg.eigvalsh(coxeter[labels == part][:, labels == part])
        count += len(values) * round(math.pi / math.acos(1 - values[0])) // 2
    return count


def _power(matrix: Array, exponent: float) -> Array:
    values, axes = np.linalg.eigh(matrix)
    return axes * values**exponent @ axes.T


def _defect(points: Array, roots: Array, error: float) -> float:
    """d, for exact roots that are within `error` of these.

    Moving a root by e moves a unit vector's image by 4 e at most, and computing that image and
    its distance from a point takes (3 n + 8) u.
    """
    from scipy.spatial import KDTree

    tree, worst = KDTree(points := points / (size := norms(points).max())), 0.0
    for root in roots:
        check_time()
        worst = max(worst, tree.query(reflected(points, root))[0].max())
    return float(size * (worst + 4 * error + (3 * points.shape[1] + 10) * EPS))


def _edges(roots: Array, error: float, least: float) -> tuple[Array, float]:
    """The chamber's edges, then a basis of what the mirrors share; and how far a unit vector of
    the exact chamber may be from the cones on these.

    Let M hold the roots and that basis F, and let E be its computed inverse. The exact M′ holds B,
    and the part of F that is orthogonal to B, which is within ‖F Bᵀ‖/√λ of F. For x in the exact
    chamber, E M′ x is in the cones, and is within ‖E M − I‖ + ‖E‖ ‖M′ − M‖ of x. An error of u in
    each edge, from scaling it, adds u ‖E‖ ‖M‖.
    """
    rank, dim = roots.shape
    shared = np.linalg.svd(roots)[2][rank:]
    inverse = np.linalg.inv(matrix := np.vstack([roots, shared]))
    skew = (np.linalg.norm(shared @ roots.T) + dim**2 * EPS + error) / math.sqrt(least)
    moved = error + (skew if rank < dim else 0) + (dim + 2) * math.sqrt(dim) * EPS
    residual = np.linalg.norm(inverse @ matrix - np.eye(dim))
    return unit(inverse.T), float(residual + np.linalg.norm(inverse) * moved)


def chamber_of(skeleton: Skeleton, tolerance: float) -> Chamber | None:
    """For the reflections that keep the polytope to within about this relative distance."""
    points, duals = sorted((skeleton.vertices, skeleton.facets), key=len)
    if not len(roots := simple_roots(points, tolerance)):
        return None
    coxeter, (rank, dim) = _coxeter_matrix(roots), roots.shape
    least, found = (np.linalg.eigvalsh(gram)[0] for gram in (coxeter, roots @ roots.T))
    if not min(least, found) > _LEAST_EIGENVALUE or (np.triu(coxeter, 1) > 0.25).any():
        return None
    least -= 8 * dim**2 * EPS
    roots = _power(coxeter, 0.5) @ _power(roots @ roots.T, -0.5) @ roots
    # Each entry of the difference takes n u from the product and 4 u from the cosine.
    error = (np.linalg.norm(roots @ roots.T - coxeter) + rank * (dim + 4) * EPS) / math.sqrt(least)
    count, (edges, turn) = _mirror_count(coxeter), _edges(roots, error, least)
    # A rotation by the angle 2 × turn at most then takes the vector into the cones.
    moved = count * _defect(points, roots, error) + 2 * turn * norms(points).max()
    # The skeleton's noise enters 1/r, and then twice on the way from P to the body.
    grown = 1 + 3 * skeleton.noise + dim * EPS
    noise = float((1 + moved * norms(duals).max() * grown) * grown - 1)
    return Chamber(roots, edges, count, noise) if noise < MOST_NOISE else None
