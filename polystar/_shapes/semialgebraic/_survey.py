"""The subdivision that establishes a set's radii, its slopes, and that it is starshaped.

`_boxes.py` has the theorem. The boxes that are kept always cover the boundary, so the bounds hold
whenever the work stops. Values on single rays only say which boxes are worth cutting.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._common.arrays import Array, Indices, norms, unit
from ..._common.checks import vector_text
from ..._common.flint import Terms
from ..._common.progress import pulse
from ..._common.rounding import LENIENCE, below
from ..._search import distinct_leaders, scatter
from .._regularity import Regularity, inverse
from .._substitution import changed_power, degree_of
from ._boxes import (
    FLATNESS,
    GAUGE,
    LOG_SLOPE,
    RADIAL_SLOPE,
    RADIUS,
    Examiner,
    Findings,
    cut,
    projective_cover,
)
from ._logic import Formula
from ._reach import enclosing_radius
from ._taylor import MOST_ENTRIES, table_size

Radial = Callable[[Array], Array]

# All tuned. Work is in nominal nanoseconds.
_WORK, _WORK_IN_HIGH_DIMS, _WORK_OF_A_ROUND = {2: 2e9, 3: 5e9, 4: 3e10}, 2e9, 6e6
_SHARE_FOR_SLOPES = 0.75  # if they have no bound by then, the rest goes to the radii
_AIMS = np.array([1.01, 1.01, 1.1, 1.1, 1.1, 2.0])  # for each bound, over what is attained
_LEAST_SLOPE = 1e-3  # of log ρ, below which no better bound is sought
_ROUNDS = 80  # a round takes at most the work over this
_FINEST = 2.0**-32  # the least half-width that is cut
_PROBES = 12  # rays in each round, for each bound
_SUSPECTS = 100  # directions in which a horn is sought
_HIGHEST_DIM = 8


class Survey(NamedTuple):
    regularity: Regularity
    obstacle: str | None = None  # why the slopes have no bound, and where
    suspects: tuple[Array, ...] = ()  # directions in which the set may be unbounded
    steepest: Array | None = None  # the direction of the steepest slope of ρ that was met
    active: tuple[int, ...] = ()  # the inequalities that may vanish on the boundary
    steepness: float = 0.0  # a lower bound on their −⟨∇g, x⟩ there


def _short(array: Array) -> Array:
    """Rounded to a few bits, which keeps exact arithmetic quick."""
    fractions, exponents = np.frexp(array)
    return np.ldexp(np.round(fractions * 2**30), exponents - 30)


def _frames(radial: Radial, dim: int) -> tuple[Array, Array | None]:
    """Rough extents along the axes, and the principal half-axes if they suit the set far better."""
    frame = np.eye(dim)
    for _ in range(4):
        directions = unit(scatter(dim, 100 * dim) @ frame.T)
        points = directions * radial(directions)[:, None]
        _, lengths, axes = np.linalg.svd(points * math.sqrt(dim / len(points)), full_matrices=False)
        frame = axes.T * np.maximum(lengths, 1e-8 * lengths[0])
    sizes = norms(frame)
    is_slanted = np.linalg.cond(frame / sizes[:, None]) > 2.5  # tuned
    return _short(sizes), _short(frame) if is_slanted else None


def _greatest(values: Array, count: int) -> Indices:
    return np.argsort(-values, kind="stable")[:count]


class _Subdivision:
    """`live` has the boxes that may yet be cut. Of the others only the greatest bounds are kept."""

    def __init__(self, examiner: Examiner, radial: Radial, dim: int, even: bool) -> None:
        self._examiner, self._radial = examiner, radial
        self._allowed = _WORK.get(dim, _WORK_IN_HIGH_DIMS)
        self.live = examiner.examine(projective_cover(dim, even=even))
        self._bounds, self.attained = np.zeros((2, 6))
        self._active = np.zeros(self.live.active.shape[1], bool)
        self.steepest = np.eye(dim)[0]
        self._probe(scatter(dim, 20))

    @property
    def bounds(self) -> Array:
        return np.maximum(self._bounds, self.live.bounds.max(axis=0, initial=0))

    @property
    def active(self) -> Indices:
        return np.flatnonzero(self._active | self.live.active.any(axis=0))

    def _probe(self, directions: Array) -> None:
        """Follow some rays. That refuses the set if one of them never ends, or comes back."""
        radii = self._radial(directions)
        found = self._examiner.examine(self._examiner.around(directions * radii[:, None]))
        values = np.where(np.isfinite(found.bounds), found.bounds, 0)
        values[:, :RADIAL_SLOPE] = 0
        if values[:, RADIAL_SLOPE].max(initial=0) > self.attained[RADIAL_SLOPE]:
            self.steepest = unit(self._examiner.vectors(found.centres))[
                values[:, RADIAL_SLOPE].argmax()
            ]
        near, far = radii.min(), radii.max()
        least = [1 / near, far, _LEAST_SLOPE * far, _LEAST_SLOPE / near, _LEAST_SLOPE, 1e-300]
        self.attained = np.vstack([self.attained, values, least]).max(axis=0)

    def _probe_worst(self, found: Findings) -> None:
        finite = np.isfinite(found.bounds)
        worst = [_greatest(column, _PROBES) for column in np.where(finite, found.bounds, 0).T]
        doubtful = np.flatnonzero(~finite.all(axis=1))
        chosen = np.unique(np.concatenate([*worst, doubtful[:: len(doubtful) // _PROBES + 1]]))
        vectors = self._examiner.vectors(found.centres[chosen])
        if len(vectors := vectors[vectors.any(axis=1)]):
            self._probe(unit(vectors))

    def _retire(self, which: NDArray[np.bool_]) -> None:
        done, self.live = self.live.rows(which), self.live.rows(~which)
        self._bounds = np.maximum(self._bounds, done.bounds.max(axis=0, initial=0))
        self._active |= done.active.any(axis=0)

    def refine(self, columns: list[int], share: float) -> None:
        """Cut boxes until these bounds meet their aims, or this share of the work is spent.

        It also ends if a box that is too small to cut has no bound.
        """
        examiner = self._examiner
        batch = max(int(self._allowed / _ROUNDS / examiner.cost / 2), 16)
        while examiner.work < share * self._allowed:
            pulse()
            logs = np.log(np.maximum(self.live.bounds, self.attained)) - np.log(self.attained)
            excess = (logs / np.log(_AIMS))[:, columns].max(axis=1)
            tiny = self.live.halves[np.arange(len(excess)), self.live.axes] < _FINEST
            if (tiny & np.isinf(excess)).any():
                return
            self._retire(done := tiny | (excess <= 1))
            if not len(excess := excess[~done]):
                return
            # Boxes with no bound come first, and the largest of them before the others.
            urgency = np.where(np.isinf(excess), 1e9 * (1 + self.live.halves.sum(axis=1)), excess)
            chosen = np.zeros(len(excess), bool)
            chosen[_greatest(urgency, batch)] = True
            parents = self.live.rows(chosen)
            children = cut(parents.centres, parents.halves, parents.axes)
            found = examiner.examine(children, np.tile(parents.bounds, (2, 1)))
            self.live = self.live.rows(~chosen).followed_by(found)
            self._probe_worst(found)
            examiner.work += _WORK_OF_A_ROUND + 200 * len(excess)

    def suspects(self) -> tuple[Array, ...]:
        """Some directions, well apart, in which boxes with no bound reach infinity."""
        far = self.live.rows(np.isinf(self.live.bounds[:, RADIUS]))
        far = far.rows(far.centres[:, :-1].any(axis=1))
        if not len(far.centres):
            return ()
        directions = unit(self._examiner.vectors(far.centres))
        return tuple(distinct_leaders(directions, -far.halves.sum(axis=1), _SUSPECTS, 0.2))

    def obstacle(self) -> str:
        """Why some boxes have no bound on the slopes, and where one of them is."""
        stuck = self.live.rows(np.isinf(self.live.bounds).any(axis=1))
        far = np.isinf(stuck.bounds[:, RADIUS])
        stuck = stuck.rows(far) if far.any() else stuck
        sizes = stuck.halves.max(axis=1)
        smallest = stuck.centres[sizes == sizes.min()]
        centre = smallest[norms(smallest - np.median(smallest, axis=0)).argmin()]
        vector = self._examiner.vectors(centre[None])[0]
        direction = unit(vector) if vector.any() else self.steepest
        where = f"near the direction {vector_text(direction.round(4))}"
        if sizes.min() > 0.05:  # tuned
            return f"that takes too much work, {where} among others"
        if far.any():
            return f"it could not be kept away from infinity {where}"
        return f"its boundary may be singular, or tangent to a ray, {where}"


def survey(
    formula: Formula, polynomials: list[Terms], radial: Radial, dim: int, *, even: bool
) -> Survey:
    """The outer radius bounds the boundary; the caller must know that some ray ends outside."""
    pairs, degrees = math.comb(dim, 2) + 2, [*map(degree_of, polynomials)]
    if dim > _HIGHEST_DIM or pairs * max(map(table_size, polynomials)) > MOST_ENTRIES:
        return Survey(Regularity(), "that takes too much work in this dimension and degree")
    sizes, frame = _frames(radial, dim)
    if frame is None or pairs * math.comb(max(degrees) + 2 * dim + 1, 2 * dim + 1) > MOST_ENTRIES:
        frame = np.diag(sizes)
    if (reach := enclosing_radius(formula, polynomials, frame)) < math.inf:
        ball = {changed_power((0,) * dim, i, 2): -(Fraction(reach) ** -2) for i in range(dim)}
        formula = (np.logical_and, [formula, len(polynomials)])
        polynomials = [*polynomials, {(0,) * dim: Fraction(1), **ball}]

    boxes = _Subdivision(Examiner(formula, polynomials, frame), radial, dim, even)
    boxes.refine([*range(6)], _SHARE_FOR_SLOPES)
    if np.isfinite(boxes.bounds).all():
        boxes.refine([*range(6)], 1)
    obstacle, suspects = None, boxes.suspects() if reach == math.inf else ()
    if not np.isfinite(boxes.bounds).all():
        obstacle = boxes.obstacle()
        boxes.refine([GAUGE, RADIUS] if boxes.bounds[RADIUS] < math.inf else [GAUGE], 1)

    bounds = boxes.bounds.tolist()
    known = Regularity(below(inverse(bounds[GAUGE])), min(bounds[RADIUS], reach))
    if not obstacle:
        known &= Regularity(0.0, math.inf, *bounds[RADIAL_SLOPE : LOG_SLOPE + 1])
    met = 1 / float(boxes.attained[GAUGE]), float(boxes.attained[RADIUS])
    known.sampled(met, LENIENCE, math.inf)  # only a check
    if obstacle:
        return Survey(known, obstacle, suspects, boxes.steepest)
    active = tuple(boxes.active.tolist())
    return Survey(known, None, (), boxes.steepest, active, below(1 / bounds[FLATNESS]))
