"""The sums Σ W_i f(y_i) Y(y_i) over the product rule, in balls, one axis at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np
from flint import arb, arb_mat, fmpq

from .._common.limits import Limit
from .._common.recurrence import space_dimension, sphere_alpha
from ._balls import Point
from ._gauss import gauss_balls
from ._harmonics import axis_polynomials, circle_norms, harmonic_degrees

# Takes a batch of points, each of whose balls hold a unit vector, and encloses f at those vectors
# at the working precision. It may answer NaN if that precision is too low.
Values = Callable[[Sequence[Point]], Sequence[arb]]
Axis = list[tuple[arb, arb, arb]]  # t, s and the weight of each Gauss node

_BATCH = 1024  # points; tuned


def check_rule_size(dim: int, degree: int, count: int, bits: int) -> None:
    """Refuse a transform with `count` nodes on each axis that is too large."""
    job, advice = "the proved transform", "Lower the degree, the exactness or the digits"
    Limit.PRECISE_DEGREE.check(max(count, degree), job, advice)
    nodes, lengths = 2 * count ** (dim - 1), -(-bits // 1024)  # a longer ball counts as several
    tables = count * (degree + 1) * (4 if dim == 2 else degree // 2 + 4)
    Limit.ENTRIES.check(max(nodes, tables, space_dimension(dim, degree)) * lengths, job, advice)
    products = sum(count ** (dim - n + 1) * space_dimension(n, degree) for n in range(2, dim + 1))
    Limit.EXACT_PRODUCTS.check(2 * products * lengths, job, advice)


def _nodes(axes: Sequence[Axis], circle: Sequence[Point]) -> Iterator[Point]:
    if not axes:
        yield from circle
        return
    for t, s, _ in axes[-1]:
        for y in _nodes(axes[:-1], circle):
            yield (t, *[s * x for x in y])


def _circle_table(turns: Sequence[Point], used: int, degree: int) -> arb_mat:
    """The circle's weighted harmonics (columns) at the first `used` of its angles (rows)."""
    scales = [norm * 2 * arb.pi() / used for norm in circle_norms(degree)]
    rows = (
        [arb(1), *(wave for j in range(1, degree + 1) for wave in turns[i * j % len(turns)])]
        for i in range(used)
    )
    return arb_mat([[wave * scale for wave, scale in zip(row, scales)] for row in rows])


def _axis_table(dim: int, order: int, degree: int, axis: Axis) -> arb_mat:
    """w s^l p_k(t), with a row for each node and a column for each k."""
    nodes = np.array([t for t, _, _ in axis], dtype=object)
    weights = np.array([w * s**order for _, s, w in axis], dtype=object)
    columns = axis_polynomials(dim, order, degree, nodes, weights)
    return arb_mat([list(column) for column in columns]).transpose()


def _summed(values: Sequence[arb], table: arb_mat) -> list[list[arb]]:
    """Sum over the fastest axis of `values` against each column of the table."""
    size = table.nrows()
    return (arb_mat(len(values) // size, size, values) * table).transpose().tolist()


def rule_sums(
    values: Values, dim: int, degree: int, count: int, even: bool, bits: int
) -> list[arb] | None:
    """The sum for each harmonic up to `degree`; None if the working precision `bits` is too low.

    The antipode of a node is the node half a turn on, with its Gauss nodes mirrored. So if f is
    `even`, half of the angles with twice the weight give the even degrees, and the others are 0.
    """
    axes = []
    for level in range(3, dim + 1):
        if (gauss := gauss_balls(count, sphere_alpha(level), bits)) is None:
            return None
        axes.append([(t, ((1 - t) * (1 + t)).sqrt(), w) for t, w in gauss])
    turns = [arb.sin_cos_pi_fmpq(fmpq(i, count))[::-1] for i in range(2 * count)]
    used = count if even else 2 * count

    samples: list[arb] = []
    nodes = _nodes(axes, turns[:used])
    while batch := list(islice(nodes, _BATCH)):
        samples += values(batch)
        if not all(sample.is_finite() for sample in samples[-len(batch) :]):
            return None

    # sums[h] belongs to harmonic h of the axes done so far, and runs over the nodes of the others.
    sums = _summed(samples, _circle_table(turns, used, degree))
    for level, axis in enumerate(axes, 3):
        tables = [_axis_table(level, order, degree, axis) for order in range(degree + 1)]
        orders = harmonic_degrees(level - 1, degree)
        parts = [(order, _summed(row, tables[order])) for order, row in zip(orders, sums)]
        sums = [part[j - order] for j in range(degree + 1) for order, part in parts if order <= j]
    degrees = harmonic_degrees(dim, degree)
    return [arb(0) if even and j % 2 else total for j, (total,) in zip(degrees, sums)]
