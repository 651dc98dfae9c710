"""From a solver's Gram matrices to an exact identity p − b = Σ w s² + (1 − |x|²) h."""

import math
from collections import defaultdict
from collections.abc import Iterator
from decimal import ROUND_FLOOR
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
from flint import fmpq_mpoly
from numpy.typing import NDArray

from .._common.flint import Terms, ring, squared_norm, to_fmpq, to_multivariate, to_terms
from .._common.numerals import decimal_text, rounded
from ..errors import CertificateNotFound
from ..exact import degree_of, mean
from . import _gram
from ._certificate import Squares
from ._monomials import Powers, monomials, multinomial, times

_GRID = 2**48
_MORE_LEVELS = 3  # tried when a bound is asked for, and no level


def _homogenised(p: fmpq_mpoly, dim: int, level: int) -> Terms:
    """The same function on the sphere, with terms of degrees 2L and 2L − 1 only."""
    forms: dict[int, Terms] = defaultdict(dict)
    for powers, c in to_terms(p).items():
        forms[sum(powers)][powers] = c
    norm = squared_norm(dim)
    parts = (to_multivariate(f, dim) * norm ** ((2 * level - k) // 2) for k, f in forms.items())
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


def _two_factors(powers: Powers) -> tuple[Powers, Powers]:
    """Two monomials with this product, as nearly equal as they can be."""
    first, odd = [e // 2 for e in powers], [i for i, e in enumerate(powers) if e % 2]
    for i in odd[::2]:
        first[i] += 1
    return tuple(first), tuple(e - f for e, f in zip(powers, first))


def _error_as_squares(error: Terms, dim: int, level: int) -> tuple[Fraction, Squares]:
    """A small ε, and squares whose sum is ε + error on the sphere.

    c x^a x^b is |c| (x^a ± x^b)²/2 less two squares of monomials, and those are paid for out of
    1 = Σ multinomial(a) x^2a.
    """
    squares: Squares = []
    debts: dict[Powers, Fraction] = defaultdict(Fraction)
    for powers, c in error.items():
        a, b = _two_factors(powers)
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


def _content(terms: Terms) -> Fraction:
    """The greatest number of which every coefficient is a whole multiple."""
    above = math.gcd(*(c.numerator for c in terms.values()))
    return Fraction(above, math.lcm(*(c.denominator for c in terms.values())))


def _guessed_grams(
    solution: _gram.Solution, target: Terms, scale: Fraction, most: int, level: int
) -> Iterator[tuple[list[Powers], NDArray[Any]]]:
    """`scale` times the Gram matrices, read as simple fractions and corrected to give `target`."""
    entries: dict[tuple[Powers, Powers], Fraction] = defaultdict(Fraction)
    missing = defaultdict(Fraction, target)
    for block, gram in solution.blocks:
        sizes = np.sqrt([float(multinomial(a)) for a in block])
        for (a, b), c in zip(product(block, block), (gram * np.outer(sizes, sizes)).flat):
            entries[a, b] = (Fraction(c) * scale).limit_denominator(most)
            missing[times(a, b)] -= entries[a, b]
    dim = len(next(iter(target)))
    for powers, c in _homogenised(to_multivariate(missing, dim), dim, level).items():
        a, b = _two_factors(powers)
        entries[a, b] += c / 2
        entries[b, a] += c / 2
    for block, _ in solution.blocks:
        yield block, np.array([[entries[a, b] for b in block] for a in block])


def _factored(block: list[Powers], rest: NDArray[Any], longest: int) -> Squares:
    """Squares that sum to the matrix if it is semidefinite, with no denominator past `longest`."""
    squares: Squares = []
    while (pivot := rest[k := rest.diagonal().argmax(), k]) > 0 and pivot.denominator < longest:
        squares.append((pivot, dict(zip(block, row := rest[k] / pivot))))
        if (rest := rest - np.outer(row, row) * pivot).diagonal().min() < 0:
            break
    return squares


def _tight_squares(
    solution: _gram.Solution, target: Terms, scale: Fraction, dim: int, level: int
) -> Squares | None:
    """Squares that sum to `target` with nothing to spare, as a bound that is attained needs.

    Which fractions are simple depends on the unit. The last two units grow with the polynomial, so
    what is found for one polynomial is found for its multiples.
    """
    content, largest = _content(target), max(map(abs, target.values()))
    for unit, most in product(dict.fromkeys([Fraction(1), content, largest]), (12, 360, 10_000)):
        scaled = {powers: c / unit for powers, c in target.items()}
        longest = most**8 * int(largest / content) ** 2  # tuned, to give up early on a bad guess
        squares = [
            (weight * unit, s)
            for block, gram in _guessed_grams(solution, scaled, scale / unit, most, level)
            for weight, s in _factored(block, gram, longest)
        ]
        if not _homogenised(_remainder(target, Fraction(0), squares, dim), dim, level):
            return squares
    return None


def _at_level(
    terms: Terms, dim: int, level: int, wanted: Fraction | None
) -> tuple[Fraction, Squares]:
    offset = mean(terms, dim)
    centred = _homogenised(_remainder(terms, offset, [], dim), dim, level)
    if not centred:
        return offset, []
    # Every multiple of a polynomial gives the solver the same problem.
    scale = _content(centred)
    scale *= 2 ** (int(max(map(abs, centred.values())) / scale).bit_length() - 1)
    centred = {powers: c / scale for powers, c in centred.items()}
    solution = _gram.solve(centred, _gram.symmetry_blocks(centred, dim, level), level)
    squares, bound = _rounded_squares(solution), Fraction(solution.bound)
    error = _homogenised(_remainder(centred, bound, squares, dim), dim, level)
    loss, more = _error_as_squares(error, dim, level)
    bound = offset + scale * (bound - loss)
    if wanted is not None and bound < wanted < bound + scale / 10**5:
        target = _homogenised(_remainder(terms, wanted, [], dim), dim, level)
        if tight := _tight_squares(solution, target, scale, dim, level):
            return wanted, tight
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
            shown = decimal_text(best if sign > 0 else best.copy_negate())
            raise CertificateNotFound(
                f"no certificate of the bound was found up to level {last}; the best that was "
                f"proved is {shown}. That does not show the bound to be false: "
                "try a higher level, or leave it a little room"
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
    multiplier = _remainder(terms, wanted, squares, dim) / (1 - squared_norm(dim))
    return wanted, squares, to_terms(multiplier)
