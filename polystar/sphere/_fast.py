"""The [fast] extra: ducc0's transforms, for high degrees in R^3.

It is used when installed, unless POLYSTAR_FAST is 0. Its pole is our first axis; its harmonics
are complex, carry the Condon-Shortley phase, and are stored order by order. `_rounding`
says what the bounds assume of its accuracy.
"""

import math
import os
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._common.arrays import Array, Indices
from .._common.progress import report
from .._common.threads import workers
from . import _grid
from ._cache import cached

FROM_DEGREE = 160  # tuned: below it our own tables are as fast
ACCURACY = 3e-13  # asked of the non-uniform FFT, which offers no better
_WORK_PER_CALL = 4 * 10**9  # tuned: about a second


@cache
def _library() -> ModuleType | None:
    try:
        import ducc0
    except ImportError:
        return None
    return ducc0.sht


def serves(degree: int) -> bool:
    wanted = degree >= FROM_DEGREE and os.environ.get("POLYSTAR_FAST") != "0"
    return wanted and _library() is not None


def _call(name: str, degree: int, **arguments: Any) -> NDArray[Any]:
    return getattr(_library(), name)(spin=0, lmax=degree, nthreads=workers(), **arguments)[0]


@cached
def _layout(degree: int) -> tuple[Indices, Array]:
    """Each of our coefficients: its place among the real and imaginary parts, and its factor."""
    j = np.repeat(np.arange(degree + 1), 2 * np.arange(degree + 1) + 1)
    order, sine = np.divmod(np.arange(len(j)) - j * j + 1, 2)
    sine[order == 0] = 0
    factor = np.where(order == 0, 1.0, math.sqrt(2) * (1 - 2 * ((order + sine) % 2)))
    return 2 * (order * (2 * degree + 1 - order) // 2 + j) + sine, factor


def _complex(coefficients: Array, degree: int) -> NDArray[np.complex128]:
    places, factor = _layout(degree)
    parts = np.zeros((degree + 1) * (degree + 2))
    parts[places] = coefficients / factor
    return parts.view(complex)[None]


def _rings(count: int) -> dict[str, Any]:
    t, s, _ = _grid.gauss_axis(count, 0.5)
    return {
        "theta": np.arctan2(s, t),
        "nphi": np.full(count, 2 * count, np.uint64),
        "phi0": np.zeros(count),
        "ringstart": np.arange(count, dtype=np.uint64) * np.uint64(2 * count),
    }


def analyse(rings: Array, degree: int) -> Array:
    count = len(rings)
    weighted = rings * _grid.ring_weights(3, count)[:, None]
    # A call cannot report progress, so each takes only some rings, with their mirror images.
    parts, sums = 1 + degree**2 * count // _WORK_PER_CALL, np.zeros((degree + 1) * (degree + 2))
    share = np.minimum(np.arange(count), np.arange(count)[::-1]) * 2 * parts // (count + 1)
    for part in np.unique(share):
        some = {name: array[share == part] for name, array in _rings(count).items()}
        sums += _call("adjoint_synthesis", degree, map=weighted.reshape(1, -1), **some).view(float)
        report(int(part) + 1, parts)
    places, factor = _layout(degree)
    return sums.take(places) * factor


def synthesise(coefficients: Array, degree: int, count: int) -> Array:
    values = _call("synthesis", degree, alm=_complex(coefficients, degree), **_rings(count))
    return values.reshape(count, -1)


def evaluate(coefficients: Array, degree: int, points: Array) -> Array:
    x, y, z = np.ascontiguousarray(points.T)
    theta, phi = np.arctan2(np.sqrt(y * y + z * z), x), np.arctan2(z, y)
    angles = np.stack([theta, phi + 2 * np.pi * (phi < 0)], axis=1)
    alm = _complex(coefficients, degree)
    return _call("synthesis_general", degree, alm=alm, loc=angles, epsilon=ACCURACY)
