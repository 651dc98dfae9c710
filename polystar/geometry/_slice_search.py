"""The largest and the smallest slice. This file chooses among the theorems."""

import math
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from .._common import checks
from .._common.arrays import Array, unit
from .._common.progress import Progress
from .._common.rounding import compounded, noisy_function
from .._search import Budget, scatter, warn_if_short
from .._shapes import Chamber, Shape
from ..bodies import Body, shape_of
from ..results import Extremum
from . import _slices
from ._plane_search import check_convex, search_all_planes
from ._slice_chambers import is_exact_enough, is_narrow, useful_chambers
from ._slice_proposals import polished, proposal, proposal_in_chamber
from ._slice_theorems import cone_theorem, has_cone_theorem, outline
from ._slices import PlaneSearch, RoundFrame, SliceSearch
from ._width_search import width_floor

# All tuned. Where a bracket is known to close to some gap, it is worth so many more seconds.
_EXACT_NORM = {"gap": 1e-6, "seconds": 30.0}  # up to dim 5
_EXACT_NORM_IN_SIX = {"gap": 1e-6, "seconds": 8.0}
_NORM, _LIPSCHITZ = {"gap": 9e-5, "seconds": 25.0}, {"gap": 9e-3, "seconds": 25.0}  # up to dim 3
_POLYTOPE = {"gap": 1e-6, "seconds": 40.0}  # up to dim 5, or higher in a narrow chamber
_TANGENTS = {"gap": 1e-6, "seconds": 10.0}  # a curved body up to dim 3
_POLISHING_STEP = 1e-2
_NUDGES = np.geomspace(1e-6, 1e-10, 13)


def _is_open(search: SliceSearch) -> bool:
    """Whether the bracket is still too wide, and more may be spent on it."""
    best, budget = search.best, search.budget
    is_wide = best.upper - best.lower > budget.tolerance * abs(best.value)
    return is_wide and not budget.is_spent(best)


def _firm_up(search: SliceSearch) -> None:
    """A slice whose plane holds a ridge can have an error that would keep the bracket open. A
    neighbour that is surely nearly as good then takes its place."""
    shape, best = search.shape, search.best
    if shape.exact_slices and best.value - best.lower > search.room:
        normals = unit(best.direction + _NUDGES[:, None] * scatter(shape.dim, len(_NUDGES)))
        values, errors = shape.exact_slices.volumes(normals)
        sure = search.sign * values - errors
        if sure[top := sure.argmax()] > best.lower:
            best.direction, best.lower = normals[top], float(sure[top])
            best.value = search.sign * float(values[top])


def _narrow_by_cones(search: SliceSearch, chamber: Chamber | None) -> bool:
    """False if no theorem on simplicial cells applies."""
    shape = search.shape
    if not has_cone_theorem(shape, search.sign, central=True):
        return False
    frame = RoundFrame.of(outline(shape), central=True)
    theorem = cone_theorem(shape, frame, search.sign, search.budget.tolerance, search.best.lower)
    if theorem is None:
        return False
    if shape.boundary and shape.dim <= 5:
        search.budget.extend_until(**_POLYTOPE)
    elif shape.dim <= 3 and _slices.knows_its_planes(shape):
        search.budget.extend_until(**_TANGENTS)
    if chamber:
        search.narrow(theorem, frame.cover(chamber.cones), excess=chamber.excess)
    else:
        search.narrow(theorem, frame.cover())
    return True


def _closing_dim(norm: bool, largest: bool) -> int:
    """Up to which dimension the bracket in a narrow chamber is known to close (tuned)."""
    if norm:
        return 10 if largest else 8
    return 7 if largest else 4


def _narrow(search: SliceSearch, chamber: Chamber | None) -> None:
    """Apply the strongest theorem whose hypotheses the shape meets."""
    _firm_up(search)
    shape, budget, largest = search.shape, search.budget, search.sign > 0
    norm, exact = _slices.has_norm(search), shape.exact_slices
    if exact and chamber and is_narrow(chamber) and shape.dim <= _closing_dim(norm, largest):
        budget.extend_until(**_POLYTOPE)
    elif norm and exact and shape.dim <= 6:
        budget.extend_until(**(_EXACT_NORM if shape.dim <= 5 else _EXACT_NORM_IN_SIX))
    elif shape.dim <= 3:
        budget.extend_until(**(_NORM if norm else _LIPSCHITZ))
    if largest and exact and norm and _slices.narrow_by_cuts(search, exact, chamber):
        # The cuts from faces lose some digits at a kink, and the cones lose none.
        if chamber and is_narrow(chamber) and exact.cut_noise == math.inf and _is_open(search):
            _narrow_by_cones(search, chamber)
        return
    if largest and exact and shape.convex and shape.dim > 3:
        ceiling = _slices.double_cone_bound(shape, width_floor(shape, budget.share(0.2)))
        search.best.upper = min(search.best.upper, ceiling)
    if not (norm and exact) and _narrow_by_cones(search, chamber):
        return
    if _slices.has_enclosures(shape):
        theorem = _slices.EnclosedSectors(shape, search.sign)
        search.narrow(theorem, theorem.frame.cover())
    elif norm:
        _slices.narrow_by_norm(search, chamber)
    else:
        _slices.narrow_by_lipschitz(search)


def _narrow_in_turn(search: SliceSearch, chambers: list[Chamber]) -> None:
    """Search ever more of the sphere, while it may be the mirrors that keep the bracket wide."""
    budget = search.budget
    for chamber in chambers:
        _narrow(search, chamber)
        if not _is_open(search):
            return
        if is_exact_enough(chamber, budget.tolerance) and (is_narrow(chamber) or budget.obstacles):
            return
        budget.extend_until(gap=math.inf, seconds=0)  # what was promised for that chamber
    _narrow(search, None)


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
    chambers = useful_chambers(shape, budget.tolerance)
    share = budget.share(0.5 if search.has_brackets else 1)
    if chambers and is_narrow(chambers[0]) and shape.exact_slices:
        first = proposal_in_chamber(shape, sign, chambers[0], share)
    else:
        first = proposal(shape, sign, share)
    search.measure_and_keep(first, roughly=True)
    search.measure_and_keep(first)
    if not search.has_brackets:
        return
    start = best.value
    _narrow_in_turn(search, chambers)
    with search.unless_less_sure():
        if best.value > start + 1e-12 * abs(start):  # the proposal was not the best
            search.measure_and_keep(polish(best.direction[None]))
        elif search.candidates and best.upper - best.value > 1e-6 * abs(best.value):
            others = np.array(search.candidates[-50:])
            if len(others := others[np.abs(others @ first) < 0.999]):
                search.measure_and_keep(polish(others))
        _firm_up(search)


def _extreme_slice(search: SliceSearch, progress: Progress) -> Extremum:
    label = "largest slice" if search.sign > 0 else "smallest slice"
    with noisy_function(search.shape.runs_user_code):
        with search.budget.running(label, progress):
            if isinstance(search, PlaneSearch):
                if search.shape.dim <= 4:
                    search.budget.extend_until(**_POLYTOPE)
                search_all_planes(search)
            else:
                _run(search)
        return search.result()
    search.best.upper = math.inf
    return replace(search.result(), lower=0.0, upper=math.inf)


def quick_largest_slice(shape: Shape, tolerance: float) -> Array:
    """The normal of the largest central slice, as far as some seconds of work can tell."""
    return _extreme_slice(SliceSearch(shape, 1, Budget.fixed(tolerance, 5.0)), False).direction


def largest_slice(
    body: Body,
    tolerance: float | None = None,
    time_limit: float | None = 60,
    central: bool = True,
    executor: Executor | None = None,
    *,
    progress: Progress = None,
) -> Extremum:
    """The greatest volume of a central slice of the body itself; `direction` is its normal.

    With `central=False` it is the greatest slice of a convex body by any plane, and that plane is
    ⟨direction, x⟩ = `offset`. An `executor` shares the cells of the search among its workers, and
    gives the same bracket.

    The bracket is bounded if the body has a Lipschitz constant, or is a formula in R³; it includes
    the error of quadrature. A convex body has such a constant once its radii are found, which can
    fail if the origin is very near its boundary. Otherwise the result is estimated.

    `tolerance` is relative; with none, the search aims at 1e-6 for a fixed amount of work. It
    returns within twice `time_limit` plus a second. `progress` is as for `approximate`, and shows
    the share of that time used.

    >>> import polystar as ps
    >>> best = largest_slice(ps.gallery.cube(3))
    >>> round(best.value**2, 9), best.upper / best.lower < 1 + 1e-6
    (32.0, True)
    """
    shape, budget = shape_of(body), Budget(tolerance, time_limit)
    search = SliceSearch(shape, 1, budget, executor)
    if not checks.flag("central", central):
        check_convex(shape)
        if not shape.symmetric:  # or else, by Brunn's theorem, a central slice is the largest
            search = PlaneSearch(shape, budget, executor)
    result = _extreme_slice(search, progress)
    if not central and shape.symmetric:  # it may be symmetric and convex only to within its noise
        result = replace(result, upper=result.upper * (1 + compounded(shape.noise, 2 * shape.dim)))
    return warn_if_short(result, budget)


def smallest_slice(
    body: Body,
    tolerance: float | None = None,
    time_limit: float | None = 60,
    *,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Extremum:
    """The least volume of a central slice, with the guarantees of `largest_slice`.

    >>> import polystar as ps
    >>> round(smallest_slice(ps.gallery.cube(3)).value, 9)
    4.0
    """
    search = SliceSearch(shape_of(body), -1, Budget(tolerance, time_limit), executor)
    return warn_if_short(_extreme_slice(search, progress), search.budget)
