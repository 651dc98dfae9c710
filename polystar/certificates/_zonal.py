"""The paper's theorem: Algorithm 2's polynomial is a sum of squares, with no solver."""

import math
from fractions import Fraction

import numpy as np
from flint import fmpq_mpoly, fmpq_poly, fmpz_mat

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
from ._certificate import Squares
from ._monomials import monomials, multinomial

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


def _convolved(profile: fmpq_poly, nodes: Nodes, dim: int) -> fmpq_mpoly:
    """Σ w u(⟨x, y⟩), from the moments of the nodes: one product of integer matrices."""
    u, degree = to_coefficients(profile), profile.degree()
    mass = math.lcm(*(w.denominator for w, _ in nodes))
    columns = np.array([[int(c * _GRID) for c in y] for _, y in nodes], dtype=object).T
    powers = np.cumprod([columns * 0 + 1, *[columns] * degree], axis=0)
    last = fmpz_mat(powers[:, -1].tolist()).transpose()
    weights, terms = np.array([int(w * mass) for w, _ in nodes], dtype=object), {}
    for order in range(degree + 1):
        heads = monomials(dim - 1, order)
        rows = [(weights * powers[head, range(dim - 1)].prod(axis=0)).tolist() for head in heads]
        for head, moments in zip(heads, (fmpz_mat(rows) * last).tolist()):
            for e in range(degree - order + 1):
                moment = Fraction(int(moments[e]), mass * _GRID ** (order + e))
                terms[(*head, e)] = u[order + e] * multinomial((*head, e)) * moment
    return to_multivariate(terms, dim)


def expanded(nodes: Nodes, zonal: Squares, sine: Squares, dim: int) -> Terms:
    """Σ w (s_0(t) + (|x|²|y|² − t²) s_1(t)) with t = ⟨x, y⟩, in monomials."""
    total = _convolved(_profile(zonal) - _profile(sine).left_shift(2), nodes, dim)
    if sine:
        stretched = [(w * sum(c * c for c in y), y) for w, y in nodes]
        total += squared_norm(dim) * _convolved(_profile(sine), stretched, dim)
    return to_terms(total)
