"""Quadrature rules on the sphere, in floats."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, frozen, norms, unit
from .._common.limits import Limit
from .._common.recurrence import harmonic_dimension, space_dimension, sphere_area
from .._common.threads import chunks
from ..errors import InputError
from . import _filter, _grid, _rounding, _scattered, _transform
from ._basis import offsets

_ALLOWED_DEFECT = 1e-8  # admits rules that were printed with ten digits or so
_COVERING_WORK = 2e8  # tuned: the values of harmonics that a covering angle may cost


class Rule:
    """Unit vectors and weights that integrate polynomials up to degree `exactness` exactly.

    The weights are for surface area. Error bounds rest on the exactness, so it is tested. A rule
    with a negative weight integrates, but gives no error bound.

    >>> octahedron = Rule(np.vstack([np.eye(3), -np.eye(3)]), np.full(6, 4 * np.pi / 6), 3)
    >>> round(octahedron.integrate(lambda x: x[:, 0] ** 2) / np.pi, 12)
    1.333333333333
    """

    _antipodal = False  # whether `_mirror` completes the first half of the nodes

    def __init__(self, nodes: Any, weights: Any, exactness: int) -> None:
        nodes, weights = checks.floats("nodes", nodes, 2), checks.floats("weights", weights, 1)
        if len(nodes) != len(weights) or not len(nodes) or nodes.shape[1] < 2:
            raise InputError(
                f"nodes has shape {nodes.shape} and weights {weights.shape}; they must be "
                "(count, dim) and (count,), with dim >= 2. Try nodes.T if each column is a node"
            )
        self._dim, self._size = nodes.shape[1], len(nodes)
        self._exactness = checks.integer("exactness", exactness)
        Limit.DIM.check(self._dim, "the rule")
        Limit.DEGREE.check(self._exactness, "the rule")
        lengths = norms(nodes)
        if abs(lengths[worst := np.abs(lengths - 1).argmax()] - 1) > _ALLOWED_DEFECT:
            raise InputError(f"node {worst} has length {lengths[worst]:.10g}; it must be 1")
        area = sphere_area(self._dim)
        if abs(weights.sum() / area - 1) > _ALLOWED_DEFECT:
            raise InputError(
                f"the weights sum to {weights.sum():.10g}; they must sum to the sphere's area, "
                f"{area:.10g}. Multiply normalised weights by it"
            )
        off_sphere = np.abs(lengths - 1).max() > 4 * EPS  # else keep every bit
        self._nodes = frozen(unit(nodes) if off_sphere else nodes)
        self._weights = frozen(weights)
        self._defects: dict[int, float] = {}
        self._test_exactness()

    def _test_exactness(self) -> None:
        """Refuse a wrong claim. This is quick, and no bound rests on it; see `_defect`.

        Σ W_i Z_j(⟨·, y_i⟩) is a harmonic, so it is zero if it vanishes at a few generic points.
        """
        dim, probes = self._dim, np.random.default_rng(0).normal(size=(8, self._dim))
        t, weights = unit(probes) @ self._nodes.T, self._weights / sphere_area(dim)
        before, value = np.ones_like(t), t
        for j in range(1, self._exactness + 1):
            size, largest = harmonic_dimension(dim, j), float(np.abs(value @ weights).max())
            if largest * math.sqrt(size) > _ALLOWED_DEFECT:
                raise InputError(
                    f"the rule is said to be exact in degree {self._exactness}, but is not in "
                    f"degree {j}; pass exactness={j - 1}, or nodes and weights with more digits"
                )
            before, value = value, ((2 * j + dim - 2) * t * value - j * before) / (j + dim - 2)

    @property
    def dim(self) -> int:
        """n, for the sphere in R^n."""
        return self._dim

    @property
    def exactness(self) -> int:
        """The degree up to which the rule is exact."""
        return self._exactness

    @property
    def nodes(self) -> Array:
        """Unit vectors, of shape (len(rule), dim)."""
        return self._nodes

    @property
    def weights(self) -> Array:
        """The weight of each node."""
        return self._weights

    def __len__(self) -> int:
        return self._size

    def __repr__(self) -> str:
        return f"Rule(dim={self.dim}, exactness={self.exactness}, {len(self):,} nodes)"

    def integrate(self, f: Callable[[Array], Any] | Any) -> float:
        """Σ W_i f(y_i). `f` maps rows of nodes to one value each, or is the array of values."""
        if not callable(f):
            values = checks.floats("f", f, copy=False)
        else:
            values = np.empty(len(self))
            for part in chunks(len(self), 2**18):
                nodes = np.array(self._slab(part), order="C")
                answer = checks.floats("the integrand", f(nodes), copy=False)
                if answer.shape != (len(nodes),):
                    raise InputError(
                        f"the integrand gave shape {answer.shape} for nodes of shape "
                        f"{nodes.shape}; it must give one value for each row"
                    )
                values[part] = answer
        if values.shape != (len(self),):
            raise InputError(f"f has shape {values.shape}; the rule needs ({len(self)},)")
        return self._sum(values)

    def _slab(self, span: slice) -> Array:
        return self._nodes[span]

    def _mirror(self, values: Array) -> None:
        """Fill in the second half of an even function's values from the first."""
        raise NotImplementedError

    def _steep_pairs(self, values: Array) -> list[list[int]]:
        """A few pairs of nodes between which the values are likely to change fastest."""
        return [[int(values.argmin()), int(values.argmax())]]

    def _sum(self, values: Array) -> float:
        return float(self._weights @ values)

    def _analyse(self, values: Array, degree: int) -> Array:
        """Σ W_i f(y_i) Y(y_i) for each harmonic Y up to `degree`."""
        return _scattered.analyse(self._nodes, self._weights * values, degree)

    def _analysis_errors(self, degree: int) -> Array:
        """For each degree, the error of that component of `_analyse`, where |f| <= 1."""
        return _rounding.sum_errors(self.dim, degree, len(self))

    @property
    def _node_error(self) -> float:
        """The angle from a stored node to the node of the rule that `_defect` speaks of."""
        return 0.0

    def _drift(self, degree: int) -> float:
        """The same for weights and nodes together, as a relative error of the values analysed."""
        return 0.0

    def _defect(self, degree: int) -> float | None:
        """D such that Σ W_i g(⟨x, y_i⟩) is within D ∫ g of ∫ g, if g >= 0 has degree + 1 at most.

        No multiplier of g exceeds ∫ g, so D is the sum over j of sup |Σ W_i Z_j(⟨·, y_i⟩) − δ_j0|.
        That is bounded by the rule's sums of the harmonics, and their rounding. None if a weight is
        negative, or D is too large to be of use.
        """
        if self._weights.min() < 0:
            return None
        if degree not in self._defects:
            at, root = offsets(self.dim, degree + 1), math.sqrt(sphere_area(self.dim))
            sums = self._analyse(np.ones(len(self)), degree + 1) / root
            sums[0] -= 1
            residuals = np.sqrt(np.diff(at) * np.add.reduceat(sums**2, at[:-1]))
            errors = self._analysis_errors(degree + 1) + self.dim * EPS
            self._defects[degree] = float((residuals + errors).sum())
        return self._defects[degree] if self._defects[degree] < 0.1 else None

    def _mean_angle(self, degree: int) -> float:
        """A bound on the mean angle from x to the nodes, under the weights W_i u(⟨x, y_i⟩).

        `_defect` applies to u and to (1 − t) u, whose integrals are 1 and 1 − λ. The angle itself
        is off by a few u. It is π if the rule has no such bound.
        """
        if (defect := self._defect(degree)) is None:
            return math.pi
        gap = _filter.root_gap(self.dim, degree) * (1 + defect) / (1 - defect)  # at most 1.3
        return _filter.mean_angle(gap) * (1 + 8 * EPS) + self._node_error

    def _covering_angle(self) -> float:
        """Every direction is this near to a node, since under a filter the mean angle is."""
        degree = self.exactness - 1
        while degree > 0 and len(self) * space_dimension(self.dim, degree + 1) > _COVERING_WORK:
            degree -= 1
        return self._mean_angle(degree) if degree >= 0 else math.pi

    def _fingerprint(self) -> str:
        data = self._nodes.astype("<f8").tobytes() + self._weights.astype("<f8").tobytes()
        return hashlib.sha256(data).hexdigest()


class ProductRule(Rule):
    """The paper's rule. Its nodes and weights are only written out when they are read."""

    _antipodal = True

    def __init__(self, dim: int, count: int) -> None:
        self._dim, self.count = dim, count
        self._exactness, self._size = 2 * count - 1, 2 * count ** (dim - 1)

    def __reduce__(self) -> tuple[Any, ...]:
        return ProductRule, (self._dim, self.count)

    @cached_property
    def _nodes(self) -> Array:  # type: ignore[override]
        return frozen(np.ascontiguousarray(self._slab(slice(0, len(self)))))

    @cached_property
    def _weights(self) -> Array:  # type: ignore[override]
        return frozen(np.repeat(_grid.ring_weights(self.dim, self.count), 2 * self.count))

    def _slab(self, span: slice) -> Array:
        return _grid.nodes(self.dim, self.count, span)

    def _mirror(self, values: Array) -> None:
        halves = values.reshape(-1, 2, self.count)
        known = len(halves) // 2
        halves[len(halves) - known :] = halves[:known][::-1, ::-1]
        if len(halves) % 2:  # the equator is its own opposite
            halves[known, 1] = halves[known, 0]

    def _steep_pairs(self, values: Array) -> list[list[int]]:
        return super()._steep_pairs(values) + _grid.steepest_steps(values, self.dim, self.count)

    def _sum(self, values: Array) -> float:
        rings = values.reshape(-1, 2 * self.count).sum(axis=1)
        return float((_grid.ring_weights(self.dim, self.count) * rings).sum())

    def _analyse(self, values: Array, degree: int) -> Array:
        return _transform.analyse(values, self.dim, degree, self.count)

    def _analysis_errors(self, degree: int) -> Array:
        return _rounding.transform_errors(self.dim, degree, self.count)

    @property
    def _node_error(self) -> float:
        return _rounding.node_error(self.dim, self.count)

    def _drift(self, degree: int) -> float:
        """Moving the nodes by ν moves Σ W_i f_i q(y_i) by ν Σ W_i |f_i ∇q|. And ∇q is at most
        degree + n times q: in L² for any q of that degree, and in L¹ for the filter, a square."""
        weights = _rounding.weight_error(self.dim, self.count)
        return weights + self._node_error * (degree + self.dim)

    def _projection_error(self, multipliers: Array, size: float, error: float) -> float:
        """How far Σ m_j p_j is off on the sphere, if p comes from `_analyse`, of values that are
        at most `size` and off by `error`. The rule must be exact in twice the degree.

        A projection does not increase the L² norm, and Cauchy and Schwarz bound the values by it.
        """
        degree = len(multipliers) - 1
        gain = math.sqrt(np.diff(offsets(self.dim, degree)) @ multipliers**2)
        transform = float(np.abs(multipliers) @ self._analysis_errors(degree))
        return gain * (error + size * self._drift(degree)) + size * transform

    def _defect(self, degree: int) -> float:
        return 0.0

    def _covering_angle(self) -> float:
        return self._mean_angle(self.exactness - 1)

    def _fingerprint(self) -> str:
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


def sphere_rule(dim: int, exactness: int) -> Rule:
    """The product rule: N Gauss nodes on each of dim − 2 axes, and 2N angles on the last circle.

    N is the least that reaches `exactness`. The rule's own `.exactness` is 2N − 1, always odd.

    >>> rule = sphere_rule(3, 4)
    >>> rule, round(rule.integrate(lambda x: x[:, 2] ** 4) / np.pi, 12)
    (Rule(dim=3, exactness=5, 18 nodes), 0.8)
    """
    dim, exactness = checks.dimension(dim), checks.integer("exactness", exactness)
    return product_rule(dim, exactness, "the rule")


class _GaussRule(NamedTuple):
    nodes: Array
    weights: Array


def gauss_rule(count: int, alpha: float) -> _GaussRule:
    """The pair of ascending `nodes` and `weights` for ∫ f(t) (1 − t²)^(α − 1/2) dt, with α > −1/2.

    >>> nodes, weights = gauss_rule(2, 0.5)
    >>> nodes.round(6).tolist(), weights.round(6).tolist()
    ([-0.57735, 0.57735], [1.0, 1.0])
    """
    count, alpha = checks.integer("count", count, 1), float(checks.floats("alpha", alpha, 0))
    if alpha <= -0.5:
        raise InputError(f"alpha is {alpha}; it must be above -1/2 for the weight to be integrable")
    Limit.DEGREE.check(count, "the Gauss rule")
    nodes, _, weights = _grid.gauss_axis(count, alpha)
    return _GaussRule(nodes.copy(), weights.copy())
