"""Linear bounds on the gauge of a set of polynomial inequalities, over simplicial cones.

Let x = Σ λ_i a_i with Σ λ_i = 1. The gauge is the w at which x/w crosses the boundary. First comes
a band of w for each cone: above it x/w is inside the set, and below it outside. Then each
inequality's G(x, w) = w^D g(x/w) is expanded on the box of all these x and w.

Theorem. Let G be within R of a quadratic P on the box, and ∂P/∂w >= m > 0. Given any heights h_i,
write P(x, Σ λ_i h_i) = Σ λ_i λ_j B_ij. Then on the box

    G > 0 if w > Σ λ_i (h_i + max_j (R − B_ij)⁺/m),
    G < 0 if w < Σ λ_i (h_i − max_j (R + B_ij)⁺/m).

With heights on the tangent plane, B is of second order in the cone's size, and R of third.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..._common.arrays import EPS, Array, norms, subtended
from ..._common.flint import Terms
from ..._common.progress import pulse
from ..._common.rounding import direction_error
from ..._common.threads import chunks
from ..._search import Cells
from .._regularity import Regularity
from ._logic import Formula, joined_signs
from ._taylor import Taylor

Ends = tuple[Array, Array]
_AT_ONCE, _STEPS = 2048, 20  # tuned: cones in one pass, and steps towards the boundary


def _boxes(least: Array, most: Array, low: Array, high: Array) -> Cells:
    """The boxes with these ranges of x, indexed [coordinate, cone], and of w, rounded outward."""
    least, most = np.vstack([least, low]), np.vstack([most, high])
    halves = (most - least) / 2 + 2 * EPS * np.maximum(np.abs(least), np.abs(most))
    return Cells((least + most).T / 2, halves.T)


def _crossing(form: Taylor, boxes: Cells, edges: Array) -> Ends:
    """The theorem's two functions, indexed [edge, cone]. Both are −∞ where G is positive on the
    whole box, and ∞ where it is negative. `edges` is indexed [edge, coordinate, cone].

    The errors of the Taylor coefficients are part of R. The rest is arithmetic on P at the points
    (a_i, h_i): for B, at most (2 n + 8) u times the sum of its terms' absolute values.
    """
    expanded, dim, centres = form.expanded(boxes), edges.shape[1], boxes.centres.T
    coefficients, reach = expanded.coefficients[0], expanded.halves.copy()
    rest = expanded.sizes[0, form.products.max() + 1 :].sum(axis=0) + expanded.errors[0]
    value, gradient = coefficients[0], coefficients[1 : dim + 2]
    square = coefficients[form.products] * ((1 + np.eye(dim + 1)) / 2)[:, :, None]
    offsets = np.empty((len(edges), dim + 1, len(boxes)))
    offsets[:, :-1] = edges - centres[:-1]
    offsets[:, -1] = -(value + np.einsum("eic,ic->ec", offsets[:, :-1], gradient[:-1]))
    offsets[:, -1] /= gradient[-1]
    reach[-1] = np.maximum(reach[-1], np.abs(offsets[:, -1]).max(axis=0))
    linear = (value + np.einsum("eic,ic->ec", offsets, gradient)) / 2
    pairs = np.einsum("eic,fic->efc", np.einsum("ijc,ejc->eic", square, offsets), offsets)
    pairs += linear[:, None] + linear
    pulls, rounding = np.einsum("ijc,jc->ic", np.abs(square), reach), EPS * (2 * dim + 8)
    rest += rounding * (np.abs(value) + ((np.abs(gradient) + pulls) * reach).sum(axis=0))
    slope = gradient[-1] * (1 - rounding) - 2 * pulls[-1] * (1 + rounding)
    up, down = (np.maximum(rest + b, 0) / slope for b in (-pairs.min(axis=1), pairs.max(axis=1)))
    heights = centres[-1] + offsets[:, -1]
    margin = 4 * EPS * (np.abs(heights) + up + down)
    usable = (slope > 0) & np.isfinite(margin).all(axis=0)
    signs = expanded.linear(0).signs()
    low = np.where(usable, heights - down - margin, -np.inf)
    high = np.where(usable, heights + up + margin, np.inf)
    constant = np.where(signs > 0, -np.inf, np.inf)
    return np.where(signs == 0, low, constant), np.where(signs == 0, high, constant)


def _joined(formula: Formula, crossings: list[Ends]) -> Ends:
    """An "and" holds above all of its parts' highs, and fails below any one low. So the best
    single low is taken. An "or" is the other way round."""
    if isinstance(formula, int):
        return crossings[formula]
    join, parts = formula
    lows, highs = map(np.array, zip(*(_joined(part, crossings) for part in parts)))
    if join is np.logical_and:
        best = lows.sum(axis=1).argmax(axis=0)[None, None]
        return np.take_along_axis(lows, best, axis=0)[0], highs.max(axis=0)
    best = highs.sum(axis=1).argmin(axis=0)[None, None]
    return lows.min(axis=0), np.take_along_axis(highs, best, axis=0)[0]


class ConeBounds:
    """`known` must have an inner radius. It has slopes only if the set is surely starshaped.

    Inside, w is in units of a power of 2 that keeps it below 1.
    """

    def __init__(
        self,
        formula: Formula,
        polynomials: list[Terms],
        known: Regularity,
        gauge: Callable[[Array], Array],
        noise: float,
    ) -> None:
        self._formula, self._known, self._gauge, self._noise = formula, known, gauge, noise
        self._unit = 2.0 ** math.ceil(math.log2(1.01 / known.inner))
        unit, dim = Fraction(self._unit), len(next(iter(polynomials[0])))
        scaled = [{k: c / unit ** sum(k) for k, c in terms.items()} for terms in polynomials]
        self._forms = [Taylor.of_form(terms, dim) for terms in scaled]

    def at(self, edges: Array) -> Ends:
        low, high = np.empty((2, *edges.shape[:2]))
        for part in chunks(len(edges), _AT_ONCE):
            pulse()
            ends = self._bounds(edges[part].transpose(1, 2, 0).copy())
            low[part], high[part] = (end.T * self._unit for end in ends)
        return low, high

    def _bounds(self, edges: Array) -> Ends:
        floor, ceiling = self._band(edges)
        boxes = _boxes(edges.min(axis=0), edges.max(axis=0), floor, ceiling)
        with np.errstate(all="ignore"):
            low, high = _joined(self._formula, [_crossing(f, boxes, edges) for f in self._forms])
        # Those speak only of w within the band. But the band holds a crossing unless its floor is
        # 0, so a function that is 0 at the least cannot pass under it.
        high = np.where(high.sum(axis=0) < len(edges) * ceiling, np.maximum(high, 0), ceiling)
        better = (low.sum(axis=0) > len(edges) * floor) & (low.min(axis=0) >= 0)
        return np.where(better, low, floor), high

    def _band(self, edges: Array) -> Ends:
        """If the edges are within θ < π/2 of an axis, so is x, and cos θ <= |x| <= 1."""
        known, dim, sums = self._known, edges.shape[1], edges.sum(axis=0).T
        sums = np.where(norms(sums)[:, None] > 0.1, sums, edges[0].T)
        axes, error = sums / norms(sums)[:, None], 4 * direction_error(dim)
        chords = np.sqrt(((edges - axes.T) ** 2).sum(axis=1).max(axis=0))
        angles = np.where(chords < 1.4, subtended(chords) + error, np.pi)
        gauges, slack = self._gauge(axes), 1 + 2 * self._noise + error
        low, high = np.full(len(axes), 1 / known.outer), np.full(len(axes), 1 / known.inner)
        if is_starshaped := known.log < math.inf:
            change, factor = known.gauge * angles * slack, np.exp(-known.log * angles * slack)
            low = np.max([low, gauges / slack - change, gauges / slack * factor], axis=0)
            high = np.min([high, gauges * slack + change, gauges / (factor + 1e-100)], axis=0)
        floor = low * np.maximum(np.cos(angles) - EPS, 0) / slack / self._unit
        ceiling = high * slack / self._unit
        if is_starshaped:
            return floor, ceiling
        goal = gauges / self._unit
        return self._advanced(edges, floor, goal, -1), self._advanced(edges, ceiling, goal, 1)

    def _advanced(self, edges: Array, w: Array, goal: Array, sign: int) -> Array:
        """Move w towards the goal, by steps over which x/w is surely inside (1) or outside (−1).

        So the band holds both the first exit of each ray and the last.
        """
        least, most, share = edges.min(axis=0), edges.max(axis=0), np.full(len(w), 0.5)
        for _ in range(_STEPS):
            ahead = w + share * (goal - w)
            boxes = _boxes(least, most, np.minimum(w, ahead), np.maximum(w, ahead))
            clear = joined_signs(self._formula, [f.signs(boxes) for f in self._forms]) == sign
            w = np.where(clear, ahead, w)
            share = np.where(clear, np.minimum(1.5 * share, 0.75), share / 2)
        return w
