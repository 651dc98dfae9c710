"""From a solver's Gram matrices to an exact identity p − b = Σ w s² + (1 − |x|²) h."""

from __future__ import annotations

import math
from collections import defaultdict
from decimal import ROUND_FLOOR
from fractions import Fraction

import numpy as np
from flint import fmpq_mpoly

from .._numerals import rounded
from ..errors import CertificateNotFound
from ..exact._basis import degree_of
from ..exact._flint import Terms, ring, squared_norm, to_fmpq, to_multivariate, to_terms
from ..exact._integrals import mean
from . import _gram
from ._filters import Squares
from ._monomials import Powers, monomials, multinomial

_GRID = 2**48
_MORE_LEVELS = 3  # tried when a bound is asked for, and no level


def _raised(terms: Terms, dim: int, level: int) -> Terms:
    """The same function on the sphere, with terms of degrees 2L and 2L − 1 only."""
    forms: dict[int, Terms] = defaultdict(dict)
    for powers, c in terms.items():
        forms[sum(powers)][powers] = c
    parts = (
        to_multivariate(f, dim) * squared_norm(dim) ** ((2 * level - k) // 2)
        for k, f in forms.items()
    )
    return to_terms(sum(parts, ring(dim).constant(0)))


def _remainder(terms: Terms, bound: Fraction, squares: Squares, dim: int) -> fmpq_mpoly:
    parts = (to_multivariate(s, dim) ** 2 * to_fmpq(weight) for weight, s in squares)
    return to_multivariate(terms, dim) - to_fmpq(bound) - sum(parts, ring(dim).constant(0))


def _rounded_squares(solution: _gram.Solution) -> Squares:
    squares: Squares = []
    for block, gram in solution.blocks:
        sizes, vectors = np.linalg.eigh(gram)
        scaled = vectors.T * [math.sqrt(multinomial(a)) for a in block]
        for size, row in zip(sizes.tolist(), np.rint(scaled * _GRID).tolist()):
            if size > 1e-15:
                squares.append(
                    (Fraction(size), {a: Fraction(int(c), _GRID) for a, c in zip(block, row)})
                )
    return squares


def _halves(powers: Powers) -> tuple[Powers, Powers]:
    """Two monomials with this product, as nearly equal as they can be."""
    first, odd = [e // 2 for e in powers], [i for i, e in enumerate(powers) if e % 2]
    for i in odd[::2]:
        first[i] += 1
    return tuple(first), tuple(e - f for e, f in zip(powers, first))


def _absorbed(error: Terms, dim: int, level: int) -> tuple[Fraction, Squares]:
    """A small ε, and squares whose sum is ε + error on the sphere.

    c x^a x^b is |c| (x^a ± x^b)²/2 less two squares of monomials, and those are paid for out of
    1 = Σ multinomial(a) x^2a.
    """
    squares: Squares = []
    debts: dict[Powers, Fraction] = defaultdict(Fraction)
    for powers, c in error.items():
        a, b = _halves(powers)
        if a == b:
            debts[a] -= c
        else:
            squares.append((abs(c) / 2, {a: Fraction(1), b: Fraction(1 if c > 0 else -1)}))
            debts[a], debts[b] = debts[a] + abs(c) / 2, debts[b] + abs(c) / 2
    total = Fraction(0)
    for degree in {sum(a) for a in debts}:
        family = monomials(dim, degree)
        share = max(debts[a] / multinomial(a) for a in family)
        share = Fraction(math.ceil(share * 2**80), 2**80)
        squares += [
            (w, {a: Fraction(1)}) for a in family if (w := share * multinomial(a) - debts[a])
        ]
        total += share
    return total, squares


def _guessed_squares(solution: _gram.Solution, scale: Fraction, most: int) -> Squares:
    """Read the Gram matrices as simple fractions, and factor them. A tight bound needs this."""
    squares: Squares = []
    for block, gram in solution.blocks:
        sizes = np.sqrt([float(multinomial(a)) for a in block])
        entries = (gram * np.outer(sizes, sizes)).tolist()
        rest = np.array(
            [[(Fraction(c) * scale).limit_denominator(most) for c in row] for row in entries]
        )
        while (pivot := rest[k := rest.diagonal().argmax(), k]) > 0 and pivot.denominator < most**8:
            squares.append((pivot, dict(zip(block, row := rest[k] / pivot))))
            rest = rest - np.outer(row, row) * pivot
    return squares


def _at_level(
    terms: Terms, dim: int, level: int, wanted: Fraction | None
) -> tuple[Fraction, Squares]:
    offset = mean(terms, dim)
    centred = _raised(to_terms(_remainder(terms, offset, [], dim)), dim, level)
    if not centred:
        return offset, []
    largest = max(map(abs, centred.values()))
    scale = Fraction(2) ** (largest.numerator.bit_length() - largest.denominator.bit_length())
    centred = {powers: c / scale for powers, c in centred.items()}
    solution = _gram.solve(centred, _gram.symmetry_blocks(centred, dim, level), level)
    squares, bound = _rounded_squares(solution), Fraction(solution.bound)
    error = _raised(to_terms(_remainder(centred, bound, squares, dim)), dim, level)
    loss, more = _absorbed(error, dim, level)
    bound = offset + scale * (bound - loss)
    if wanted is not None and bound < wanted < bound + scale / 10**5:
        for most in (12, 360, 10_000):
            guess = _guessed_squares(solution, scale, most)
            if not _raised(to_terms(_remainder(terms, wanted, guess, dim)), dim, level):
                return wanted, guess
    return bound, [(weight * scale, s) for weight, s in squares + more]


def lower_bound(
    terms: Terms, dim: int, level: int | None, wanted: Fraction | None, sign: int
) -> tuple[Fraction, Squares, Terms]:
    """b, the squares and h. `sign` is −1 if the caller negated p, and only shapes the message."""
    first = max((degree_of(terms) + 1) // 2, 1) if level is None else level
    bound, squares = _at_level(terms, dim, first, wanted)
    last = first
    while wanted is not None and bound < wanted:
        # Higher levels are tried only while they are quick.
        if level is not None or last == first + _MORE_LEVELS or math.comb(dim + last, dim - 1) > 45:
            best = rounded(bound, 10, ROUND_FLOOR)
            raise CertificateNotFound(
                f"no certificate of the bound was found up to level {last}; the best that was "
                f"proved is {best if sign > 0 else best.copy_negate()}. That does not show the "
                "bound to be false: try a higher level, or leave it a little room"
            )
        last += 1
        bound, squares = max(
            (bound, squares), _at_level(terms, dim, last, wanted), key=lambda r: r[0]
        )
    if wanted is None:
        exact = not squares or bound.denominator < 10**6
        wanted = bound if exact else Fraction(rounded(bound, 15, ROUND_FLOOR))
    if bound > wanted:
        squares.append((bound - wanted, {(0,) * dim: Fraction(1)}))
    return (
        wanted,
        squares,
        to_terms(_remainder(terms, wanted, squares, dim) / (1 - squared_norm(dim))),
    )
