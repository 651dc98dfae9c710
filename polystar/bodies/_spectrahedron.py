"""Spectrahedra."""

from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array
from .._common.facades import attach
from .._common.limits import Limit
from .._definitions import Definition
from .._shapes import SpectrahedronShape
from ..errors import InputError
from ._body import Body


class Spectrahedron(Body, shape=SpectrahedronShape):
    """{x : I + Σ x_i A_i is positive semidefinite}, for symmetric A_i. It must be bounded.

    Its gauge is minus the least eigenvalue of Σ x_i A_i.

    >>> disc = Spectrahedron([[[1, 0], [0, -1]], [[0, 1], [1, 0]]])
    >>> round(disc.gauge([3, 4]), 12)
    5.0
    """

    _inner: SpectrahedronShape

    def __init__(self, matrices: Any) -> None:
        array = checks.floats("matrices", matrices, 3)
        if len(array) < 2 or not 0 < array.shape[1] == array.shape[2]:
            raise InputError(f"matrices has shape {array.shape}; it must be (dim, m, m), dim >= 2")
        Limit.DIM.check(len(array), "the spectrahedron")
        checks.moderate("matrices", array)
        skew = np.abs(array - array.swapaxes(1, 2)).max(axis=(1, 2))
        if skew.max() > 1e-12 * np.abs(array).max():
            raise InputError(f"matrix {skew.argmax()} is not symmetric; all must be")
        attach(self, SpectrahedronShape(array))
        self._inner.definition = Definition("spectrahedron", matrices)

    @property
    def matrices(self) -> Array:
        """The A_i, of shape (dim, m, m)."""
        return self._inner.matrices
