"""An invertible linear map, kept exactly, and what rounding does when it is applied."""

from functools import cached_property

import numpy as np

from .._common.arrays import EPS, Array, norms
from .._common.checks import moderate
from .._common.matrices import ExactMatrix
from .._common.rounding import MOST_NOISE, representable
from ..errors import InputError


class LinearMap:
    """A is exact, and it and its inverse are rounded once.

    A product with either of them, normalised, is then exact for a vector that differs by at most
    (n + 4) u ‖ |A⁻¹| |A| ‖ times its length, in the coordinates before the map. That is `rounding`.
    """

    def __init__(self, exact: ExactMatrix) -> None:
        self.exact, self.matrix = exact, moderate("the map", exact.rounded())
        self.exact_inverse, dim = exact.inverse(), len(self.matrix)
        self.inverse, self.determinant = self.exact_inverse.rounded(), exact.determinant()
        self.axes, self.sizes, _ = np.linalg.svd(self.matrix)
        # The greatest singular value of each is good to a few n u; the least is not.
        self.greatest = float(self.sizes[0]) * (1 + 8 * dim * EPS)
        self.least = (1 - 8 * dim * EPS) / float(np.linalg.norm(self.inverse, 2))
        condition = float(np.linalg.norm(np.abs(self.inverse) @ np.abs(self.matrix), 2))
        self.rounding = (dim + 4) * EPS * condition
        if self.rounding > MOST_NOISE or self.greatest > 1e30 * self.least:
            raise InputError(
                "the matrix, times those that were applied before it, is too nearly singular for "
                "floats, and would flatten the body"
            )

    def noise_after(self, noise: float, steepness: float) -> float:
        """For a function with this noise, whose logarithm has this constant before the map."""
        return noise + (1 + noise) * self.rounding * (1 + steepness)

    @cached_property
    def volume_ratio(self) -> float:
        return representable(abs(self.determinant), "the volume")

    def pulled(self, x: Array) -> tuple[Array, Array]:
        """Aᵀx, as unit vectors and lengths."""
        lengths = norms(pulled := x @ self.matrix)
        return pulled / lengths[:, None], lengths
