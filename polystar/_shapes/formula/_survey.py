"""A formula's radii, Lipschitz constants and noise, from enclosures on cells that cover the sphere.

Every bound is the worst one over all cells, so it holds however the cells were chosen. The values
and slopes at the cells' centres only say which cells are worth halving.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..._common.arrays import EPS, Array, unit
from ..._common.checks import vector_text
from ..._common.programs import Program
from ..._common.progress import pulse
from ..._common.rounding import MOST_NOISE, above, below
from ..._common.threads import chunks
from ..._search import Cells
from .._regularity import Regularity, inverse
from ._intervals import TINY, Interval, coordinates, exactly
from ._slopes import Enclosures, cost_of_enclosures
from ._values import checked_values, refusal

# All of these are tuned.
_WORK = {2: 1e9, 3: 2e9, 4: 1e10}  # nominal nanoseconds for the radii, and again for the slopes
_WORK_ABOVE = 5e8  # the same, in higher dimensions
_RADII_AIM, _SLOPES_AIM = 1.01, 1.15  # a bound over what is attained
_ROUND = 600  # a round costs as much as so many more cells
_MOST_CELLS = 1_500_000
_FINEST = 2.0**-44  # the half-width at which a cell is left as it is
_FOLLOWED = 32  # cells that are followed towards a fault
_SIGNS_OF_A_POLE = (1e-7, 1.5), (1e-5, 100)  # or of a zero: an angle, and by what factor f changes


class Findings(NamedTuple):
    regularity: Regularity
    noise: float  # infinite if it has no bound
    shortfall: str | None  # what could not be established, and why


class _Leaves(NamedTuple):
    """Cells, and what is known of f on each. What is unknown is infinite, or 0 for `low`."""

    centres: Array
    halves: Array
    low: Array
    high: Array
    slope: Array  # along the sphere
    error: Array  # of a value in floats
    central_value: Array
    central_slope: Array

    @property
    def cells(self) -> Cells:
        return Cells(self.centres, self.halves)

    @property
    def unbounded(self) -> Any:
        return (self.low == 0) | (self.high == np.inf)

    @property
    def divisible(self) -> Any:
        return self.halves.max(axis=1) > _FINEST

    def where(self, which: Any) -> _Leaves:
        return _Leaves(*(column[which] for column in self))


_Test = Callable[[_Leaves], Any]  # says of each cell whether it has some fault


def _joined(parts: list[_Leaves]) -> _Leaves:
    return _Leaves(*map(np.concatenate, zip(*parts)))


def box_of(cells: Cells) -> list[Interval]:
    """The range of each coordinate of the cells' unit vectors.

    y_i/√(y_i² + s) grows with y_i, and is monotone in the sum s of the other squares. That sum is
    off by n² u, and the whole under the root is at least 1.
    """
    low, high = (cells.centres - cells.halves).T, (cells.centres + cells.halves).T
    nearest, farthest = np.maximum(np.maximum(low, -high), 0) ** 2, np.maximum(-low, high) ** 2
    least, most = nearest.sum(axis=0) - nearest, farthest.sum(axis=0) - farthest
    return coordinates(
        np.ascontiguousarray(low / np.sqrt(low**2 + np.where(low < 0, least, most))),
        np.ascontiguousarray(high / np.sqrt(high**2 + np.where(high > 0, least, most))),
        (len(low) ** 2 + 4) * EPS,
    )


def _slope_along_sphere(gradient: list[Interval], box: list[Interval]) -> Array:
    """The part of g that is tangent at x is no longer than g − s x, whatever the number s is."""
    normal = exactly(sum(g.middle * x.middle for g, x in zip(gradient, box)))
    whole = sum(g.size**2 for g in gradient)
    tangent = sum((g - normal * x).size ** 2 for g, x in zip(gradient, box))
    return np.sqrt(np.minimum(whole, tangent)) * (1 + (len(box) + 4) * EPS) + TINY


def _three_slopes(slope: Array, value: Array) -> Array:
    """Those of f, log f and 1/f, indexed [function, cell]."""
    slopes = np.array([slope, slope / value, slope / value / value])
    return np.where(np.isnan(slopes), np.inf, slopes)


def _excess_of_radii(leaves: _Leaves) -> Array:
    """For each cell, how many times too wide its bounds are. Up to 1 is good enough."""
    least, greatest = leaves.central_value.min(), leaves.central_value.max()
    return np.maximum(least / leaves.low, leaves.high / greatest) / _RADII_AIM


def _excess_of_slopes(leaves: _Leaves) -> Array:
    attained = _three_slopes(leaves.central_slope, leaves.central_value).max(axis=1, keepdims=True)
    return (_three_slopes(leaves.slope, leaves.low) / attained).max(axis=0) / _SLOPES_AIM


class _Survey:
    def __init__(self, program: Program, function: str) -> None:
        self._program, self._function = program, function
        self._cost = 3 * cost_of_enclosures(program)  # the cell, its centre and the rounding
        self._work = _WORK.get(program.dim, _WORK_ABOVE)

    def _measured(self, cells: Cells) -> _Leaves:
        parts = chunks(len(cells), self._program.batch)
        return _joined([self._measured_batch(cells[part]) for part in parts])

    def _measured_batch(self, cells: Cells) -> _Leaves:
        """A cell is convex on the sphere, so f is within slope × radius of its central value."""
        values = checked_values(self._program, self._function, cells.directions)
        box, point = box_of(cells), box_of(Cells(cells.centres, 0 * cells.halves))
        whole, centre = Enclosures(self._program, box), Enclosures(self._program, point)
        defined = np.isfinite(whole.value.size + 0 * values)
        slope = _slope_along_sphere(whole.gradient(), box)
        reach = slope * cells.radii * (1 + (len(box) + 8) * EPS)
        near = centre.value + Interval(-reach, reach)
        low, high = np.fmax(whole.value.low, near.low), np.fmin(whole.value.high, near.high)
        high, slope, error = (
            np.where(defined & (bound < np.inf), bound, np.inf)
            for bound in (high, slope, whole.rounding_error())
        )
        # A centre that lies on a kink has a wide gradient, whose middle is no steeper than f.
        middles = [exactly(g.middle) for g in centre.gradient()]
        attained = np.nan_to_num(_slope_along_sphere(middles, point), nan=TINY, posinf=TINY)
        low = np.where(defined & (low > 0), low, 0.0)
        return _Leaves(cells.centres, cells.halves, low, high, slope, error, values, attained)

    def _refined(self, leaves: _Leaves, excess_of: Callable[[_Leaves], Array]) -> _Leaves:
        """Halve the worst cells until all are good enough, or more work seems to be of no use."""
        spent, improved_at, record = 0.0, 0.0, math.inf
        while spent < self._work and len(leaves.low) < _MOST_CELLS:
            pulse()
            excess, divisible = excess_of(leaves), leaves.divisible
            if (worst := excess.max()) == math.inf or not 0.98 * record < worst < 1.02 * record:
                improved_at, record = spent, worst
            good_enough = excess[~divisible & (excess < np.inf)].max(initial=1)
            chosen = np.flatnonzero(divisible & (excess > good_enough))
            if not len(chosen) or spent - improved_at > self._work / 4:
                break
            affordable = (self._work - spent) / (2 * self._cost) + 1
            if len(chosen) > (most := int(min(max(len(excess) // 4, 2000), affordable))):
                sizes = leaves.halves[chosen].sum(axis=1)
                chosen = chosen[np.lexsort((-sizes, -excess[chosen]))[:most]]
            kept = np.ones(len(excess), bool)
            kept[chosen] = False
            leaves = _joined([leaves.where(kept), self._measured(leaves.cells[chosen].halved())])
            spent += self._cost * (2 * len(chosen) + _ROUND) + 100 * len(excess)
        return leaves

    def _followed(self, leaves: _Leaves, is_faulty: _Test) -> _Leaves | None:
        """The finest faulty cells that a few of the steepest ones lead to, if there are any."""
        while self._program.dim in _WORK and len((leaves := leaves.where(is_faulty(leaves))).low):
            pulse()
            steepest = np.argsort(-leaves.central_slope / leaves.central_value, kind="stable")
            if not (leaves := leaves.where(steepest[:_FOLLOWED])).divisible.any():
                return leaves
            leaves = self._measured(leaves.where(leaves.divisible).cells.halved())
        return None

    def _refuse_a_pole_or_zero(self, finest: _Leaves) -> None:
        """The finest cells have no enclosure there, and f is far from its values on either side."""
        axes = np.eye(self._program.dim)
        centres = zip(finest.cells.directions, finest.central_value)
        for (direction, value), (angle, factor) in product(centres, _SIGNS_OF_A_POLE):
            around = unit(direction + angle * np.vstack([axes, -axes]))
            sides = checked_values(self._program, self._function, around).reshape(2, -1)
            for fault, ratios in ("has a pole", value / sides), ("falls to 0", sides / value):
                if (ratios > factor).all(axis=0).any():
                    fault += ", as far as floats can tell,"
                    raise refusal(self._function, fault, direction.round(9))

    def _shortfall(self, leaves: _Leaves, is_faulty: _Test, lost: str, cause: str) -> str:
        if (faulty := self._followed(leaves, is_faulty)) is None:
            faulty = leaves.where(is_faulty(leaves))
            cause = "its enclosures were still too wide when the work ran out"
        else:
            self._refuse_a_pole_or_zero(faulty.where(faulty.unbounded))
        place = faulty.cells.directions[0].round(9)
        return f"{lost} could not be established: near the direction {vector_text(place)}, {cause}"

    def findings(self) -> Findings:
        start = Cells.cover(self._program.dim, min(256, self._program.batch))
        leaves, shortfall = self._refined(self._measured(start), _excess_of_radii), None
        if leaves.unbounded.any():
            cause = "it may be undefined, 0 or infinite, or it overflows"
            lost = "that the formula is defined, positive and bounded"
            shortfall = self._shortfall(leaves, lambda some: some.unbounded, lost, cause)
        elif (leaves := self._refined(leaves, _excess_of_slopes)).slope.max() == np.inf:
            cause = "its slope has no bound in intervals, as at a cusp"
            lost = "a Lipschitz constant of the formula"
            shortfall = self._shortfall(leaves, lambda some: some.slope == np.inf, lost, cause)
        # A value is off by a factor of at most low/(low − error), and its reciprocal by u more.
        shares = np.where(leaves.low > 0, leaves.error / leaves.low, np.inf)
        if (share := float(shares.max())) < MOST_NOISE / 2:
            return Findings(self._regularity(leaves), above(share / (1 - share)) + EPS, shortfall)
        place = vector_text(leaves.cells.directions[shares.argmax()])
        shortfall = shortfall or (
            "the formula's accuracy in floats could not be established: near the direction "
            f"{place}, its terms may cancel too much, or be too large"
        )
        return Findings(self._regularity(leaves), math.inf, shortfall)

    def _regularity(self, leaves: _Leaves) -> Regularity:
        low, high = float(leaves.low.min()), float(leaves.high.max())
        slopes = _three_slopes(leaves.slope, leaves.low).max(axis=1)
        own, log, other = (above(float(slope)) + 1e-300 for slope in slopes)
        if self._function == "radial":
            return Regularity(low, high, own, other, log)
        return Regularity(below(1 / high), above(inverse(low)), other, own, log)


def survey(program: Program, function: str) -> Findings:
    """Raises `InputError` if a direction is found in which the formula defines no body."""
    with np.errstate(all="ignore"):
        return _Survey(program, function).findings()
