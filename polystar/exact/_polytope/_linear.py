"""Linear algebra on rows of exact numbers."""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul

from flint import fmpq_mat

from ._field import ONE, ZERO, Number, Row, field_of


def dot(first: Row, second: Row) -> Number:
    """The inner product; the tail of the longer row is ignored."""
    return sum(map(mul, first, second), ZERO)


def plus(first: Row, second: Row) -> Row:
    return tuple([x + y for x, y in zip(first, second)])


def minus(first: Row, second: Row) -> Row:
    return tuple([x - y for x, y in zip(first, second)])


def scaled(row: Row, factor: Number) -> Row:
    return tuple([x * factor for x in row])


def mean(rows: Sequence[Row]) -> Row:
    return tuple(sum(column, ZERO) / len(rows) for column in zip(*rows))


def identity(size: int) -> list[Row]:
    return [tuple(ONE if i == j else ZERO for j in range(size)) for i in range(size)]


def pivot_of(row: Row) -> int:
    """The place of the first entry that is not zero."""
    return next(i for i, x in enumerate(row) if x)


def monic(row: Row) -> Row:
    """The multiple whose first nonzero entry is 1."""
    return scaled(row, ONE / row[pivot_of(row)])


def primitive(row: Row) -> Row:
    """The standard positive multiple: coprime integers if there are any, else starting with ±1."""
    row = scaled(row, ONE / abs(row[pivot_of(row)]))
    return row if field_of([row]) else scaled(row, fmpq_mat([row]).numer_denom()[1])


def eliminated(row: Row, equation: Row, pivot: int) -> Row:
    """`row`, less the multiple of `equation` that makes its entry at `pivot` zero."""
    if not row[pivot]:
        return row
    factor = row[pivot] / equation[pivot]
    return tuple([x - factor * y if y else x for x, y in zip(row, equation)])


def absolute_determinant(rows: Sequence[Row]) -> Number:
    if field_of(rows) is None:
        return abs(fmpq_mat(list(rows)).det())
    product, rest = ONE, list(rows)
    while rest:
        if not any(top := rest.pop()):
            return ZERO
        pivot = pivot_of(top)
        product *= top[pivot]
        rest = [eliminated(row, top, pivot) for row in rest]
    return abs(product)


def inverse(matrix: Sequence[Row]) -> list[Row] | None:
    """By Gauss and Jordan; None if the matrix is singular."""
    size = len(matrix)
    rows = [row + unit for row, unit in zip(matrix, identity(size))]
    for i in range(size):
        top = monic(rows[i])
        if (pivot := pivot_of(top)) >= size:
            return None
        rows = [top if j == i else eliminated(row, top, pivot) for j, row in enumerate(rows)]
    return [row[size:] for row in sorted(rows, key=pivot_of)]


def orthogonal_part(basis: list[Row], row: Row) -> tuple[Row | None, list[Row]]:
    """Split a span into a vector with inner product 1 with `row`, and a basis of those with 0."""
    for i, vector in enumerate(basis):
        if value := dot(row, vector):
            lifted = scaled(vector, ONE / value)
            return lifted, basis[:i] + [projected(x, row, lifted) for x in basis[i + 1 :]]
    return None, basis


def projected(vector: Row, row: Row, along: Row) -> Row:
    """Move `vector` onto row⊥, along a vector whose inner product with `row` is 1."""
    value = dot(row, vector)
    return minus(vector, scaled(along, value)) if value else vector
