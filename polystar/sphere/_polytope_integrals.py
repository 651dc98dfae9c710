"""The true harmonic coefficients of a polytope's radial function or gauge, in dims 2 and 3.

Gauss's rule runs on each patch of the boundary, and `_common.patches` bounds what it misses. The
rounding is counted as in `_rounding`: to first order in u, and then doubled.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import cache

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, norms
from .._common.limits import Limit
from .._common.patches import (
    Patch,
    boundary_simplices,
    check_tiling,
    determinant,
    extent,
    gauss_error,
    patches,
)
from .._common.recurrence import sphere_area
from ._basis import check_size, offsets
from ._point_sums import harmonic_sums, work

_BITS = 46  # asked of the truncation's bound; the true error is several bits smaller
_MOST_NODES = 64  # on one axis of a patch; tuned


@cache
def _gauss(count: int) -> tuple[Array, Array]:
    """Rows ((1 − z)/2, (1 + z)/2) for Legendre's nodes z, and the weights, each rounded once."""
    rows = []
    with localcontext(Context(prec=50)):
        for seed in np.polynomial.legendre.leggauss(count)[0].tolist():
            z = Decimal(seed)
            for _ in range(2):  # Newton's steps; the second finds the slope to 25 digits
                before, value = Decimal(1), z
                for j in range(1, count):
                    before, value = value, ((2 * j + 1) * z * value - j * before) / (j + 1)
                slope = count * (before - z * value) / (1 - z * z)
                z -= value / slope
            rows.append([(1 - z) / 2, (1 + z) / 2, 2 / ((1 - z * z) * slope * slope)])
    table = np.array(rows, dtype=float)
    return table[:, :2], table[:, 2]


def _nodes(patch: Patch, corners: Array, densities: Array) -> tuple[Array, Array]:
    """The points of a patch, and their weights for the measure h dA."""
    shares, weights = _gauss(patch.counts[0])
    points, weights = np.tensordot(shares, corners, 1), weights * (shares @ densities)
    if len(patch.counts) == 1:
        return points, weights
    shares, factors = _gauss(patch.counts[1])
    return (shares @ points).reshape(-1, 3), np.outer(weights, factors).ravel()


def _truncation(patch: Patch, corners: Array, densities: Array, j: Array, exponent: int) -> Array:
    """The theorem's bound over c_j, doubled for its own rounding, since τ < 0.95."""
    bounds = np.zeros(len(j))
    for axis, (count, r) in enumerate(zip(patch.counts, patch.radii)):
        major, minor = (r + 1 / r) / 2, (r - 1 / r) / 2
        heights, rises, lengths = extent(corners, axis)
        distance = (heights - major * rises).min()
        ratio = minor * lengths.max() / distance
        density = (densities.sum() + major * np.ptp(densities)) / 2
        # In logarithms, since at a high degree the growth alone may overflow.
        error = density * gauss_error(r, 1, distance, ratio, exponent)
        bounds += error * np.exp(j * math.atanh(ratio) - (2 * count - 2) * math.log(r))
    return 2 * len(patch.counts) * bounds


def _mismatch(facets: Array, vertices: Array, incidences: Sequence[Sequence[int]]) -> float:
    """How far, relatively, the simplices' f may be from that of the facets or the vertices' hull.

    Let ⟨H, v⟩ <= 1 + η for every pair, and >= 1 − η for incident ones. Then the facets' gauge is
    within 1 ± η of the simplices'. The hull contains the simplices, and lies in the facets' body
    scaled by 1 + η, so its gauge is within (1 − η)/(1 + η) of theirs. A product is off by n u.
    """
    eta = 0.0
    for facet, incident in zip(facets, incidences, strict=True):
        gaps = vertices @ facet - 1
        gaps[list(incident)] = np.abs(gaps[list(incident)])
        eta = max(eta, (gaps + len(facet) * EPS * (np.abs(vertices) @ np.abs(facet))).max())
    return 2 * eta / (1 - eta) if eta < 1 else math.inf


def polytope_integrals(
    facets: Array,
    vertices: Array,
    incidences: Sequence[Sequence[int]],
    degree: int,
    function: str = "radial",
) -> tuple[Array, Array]:
    """∫ f Y for each harmonic, and for each degree a bound on the Euclidean norm of their errors.

    The polytope is {x : facets @ x <= 1}, or the hull of `vertices`; the bound holds for both.
    `incidences` lists the vertices of each facet, in any order. The error of the component of
    degree j is at most √(dim H_j/|S|) times its bound, on the whole sphere.

    **Rounding.** A patch's corners and densities are exact until they are rounded once. A node is
    two convex combinations of corners, so it is off by 7 u R, where R is the longest corner. That
    and its normalisation turn it by δ = (7 R/|x| + 1) u, which moves the vector of harmonics by
    (j + 1) δ times its length c_j. The weight is off by k (δ + 3 u) from |x|^(−k), and by 12 u from
    its other factors, which are positive.

    >>> square = np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]])
    >>> sides = np.array([[0.0, 1], [-1, 0], [0, -1], [1, 0]])
    >>> c, _ = polytope_integrals(sides, square, [(0, 1), (1, 2), (2, 3), (3, 0)], 0, "gauge")
    >>> round(float(c[0]) * math.sqrt(math.pi), 12)
    4.0
    """
    function = checks.choice("function", function, ("radial", "gauge"))
    dim, degree, job = vertices.shape[1], checks.integer("degree", degree), "the true coefficients"
    simplices = boundary_simplices(incidences, dim)
    check_size(dim, degree, job)
    scale = 2.0 ** math.frexp(np.abs(vertices).max())[1]  # keeps powers of |x| in range
    exact = np.array([[Fraction(x) for x in row] for row in (vertices / scale).tolist()])
    check_tiling(simplices, exact)

    plan, count = [], 0
    for cone in exact[np.array(simplices)]:
        volume = abs(determinant(cone))
        for patch, corners in patches(cone, degree, _BITS, _MOST_NODES):
            plan.append((patch, corners, (patch.densities * volume).astype(float)))
            count += math.prod(patch.counts)
            advice = "Lower the degree, or give the exactness as a number"
            Limit.NODES.check(work(dim, degree, count), job, advice)

    exponent, j = dim - 1 if function == "radial" else dim + 1, np.arange(degree + 1.0)
    directions, masses, errors = [], [], np.zeros(degree + 1)
    for patch, corners, densities in plan:
        points, weights = _nodes(patch, corners, densities)
        lengths = norms(points)
        directions.append(points / lengths[:, None])
        masses.append(weights / lengths**exponent)
        turns = 7 * norms(corners.reshape(-1, dim)).max() / lengths + 1
        errors += _truncation(patch, corners, densities, j, exponent)
        errors += EPS * (j + 1 + exponent) * (masses[-1] @ turns)
    weights = np.concatenate(masses)
    sums, rounding = harmonic_sums(np.vstack(directions).T.copy(), weights, degree)
    errors += rounding + EPS * (3 * exponent + 12) * weights.sum()
    errors += (weights.sum() + errors[0]) * _mismatch(facets, vertices, incidences)
    errors *= np.sqrt(np.diff(offsets(dim, degree)) / sphere_area(dim))
    unit = scale if function == "radial" else 1 / scale
    return sums * unit, errors * unit
