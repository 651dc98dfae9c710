"""The distance from a polynomial to a body whose whole boundary satisfies one equation g = 0.

Theorem. For x on the boundary let φ(τ) = g(e^τ x), and suppose that |φ'(0)| >= s and that
|φ''(τ)| <= M e^(D |τ|), where D is the degree of g. Then for |τ| <= T,

    |φ(τ)| >= |τ| (s − M T e^(D T)/2).

If q is meant to be ρ, put e^τ = q/ρ. Then φ(τ) is the residual g(q(u) u), a polynomial on the
sphere, which a grid bounds. If it is too small for |τ| to equal T anywhere, and |τ| < T in one
direction, then |τ| < T in all, since the sphere is connected. So the residual bounds τ.
If q is meant to be γ, put e^τ = γ/q. The residual is then the polynomial q^D g(u/q) = q^D φ(τ).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from .._common.arrays import EPS, Array
from .._common.matrices import ExactMatrix
from .._common.progress import pulse
from ..sphere import EqualAngles, Expansion, Terms
from ._substitution import degree_of, substituted

# All tuned. The grid has so many angles for each degree of the residual, the first that fits.
_OVERSAMPLING = (3.0, 2.0, 1.5, 1.25)
_EASY_NODES, _MOST_NODES, _MOST_PRODUCTS, _MOST_TERMS = 1e6, 2e7, 3e9, 2000
_LEAST_WINDOW = 1e-7  # of T, so that the noise of a single value fits into it


@dataclass(frozen=True)
class Equation:
    """`steepness` is s and `bend` is M. Neither changes under a linear map."""

    written_out: Callable[[], Terms]  # g, which may take long
    degree: int
    steepness: float
    bend: float

    @classmethod
    def of_lp_ball(cls, dim: int, p: int) -> Equation:
        """1 − Σ x_i^p, for an even p. There φ(τ) = 1 − e^(p τ)."""
        return cls(partial(_lp_terms, dim, p), p, p, p * p)

    @classmethod
    def of_terms(cls, terms: Terms, steepness: float, outer: float) -> Equation:
        """With g_k the part of degree k, φ'' = Σ k² g_k(x) e^(k τ). The g_k(x) sum to 0, so the
        lower parts bound the highest."""
        degree, bend = degree_of(terms), Fraction(0)
        for powers, c in terms.items():
            if (k := sum(powers)) < degree:
                bend += (k * k + degree * degree) * abs(c) * Fraction(outer) ** k
        rounded = float(bend) * (1 + EPS) if bend < 1e300 else math.inf
        return cls(terms.copy, degree, steepness, rounded)

    @cached_property
    def terms(self) -> Terms:
        return self.written_out()

    def mapped(self, inverse: ExactMatrix) -> Equation:
        """For the image under the map with this inverse."""
        return Equation(partial(self._pulled, inverse), self.degree, self.steepness, self.bend)

    def _pulled(self, inverse: ExactMatrix) -> Terms:
        return substituted(self.terms, inverse)

    def distance(
        self, q: Expansion, function: str, *, outer: float, first: float, noise: float
    ) -> float:
        """A bound on |q − f|. The body is within `outer`, and f is `first` on the first axis."""
        degree, axis = self.degree, np.eye(q.dim)[:1]
        miss = (abs(float(q.values(axis)[0]) - first) + q.rounding) / first + 2 * noise + 4 * EPS
        grid = _grid_for(q.dim, highest := degree * (q.degree + 1))
        if not (grid and miss * degree < 1 and 1e-100 < outer < 1e100):
            return math.inf
        if math.comb(degree + q.dim, q.dim) > _MOST_TERMS:
            return math.inf
        if grid.size * degree * len(self.terms) > _MOST_PRODUCTS:
            return math.inf
        residual = _greatest_residual(self.terms, q, function, outer, grid)
        residual *= grid.peak_ratio(highest)
        window = max(2 * residual / self.steepness, 2 * miss, _LEAST_WINDOW)  # T
        if not window * degree < 1:
            return math.inf
        growth = math.exp(degree * window)
        # The residual is at least `slope` |τ|, as q >= 1/(outer e^T) if it is meant to be γ.
        slope = self.steepness - self.bend * window * growth / 2
        slope /= growth if function == "gauge" else 1
        if not slope > 0.51 * self.steepness:  # so the residual is below slope × T
            return math.inf
        # |q − f| <= f |τ| e^T. For a gauge, |τ| has another factor (outer γ)^(−D) <= 1/(outer γ).
        # The slope lost at most half to cancellation, so all this is good to 32 u.
        size = outer if function == "radial" else 1 / outer
        return size * residual / slope * math.exp(window) * (1 + 32 * EPS)


def _lp_terms(dim: int, p: int) -> Terms:
    powers = {tuple(p * (i == j) for j in range(dim)): Fraction(-1) for i in range(dim)}
    return {(0,) * dim: Fraction(1), **powers}


def _grid_for(dim: int, degree: int) -> EqualAngles | None:
    grids = [EqualAngles(dim, math.ceil(factor * degree) + 1) for factor in _OVERSAMPLING]
    easy = [grid for grid in grids[:2] if grid.size <= _EASY_NODES]
    return next(iter(easy + [grid for grid in grids[2:] if grid.size <= _MOST_NODES]), None)


def _greatest_residual(
    terms: Terms, q: Expansion, function: str, outer: float, grid: EqualAngles
) -> float:
    """On the grid, with rounding, for the body and q scaled so that the outer radius is 1.

    The residual is Σ g_k(u) t^e, where t is the scaled q, and e is k, or D − k for a gauge. Let
    A = Σ |c| t^e at the greatest |t|, where u has coordinates of at most 1. Arithmetic errs by
    (3 D + terms + 2) u A, a node's error counts D times A, and that of t counts dA/dt times.
    """
    degree, scale = degree_of(terms), 1 / outer if function == "radial" else outer
    scaled = {powers: c * Fraction(outer) ** sum(powers) for powers, c in terms.items()}
    if max(map(abs, scaled.values())) > 1e100:
        return math.inf
    sizes = np.array([abs(float(c)) for c in scaled.values()])
    exponents = np.array([sum(k) if function == "radial" else degree - sum(k) for k in scaled])
    greatest, top = 0.0, 0.0
    for nodes, values in grid.slabs(q):
        pulse()
        t = values * scale
        if not (top := max(top, float(np.abs(t).max()))) < 1e100 ** (1 / degree):
            return math.inf
        parts = _homogeneous_parts(scaled, nodes)
        total = np.zeros_like(t)
        for part in reversed(parts) if function == "radial" else parts:
            total *= t
            total += part
        greatest = max(greatest, float(np.abs(total).max()))
    moved = grid.rounding(q) * scale + 2 * EPS * top
    top += moved
    relative = EPS * (3 * degree + len(terms) + 2) + degree * grid.coordinate_error
    allowance = sizes @ (relative * top**exponents + moved * exponents * top ** (exponents - 1.0))
    return greatest + float(allowance) * (1 + 1e-9) + 1e-100  # the last is for underflow


def _homogeneous_parts(terms: Terms, nodes: Array) -> Array:
    """g_k at the nodes, indexed [k, node]."""
    table = [np.ones_like(nodes)]
    for _ in range(max(map(max, terms))):
        table.append(table[-1] * nodes)
    parts = np.zeros((degree_of(terms) + 1, nodes.shape[1]))
    for powers, c in terms.items():
        factors = (table[power][i] for i, power in enumerate(powers) if power)
        parts[sum(powers)] += math.prod(factors, start=float(c))
    return parts
