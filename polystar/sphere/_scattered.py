"""Polynomials at points that lie on no grid.

Along a meridian, with t = cos θ, the coefficient of each harmonic Y of the sphere below is a
cosine series in θ if Y has even degree, and a sine series if odd; its frequencies have the
parities of the polynomial's own degrees. From dim 4 up the second axis is treated likewise. With
those series prepared, a chunk of points costs two matrix products and the remaining harmonics.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._common.arrays import Array
from .._common.progress import report
from .._common.threads import chunks
from . import _fast
from ._basis import degrees, harmonics, offsets, powers, split
from ._transform import synthesise_axis

_CHUNK = 2**16  # tuned: numbers per table, so that a chunk's tables stay in the cache


def _to_frequencies(count: int) -> NDArray[np.complex128]:
    """From values at `count` equiangular nodes to cosine (real) and sine (imaginary) series."""
    turns = np.outer(2 * np.arange(count) + 1, np.arange(count)) % (4 * count)
    waves = np.asarray(np.exp(0.5j * np.pi / count * turns) * (2 / count), complex)
    waves[:, 0] /= 2
    return waves


def _parts(waves: NDArray[np.complex128]) -> tuple[Array, Array]:
    return np.ascontiguousarray(waves.real), np.ascontiguousarray(waves.imag)


class Evaluator:
    """Evaluates several polynomials, given as rows of coefficients, at the same points."""

    def __init__(self, coefficients: Array, dim: int, degree: int) -> None:
        self.coefficients, self.dim, self.degree = np.atleast_2d(coefficients), dim, degree
        self._rest = max(dim - 2, 2)  # the dimension whose harmonics are evaluated
        self._rows = int(offsets(self._rest, degree)[-1]) * len(self.coefficients)
        self._columns = {2: 1, 3: degree + 1}.get(dim, (degree + 1) ** 2)

    @property
    def cost(self) -> float:
        """Roughly the nanoseconds per point (tuned)."""
        harmonics = self._rows / len(self.coefficients)
        return 40 + 2 * (harmonics + self._columns) + self._rows * (1 + self._columns / 40)

    @cached_property
    def _odd(self) -> NDArray[np.bool_]:
        return degrees(self._rest, self.degree) % 2 == 1

    @cached_property
    def _frequencies(self) -> slice:
        """Those of the first axis: every other one if the polynomials are all even, or all odd."""
        parities = degrees(self.dim, self.degree)[self.coefficients.any(axis=0)] % 2
        single = len(parities) and parities.min() == parities.max()
        return slice(parities[0], None, 2) if single else slice(None)

    @cached_property
    def _series(self) -> list[Array]:
        """For the even and the odd Y, indexed [polynomial and Y, frequencies]."""
        count, values = self.degree + 1, self.coefficients.T
        for level in range(self.dim, self._rest, -1):
            values = synthesise_axis(values, level, self.degree, count, "equiangular")
        values = values.reshape(len(values), len(self.coefficients), -1).swapaxes(0, 1)
        series: list[Array] = []
        waves = _to_frequencies(count)
        first = _parts(waves[:, self._frequencies])
        for rows, cosine_or_sine, alone in zip((~self._odd, self._odd), _parts(waves), first):
            block = values[:, rows].reshape(-1, count)
            if self.dim == 3:
                series.append(block @ alone)
                continue
            # A frequency of the second axis has the parity of the degree that it came from.
            second = (block @ cosine_or_sine).reshape(-1, count, count).transpose(2, 0, 1)
            halves = np.vstack([second[parity::2] @ first[parity] for parity in (0, 1)])
            series.append(halves.swapaxes(0, 1).reshape(-1, count * halves.shape[2]))
        return series

    def _chunk(self, points: Array, scratch: Array) -> Array:
        if self.dim == 2:
            return self.coefficients @ harmonics(points, self.degree)
        t, s, y = split(points)
        first = second = _parts(powers(t + 1j * s, self.degree)[self._frequencies])
        if self.dim > 3:
            t, s, y = split(y)
            second = _parts(powers(t + 1j * s, self.degree))
        below, total = harmonics(y, self.degree), np.zeros((len(self.coefficients), len(t)))
        for series, waves, rows in zip(self._series, second, (~self._odd, self._odd)):
            if self.dim > 3:
                table = scratch[: len(waves) * first[0].size].reshape(len(waves), -1, len(t))
                for parity, half in enumerate(np.split(table, [self.degree // 2 + 1])):
                    np.multiply(waves[parity::2, None], first[parity], out=half)
                waves = table.reshape(-1, len(t))
            profiles = (series @ waves).reshape(len(total), -1, len(t))
            total += np.einsum("pij,ij->pj", profiles, below[rows])
        return total

    def __call__(self, points: Array) -> Array:
        """Values indexed [polynomial, point], at rows of unit vectors."""
        if self.dim == 3 and len(points) > 20 * self.degree and _fast.serves(self.degree):
            return np.array([_fast.evaluate(c, self.degree, points) for c in self.coefficients])
        values = np.empty((len(self.coefficients), len(points)))
        width = max(self._rows, self._columns // 2)
        size = min(max(_CHUNK // width, min(128, 2**23 // width), 1), len(points))
        scratch = np.empty(self._columns * size)
        for part in chunks(len(points), size):
            values[:, part] = self._chunk(np.ascontiguousarray(points[part].T), scratch)
        return values


def analyse(points: Array, weighted: Array, degree: int) -> Array:
    """Σ weighted_i Y(points_i) for each harmonic Y: the adjoint of evaluation, in chunks."""
    total = np.zeros(offsets(points.shape[1], degree)[-1])
    for part in chunks(len(points), 2**21 // len(total)):
        total += harmonics(np.ascontiguousarray(points[part].T), degree) @ weighted[part]
        report(part.stop, len(points))
    return total
