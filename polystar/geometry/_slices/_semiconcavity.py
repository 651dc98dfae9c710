"""A bound on the smallest central slice of any polytope, from the slices at a cell's corners.

Theorem. Let a cell have unit edges a_i, at most the angle θ apart, and let m = n − 1. For a unit
normal x in the cell, a point w of the boundary in x⊥, and a support plane ⟨H, ·⟩ = 1 there,
consider the numbers z_i = ⟨H, x⟩ ⟨a_i, w⟩/⟨a_i, x⟩. If these always span at most Z < 1, then on the
cell

    slice(x) >= (1 − sag) min_i slice(a_i) / (1 + m (m + 1) Z²/(8 (1 − Z)^(m + 2))).

Proof. Write x as a mean Σ μ_i (x + δ_i) of points on the edges, with δ_i ⊥ x, and let G(v) be the
slice over |v|. By the theorem of `_lifted_cones.py`, with ever finer cones in x⊥, G(x + δ_i) is at
most G(x) times a mean over w of (1 − z_i)^−m. Under the μ_i the z_i have mean 0, and so a variance
of at most Z²/4. By Taylor's theorem, Σ μ_i G(x + δ_i) is then at most G(x) times the divisor above.
Finally G(x + δ_i) is slice(a_i) times the cosine of a_i with x, whose mean is at least 1 − sag.

The theorem is applied to a round image of the body, whose G is then multiplied by |W v|. That is
at least a linear function ℓ(v), and by Cauchy and Schwarz the product of the means of G and ℓ is at
least the least of their products. The product does not depend on the length of v, so in this form
the factor 1 − sag gives way to the cosines between the images W a_i and their centre.
"""

import math

import numpy as np

from ..._common.arrays import EPS, Array, norms
from ..._common.determinants import determinants
from ..._common.rounding import ARITHMETIC, compounded
from ..._search import Simplices
from ..._shapes import Shell
from ._cell_bounds import Outcome
from ._height_ranges import density_range, greatest_range_on_cut
from ._round import RoundFrame

_BATCH = 2**15  # tuned: pairs of a cell and a simplex


class Semiconcavity:
    """Call it with cells of normals. `shell` is the boundary of the round body.

    Each ray is given the plane of a simplex that it meets. With the shell's noise e, that plane
    supports the body to within e, and holds the ray's end to within 2 e. So the mean of (1 − z)^−m
    gains the factor (1 + e)^(3 m), and Z that of (1 + e)³.
    """

    def __init__(self, frame: RoundFrame, shell: Shell) -> None:
        self._frame, self._shell, dim = frame, shell, shell.vertices.shape[1]
        values, errors = determinants(shell.vertices[shell.simplices])
        self._sizes, self._errors = np.array([values, errors]) / math.factorial(dim - 1)
        self._growth = (1 + shell.noise) ** 3
        self.noise = compounded(shell.noise, 3 * dim) + dim * ARITHMETIC + len(values) * EPS
        self.cost = dim * (shell.cost + 10 * len(shell.simplices)) + 500  # tuned

    def _excesses(self, cells: Simplices) -> tuple[Array, Array, Array]:
        """The divisor's excess over 1 for the worst simplex that the cell's planes may meet; the
        sum of each simplex's excess times its part of the slice; and a lower bound on G.

        The ⟨a_i, w⟩ have both signs, so dividing by cosines widens their range by 1/cos θ at most.
        The last factor of the excess covers its rounding. The heights are for normals in the flat
        simplex of the edges, at which G and its parts are larger than at unit ones.
        """
        shell, (count, dim, _) = self._shell, cells.edges.shape
        edges, slack = cells.edges.transpose(1, 2, 0), cells.edge_error + dim * EPS
        heights, margins = shell.vertices @ edges, np.outer(norms(shell.vertices), slack)
        highest, lowest = heights.max(axis=0) + margins, heights.min(axis=0) - margins
        corners, stretch = shell.simplices.T, 1 / np.sqrt(1 - cells.sag)
        cut, owners = np.nonzero(
            (highest >= 0)[corners].any(axis=0) & (lowest <= 0)[corners].any(axis=0)
        )
        places = corners[:, cut] * count + owners
        tilts = np.abs(shell.planes @ edges).max(axis=0) + np.outer(norms(shell.planes), slack)
        lowest, highest = lowest.take(places), highest.take(places)
        spans = tilts[cut, owners] * greatest_range_on_cut(lowest, highest)
        spans *= (self._growth * stretch / (1 - cells.sizes**2 / 2))[owners]
        excesses = (
            (dim - 1) * dim / 8 * spans**2 / np.maximum(1 - spans, 0) ** (dim + 1) * (1 + 1e-6)
        )
        worst = np.zeros(count)
        np.maximum.at(worst, owners, np.where(spans < 0.99, excesses, math.inf))
        (least, most), sizes, errors = (
            density_range(lowest, highest),
            self._sizes[cut],
            self._errors[cut],
        )
        total = np.bincount(owners, (np.abs(sizes) + errors) * most * excesses, count)
        outward = np.bincount(owners, np.maximum(sizes - errors, 0) * least, count)
        inward = np.bincount(owners, np.where(errors > sizes, (errors - sizes) * most, 0), count)
        slack = 1 + self.noise
        return worst, total * slack, outward / slack - inward * slack

    def _losses(self, cells: Simplices, least: Array) -> tuple[Array, Array]:
        """The theorem's divisor, given the least slice at each cell's edges; and the bound of first
        order on G.

        The mean over w may be weighted by the parts of the slice. If their sum is E, then the
        slice is at least `least` cos θ − E, and the excess is E over the slice.
        """
        size = max(_BATCH // len(self._shell.simplices), 1)
        found = [self._excesses(cells[i : i + size]) for i in range(0, len(cells), size)]
        worst, total, first_order = map(np.concatenate, zip(*found))
        floor = least * (1 - cells.sizes**2 / 2) / (1 + self.noise) - total
        weighted = np.where(floor > 0, total / floor * (1 + 1e-6), math.inf)
        usable = (cells.sizes < 1.2) & (worst < math.inf)
        return np.where(usable, 1 + np.minimum(worst, weighted), math.inf), first_order

    def __call__(self, cells: Simplices) -> Outcome:
        frame, (count, dim, _) = self._frame, cells.edges.shape
        edges = cells.edges.reshape(-1, dim)
        keys = np.ascontiguousarray(edges).view(f"V{8 * dim}").ravel()
        _, first, places = np.unique(keys, return_index=True, return_inverse=True)
        volumes, errors, _ = self._shell.slices(edges[first])
        # The logarithm of a slice has a slope of at most n − 1 times the aspect.
        turning = 1 - dim * self._shell.aspect * cells.edge_error[:, None]
        lows = np.maximum(volumes - errors, 0)[places].reshape(count, dim) * turning
        linear = frame.linear_factors(cells.edges, cells.edge_error)
        with np.errstate(all="ignore"):
            losses, first_order = self._losses(cells, lows.min(axis=1))
            second_order = (lows * linear).min(axis=1) / losses / (1 + self.noise)
            least = np.fmax(second_order, first_order * linear.min(axis=1))
        usable = (linear.min(axis=1) > 0) & (least > 0)
        values = volumes * frame.factors(edges[first], np.zeros(len(first)))[1]
        plane = frame.original(edges[first[values.argmin()]])
        return Outcome(-np.where(usable, least, 0), plane, -float(values.min()))
