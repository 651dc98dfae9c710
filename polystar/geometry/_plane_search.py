"""The largest slice of a convex body by any plane. This file chooses among the theorems."""

import numpy as np

from .._common.arrays import Array, norms, unit
from .._search import Budget, climb, distinct_leaders, scatter
from .._shapes import Shape
from ..errors import InputError
from . import _slices
from ._slice_chambers import is_exact_enough, useful_chambers
from ._slice_theorems import cone_theorem, outline
from ._slices import PlaneSearch, RoundFrame

_INSIDE = 1e-12  # tuned: how far, beyond the noise, a facet's plane is moved inwards
_MOST_FACETS = 2000  # tuned: of those whose planes are tried
_FLAT_SAMPLE, _MOST_FLATS = 400, 20  # tuned: points at which a curved body is tested; planes kept
# Tuned. Until a curved body's bracket has this gap, it is worth so many more seconds.
_CURVED, _CURVED_ABOVE_THREE = {"gap": 9e-5, "seconds": 15.0}, {"gap": 9e-3, "seconds": 8.0}


def _flat_parts(shape: Shape) -> Array:
    """Planes just under the tangent planes that touch a curved body at many points."""
    if not _slices.knows_its_planes(shape) or (noise := _slices.plane_noise(shape)) > _INSIDE**0.5:
        return np.empty((0, shape.dim + 1))
    points = outline(shape)
    planes, _ = _slices.supporting_planes(shape, points[:_FLAT_SAMPLE])
    inside = 1 - 1000 * (_INSIDE + noise)
    touching = planes @ points.T > inside
    counts = touching.sum(axis=1)
    _, distinct = np.unique(touching.argmax(axis=1), return_index=True)
    widest = distinct[np.argsort(-counts[distinct], kind="stable")[:_MOST_FLATS]]
    flat = planes[widest[counts[widest] > shape.dim]]
    return np.column_stack([unit(flat), inside / norms(flat)])


def _facet_planes(shape: Shape) -> Array:
    if not shape.boundary:
        return _flat_parts(shape)
    planes = shape.boundary.planes[shape.boundary.planes.any(axis=1)][:_MOST_FACETS]
    inside = 1 - _INSIDE - 20 * shape.boundary.shell.cut_noise
    return np.column_stack([unit(planes), inside / norms(planes)])


def _climbed(shape: Shape, frame: RoundFrame, starts: Array | None, budget: Budget) -> Array:
    """The best plane near some planes ⟨v, y − middle⟩ = b of the round frame, given as pairs
    (v, b), or near a scatter. All is tuned."""
    assert frame.middle is not None
    middle, dim = frame.middle, shape.dim

    def planes(pairs: Array) -> Array:
        normals = pairs[:, :dim] @ frame.matrix.T
        return (
            np.column_stack([normals, pairs[:, dim] + pairs[:, :dim] @ middle])
            / norms(normals)[:, None]
        )

    def slices(pairs: Array) -> Array:
        found = planes(pairs)
        return _slices.rough_off_centre(shape, found[:, :dim], found[:, dim])

    step, cost = 1e-3, 4 * _slices.cost(shape, 400)
    if starts is None:
        step, trials = 0.1, scatter(dim + 1, int(min(max(1e8 / cost, 4), 2000)))
        trials = unit(trials * np.append(np.ones(dim), 0.3))
        starts = distinct_leaders(*budget.evaluated(slices, trials), 4, 0.3, even=True)
    rounds = int(min(3e8 / (8 * dim**2 * len(starts) * cost) + 2, 60))
    pairs, values = climb(slices, starts, step, budget, rounds=rounds)
    return planes(pairs[[values.argmax()]])[0]


def check_convex(shape: Shape) -> None:
    if not (shape.convex or shape.nearly_convex):
        raise InputError(
            "central=False needs a convex body, since the bound rests on tangent planes, and this "
            "one is not known to be convex. If it is, declare that with convex=True "
            "(--assume-convex); for a mesh, take its convex hull, body.polar().polar()"
        )


def search_all_planes(search: PlaneSearch) -> None:
    shape, best, budget = search.shape, search.best, search.budget
    _slices.check_off_centre(shape)
    if not shape.boundary:
        budget.extend_until(**(_CURVED if shape.dim <= 3 else _CURVED_ABOVE_THREE))
    shape.check_declarations()
    shape.check_size(2 * shape.dim)
    search.measure_and_keep(best.direction)
    if search.has_brackets:
        best.upper = _slices.slice_range(shape)[1]
    frame = RoundFrame.of(outline(shape), central=False)
    if len(facets := _facet_planes(shape)):
        areas = _slices.rough_off_centre(shape, facets[:, :-1], facets[:, -1])
        search.measure_and_keep(facets[areas.argmax()])
    search.measure_and_keep(_climbed(shape, frame, None, budget.share(0.3)))
    start = best.value
    if search.has_brackets and (
        theorem := cone_theorem(shape, frame, 1, budget.tolerance, best.lower)
    ):
        chambers = useful_chambers(shape, budget.tolerance)
        if chambers and is_exact_enough(chamber := chambers[-1], budget.tolerance):
            search.narrow(theorem, frame.cover(chamber.cones), excess=chamber.excess)
        else:
            search.narrow(theorem, frame.cover())
    if best.value > start and budget.remaining > 0:
        assert frame.middle is not None
        normal = np.linalg.solve(frame.matrix, best.direction[:-1])
        pair = np.append(normal, best.direction[-1] - normal @ frame.middle)
        search.measure_and_keep(_climbed(shape, frame, unit(pair[None]), budget))
