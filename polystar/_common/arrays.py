"""The types of arrays, and a few things that are done to rows of vectors."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]
EPS = 2.0**-52

A = TypeVar("A", bound=np.ndarray)


def frozen(array: A) -> A:
    array.flags.writeable = False
    return array


def norms(vectors: Array) -> Array:
    """Euclidean lengths along the last axis."""
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def unit(vectors: Array) -> Array:
    return vectors / norms(vectors)[..., None]


def subtended(chords: Array) -> Array:
    """The angles between unit vectors that are so far apart."""
    return 2 * np.arcsin(np.minimum(chords / 2, 1))
