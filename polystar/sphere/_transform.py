"""The separable harmonic transform between the product grid and coefficients.

A Fourier transform on the circle is followed by one batch of matrix products per Gauss axis, for
O(d^n) work in all. Between two stages the data are a matrix, with a row for each harmonic of the
axes done so far and a column for each node of the axes still to do.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._common.arrays import Array, Indices
from .._common.progress import phase, pulse, report
from .._common.threads import chunks, spread
from . import _cache, _fast, _grid
from ._basis import axis_functions, offsets

SHORT_CIRCLE = 320  # tuned: on up to this many nodes a matrix product outruns the FFT
_BAND = 24  # tuned: orders whose recurrences run together


@_cache.cached
def _waves(count: int, degree: int) -> Array:
    """The circle's harmonics (rows) at its nodes, with a zero row 0 so that they pair up."""
    angle = np.outer(np.arange(degree + 1), np.arange(2 * count)) % (2 * count)
    waves = np.stack([wave[angle] for wave in _grid.circle(count)], axis=1) / math.sqrt(math.pi)
    waves[0, 0], waves[0, 1] = 0, 1 / math.sqrt(2 * math.pi)
    return waves.reshape(-1, 2 * count)


def _analyse_circle(rings: Array, degree: int) -> Array:
    """Unweighted sums against the rows of `_waves`, with one column per ring."""
    count = rings.shape[1] // 2
    if 2 * count <= SHORT_CIRCLE:
        return _waves(count, degree) @ rings.T
    wrapped = np.arange(degree + 1) % (2 * count)  # high frequencies alias onto low ones
    source, sign = np.minimum(wrapped, 2 * count - wrapped), np.where(wrapped > count, 1.0, -1.0)
    sums = np.empty((2 * degree + 2, len(rings)))

    def transform(part: slice) -> None:
        spectrum = np.fft.rfft(rings[part]).T[source] / math.sqrt(math.pi)
        sums[0::2, part], sums[1::2, part] = spectrum.real, spectrum.imag * sign[:, None]

    spread(transform, chunks(len(rings), 2**16 // count))
    sums[0], sums[1] = 0, sums[0] / math.sqrt(2)
    return sums


def synthesise_circle(rows: Array, count: int) -> Array:
    """Values on each ring, from one column of coefficients per ring. Needs degree < count."""
    if 2 * count <= SHORT_CIRCLE:
        return rows.T @ _waves(count, len(rows) // 2)[1:]
    rings = np.empty((rows.shape[1], 2 * count))

    def transform(part: slice) -> None:
        waves = (rows[1::2, part] - 1j * rows[2::2, part]) / (2 * math.sqrt(math.pi))
        spectrum = np.vstack([rows[:1, part] / math.sqrt(2 * math.pi), waves]).T
        rings[part] = np.fft.irfft(spectrum, 2 * count, norm="forward")

    spread(transform, chunks(len(rings), 2**16 // count))
    return rings


def _nodes(kind: str, dim: int, count: int) -> tuple[Array, Array]:
    if kind == "equiangular":
        angles = np.pi * (np.arange(count) + 0.5) / count
        return np.cos(angles), np.sin(angles)
    t, s, _ = _grid.gauss_axis(count, dim / 2 - 1)
    return (t[count // 2 :], s[count // 2 :]) if kind == "northern" else (t, s)


def _table(kind: str, dim: int, degree: int, count: int, first: int) -> Array:
    """A band of `axis_functions`, indexed [order, k, node]."""
    orders = slice(first, min(first + _BAND, degree + 1))
    pulse()
    return axis_functions(dim, degree, orders, *_nodes(kind, dim, count)).swapaxes(0, 1)


@_cache.cached
def _stored_tables(kind: str, dim: int, degree: int, count: int) -> list[Array]:
    starts = range(0, degree + 1, _BAND)
    return [np.ascontiguousarray(_table(kind, dim, degree, count, first)) for first in starts]


def _band(kind: str, dim: int, degree: int, count: int, first: int) -> Array:
    if 4 * (degree + _BAND) * degree * count > _cache.LARGEST_TABLE:
        return _table(kind, dim, degree, count, first)
    return _stored_tables(kind, dim, degree, count)[first // _BAND]


def _orders(kind: str, dim: int, degree: int, count: int) -> Iterator[tuple[Array, slice, Indices]]:
    """For each order l: T_jl at the nodes, its rows below, and its rows [j, ·] on this sphere."""
    below, here = offsets(dim - 1, degree), offsets(dim, degree)
    for first in range(0, degree + 1, _BAND):
        for order, table in enumerate(_band(kind, dim, degree, count, first), first):
            rows = slice(below[order], below[order + 1])
            targets = here[order:-1, None] + np.arange(rows.start, rows.stop)
            yield table[: degree + 1 - order], rows, targets


def _analyse_axis(data: Array, dim: int, degree: int, count: int, factor: float) -> Array:
    weights = _grid.gauss_axis(count, dim / 2 - 1)[2] * factor
    result = np.empty((offsets(dim, degree)[-1], data.shape[1] // count))
    for table, rows, targets in _orders("gauss", dim, degree, count):
        sums = (table * weights) @ data[rows].reshape(-1, count).T
        result[targets.ravel()] = sums.reshape(targets.size, -1)
        report(rows.stop, len(data))
    return result


def synthesise_axis(data: Array, dim: int, degree: int, count: int, kind: str = "gauss") -> Array:
    """Sum over the degrees j at each node of the first axis of the sphere in R^dim."""
    result = np.empty((offsets(dim - 1, degree)[-1], data.shape[1] * count))
    for table, rows, targets in _orders(kind, dim, degree, count):
        block = data[targets].reshape(len(table), -1)
        np.matmul(block.T, table, out=result[rows].reshape(-1, count))
    return result


@_cache.cached
def _slots(degree: int) -> Indices:
    """For R^3: where each coefficient is in an array indexed [order, parity of k, wave, k // 2]."""
    j = np.repeat(np.arange(degree + 1), 2 * np.arange(degree + 1) + 1)
    order, wave = np.divmod(np.arange(len(j)) - j * j + 1, 2)
    half, parity = np.divmod(j - order, 2)
    return ((order * 2 + parity) * 2 + wave) * (degree // 2 + 1) + half


def _by_parity(degree: int, count: int, first: int) -> Array:
    """A band for R^3 at the nodes t >= 0, indexed [order, parity of k, k // 2, node]."""
    table = _band("northern", 3, degree, count, first)
    return table.reshape(len(table), -1, 2, table.shape[2]).swapaxes(1, 2)


def _analyse_space(values: Array, degree: int, count: int) -> Array:
    """R^3 has few columns, so whole bands are multiplied at once, on half of the nodes."""
    half = (count + 1) // 2
    north, south = values[count // 2 :], values[half - 1 :: -1]
    folded = np.empty((2, half, 2 * count))
    np.add(north, south, out=folded[0])
    np.subtract(north, south, out=folded[1])
    folded[0, : count % 2] /= 2  # the equator is its own mirror image
    folded *= _grid.gauss_axis(count, 0.5)[2][count // 2 :, None] * (np.pi / count)
    sums = _analyse_circle(folded.reshape(-1, 2 * count), degree)
    sums = sums.reshape(-1, 2, 2, half).swapaxes(1, 2)
    padded = np.empty((degree + 1, 2, 2, degree // 2 + 1))
    for first in range(0, degree + 1, _BAND):
        table, band = _by_parity(degree, count, first), slice(first, first + _BAND)
        np.matmul(sums[band], table.swapaxes(2, 3), out=padded[band, :, :, : table.shape[2]])
        report(degree**2 + 1 - (degree - first) ** 2, degree**2 + 1)  # the bands shrink
    return padded.take(_slots(degree))


def _synthesise_space(coefficients: Array, degree: int, count: int) -> Array:
    padded = np.zeros((degree + 1, 2, 2, degree // 2 + 1))
    padded.put(_slots(degree), coefficients)
    rows = np.empty((degree + 1, 2, count))
    for first in range(0, degree + 1, _BAND):
        table, band = _by_parity(degree, count, first), slice(first, first + _BAND)
        even, odd = (padded[band, :, :, : table.shape[2]] @ table).swapaxes(0, 1)
        rows[band, :, (count - 1) // 2 :: -1] = even - odd
        rows[band, :, count // 2 :] = even + odd
    return synthesise_circle(rows.reshape(-1, count)[1:], count)


def analyse(values: Array, dim: int, degree: int, count: int) -> Array:
    """Σ W_i f(y_i) Y(y_i) over the product rule, for each harmonic Y up to `degree`."""
    rings = values.reshape(-1, 2 * count)
    if dim == 3:
        if degree < count and _fast.serves(degree):
            return _fast.analyse(rings, degree)
        return _analyse_space(rings, degree, count)
    data = _analyse_circle(rings, degree)[1:]
    if dim == 2:
        return data[:, 0] * (np.pi / count)
    for level in range(3, dim + 1):
        with phase(1 / (dim + 1 - level)):
            data = _analyse_axis(data, level, degree, count, np.pi / count if level == 3 else 1)
    return data[:, 0]


def synthesise(coefficients: Array, dim: int, degree: int, count: int) -> Array:
    """A polynomial's values on the product grid, one row per ring. Needs degree < count."""
    if dim == 3:
        if _fast.serves(degree):
            return _fast.synthesise(coefficients, degree, count)
        return _synthesise_space(coefficients, degree, count)
    data = coefficients[:, None]
    for level in range(dim, 2, -1):
        data = synthesise_axis(data, level, degree, count)
    return synthesise_circle(data, count)
