"""A polystar body inside a body, and a multiple of it outside.

Theorem. If |p/f − 1| <= e < 1 on the sphere, then p/(1 + e) <= f <= p/(1 − e). So the scale between
the two is (1 + e)/(1 − e), and the least scale comes from the least relative error.
"""

import math
import warnings
from typing import NamedTuple

import numpy as np

from ..._common import checks
from ..._common.arrays import EPS
from ..._common.progress import Progress, job, phase
from ..._common.recurrence import space_dimension, sphere_area
from ..._common.rounding import above, below
from ..._search import Budget
from ..._shapes import FUNCTIONS, Origin, PolystarShape, Shape
from ...bodies import Body, Polystar, body_of, shape_of
from ...errors import InputError, PolystarWarning
from ...sphere import Expansion, check_size
from .._errors import Surrogate, has_error_bounds
from ._bounding import Bounded, aims_for, bounded, share_of
from ._degrees import check_grid, search_at

_ROOM = 0.004  # tuned: the part of e that is left free, so that a certificate can be short


class Sandwich(NamedTuple):
    """`inner` lies in the body, and the body in `outer`, which is `scale` times `inner`."""

    inner: Polystar
    outer: Polystar
    scale: float


def _between_radii(shape: Shape, function: str, degree: int) -> Bounded:
    """The constant half-way between the least and the greatest value."""
    low, high = shape.regularity.inner, shape.regularity.outer
    if not (low > 0 and high < math.inf):
        return Bounded(Expansion(np.ones(1), shape.dim), 0.0, math.inf, math.inf)
    if function == "gauge":
        low, high = 1 / high, 1 / low
    coefficients = np.zeros(space_dimension(shape.dim, degree))
    coefficients[0] = (middle := 2 / (1 / low + 1 / high)) * math.sqrt(sphere_area(shape.dim))
    p = Expansion(coefficients, shape.dim)
    error = (high - low) / (high + low) + 2 * p.rounding / middle + 16 * EPS
    return Bounded(p, middle - p.rounding, error, error)


def _pair(shape: Shape, function: str, result: Bounded) -> Sandwich:
    """Scaling rounds each coefficient, which moves the polynomial by less than its `rounding`."""
    p, least, _, error = result
    if error < 1 and least > 0:
        error += _ROOM * error * (1 - error) + 4 * p.rounding / least
    if not (error < 1 and least > 0):
        raise InputError(
            "no sandwich was found: the body is too thin for this degree, or its radii are not "
            "known. Raise the degree or the time limit, or make the body rounder with `transformed`"
        )
    small, large = below(1 / (1 + error)), above(1 / (1 - error))

    def scaled(factor: float) -> Polystar:
        floor = below((least - p.rounding) * factor)
        origin = Origin(above((large - small) * p.size), None, shape.center, floor)
        return body_of(PolystarShape(Expansion(p.coefficients * factor, p.dim), function, origin))

    inner, outer = (small, large) if function == "radial" else (large, small)
    return Sandwich(scaled(inner), scaled(outer), float(above(large / small)))


def sandwich(
    body: Body,
    degree: int,
    function: str = "radial",
    *,
    time_limit: float | None = 60,
    progress: Progress = None,
) -> Sandwich:
    """A polystar body `inner` inside the body, and `outer = scale × inner` around it, with nearly
    the least `scale` for this degree. The result is a named tuple of the three.

    Both inclusions are bounded, on the whole sphere. So the body needs flat faces, a formula,
    convexity or a Lipschitz constant. `function` says which function is the polynomial.

    >>> import polystar as ps
    >>> inner, outer, scale = sandwich(ps.gallery.cube(2), degree=20)
    >>> round(scale, 2), inner.volume() < 4 < outer.volume()
    (1.03, True)
    """
    shape, function = shape_of(body), checks.choice("function", function, FUNCTIONS)
    check_size(shape.dim, degree := checks.integer("degree", degree), "the sandwich")
    check_grid(shape.dim, degree)
    budget, aims = Budget(1.0, time_limit), aims_for(shape.dim)
    with job(progress, "sandwich"):
        with phase(0.1):
            if not has_error_bounds(shape):
                raise InputError(
                    "a sandwich needs bounds on the body, and it has no formula or constant that "
                    "gives them. If it is made from a function or from inequalities, you can "
                    "declare lipschitz= or convex=True"
                )
            results = [_between_radii(shape, function, degree)]
        with budget.running("", False):
            if budget.remaining > 0 and (
                search := search_at(shape, function, degree, relative=True)
            ):
                with phase(0.6):
                    search.run(share_of(budget, 0.5, aims.search, aims.search_seconds))
                results.append(bounded(search, Surrogate(shape, function), budget, relative=True))
    if budget.ran_short:
        message = (
            f"the search was cut short by its time limit of {budget.time_limit:g} s, so the scale "
            "may be far from the least; both inclusions still hold"
        )
        warnings.warn(message, PolystarWarning, stacklevel=2)
    return _pair(shape, function, min(results, key=lambda result: result.bound))
