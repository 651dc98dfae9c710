"""One level of the sum-of-squares hierarchy on the sphere, in floats, through Clarabel.

On the sphere the forms of degrees L and L − 1 span all polynomials of degree L. So p − b is a sum
of their squares just if its even and odd parts, raised by powers of |x|² to degrees 2L and 2L − 1,
are matched by a positive semidefinite Gram matrix. Monomials are scaled to have squares of sum 1.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._common.arrays import Array
from .._common.extras import require
from .._common.flint import Terms
from .._common.limits import Limit
from ._monomials import Powers, monomials, multinomial, times


@dataclass(frozen=True)
class Solution:
    """p − bound ≈ Σ zᵀ Q z, over blocks of monomials z and their Gram matrices Q."""

    bound: float
    blocks: Sequence[tuple[list[Powers], Array]]


def _parity(powers: Powers) -> int:
    return sum(e % 2 << i for i, e in enumerate(powers))


def _reduced(parity: int, basis: list[int]) -> int:
    for vector in basis:
        parity = min(parity, parity ^ vector)
    return parity


def symmetry_blocks(support: Iterable[Powers], dim: int, level: int) -> list[list[Powers]]:
    """Monomials that the sign changes which fix p tell apart never need to meet in a square."""
    basis: list[int] = []
    for powers in support:
        if parity := _reduced(_parity(powers), basis):
            basis.append(parity)
    even = all(vector.bit_count() % 2 == 0 for vector in basis)
    job, advice = f"level {level} in dim {dim}", "Lower the level or the degree"
    Limit.GRAM.check(math.comb(dim + level - 1, level) >> (dim - len(basis)), job, advice)
    Limit.ENTRIES.check(math.comb(dim + 2 * level - 1, 2 * level), job, advice)
    blocks = defaultdict(list)
    # For an even p, a square of degree L − 1 times |x|² is a sum of squares of degree L.
    for powers in monomials(dim, level) + ([] if even else monomials(dim, level - 1)):
        blocks[_reduced(_parity(powers), basis)].append(powers)
    Limit.GRAM.check(max(map(len, blocks.values())), job, advice)
    return list(blocks.values())


def solve(terms: Terms, blocks: list[list[Powers]], level: int) -> Solution:
    """The greatest bound. Clarabel is given the moment problem, whose dual variables are Q."""
    clarabel = require("clarabel", "sdp", "Finding a sum-of-squares bound")
    from scipy import sparse

    dim = len(blocks[0][0])
    moments: dict[Powers, int] = defaultdict(lambda: len(moments))
    rows, columns, values = [], [], []

    def enter(row: int, powers: Powers, value: float) -> None:
        rows.append(row)
        columns.append(moments[powers])
        values.append(value / math.sqrt(multinomial(powers)))

    for a in monomials(dim, level):  # the measure has mass 1
        enter(0, times(a, a), multinomial(a))
    row, squares = 1, [times(e, e) for e in monomials(dim, 1)]
    for block in blocks:
        for j, b in enumerate(block):
            for a in block[: j + 1]:
                product = times(a, b)
                size = math.sqrt(multinomial(a) * multinomial(b) * (1 if a == b else 2))
                for lift in squares if sum(product) == 2 * level - 2 else [(0,) * dim]:
                    enter(row, times(product, lift), -size)
                row += 1
    costs = np.array([float(terms.get(a, 0)) / math.sqrt(multinomial(a)) for a in moments])
    scale = float(np.abs(costs).max()) or 1.0
    settings = clarabel.DefaultSettings()
    settings.verbose = settings.chordal_decomposition_enable = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    settings.max_threads = 1  # so that the same input gives the same certificate
    matrix = sparse.csc_matrix((values, (rows, columns)), shape=(row, len(costs)))
    cones = [clarabel.ZeroConeT(1), *(clarabel.PSDTriangleConeT(len(block)) for block in blocks)]
    nothing, mass = sparse.csc_matrix((len(costs),) * 2), np.eye(1, row)[0]
    dual = clarabel.DefaultSolver(nothing, costs / scale, matrix, mass, cones, settings).solve().z
    dual, solved, start = np.nan_to_num(dual) * scale, [], 1
    for block in blocks:
        gram, lower = np.zeros((len(block),) * 2), np.tril_indices(len(block))
        gram[lower] = dual[start : start + len(lower[0])]
        across = np.tril(gram, -1) / math.sqrt(2)
        solved.append((block, np.diag(gram.diagonal()) + across + across.T))
        start += len(lower[0])
    return Solution(-float(dual[0]), solved)
