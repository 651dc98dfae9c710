"""The integrals ∫ f Y of a polytope's radial function or gauge, in balls, in dims 2 and 3.

Gauss's rule runs on each patch of the boundary, and `_common.patches` bounds what it misses. The
nodes are summed into moments of x_1^a (x_2 + i x_3)^l, of which the harmonics are combinations.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
from flint import arb, arb_mat, arb_poly

from .._common.flint import dyadic, precision, to_ball
from .._common.limits import Limit
from .._common.patches import (
    Numbers,
    Patch,
    Simplex,
    boundary_simplices,
    check_tiling,
    determinant,
    extent,
    gauss_error,
    patches,
)
from .._common.recurrence import harmonic_dimension, space_dimension
from ..errors import InputError
from ._balls import Rows, enclosed, largest, square_root, unknown, working_bits
from ._harmonics import axis_polynomials, circle_norms, harmonic_degrees

_to_balls = np.frompyfunc(to_ball, 1, 1)
_square_roots = np.frompyfunc(square_root, 1, 1)
_JOB, _ADVICE = "the proof of true coefficients", "Lower the degree or the digits"


def _one_of_each_pair(vertices: Numbers, incidences: Sequence[Sequence[int]]) -> set[int] | None:
    """One facet of each opposite pair of a symmetric polytope; None if the balls are too wide."""
    opposite = []
    for v in vertices:
        near = [i for i, w in enumerate(vertices) if all(x.contains(0) for x in v + w)]
        if not near:
            raise InputError("the polytope is not symmetric about the origin, so it is not even")
        if len(near) > 1:
            return None
        opposite += near
    return {i for i, f in enumerate(incidences) if sorted(f) < sorted(opposite[v] for v in f)}


def _integrated_simplices(
    vertices: Numbers, incidences: Sequence[Sequence[int]], simplices: list[Simplex], even: bool
) -> tuple[list[Simplex], int]:
    """The simplices to integrate over, and how often each counts."""
    if not even or (half := _one_of_each_pair(vertices, incidences)) is None:
        return simplices, 1
    facets = [set(incidences[i]) for i in half]
    return [simplex for simplex in simplices if any(f.issuperset(simplex) for f in facets)], 2


def _between(ends: Numbers, shares: Numbers) -> Numbers:
    """Interpolate between ends[0] and ends[1]; the shares take the place of that first index."""
    return ends[0] + np.multiply.outer(shares, ends[1] - ends[0])


def _moments(points: Numbers, weights: Numbers, degree: int, exponent: int) -> arb_mat:
    """Σ weight |x|^(−k) t^a times 1, Re z, Im z, Re z², ..., with a row for each a.

    Here z is made of the last two coordinates of x/|x|, and t is the first; in dim 2, a = 0.
    """
    inverses = np.array([square.rsqrt() for square in (points * points).sum(axis=1)])
    *first, cosine, sine = points.T * inverses
    rows = [weights * inverses**exponent]
    for _ in range(degree if first else 0):
        rows.append(rows[-1] * first[0])
    waves = [np.full(len(points), arb(1)), cosine, sine]
    for _ in range(degree - 1):
        real, imaginary = waves[-2:]
        waves += [real * cosine - imaginary * sine, real * sine + imaginary * cosine]
    columns = np.array(waves[: 2 * degree + 1]).T
    return arb_mat(np.array(rows).tolist()) * arb_mat(columns.tolist())


def _truncation(patch: Patch, corners: Numbers, degree: int, exponent: int) -> list[arb]:
    """The theorem's bound in each degree, over c_j and the simplex's determinant."""
    bounds = [arb(0)] * (degree + 1)
    first, last = _to_balls(patch.densities)
    for axis, (count, radius) in enumerate(zip(patch.counts, patch.radii)):
        r = arb(radius)
        major, minor = (r + 1 / r) / 2, (r - 1 / r) / 2
        heights, rises, lengths = extent(corners, axis, _square_roots)
        distance = -largest(rises * major - heights)
        ratio = minor * largest(lengths) / distance
        if not (distance > 0 and ratio < 1):
            return [unknown()] * (degree + 1)
        density = (first + last + major * abs(last - first)) / 2
        error = len(patch.counts) * density * gauss_error(r, count, distance, ratio, exponent)
        growth = ((1 + ratio) / (1 - ratio)).sqrt()
        bounds = [bound + error * growth**j for j, bound in enumerate(bounds)]
    return bounds


def _harmonic_sums(moments: arb_mat, dim: int, degree: int) -> list[arb]:
    norms = circle_norms(degree)
    if dim == 2:
        return [moments[0, h] * norm for h, norm in enumerate(norms)]
    t, one = arb_poly([0, 1]), arb_poly([1])
    profiles = [axis_polynomials(3, order, degree, t, one) for order in range(degree + 1)]
    return [
        norms[h] * sum(c * moments[a, h] for a, c in enumerate(profiles[order][j - order].coeffs()))
        for j in range(degree + 1)
        for h, order in enumerate(harmonic_degrees(2, j))
    ]


def _planned(
    simplices: list[Simplex], middles: Numbers, degree: int, accuracy: int
) -> list[tuple[Simplex, Patch]]:
    """The patches of every simplex, unless they need too many nodes."""
    plan, nodes, lengths = [], 0, -(-accuracy // 512)  # a longer ball counts as several
    most, harmonics = (accuracy + degree) // 2, space_dimension(middles.shape[1], degree)
    for simplex in simplices:
        for patch, _ in patches(middles[list(simplex)], degree, accuracy, most):
            plan.append((simplex, patch))
            nodes += int(np.prod(patch.counts))
            Limit.ENTRIES.check(nodes * lengths, _JOB, _ADVICE)
            Limit.EXACT_PRODUCTS.check(nodes * lengths * harmonics // 2, _JOB, _ADVICE)
    return plan


def polytope_integrals(
    rows: Rows,
    incidences: Sequence[Sequence[int]],
    degree: int,
    function: str,
    even: bool,
    accuracy: int,
) -> list[arb] | None:
    """∫ f Y for each harmonic, to about `accuracy` bits; None if the precision is too low."""
    vertices = np.array([[enclosed(x) for x in row] for row in rows], dtype=object)
    dim = vertices.shape[1]
    simplices = boundary_simplices(incidences, dim)
    Limit.PRECISE_DEGREE.check(degree, _JOB, _ADVICE)
    volumes = {simplex: determinant(vertices[list(simplex)]) for simplex in simplices}
    if not all(v > 0 or v < 0 or v.is_zero() for v in volumes.values()):
        return None
    middles = np.array([[dyadic(x.mid()) for x in row] for row in vertices], dtype=object)
    check_tiling(simplices, middles)  # their determinants have the signs of the true ones
    simplices, copies = _integrated_simplices(vertices, incidences, simplices, even)
    exponent = dim - 1 if function == "radial" else dim + 1

    @cache
    def gauss(count: int) -> tuple[Numbers, Numbers]:
        nodes, weights = np.array([arb.legendre_p_root(count, i, True) for i in range(count)]).T
        return (nodes + 1) / 2, weights

    plan = _planned(simplices, middles / np.abs(middles).max(), degree, accuracy)
    # The powers of z widen their balls by up to √2 at each step.
    with precision(working_bits() + degree // 2):
        moments = arb_mat(1 if dim == 2 else degree + 1, 2 * degree + 1)
        errors = np.full(degree + 1, arb(0))
        for simplex, patch in plan:
            corners = _to_balls(patch.corners) @ vertices[list(simplex)]
            volume = abs(volumes[simplex]) * copies
            shares, weights = gauss(patch.counts[0])
            weights = weights * _between(_to_balls(patch.densities), shares) * volume
            lines = _between(corners, shares)
            if dim == 2:
                moments += _moments(lines, weights, degree, exponent)
            else:
                across, factors = gauss(patch.counts[1])
                for ends, weight in zip(lines, weights):
                    moments += _moments(_between(ends, across), factors * weight, degree, exponent)
            errors += np.array(_truncation(patch, corners, degree, exponent)) * volume
        sums = _harmonic_sums(moments, dim, degree)

    area, anywhere = 2 * (dim - 1) * arb.pi(), arb(0, 1)
    slack = [
        anywhere * e * (harmonic_dimension(dim, j) / area).sqrt() for j, e in enumerate(errors)
    ]
    degrees = harmonic_degrees(dim, degree)
    return [arb(0) if even and j % 2 else total + slack[j] for j, total in zip(degrees, sums)]
