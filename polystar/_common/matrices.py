"""Exact linear algebra on floats, each taken as the rational number that it is."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Array
from .digits import to_digits

Integers = NDArray[np.object_]  # of Python's ints

_FLINT_FROM = 12  # tuned: the size from which FLINT repays the time to import it


def as_integers(array: Array) -> tuple[Integers, int]:
    """Numerators, and their common denominator."""
    fractions, exponents = np.frexp(array)
    digits = np.ldexp(fractions, 53).astype(np.int64)
    zeros = np.frexp(digits & -digits)[1] - 1  # at the end of each number's binary digits
    exponents = np.where(digits != 0, exponents - 53 + zeros, 0)
    least = int(exponents.min(initial=0))
    odd = (digits >> np.maximum(zeros, 0)).astype(object)
    return odd << (exponents - least).astype(object), 1 << -least


def pivoted(table: Integers, row: int, column: int, previous: int) -> Integers:
    """One step of Gauss-Jordan elimination in integers. The previous pivot divides exactly."""
    result = (table * table[row, column] - np.outer(table[:, column], table[row])) // previous
    result[row] = table[row]
    return result


def exact_determinants(matrices: Integers) -> Integers:
    """Bareiss's elimination, on a whole stack of matrices at once."""
    each = np.arange(len(matrices))
    rest, previous = matrices.copy(), np.ones(len(matrices), object)
    while rest.shape[1] > 1:
        chosen = (rest[:, :, 0] != 0).argmax(axis=1)
        top = rest[each, chosen]
        rest[each, chosen] = -rest[:, 0]  # the sign makes up for the exchange of rows
        rest = rest[:, 1:, 1:] * top[:, :1, None] - rest[:, 1:, :1] * top[:, None, 1:]
        rest //= previous[:, None, None]
        previous = np.where(top[:, 0] == 0, 1, top[:, 0])
    return rest[:, 0, 0]


def _inverse(matrix: Integers) -> tuple[Integers, int]:
    """Numerators of the inverse, and their common denominator."""
    size, previous = len(matrix), 1
    if size >= _FLINT_FROM:
        import flint

        whole, denominator = flint.fmpz_mat(matrix.tolist()).inv().numer_denom()
        return np.array([[*map(int, row)] for row in whole.tolist()], object), int(denominator)
    table = np.hstack([matrix, np.eye(size, dtype=int).astype(object)])
    for k in range(size):
        row = k + int((table[k:, k] != 0).argmax())
        table[[k, row]] = table[[row, k]]
        table, previous = pivoted(table, k, k, previous), table[k, k]
    return table[:, size:], previous


@dataclass(frozen=True, eq=False)
class ExactMatrix:
    """A rational matrix. Maps are composed in this form, so that only the result is rounded."""

    numerators: Integers
    denominator: int

    @classmethod
    def of(cls, array: Array) -> ExactMatrix:
        return cls(*as_integers(array))

    @classmethod
    def of_given(cls, given: Any, rounded: Array) -> ExactMatrix:
        """The user's matrix. A rational entry is kept, and an irrational one is taken to 40 digits,
        far below the rounding of any product."""
        if isinstance(given, np.ndarray) and given.dtype.kind == "f":
            return cls.of(rounded)

        def exactly(entry: Any, nearest: float) -> Fraction:
            if isinstance(entry, numbers.Rational):
                return Fraction(int(entry.numerator), int(entry.denominator))
            if hasattr(entry, "evalf") and not entry.is_Float:
                return Fraction(str(to_digits(entry, 40)))
            return Fraction(entry if isinstance(entry, Decimal) else nearest)

        entries = np.frompyfunc(exactly, 2, 1)(np.array(given, object), rounded)
        common = math.lcm(*(entry.denominator for entry in entries.flat))
        return cls(np.frompyfunc(int, 1, 1)(entries * common), common)

    @property
    def T(self) -> ExactMatrix:
        return ExactMatrix(self.numerators.T, self.denominator)

    def __matmul__(self, other: ExactMatrix) -> ExactMatrix:
        return ExactMatrix(self.numerators @ other.numerators, self.denominator * other.denominator)

    def rounded(self) -> Array:
        """The nearest floats."""
        return (self.numerators / self.denominator).astype(float)

    def applied(self, rows: Array) -> Array:
        """The image of each row, rounded once."""
        return (ExactMatrix.of(rows) @ self.T).rounded()

    def determinant(self) -> Fraction:
        if (size := len(self.numerators)) < _FLINT_FROM:
            return Fraction(exact_determinants(self.numerators[None])[0], self.denominator**size)
        import flint

        return Fraction(int(flint.fmpz_mat(self.numerators.tolist()).det()), self.denominator**size)

    def inverse(self) -> ExactMatrix:
        numerators, denominator = _inverse(self.numerators)
        numerators = numerators * self.denominator
        common = math.gcd(denominator, *numerators.flat) * (1 if denominator > 0 else -1)
        return ExactMatrix(numerators // common, denominator // common)
