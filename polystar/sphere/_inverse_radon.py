"""The inverse of the Radon transform, on even polynomials."""

import numpy as np

from .._common.recurrence import sphere_alpha, sphere_area, values_at_zero
from ..errors import InputError
from ._basis import degrees
from ._expansion import Expansion

_ODD_NOISE = 1e-12  # tuned: the relative size up to which an odd part is taken for rounding


def inverse_radon(p: Expansion) -> tuple[Expansion, float]:
    """The even polynomial whose transform is p, and a bound on the error of its coefficients.

    Each of them is divided by a number that is off by a few u. If p came from exact terms, it was
    off by as much. The result's own `rounding` covers either.
    """
    j = degrees(p.dim, p.degree)
    odd, whole = (
        np.abs(part).max(initial=0) for part in (p.coefficients[j % 2 == 1], p.coefficients)
    )
    if odd > (_ODD_NOISE * whole if p.terms is None else 0):
        raise InputError(
            f"the polynomial has an odd part, with a coefficient of {odd:.3g}, and so is no Radon "
            "transform: those are even, as the bodies that they describe are symmetric. "
            "Its even part is p.convolve([1, 0, 1, 0, ...])"
        )
    factors = sphere_area(p.dim - 1) * np.array(
        values_at_zero(p.degree, sphere_alpha(p.dim)), float
    )
    inverse = Expansion(np.divide(p.coefficients, factors[j], where=j % 2 == 0, out=0.0 * j), p.dim)
    return inverse, inverse.rounding
