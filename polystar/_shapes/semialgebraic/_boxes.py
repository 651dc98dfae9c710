"""What polynomial inequalities say of a set's boundary within a box of projective space.

A point is x/w, and g >= 0 becomes G(x, w) = w^D g(x/w) >= 0. Finitely many boxes then cover all of
space, out to infinity at w = 0. With x = A y, the boxes are in y, where the set is fairly round.

Theorem. Let S = −⟨∇g, x⟩ and T_ij = x_i ∂_j g − x_j ∂_i g. Suppose that S > 0 at every zero of an
inequality in a box in which it can decide membership. Then every ray that meets the boundary leaves
the set there, so the set is starshaped. Near each direction, ρ is made by maxima and minima of
smooth functions, one for each inequality that vanishes, and log ρ has slope at most √(Σ T_ij²)/S.
"""

import itertools
from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._common.arrays import EPS, Array, Indices, norms
from ..._common.flint import Terms
from ..._common.matrices import ExactMatrix
from ..._search import Cells
from .._substitution import changed_power, degree_of, substituted
from ._logic import Formula, deciding
from ._taylor import Linear, Taylor, homogenised, levelled

# The columns of `Findings.bounds`, which are upper bounds: on γ and ρ, on the slopes of ρ, γ and
# log ρ, and on 1/S.
GAUGE, RADIUS, RADIAL_SLOPE, GAUGE_SLOPE, LOG_SLOPE, FLATNESS = range(6)
_COST_OF_A_QUOTIENT = 150.0  # tuned: nominal nanoseconds


class Findings(NamedTuple):
    """A row for each box that may meet the boundary. A bound is infinite if none was found."""

    centres: Array
    halves: Array
    bounds: Array
    axes: Indices  # across which to cut the box next
    active: NDArray[np.bool_]  # which inequalities can decide membership there

    def rows(self, which: Any) -> "Findings":
        return Findings._make(column[which] for column in self)

    def followed_by(self, other: "Findings") -> "Findings":
        return Findings._make(map(np.concatenate, zip(self, other)))


def projective_cover(dim: int, *, even: bool = False) -> Cells:
    """The faces of the cube in (x, w) with w >= 0. The last is w = 1. If `even`, x or else −x."""
    faces = Cells.cover(dim, even=even)
    middles = np.full((len(faces), 1), 0.5)
    sides = Cells(np.hstack([faces.centres, middles]), np.hstack([faces.halves, middles]))
    top = np.eye(dim + 1)[-1:]
    return sides + (Cells(top, 1 - top).halved()[:1] if even else Cells(top, 1 - top))


def cut(centres: Array, halves: Array, axes: Indices) -> Cells:
    """Each box halved across the given axis, which is exact."""
    step = np.where(np.arange(halves.shape[1]) == axes[:, None], halves / 2, 0)
    return Cells(centres - step, halves - step) + Cells(centres + step, halves - step)


def _turning(terms: Terms, i: int, j: int) -> Terms:
    """T_ij."""
    result: Terms = defaultdict(Fraction)
    for powers, c in terms.items():
        for raised, lowered, sign in (i, j, 1), (j, i, -1):
            if powers[lowered]:
                moved = changed_power(changed_power(powers, lowered, -1), raised, 1)
                result[moved] += sign * powers[lowered] * c
    return {powers: c for powers, c in result.items() if c}


def _ends_at_zeros(f: Linear, g: Linear) -> tuple[Array, Array]:
    """The range of f where g = 0. There f = f − λ g, and λ is chosen to cancel the slopes."""
    factor = (f.slopes * g.slopes).sum(axis=0) / ((g.slopes**2).sum(axis=0) + 1e-200)
    (low, high), (other_low, other_high) = f.ends(), f.minus(factor, g).ends()
    return np.fmax(low, other_low), np.fmin(high, other_high)


def _greatest_quotients(tops: list[Linear], bottom: Linear, g: Linear) -> Array:
    """Bounds on |top|/bottom where g = 0; infinite unless the bottom is positive there.

    With r the quotient at the centre, top/bottom = r + (top − r bottom)/bottom.
    """
    least, most = _ends_at_zeros(bottom, g)
    bounds = []
    for top in tops:
        r = top.value / bottom.value
        low, high = _ends_at_zeros(top.minus(r, bottom), g)
        low, high = low / np.where(low < 0, least, most), high / np.where(high > 0, least, most)
        rounding = 2 * EPS * (np.abs(r) + np.abs(low) + np.abs(high))
        centred = np.maximum(np.abs(r + low), np.abs(r + high)) + rounding
        bounds.append(np.fmin(centred, np.abs(top.ends()).max(axis=0) / least))
    return np.where(least > 0, bounds, np.inf)


class _Surface:
    """The zeros of one inequality."""

    def __init__(self, terms: Terms, frame: Array) -> None:
        dim, degree, exact = len(frame), degree_of(terms), ExactMatrix.of(frame)
        origin, self._scale = (0,) * dim, float(np.abs(frame).max())
        steepness = {powers: -sum(powers) * c for powers, c in terms.items()}
        turnings = [_turning(terms, *pair) for pair in itertools.combinations(range(dim), 2)]
        square = {changed_power(origin, i, 2): Fraction(self._scale) ** -2 for i in range(dim)}
        one = {origin: Fraction(1)}
        lengths = [homogenised(substituted(p, exact), 2) for p in (square, one)]
        family = [
            homogenised(substituted(p, exact), degree) for p in (terms, steepness, one, *turnings)
        ]
        self._taylor = Taylor(lengths + (family := levelled(family)), dim + 1)
        self.form = Taylor(family[:1], dim + 1)
        self.cost = self._taylor.cost + _COST_OF_A_QUOTIENT * (len(turnings) + 5)

    def examine(self, boxes: Cells) -> tuple[Array, Array]:
        """The bounds, and a heuristic measure of how much of their excess is due to each axis."""
        bounds, blame = np.empty((len(boxes), 6)), np.empty(boxes.halves.shape)
        for part in self._taylor.batches(len(boxes)):
            expanded = self._taylor.expanded(boxes[part])
            square, w2, g, s, one, *turnings = map(expanded.linear, range(len(expanded.sizes)))
            gauge = np.sqrt(_greatest_quotients([w2], square, g)[0]) / self._scale
            radius = np.sqrt(_greatest_quotients([square], w2, g)[0]) * self._scale
            quotients = _greatest_quotients([one, *turnings], s, g)
            log = np.hypot.reduce(quotients[1:], axis=0)
            bounds[part] = np.transpose(
                [gauge, radius, log * radius, log * gauge, log, quotients[0]]
            )
            scales = expanded.sizes.sum(axis=1) + 1e-200
            # Where there is no bound yet, it is the signs of G and S that are wanted.
            scales[2] = np.where(np.isfinite(log), scales[3], scales[2])
            scales[5:] = np.where(np.isfinite(log), scales[5:].sum(axis=0) + scales[3], np.inf)
            shares = np.einsum("kmb,kb->bm", expanded.sizes, 1 / scales)
            blame[part] = shares @ self._taylor.exponents
        # The last steps act on positive numbers, with 2 u for each T_ij and 8 u more.
        bounds *= 1 + EPS * (boxes.halves.shape[1] ** 2 + 8)
        return np.where(np.isnan(bounds), np.inf, bounds), blame


class Examiner:
    """`frame` is A. `work` counts the nominal nanoseconds that have been spent."""

    def __init__(self, formula: Formula, polynomials: list[Terms], frame: Array) -> None:
        self._formula, self._frame, self.work = formula, frame, 0.0
        self._surfaces = [_Surface(terms, frame) for terms in polynomials]
        self.cost = sum(s.cost + s.form.cost for s in self._surfaces)  # of a box, at most

    def examine(self, boxes: Cells, inherited: Array | float = np.inf) -> Findings:
        """`inherited` has the bounds of larger boxes that contain these."""
        active = deciding(self._formula, [s.form.signs(boxes) for s in self._surfaces])
        bounds, blame = np.zeros((len(boxes), 6)), np.zeros(boxes.halves.shape)
        for surface, where in zip(self._surfaces, active):
            with np.errstate(all="ignore"):
                found, more = surface.examine(boxes[where])
            bounds[where] = np.maximum(bounds[where], found)
            blame[where] += more
            self.work += surface.form.cost * len(boxes) + surface.cost * len(found)
        bounds = np.minimum(bounds, inherited)
        # At infinity the blame would always fall on w, so there the longest side is cut.
        finite = (boxes.centres[:, -1] > boxes.halves[:, -1]) & (blame.max(axis=1) > 0)
        axes = np.where(finite[:, None], blame, boxes.halves).argmax(axis=1)
        return Findings(boxes.centres, boxes.halves, bounds, axes, active.T).rows(
            active.any(axis=0)
        )

    def vectors(self, centres: Array) -> Array:
        """The x of each centre."""
        return centres[:, :-1] @ self._frame.T

    def around(self, points: Array) -> Cells:
        """Tiny boxes about points of space."""
        y = np.linalg.solve(self._frame, points.T).T
        centres = np.hstack([y, np.ones((len(y), 1))]) / np.hypot(norms(y), 1)[:, None]
        return Cells(centres, 1e-9 * np.abs(centres))
