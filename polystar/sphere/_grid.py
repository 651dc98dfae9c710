"""The nodes and weights of the product rule, axis by axis.

The grid has `count` Gauss nodes on each of the first dim − 2 axes and 2 count equal angles on
the last. A ring is one circle of 2 count nodes; reversing the rings and turning each by half
takes every node to its antipode.
"""

import numpy as np

from .._common.arrays import Array
from .._common.progress import pulse
from .._common.recurrence import float_roots, jacobi_entries
from ._basis import mass
from ._cache import cached


@cached
def gauss_axis(count: int, alpha: float) -> tuple[Array, Array, Array]:
    """Nodes t, their sines s = √(1 − t²), and weights, for the weight (1 − t²)^(α − 1/2)."""
    t = float_roots(count, alpha)[count // 2 :]
    t[: count % 2] = 0
    entries = np.append(0.0, jacobi_entries(np.arange(1, count + 1), alpha))
    before, value, total = np.zeros_like(t), np.ones_like(t), np.zeros_like(t)
    exponent = np.zeros(len(t), int)
    for k in range(count):
        total += value * value
        before, value = value, (t * value - entries[k] * before) / entries[k + 1]
        if k % 32 == 31:  # for large α the outer weights are below the range of floats
            shift = np.frexp(total)[1] // 2
            before, value = np.ldexp(before, -shift), np.ldexp(value, -shift)
            total, exponent = np.ldexp(total, -2 * shift), exponent + 2 * shift
        if k % 512 == 511:
            pulse()
    # By Christoffel and Darboux, total = b p_N' p_(N−1) at a root, which gives a Newton step; and
    # its logarithmic derivative there is (2α + 1) t/(1 − t²), which carries it along.
    step = entries[-1] * value * before / total
    sine2 = (1 - t + step) * (1 + t - step)
    weights = np.ldexp(mass(alpha) / total, -exponent) * (1 + step * (2 * alpha + 1) * t / sine2)
    t, s, odd = t - step, np.sqrt(sine2), count % 2
    return (
        np.append(-t[odd:][::-1], t),
        np.append(s[odd:][::-1], s),
        np.append(weights[odd:][::-1], weights),
    )


@cached
def circle(count: int) -> tuple[Array, Array]:
    """Cosines and sines of the 2 count angles πi/count, with exact zeros and symmetries."""
    i = np.arange(count)
    cosine = np.sin(np.pi * (count - 2 * i) / (2 * count))
    sine = np.sin(np.pi * np.minimum(i, count - i) / count)
    return np.append(cosine, -cosine), np.append(sine, -sine) + 0.0


def shape(dim: int, count: int) -> tuple[int, int]:
    """(rings, nodes per ring)."""
    return count ** (dim - 2), 2 * count


def nodes(dim: int, count: int, span: slice) -> Array:
    """A run of nodes, one per row, stored coordinate by coordinate for fast reductions."""
    first, last = span.start // (2 * count), -(-span.stop // (2 * count))
    ring, radius = np.arange(first, last), np.ones((last - first, 1))
    columns = np.empty((dim, last - first, 2 * count))
    for axis in range(dim - 2):
        t, s, _ = gauss_axis(count, (dim - axis) / 2 - 1)
        index = ring[:, None] // count ** (dim - 3 - axis) % count
        columns[axis] = radius * t[index]
        radius = radius * s[index]
    for column, wave in zip(columns[-2:], circle(count)):
        np.multiply(radius, wave, out=column)
    skipped = first * 2 * count
    return columns.reshape(dim, -1)[:, span.start - skipped : span.stop - skipped].T


def ring_weights(dim: int, count: int) -> Array:
    """The weight that the nodes of each ring share."""
    weights = np.array([np.pi / count])
    for level in range(3, dim + 1):
        weights = np.outer(gauss_axis(count, level / 2 - 1)[2], weights).ravel()
    return weights


def steepest_steps(values: Array, dim: int, count: int) -> list[list[int]]:
    """For each axis, the two neighbours along it between which the slope is greatest."""
    pairs, radii = [], np.ones(1)
    for axis in range(dim - 1) if count > 1 else ():
        if axis < dim - 2:
            t, s, _ = gauss_axis(count, (dim - axis) / 2 - 1)
            steps = -np.diff(np.arctan2(s, t))
        else:
            steps = np.full(2 * count - 1, np.pi / count)
        grid = values.reshape(len(radii), len(steps) + 1, -1)
        slopes = np.abs(np.diff(grid, axis=1)) / np.outer(radii, steps)[:, :, None]
        first = np.ravel_multi_index(np.unravel_index(slopes.argmax(), slopes.shape), grid.shape)
        pairs.append([int(first), int(first) + grid.shape[2]])
        radii = np.outer(radii, s).ravel() if axis < dim - 2 else radii
    return pairs
