"""Cut the boundary of a polygon or a polyhedron into patches on which Gauss's rule converges fast.

On a facet at distance h, the area of the sphere is h dA/|x|^n, and ρ = |x| = 1/γ. So ∫ f Y is a
sum of integrals of F = w |x|^(−k) Y(x/|x|) over squares [−1, 1]² (in dim 2, over intervals), with
k = n − 1 for ρ and n + 1 for γ. On each square x is bilinear, and the density w is linear in the
first parameter: a triangle is a square with one side collapsed.

**Theorem.** Let one parameter z range over the ellipse with foci ±1 and half-axes A and B, where
r = A + B, and let the other be real. Write x = p + i q, and suppose that |p| >= D and |q| <= τ D
with τ < 1. Then N >= 2 Gauss nodes in z miss the integral of the vector of all F of degree j by at
most

    (64/15) r^(2 − 2N)/(r² − 1) · max |w| · (D² (1 − τ²))^(−k/2) · ((1 + τ)/(1 − τ))^(j/2) · c_j,

where c_j² = dim H_j/|S|.

**Proof.** x·x has real part |p|² − |q|² >= |p|² (1 − τ²), so F is analytic there. By the addition
theorem Σ |Y|² = c_j² G_j(cosh σ) <= c_j² e^(jσ), where cosh σ = (|p|² + |q|²)/|x·x|, which is at
most (1 + τ²)/(1 − τ²); so e^σ <= (1 + τ)/(1 − τ). A function that is at most 1 on the ellipse has
Chebyshev coefficients of at most 2 r^(−i). The rule integrates T_i exactly if i is odd or below 2N,
and misses the others by at most 2 + 2/15. Their sum is the first factor. ∎

The weights on each axis are positive with sum 2, so the error on a square is at most twice the sum
of its two axes' errors. The formulas here run in floats to choose the patches, and again in balls
where a proof is wanted.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

Simplex = tuple[int, ...]
Numbers = NDArray[Any]  # of Fractions, floats or balls

_RADII = 1 + 2.0 ** (np.arange(-6, 25) / 3)  # the values of r that are tried
_NOT_A_BOUNDARY = (
    "the facets do not enclose the origin exactly once; check the incidences, and that the origin "
    "is strictly inside"
)


@dataclass(frozen=True)
class Patch:
    """A part of a simplex, with the Gauss rule and the ellipse for each of its axes."""

    corners: Numbers  # exact barycentric coordinates, with an index 0 or 1 for each axis before
    densities: Numbers  # exact w at the ends of the first axis, over the simplex's |determinant|
    counts: tuple[int, ...]
    radii: tuple[float, ...]


def boundary_simplices(incidences: Sequence[Sequence[int]], dim: int) -> list[Simplex]:
    """The facets, each cut into a fan. Two vertices span an edge if two facets hold both."""
    if dim not in (2, 3):
        raise InputError(
            f"true coefficients need dim 2 or 3, not {dim}; give a rule's exactness as a number"
        )
    facets = [sorted(set(map(int, facet))) for facet in incidences]
    if dim == 2:
        if any(len(facet) != 2 for facet in facets):
            raise InputError(_NOT_A_BOUNDARY)
        return [tuple(facet) for facet in facets]
    holders = defaultdict(set)
    for index, facet in enumerate(facets):
        for vertex in facet:
            holders[vertex].add(index)
    return [
        (facet[0], a, b)
        for facet in facets
        for a, b in combinations(facet[1:], 2)
        if len(holders[a] & holders[b]) > 1
    ]


def determinant(rows: Any) -> Any:
    """Of size 2 or 3, in any arithmetic."""
    if len(rows) == 2:
        return rows[0][0] * rows[1][1] - rows[0][1] * rows[1][0]
    a, b, c = rows
    return sum(a[i] * (b[i - 2] * c[i - 1] - b[i - 1] * c[i - 2]) for i in range(3))


def check_tiling(simplices: Sequence[Simplex], vertices: Numbers) -> None:
    """Refuse simplices with exact vertices, unless their cones cover space exactly once.

    If each ridge is met as often from one side as from the other, the cones cover space a whole
    number of times. That number is 1 if some point inside one cone lies in no other.
    """
    cones = [vertices[list(simplex)].tolist() for simplex in simplices]
    signs = [(volume > 0) - (volume < 0) for volume in map(determinant, cones)]
    sides: Counter[Simplex] = Counter()
    for simplex, sign in zip(simplices, signs):
        for i in range(len(simplex)):
            ridge = simplex[:i] + simplex[i + 1 :]
            sides[tuple(sorted(ridge))] += sign * (-1) ** (i + (ridge[0] > ridge[-1]))
    if not simplices or 0 in signs or any(sides.values()):
        raise InputError(_NOT_A_BOUNDARY)
    point = vertices[list(simplices[0])].sum(axis=0).tolist()
    for cone, sign in zip(cones[1:], signs[1:]):
        shares = (determinant([*cone[:i], point, *cone[i + 1 :]]) for i in range(len(cone)))
        if all(sign * share >= 0 for share in shares):
            raise InputError(_NOT_A_BOUNDARY)


def extent(corners: Numbers, axis: int, root: Any = np.sqrt) -> tuple[Numbers, Numbers, Numbers]:
    """For each side along an axis: its middle's height, its half's rise, and its half's length.

    Heights are along the patch's centre. On the ellipse, p lies in the hull of these sides
    stretched by A. So D = min(height − A |rise|) and τ = B max(length)/D satisfy the theorem.
    `root` takes square roots in the corners' arithmetic.
    """
    dim = corners.shape[-1]
    start, end = np.moveaxis(corners, axis, 0).reshape(2, -1, dim)
    middles, halves = (start + end) / 2, (end - start) / 2
    centre = middles.sum(axis=0)
    up = centre / root(centre @ centre)
    return middles @ up, abs(halves @ up), root((halves * halves).sum(axis=1))


def gauss_error(r: Any, count: Any, distance: Any, ratio: Any, exponent: int) -> Any:
    """The theorem's bound for j = 0, over c_0 max |w|, with D = `distance` and τ = `ratio`."""
    modulus = (distance * distance * (1 - ratio * ratio)) ** (exponent / 2)
    return 64 * r ** (2 - 2 * count) / (15 * (r * r - 1) * modulus)


def _cheapest_rule(corners: Numbers, axis: int, degree: int, bits: int) -> tuple[float, float]:
    """About the fewest nodes that give `bits` bits, and their r."""
    heights, rises, lengths = extent(corners / np.abs(corners).max(), axis)
    major, minor = (_RADII + 1 / _RADII) / 2, (_RADII - 1 / _RADII) / 2
    distances = (heights - major[:, None] * rises).min(axis=1)
    fits = minor * lengths.max() < 0.95 * distances
    if not fits.any():
        return math.inf, math.nan
    r, ratio = _RADII[fits], minor[fits] * lengths.max() / distances[fits]
    exponent = corners.shape[-1] + 1
    size = major[fits] * gauss_error(r, 1, distances[fits] / heights.max(), ratio, exponent)
    growth = degree / 2 * np.log2((1 + ratio) / (1 - ratio))
    counts = 1 + (bits + np.log2(size) + growth) / (2 * np.log2(r))
    return float(counts.min()), float(r[counts.argmin()])


def _whole(vertices: Numbers) -> list[tuple[Numbers, Numbers]]:
    """The corners and densities of a simplex as one patch, or two if it has a very wide angle.

    The sharpest corner is the collapsed side, so that a thin triangle is long on one axis only.
    """
    basis = np.eye(len(vertices), dtype=int).astype(object) * Fraction(1)
    if len(vertices) == 2:
        return [(basis, np.array([Fraction(1, 2)] * 2))]

    def squared_sides(triangle: Numbers) -> Numbers:
        points = triangle.astype(float) @ vertices
        return ((points[[1, 2, 0]] - points[[2, 0, 1]]) ** 2).sum(axis=1)

    def collapsed(triangle: Numbers, share: Fraction) -> tuple[Numbers, Numbers]:
        a, b, c = triangle[np.argsort(squared_sides(triangle))]
        return np.array([[a, a], [b, c]]), np.array([Fraction(0), share / 4])

    sides = squared_sides(basis)
    (a, b, c), (bc, ca, ab) = basis[np.argsort(sides)], np.sort(sides)
    share = Fraction((ab + ca - bc) / (2 * ab))  # of the longest side, up to the foot of c
    if ab < bc + ca + 1.5 * math.sqrt(bc * ca) or not 0 < share < 1:  # tuned: below 139°
        return [collapsed(basis, Fraction(1))]
    foot = a + (b - a) * share
    return [collapsed(np.array([a, foot, c]), share), collapsed(np.array([b, foot, c]), 1 - share)]


def patches(
    vertices: Numbers, degree: int, bits: int, most: int
) -> Iterator[tuple[Patch, Numbers]]:
    """Patches that tile a simplex with exact vertices, each with its corners rounded once.

    Each needs at most about `most` nodes on an axis for `bits` bits. The origin must not lie in
    the simplex's plane. Near the origin the patches shrink geometrically.
    """
    pending = _whole((vertices / np.abs(vertices).max()).astype(float))
    while pending:
        corners, densities = pending.pop()
        points = (corners @ vertices).astype(float)
        axes = range(points.ndim - 1)
        counts, radii = zip(*(_cheapest_rule(points, axis, degree, bits) for axis in axes))
        if max(counts) <= most:
            rounded = tuple(max(2 * math.ceil(count / 2), 2) for count in counts)
            yield Patch(corners, densities, rounded, radii), points
            continue
        axis = int(np.argmax([np.abs(np.diff(points, axis=axis)).max() for axis in axes]))
        start, end = np.moveaxis(corners, axis, 0)
        first, last = densities
        inner = ((first + last) / 2,) * 2 if axis == 0 else (last, first)
        middle = (start + end) / 2
        pending.append((np.stack([start, middle], axis), np.array([first, inner[0]]) / 2))
        pending.append((np.stack([middle, end], axis), np.array([inner[1], last]) / 2))
