"""Linear bounds on a body's radial function or gauge, over simplicial cones.

Let a_i be the unit edges of a cone, and x = Σ λ_i a_i a convex combination of them, so that
1 − sag <= |x|² <= 1. For a function f on the sphere, "bounds" are two numbers at each edge with

    Σ λ_i low_i  <=  |x| f(x/|x|)  <=  Σ λ_i high_i.

Two functions are then compared on the whole cone by comparing their bounds at its edges.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._common.arrays import Array, norms, subtended, unit
from .._common.rounding import ARITHMETIC, above, below
from .._search import HIGHEST_COVERED_DIM, Simplices
from ..sphere import Expansion
from ._rounded_edges import bounds_near
from ._shape import Shape
from ._shell import Shell

Bounds = tuple[Array, Array]  # low and high, indexed [cone, edge]

_HIGHEST_TRIANGULATED_DIM = 6  # tuned: above it a polytope is treated as any convex body


class ConeBounds(NamedTuple):
    """Cones that cover the sphere, and bounds on any cones that come from halving them."""

    cover: Simplices
    at: Callable[[Simplices], Bounds]
    cost: float  # of one cone


def _at_edges(function: Callable[[Array], Array], cones: Simplices) -> Array:
    return function(cones.edges.reshape(-1, cones.edges.shape[2])).reshape(cones.edges.shape[:2])


def polynomial_bounds(p: Expansion, cones: Simplices) -> Bounds:
    """Along a line, |x| p(x/|x|) has a second derivative of at most (|p| + |p''|)/|x|. So it is
    within half of that, times Σ λ_i |a_i − x|² = 1 − |x|², of its interpolant."""
    with np.errstate(divide="ignore"):
        slack = (p.size + p.bend) * cones.sag / np.sqrt(np.maximum(1 - cones.sag, 0)) / 2
    slack = above(slack + p.rounding + p.slope * cones.edge_error + ARITHMETIC * p.size)[:, None]
    values = _at_edges(p.values, cones)
    return values - slack, values + slack


def _reciprocal(bounds: Callable[[Simplices], Bounds], cones: Simplices) -> Bounds:
    """Bounds on 1/f from those on a positive f. If F is |x| f, then |x|/f is |x|²/F.

    The function 1/t is convex. So it lies below its interpolant, and above its tangent 2/m − t/m²
    at any m > 0. Where that tangent is negative, any factor in front of it keeps it below.
    """
    low, high = bounds(cones)
    with np.errstate(all="ignore"):
        middle = high.mean(axis=1, keepdims=True)
        tangent = (2 - high / middle - ARITHMETIC * high.shape[1]) / middle
        floor = np.where(middle < math.inf, np.maximum(1 - cones.sag, 0)[:, None] * tangent, 0)
        ceiling = np.where(low.min(axis=1, keepdims=True) > 0, above(1 / low), math.inf)
    return floor, ceiling


def _on_boundary(shell: Shell, cones: Simplices) -> Bounds:
    """These cones' simplices lie in those of the shell, on which γ is 1 to within its noise."""
    lengths = norms(cones.corners)
    noise = shell.noise + (2 * cones.edge_error[:, None] + ARITHMETIC) * (1 + shell.noise)
    return 1 / lengths / (1 + noise), (1 + noise) / lengths


def _by_convexity(shape: Shape, cones: Simplices) -> Bounds:
    """γ lies below its interpolant, and above a tangent plane. If none is known: the interpolant
    less γ is concave and nonnegative, and so nowhere more than n times its value at the centroid.

    Moving a point by e changes γ, or a tangent plane, by at most e over the inner radius.
    """
    moved = ((cones.edge_error + shape.dim * ARITHMETIC) / shape.regularity.inner)[:, None]
    high = _at_edges(shape.gauge, cones) * (1 + shape.noise) + moved
    centroids = cones.edges.mean(axis=1)
    if tangents := shape.tangents:
        planes = tangents.at(unit(centroids))[1] / (1 + tangents.noise)
        return np.einsum("ckd,cd->ck", cones.edges, planes) - moved, high
    middle = shape.gauge_at(centroids)[:, None] / (1 + shape.noise) - moved
    return high - shape.dim * (high.mean(axis=1, keepdims=True) - middle), high


def _by_slope(shape: Shape, function: str, cones: Simplices) -> Bounds:
    """A cap that is less than a hemisphere holds the whole cone if it holds the edges."""
    centres = unit(cones.edges.mean(axis=1))
    angles = subtended(norms(cones.edges - centres[:, None]).max(axis=1)) + 2 * cones.edge_error
    reach = above(shape.regularity.constant(function) * np.where(angles < 1.5, angles, math.pi))
    values, noise = shape.values(function, centres), shape.point_noise
    low = np.maximum(values / (1 + noise) - reach, 0) * np.sqrt(np.maximum(1 - cones.sag, 0))
    high = values * (1 + noise) + reach
    return np.tile(below(low)[:, None], shape.dim), np.tile(above(high)[:, None], shape.dim)


def _from_the_shape(shape: Shape, cones: Simplices) -> Bounds:
    return bounds_near(shape, cones.edges, float(cones.edge_error.max()))


def cone_bounds(shape: Shape, function: str, *, even: bool = False) -> ConeBounds | None:
    """By the sharpest theorem that applies. If `even`, opposite cones may be left out."""
    if shape.dim > HIGHEST_COVERED_DIM:
        return None
    cover, known_function = Simplices.cover(shape.dim, even=even), "gauge"
    bounds: Callable[[Simplices], Bounds]
    if (
        shape.boundary
        and shape.trusted
        and not (shape.convex and shape.dim > _HIGHEST_TRIANGULATED_DIM)
    ):
        shell = shape.boundary.shell
        cover = Simplices.of(shell.vertices[shell.simplices])
        bounds, cost = partial(_on_boundary, shell), 0.0
    elif shape.polynomial:
        p, known_function = shape.polynomial
        bounds, cost = partial(polynomial_bounds, p), shape.dim * shape.cost
    elif own := shape.linear_bounds:
        bounds, cost = partial(_from_the_shape, shape), own.cost
    elif shape.point_noise == math.inf:
        return None
    elif shape.convex and shape.regularity.inner > 0:
        bounds, cost = partial(_by_convexity, shape), (shape.dim + 1) * shape.cost
    else:
        bounds, cost, known_function = partial(_by_slope, shape, function), shape.cost, function
    return ConeBounds(
        cover, bounds if function == known_function else partial(_reciprocal, bounds), cost
    )


def value_bounds(shape: Shape, function: str, x: Array, values: Array) -> Bounds:
    """Lower and upper bounds on the function in these directions, given its computed values."""
    if shape.trusted:
        noise = shape.noise if shape.point_noise == math.inf else shape.point_noise
        return below(values / (1 + noise)), above(values * (1 + noise))
    if not shape.linear_bounds:
        return np.zeros(len(x)), np.full(len(x), math.inf)
    low, high = (
        side[:, 0] for side in shape.linear_bounds.at(np.repeat(x[:, None], shape.dim, axis=1))
    )
    if function == "radial":
        with np.errstate(divide="ignore"):
            low, high = 1 / high, 1 / np.maximum(low, 0)
    slack = shape.dim * ARITHMETIC  # for the length of x
    return low * (1 - slack), high * (1 + slack)
