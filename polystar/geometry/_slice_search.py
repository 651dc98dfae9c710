"""Central slices: one, the largest and the smallest. This file chooses among the theorems."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array
from .._common.progress import Progress
from .._common.rounding import noisy_function
from .._search import Budget, warn_if_short
from ..bodies import Body, shape_of
from ..results import Extremum
from . import _slices
from ._slice_proposals import polished, proposal
from ._slices import SliceSearch
from ._width_search import width_floor

# All tuned. Where a bracket is known to close to some gap, it is worth so many more seconds.
_EXACT_NORM = {"gap": 1e-6, "seconds": 30.0}  # up to dim 5
_EXACT_NORM_IN_SIX = {"gap": 1e-6, "seconds": 8.0}
_NORM, _LIPSCHITZ = {"gap": 9e-5, "seconds": 25.0}, {"gap": 9e-3, "seconds": 25.0}  # up to dim 3
_POLISHING_STEP = 1e-2


def slice_volume(body: Body, normal: Any) -> Any:
    """The (n − 1)-volume of the body's slice by the hyperplane through the origin with this normal.

    For one normal it is a `Measurement`: bounded for polytopes, meshes and ellipsoids, and by
    adaptive quadrature, with an estimated error, for the rest. For several it is an array.
    An `Extremum` stands for its direction.

    >>> import polystar as ps
    >>> round(slice_volume(ps.gallery.cube(3), [1, 1, 1]) ** 2, 9)
    27.0
    """
    shape, normal = shape_of(body), normal.direction if isinstance(normal, Extremum) else normal
    normals, _, layout = checks.polar_form(normal, shape.dim, "normal")
    shape.check_declarations()
    shape.check_size(shape.dim)
    if not layout:
        return _slices.measurement(shape, normals[0])
    return (
        _slices.accurate_volumes(shape, normals)[0].reshape(layout)
        if len(normals)
        else np.empty(layout)
    )


def _narrow(search: SliceSearch) -> None:
    """Apply the strongest theorem whose hypotheses the shape meets."""
    shape, budget, largest = search.shape, search.budget, search.sign > 0
    norm, exact = _slices.has_norm(search), shape.exact_slices
    if norm and exact and shape.dim <= 6:
        budget.extend_until(**(_EXACT_NORM if shape.dim <= 5 else _EXACT_NORM_IN_SIX))
    elif shape.dim <= 3:
        budget.extend_until(**(_NORM if norm else _LIPSCHITZ))
    if largest and exact and norm and _slices.narrow_by_cuts(search, exact):
        return
    if largest and exact and shape.convex and shape.dim > 3:
        ceiling = _slices.double_cone_bound(shape, width_floor(shape, budget.share(0.2)))
        search.best.upper = min(search.best.upper, ceiling)
    if norm:
        _slices.narrow_by_norm(search)
    else:
        _slices.narrow_by_lipschitz(search)


def _run(search: SliceSearch) -> None:
    shape, best, sign, budget = search.shape, search.best, search.sign, search.budget

    def polish(normals: Array) -> Array:
        return polished(shape, sign, normals, _POLISHING_STEP, budget)

    shape.check_declarations()
    shape.check_size(2 * shape.dim)
    if (
        shape.polynomial
        and (error := _slices.narrow_by_polynomial(search, shape.polynomial)) is not None
    ):
        normal = search.best.direction
        search.remeasure(polish(normal[None]) if error > 1e-9 else normal)
        return
    if search.has_brackets:
        search.rough.lower, best.upper = sorted(sign * end for end in _slices.slice_range(shape))
    search.measure_and_keep(best.direction, roughly=True)
    first = proposal(shape, sign, budget.share(0.5 if search.has_brackets else 1))
    search.measure_and_keep(first, roughly=True)
    search.measure_and_keep(first)
    if not search.has_brackets:
        return
    start = best.value
    _narrow(search)
    if best.value > start + 1e-12 * abs(start):  # the proposal was not the best
        search.measure_and_keep(polish(best.direction[None]))
    elif search.candidates and best.upper - best.value > 1e-6 * abs(
        best.value
    ):  # nor is it sure to be
        others = np.array(search.candidates[-50:])
        if len(others := others[np.abs(others @ first) < 0.999]):
            search.measure_and_keep(polish(others))


def _extreme_slice(body: Body, sign: int, budget: Budget, progress: Progress) -> Extremum:
    search = SliceSearch(shape_of(body), sign, budget)
    with noisy_function(search.shape.runs_user_code):
        with budget.running("largest slice" if sign > 0 else "smallest slice", progress):
            _run(search)
        return search.result()
    search.best.upper = math.inf
    return replace(search.result(), lower=0.0, upper=math.inf)


def largest_slice(
    body: Body,
    tolerance: float | None = None,
    time_limit: float | None = 60,
    *,
    progress: Progress = None,
) -> Extremum:
    """The greatest volume of a central slice of the body itself; `direction` is its normal.

    The bracket is bounded if the body has a Lipschitz constant, as a convex one has; it includes
    the error of quadrature. Otherwise the result is estimated. `tolerance` is relative; with none,
    the search aims at 1e-6 for a few seconds' worth of work. It returns within twice `time_limit`
    plus a second. `progress` is as for `approximate`, and shows the share of that time used.

    >>> import polystar as ps
    >>> best = largest_slice(ps.gallery.cube(3))
    >>> round(best.value**2, 9), best.upper / best.lower < 1 + 1e-6
    (32.0, True)
    """
    budget = Budget(tolerance, time_limit)
    return warn_if_short(_extreme_slice(body, 1, budget, progress), budget)


def smallest_slice(
    body: Body,
    tolerance: float | None = None,
    time_limit: float | None = 60,
    *,
    progress: Progress = None,
) -> Extremum:
    """The least volume of a central slice, with the guarantees of `largest_slice`.

    >>> import polystar as ps
    >>> round(smallest_slice(ps.gallery.cube(3)).value, 9)
    4.0
    """
    budget = Budget(tolerance, time_limit)
    return warn_if_short(_extreme_slice(body, -1, budget, progress), budget)
