"""Enclosures of polynomials on boxes within [−1, 1]^m, by Taylor's formula about each centre.

Rounding. Let |P| have the absolute values of P's coefficients. A Taylor term takes D roundings for
its monomials, 4 for its factors and one for each summand, and the sum of the terms takes one for
each. Before any cancellation, the terms add up to |P|(|centre| + half-widths). So the error is at
most (D + 4 + 2 N) u times that, for N monomials. Another 2 m + 20 pays for the few sums and
multiples that are later formed from the terms. Underflow takes 1e-307 from a monomial or a
coefficient.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..._common.arrays import EPS, Array
from ..._common.deadline import check_time
from ..._common.flint import Terms
from ..._common.threads import chunks
from ..._search import Cells
from .._substitution import changed_power, degree_of
from ._logic import Signs

MOST_ENTRIES = 300_000  # tuned: the size of the largest table of Taylor coefficients
_AT_ONCE = 2**18  # tuned: the Taylor terms that are held at once


def homogenised(terms: Terms, degree: int) -> Terms:
    """w^degree g(x/w), with w as the last variable."""
    return {(*powers, degree - sum(powers)): c for powers, c in terms.items()}


def levelled(polynomials: list[Terms]) -> list[Terms]:
    """All divided by one positive number, so that no coefficient exceeds 1."""
    size = max((abs(c) for terms in polynomials for c in terms.values()), default=Fraction(1))
    return [{powers: c / size for powers, c in terms.items()} for terms in polynomials]


def table_size(terms: Terms) -> int:
    return sum(math.prod(power + 1 for power in powers) for powers in terms)


def _divisors(powers: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    return itertools.product(*(range(power + 1) for power in powers))


class Linear(NamedTuple):
    """A function that is within `rest` of value + ⟨slopes, δ⟩ at centre + half-widths × δ."""

    value: Array
    slopes: Array  # indexed [variable, box]
    rest: Array

    def minus(self, factor: Array, other: Linear) -> Linear:
        return Linear(
            self.value - factor * other.value,
            self.slopes - factor * other.slopes,
            self.rest + np.abs(factor) * other.rest,
        )

    def ends(self) -> tuple[Array, Array]:
        spread = np.abs(self.slopes).sum(axis=0) + self.rest
        return self.value - spread, self.value + spread

    def signs(self) -> Signs:
        low, high = self.ends()
        return (low > 0).astype(int) - (high < 0)


class Expanded(NamedTuple):
    """The Taylor coefficients of some polynomials on some boxes."""

    coefficients: Array  # indexed [polynomial, monomial, box]
    sizes: Array  # the greatest absolute value of each term, indexed likewise
    errors: Array  # indexed [polynomial, box]
    halves: Array  # indexed [variable, box]

    def linear(self, which: int) -> Linear:
        coefficients, higher = self.coefficients[which], 1 + len(self.halves)
        rest = self.sizes[which, higher:].sum(axis=0) + self.errors[which]
        return Linear(coefficients[0], coefficients[1:higher] * self.halves, rest)


class Taylor:
    """The monomials are ordered by degree. First come 1, the variables, and all their products."""

    def __init__(self, polynomials: list[Terms], variables: int) -> None:
        axes = np.eye(variables, dtype=int)
        seeds = [*map(tuple, (axes[:, None] + axes).reshape(-1, variables).tolist())]
        seeds += {powers for terms in polynomials for powers in terms}
        monomials = sorted({d for s in seeds for d in _divisors(s)}, key=lambda m: (-sum(m), m))
        monomials.reverse()
        index, count = {powers: i for i, powers in enumerate(monomials)}, len(monomials)
        self.exponents, self._count = np.array(monomials), len(polynomials)
        self.products = np.array([index[s] for s in seeds[: variables**2]]).reshape(variables, -1)
        self._factors = self.exponents.argmax(axis=1)
        lower = [changed_power(m, int(i), -1) for m, i in zip(monomials, self._factors)]
        self._parents = np.array([index.get(powers, 0) for powers in lower])
        degrees = self.exponents.sum(axis=1)
        starts = np.searchsorted(degrees, np.arange(1, degrees[-1] + 2))
        self._levels = [slice(*ends) for ends in itertools.pairwise(starts)]

        rows, columns, entries = [], [], []
        for k, terms in enumerate(polynomials):
            for powers, c in terms.items():
                check_time()
                for part in _divisors(powers):
                    rows.append(k * count + index[part])
                    columns.append(index[tuple(a - b for a, b in zip(powers, part))])
                    entries.append(float(c) * math.prod(map(math.comb, powers, part)))
        self._table = csr_array((entries, (rows, columns)), (len(polynomials) * count, count))
        roundings = degrees[-1] + 2 * count + 2 * variables + 24
        self._allowances = EPS * roundings * abs(self._table[::count])
        self._underflow = 1e-290 * (2.0 ** degrees[-1] + np.abs(entries).sum())
        self.cost = len(entries) + count * (12.0 + 6 * len(polynomials))  # of one box; tuned

    @classmethod
    def of_form(cls, terms: Terms, dim: int) -> Taylor:
        """For a positive multiple of w^D g(x/w), which has the sign of g at x/w."""
        return cls(levelled([homogenised(terms, degree_of(terms))]), dim + 1)

    def _monomials(self, points: Array) -> Array:
        table = np.ones((len(self.exponents), points.shape[1]))
        for level in self._levels:
            np.multiply(table[self._parents[level]], points[self._factors[level]], out=table[level])
        return table

    def batches(self, boxes: int) -> Iterator[slice]:
        return chunks(boxes, max(_AT_ONCE // self._table.shape[0], 64))

    def expanded(self, boxes: Cells) -> Expanded:
        centres, halves = boxes.centres.T.copy(), boxes.halves.T.copy()
        coefficients = (self._table @ self._monomials(centres)).reshape(self._count, -1, len(boxes))
        sizes = np.abs(coefficients)
        sizes *= self._monomials(halves)
        errors = self._allowances @ self._monomials(np.abs(centres) + halves) + self._underflow
        return Expanded(coefficients, sizes, errors, halves)

    def signs(self, boxes: Cells) -> Signs:
        """Those of the first polynomial."""
        signs = np.zeros(len(boxes), int)
        for part in self.batches(len(boxes)):
            signs[part] = self.expanded(boxes[part]).linear(0).signs()
        return signs
