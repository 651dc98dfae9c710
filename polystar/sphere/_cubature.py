"""What a rule on the sphere computes: sums, harmonic coefficients, and bounds on their errors."""

import hashlib
import math
from functools import cached_property
from typing import Any

import numpy as np

from .._common.arrays import EPS, Array, frozen
from .._common.limits import Limit
from .._common.recurrence import space_dimension, sphere_area
from . import _filter, _grid, _rounding, _scattered, _transform
from ._basis import offsets

_COVERING_WORK = 2e8  # tuned: the values of harmonics that a covering angle may cost


class Cubature:
    """Any nodes and weights: the inside of a `Rule`."""

    antipodal = False  # whether `mirror` completes the first half of the nodes

    def __init__(self, nodes: Array, weights: Array, exactness: int) -> None:
        self.nodes, self.weights, self.exactness = frozen(nodes), frozen(weights), exactness
        self.size, self.dim = nodes.shape
        self._defects: dict[int, float] = {}

    def __len__(self) -> int:
        return self.size

    def nodes_in(self, span: slice) -> Array:
        return self.nodes[span]

    def mirror(self, values: Array) -> None:
        """Fill in the second half of an even function's values from the first."""
        raise NotImplementedError

    def steep_pairs(self, values: Array) -> list[list[int]]:
        """A few pairs of nodes between which the values are likely to change fastest."""
        return [[int(values.argmin()), int(values.argmax())]]

    def weighted_sum(self, values: Array) -> float:
        return float(self.weights @ values)

    def analyse(self, values: Array, degree: int) -> Array:
        """Σ W_i f(y_i) Y(y_i) for each harmonic Y up to `degree`."""
        return _scattered.analyse(self.nodes, self.weights * values, degree)

    def analysis_errors(self, degree: int) -> Array:
        """For each degree, the error of that component of `analyse`, where |f| <= 1."""
        return _rounding.sum_errors(self.dim, degree, len(self))

    @property
    def node_error(self) -> float:
        """The angle from a stored node to the node of the rule that `defect` speaks of."""
        return 0.0

    def placement_error(self, degree: int) -> float:
        """The same for weights and nodes together, as a relative error of the values analysed."""
        return 0.0

    def defect(self, degree: int) -> float | None:
        """D such that Σ W_i g(⟨x, y_i⟩) is within D ∫ g of ∫ g, if g >= 0 has degree + 1 at most.

        No multiplier of g exceeds ∫ g, so D is the sum over j of sup |Σ W_i Z_j(⟨·, y_i⟩) − δ_j0|.
        That is bounded by the rule's sums of the harmonics, and their rounding. None if a weight is
        negative, or D is too large to be of use.
        """
        if self.weights.min() < 0:
            return None
        if degree not in self._defects:
            at, root = offsets(self.dim, degree + 1), math.sqrt(sphere_area(self.dim))
            sums = self.analyse(np.ones(len(self)), degree + 1) / root
            sums[0] -= 1
            residuals = np.sqrt(np.diff(at) * np.add.reduceat(sums**2, at[:-1]))
            errors = self.analysis_errors(degree + 1) + self.dim * EPS
            self._defects[degree] = float((residuals + errors).sum())
        return self._defects[degree] if self._defects[degree] < 0.1 else None

    def mean_angle(self, degree: int) -> float:
        """A bound on the mean angle from x to the nodes, under the weights W_i u(⟨x, y_i⟩).

        `defect` applies to u and to (1 − t) u, whose integrals are 1 and 1 − λ. The angle itself
        is off by a few u. It is π if the rule has no such bound.
        """
        if (defect := self.defect(degree)) is None:
            return math.pi
        gap = _filter.root_gap(self.dim, degree) * (1 + defect) / (1 - defect)  # at most 1.3
        return _filter.mean_angle(gap) * (1 + 8 * EPS) + self.node_error

    def covering_angle(self) -> float:
        """Every direction is this near to a node, since under a filter the mean angle is."""
        degree = self.exactness - 1
        while degree > 0 and len(self) * space_dimension(self.dim, degree + 1) > _COVERING_WORK:
            degree -= 1
        return self.mean_angle(degree) if degree >= 0 else math.pi

    def fingerprint(self) -> str:
        data = self.nodes.astype("<f8").tobytes() + self.weights.astype("<f8").tobytes()
        return hashlib.sha256(data).hexdigest()


class ProductRule(Cubature):
    """The paper's rule. Its nodes and weights are only written out when they are read."""

    antipodal = True

    def __init__(self, dim: int, count: int) -> None:
        self.dim, self.count = dim, count
        self.exactness, self.size = 2 * count - 1, 2 * count ** (dim - 1)

    def __reduce__(self) -> tuple[Any, ...]:
        return ProductRule, (self.dim, self.count)

    @cached_property
    def nodes(self) -> Array:  # type: ignore[override]
        return frozen(np.ascontiguousarray(self.nodes_in(slice(0, len(self)))))

    @cached_property
    def weights(self) -> Array:  # type: ignore[override]
        return frozen(np.repeat(_grid.ring_weights(self.dim, self.count), 2 * self.count))

    def nodes_in(self, span: slice) -> Array:
        return _grid.nodes(self.dim, self.count, span)

    def mirror(self, values: Array) -> None:
        halves = values.reshape(-1, 2, self.count)
        known = len(halves) // 2
        halves[len(halves) - known :] = halves[:known][::-1, ::-1]
        if len(halves) % 2:  # the equator is its own opposite
            halves[known, 1] = halves[known, 0]

    def steep_pairs(self, values: Array) -> list[list[int]]:
        return super().steep_pairs(values) + _grid.steepest_steps(values, self.dim, self.count)

    def weighted_sum(self, values: Array) -> float:
        rings = values.reshape(-1, 2 * self.count).sum(axis=1)
        return float((_grid.ring_weights(self.dim, self.count) * rings).sum())

    def analyse(self, values: Array, degree: int) -> Array:
        return _transform.analyse(values, self.dim, degree, self.count)

    def analysis_errors(self, degree: int) -> Array:
        return _rounding.transform_errors(self.dim, degree, self.count)

    @property
    def node_error(self) -> float:
        return _rounding.node_error(self.dim, self.count)

    def placement_error(self, degree: int) -> float:
        """Moving the nodes by ν moves Σ W_i f_i q(y_i) by ν Σ W_i |f_i ∇q|. And ∇q is at most
        degree + n times q: in L² for any q of that degree, and in L¹ for the filter, a square."""
        weights = _rounding.weight_error(self.dim, self.count)
        return weights + self.node_error * (degree + self.dim)

    def projection_error(self, multipliers: Array, size: float, error: float) -> float:
        """How far Σ m_j p_j is off on the sphere, if p comes from `analyse`, of values that are
        at most `size` and off by `error`. The rule must be exact in twice the degree.

        A projection does not increase the L² norm, and Cauchy and Schwarz bound the values by it.
        """
        degree = len(multipliers) - 1
        gain = math.sqrt(np.diff(offsets(self.dim, degree)) @ multipliers**2)
        transform = float(np.abs(multipliers) @ self.analysis_errors(degree))
        return gain * (error + size * self.placement_error(degree)) + size * transform

    def defect(self, degree: int) -> float:
        return 0.0

    def covering_angle(self) -> float:
        return self.mean_angle(self.exactness - 1)

    def fingerprint(self) -> str:
        return f"product rule, dim {self.dim}, exactness {self.exactness}"


def largest_count(dim: int, nodes: float) -> int:
    """The count per axis of the largest product rule with at most so many nodes, or else 1."""
    return max(1, int((nodes / 2) ** (1 / (dim - 1))))


def product_rule(dim: int, exactness: int, job: str, advice: str = "") -> ProductRule:
    Limit.DIM.check(dim, job)
    count = exactness // 2 + 1
    advice = advice or "Lower the degree, the exactness or the dimension"
    Limit.NODES.check(2 * count ** (dim - 1), f"{job} (dim {dim}, exactness {exactness})", advice)
    return ProductRule(dim, count)
