"""What a gauge in ball arithmetic provides, and its linear images."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_mat, fmpq_mat

from ..._common.flint import to_fmpq
from ...errors import InputError
from .._balls import Point, Rows, enclosed_matrix, length, unknown


class Gauge(ABC):
    """Encloses a body's gauge at the working precision. It keeps no ball, so it can be pickled.

    Each point is a sequence of balls that hold a unit vector, and each answer holds the value at
    that vector. An answer is NaN or wide if the precision is too low, and shrinks as that grows.
    """

    dim: int
    even: bool = False  # True only if γ(−x) = γ(x) is certain

    @abstractmethod
    def at(self, points: Sequence[Point]) -> list[arb]:
        """The gauge at a batch of points."""

    def radii(self, points: Sequence[Point]) -> list[arb]:
        """The radial function at a batch of points."""
        return [1 / gauge for gauge in self.at(points)]


class PointwiseGauge(Gauge):
    """A gauge that gains nothing from batches."""

    @abstractmethod
    def value(self, x: Point) -> arb:
        """The gauge at one point."""

    def at(self, points: Sequence[Point]) -> list[arb]:
        return [self.value(x) for x in points]


def frozen_rows(rows: Rows, width: int, name: str) -> Rows:
    """A copy of exact data that cannot change. A float is refused, so that none slips in."""
    if any(len(row) != width for row in rows):
        raise InputError(f"each row of {name} must have {width} entries")
    if not all(callable(x) or isinstance(x, int | Fraction) for row in rows for x in row):
        raise InputError(f"{name} must hold ints, Fractions, or functions that give balls")
    return tuple(map(tuple, rows))


def rational_matrix(rows: Rows) -> fmpq_mat | None:
    """The exact matrix, or None if an entry is known only by its balls."""
    entries = [to_fmpq(x) for row in rows for x in row if not callable(x)]
    complete = len(entries) == len(rows) * len(rows[0])
    return fmpq_mat(len(rows), len(rows[0]), entries) if complete else None


class ImageGauge(Gauge):
    """The body M K, whose gauge is γ(M⁻¹ x)."""

    def __init__(self, gauge: Gauge, matrix: Rows) -> None:
        self.dim, self.even = gauge.dim, gauge.even
        self._gauge, self._matrix = gauge, frozen_rows(matrix, gauge.dim, "the matrix")
        exact = rational_matrix(self._matrix)
        if len(matrix) != self.dim or (exact is not None and exact.det() == 0):
            raise InputError(f"the matrix must be {self.dim} by {self.dim}, and invertible")

    def at(self, points: Sequence[Point]) -> list[arb]:
        exact = rational_matrix(self._matrix)
        if exact is None:
            inverse = enclosed_matrix(self._matrix).inv(nonstop=True)
        else:
            inverse = arb_mat(exact.inv())
        preimages = (arb_mat(list(map(list, points))) * inverse.transpose()).tolist()
        lengths = [length(y) for y in preimages]
        if not all(size > 0 for size in lengths):
            return [unknown()] * len(points)
        units = [[x / size for x in y] for y, size in zip(preimages, lengths)]
        return [size * gauge for size, gauge in zip(lengths, self._gauge.at(units))]
