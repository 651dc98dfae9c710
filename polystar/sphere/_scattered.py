"""Polynomials at points that lie on no grid.

Along a meridian, with t = cos θ, the coefficient of each harmonic Y of the sphere below is a
cosine series in θ if Y has even degree, and a sine series if odd. With those series prepared, a
chunk of points costs two matrix products and the harmonics of the sphere below.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._checks import Array
from . import _fast
from ._basis import degrees, harmonics, offsets, powers, split
from ._threads import chunks
from ._transform import synthesise_axis

_CHUNK = 2**16  # tuned: numbers per table, so that a chunk's tables stay in the cache


class Evaluator:
    """Evaluates several polynomials, given as rows of coefficients, at the same points."""

    def __init__(self, coefficients: Array, dim: int, degree: int) -> None:
        self.coefficients, self.dim, self.degree = np.atleast_2d(coefficients), dim, degree
        self._width = int(offsets(dim - 1, degree)[-1]) if dim > 2 else degree + 1

    @property
    def cost(self) -> float:
        """Roughly the nanoseconds per point (tuned)."""
        return 40 + self._width * (2 + len(self.coefficients) * (1 + self.degree / 30))

    @cached_property
    def _odd(self) -> np.ndarray:
        return degrees(self.dim - 1, self.degree) % 2 == 1

    @cached_property
    def _series(self) -> tuple[Array, Array]:
        """Cosine and sine coefficients, indexed [polynomial and harmonic below, frequency]."""
        count = self.degree + 1
        values = synthesise_axis(self.coefficients.T, self.dim, self.degree, count, "equiangular")
        values = values.reshape(len(values), -1, count).swapaxes(0, 1)
        turns = np.outer(2 * np.arange(count) + 1, np.arange(count)) % (4 * count)
        waves = np.exp(0.5j * np.pi / count * turns) * (2 / count)
        waves[:, 0] /= 2
        return (
            values[:, ~self._odd].reshape(-1, count) @ waves.real,
            values[:, self._odd].reshape(-1, count) @ waves.imag,
        )

    def _chunk(self, points: Array) -> Array:
        if self.dim == 2:
            return self.coefficients @ harmonics(points, self.degree)
        t, s, y = split(points)
        waves, below = powers(t + 1j * s, self.degree), harmonics(y, self.degree)
        total = np.zeros((len(self.coefficients), len(t)))
        for series, wave, rows in zip(
            self._series, (waves.real, waves.imag), (~self._odd, self._odd)
        ):
            profiles = (series @ np.ascontiguousarray(wave)).reshape(len(total), -1, len(t))
            total += np.einsum("pij,ij->pj", profiles, below[rows])
        return total

    def __call__(self, points: Array) -> Array:
        """Values indexed [polynomial, point], at rows of unit vectors."""
        if self.dim == 3 and len(points) > 20 * self.degree and _fast.serves(self.degree):
            return np.array([_fast.evaluate(c, self.degree, points) for c in self.coefficients])
        values = np.empty((len(self.coefficients), len(points)))
        width = self._width * len(values)
        for part in chunks(len(points), max(_CHUNK // width, min(128, 2**24 // width))):
            values[:, part] = self._chunk(np.ascontiguousarray(points[part].T))
        return values


def analyse(points: Array, weighted: Array, degree: int) -> Array:
    """Σ weighted_i Y(points_i) for each harmonic Y: the adjoint of evaluation, in chunks."""
    total = np.zeros(offsets(points.shape[1], degree)[-1])
    for part in chunks(len(points), 2**21 // len(total)):
        total += harmonics(np.ascontiguousarray(points[part].T), degree) @ weighted[part]
    return total
