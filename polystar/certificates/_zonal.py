"""The paper's theorem: Algorithm 2's polynomial is a sum of squares, with no solver."""

import math
from fractions import Fraction

import numpy as np
from flint import fmpq_mpoly, fmpq_poly

from .._common.arrays import Array
from .._common.flint import (
    Terms,
    squared_norm,
    to_coefficients,
    to_fmpq,
    to_multivariate,
    to_terms,
    to_univariate,
)
from .._common.matrices import Integers
from ._certificate import Squares
from ._monomials import Powers, multinomial

Nodes = list[tuple[Fraction, list[Fraction]]]

_GRID = 2**56  # the nodes' common denominator


def rational_nodes(weights: Array, nodes: Array) -> Nodes:
    """The weights are taken exactly. The nodes are rounded, and need not stay on the sphere."""
    rounded = np.rint(nodes * _GRID).tolist()
    pairs = zip(weights.tolist(), rounded)
    return [(Fraction(w), [Fraction(int(c), _GRID) for c in y]) for w, y in pairs if w > 0]


def _profile(squares: Squares) -> fmpq_poly:
    parts = (to_univariate(q.values()) ** 2 * to_fmpq(weight) for weight, q in squares)
    return sum(parts, fmpq_poly())


def _moments(points: Integers, weights: Integers, degree: int) -> dict[Powers, int]:
    """Σ w y^a for |a| <= degree, over points in sorted order.

    The last coordinate is summed first. In a product rule, far fewer points are then left.
    """
    stages, moments = [], {}
    while points.shape[1]:
        heads = points[:, :-1]
        starts = np.flatnonzero([True, *(heads[1:] != heads[:-1]).any(axis=1)])
        stages.append((points[:, -1], starts))
        points = heads[starts]

    def descend(powers: Powers, row: Integers) -> None:
        if len(powers) == len(stages):
            moments[powers] = row[0]
            return
        column, starts = stages[len(powers)]
        for e in range(degree - sum(powers) + 1):
            descend((e, *powers), np.add.reduceat(row := row * column if e else row, starts))

    descend((), weights)
    return moments


def _convolved(profile: fmpq_poly, nodes: Nodes, dim: int) -> fmpq_mpoly:
    """Σ w u(⟨x, y⟩), from the moments of the nodes."""
    u, mass = to_coefficients(profile), math.lcm(*(w.denominator for w, _ in nodes))
    rows = sorted([*(int(c * _GRID) for c in y), int(w * mass)] for w, y in nodes)
    table = np.array(rows, object)
    terms = {
        a: u[sum(a)] * Fraction(multinomial(a) * moment, mass * _GRID ** sum(a))
        for a, moment in _moments(table[:, :-1], table[:, -1], profile.degree()).items()
    }
    return to_multivariate(terms, dim)


def expanded(nodes: Nodes, zonal: Squares, sine: Squares, dim: int) -> Terms:
    """Σ w (s_0(t) + (|x|²|y|² − t²) s_1(t)) with t = ⟨x, y⟩, in monomials."""
    total = _convolved(_profile(zonal) - _profile(sine).left_shift(2), nodes, dim)
    if sine:
        stretched = [(w * sum(c * c for c in y), y) for w, y in nodes]
        total += squared_norm(dim) * _convolved(_profile(sine), stretched, dim)
    return to_terms(total)
