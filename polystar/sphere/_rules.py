"""Quadrature rules on the sphere, in floats."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, norms, unit
from .._common.facades import attach, face_of, inner_of
from .._common.limits import Limit
from .._common.recurrence import harmonic_dimension, sphere_area
from .._common.threads import chunks
from ..errors import InputError
from . import _grid
from ._cubature import Cubature, product_rule

_ALLOWED_DEFECT = 1e-8  # admits rules that were printed with ten digits or so


class Rule:
    """Unit vectors and weights that integrate polynomials up to degree `exactness` exactly.

    The weights are for surface area. Error bounds rest on the exactness, so it is tested. A rule
    with a negative weight integrates, but gives no error bound.

    >>> octahedron = Rule(np.vstack([np.eye(3), -np.eye(3)]), np.full(6, 4 * np.pi / 6), 3)
    >>> round(octahedron.integrate(lambda x: x[:, 0] ** 2) / np.pi, 12)
    1.333333333333
    """

    _inner: Cubature

    def __init__(self, nodes: Any, weights: Any, exactness: int) -> None:
        nodes, weights = checks.floats("nodes", nodes, 2), checks.floats("weights", weights, 1)
        if len(nodes) != len(weights) or not len(nodes) or nodes.shape[1] < 2:
            raise InputError(
                f"nodes has shape {nodes.shape} and weights {weights.shape}; they must be "
                "(count, dim) and (count,), with dim >= 2. Try nodes.T if each column is a node"
            )
        dim, exactness = nodes.shape[1], checks.integer("exactness", exactness)
        Limit.DIM.check(dim, "the rule")
        Limit.DEGREE.check(exactness, "the rule")
        lengths = norms(nodes)
        if abs(lengths[worst := np.abs(lengths - 1).argmax()] - 1) > _ALLOWED_DEFECT:
            raise InputError(f"node {worst} has length {lengths[worst]:.10g}; it must be 1")
        area = sphere_area(dim)
        if abs(weights.sum() / area - 1) > _ALLOWED_DEFECT:
            raise InputError(
                f"the weights sum to {weights.sum():.10g}; they must sum to the sphere's area, "
                f"{area:.10g}. Multiply normalised weights by it"
            )
        off_sphere = np.abs(lengths - 1).max() > 4 * EPS  # else keep every bit
        attach(self, Cubature(unit(nodes) if off_sphere else nodes, weights, exactness))
        self._test_exactness()

    def _test_exactness(self) -> None:
        """Refuse a wrong claim. This is quick, and no bound rests on it; see `Cubature.defect`.

        Σ W_i Z_j(⟨·, y_i⟩) is a harmonic, so it is zero if it vanishes at a few generic points.
        """
        dim, probes = self.dim, np.random.default_rng(0).normal(size=(8, self.dim))
        t, weights = unit(probes) @ self.nodes.T, self.weights / sphere_area(dim)
        before, value = np.ones_like(t), t
        for j in range(1, self.exactness + 1):
            size, largest = harmonic_dimension(dim, j), float(np.abs(value @ weights).max())
            if largest * math.sqrt(size) > _ALLOWED_DEFECT:
                raise InputError(
                    f"the rule is said to be exact in degree {self.exactness}, but is not in "
                    f"degree {j}; pass exactness={j - 1}, or nodes and weights with more digits"
                )
            before, value = value, ((2 * j + dim - 2) * t * value - j * before) / (j + dim - 2)

    @property
    def dim(self) -> int:
        """n, for the sphere in R^n."""
        return self._inner.dim

    @property
    def exactness(self) -> int:
        """The degree up to which the rule is exact."""
        return self._inner.exactness

    @property
    def nodes(self) -> Array:
        """Unit vectors, of shape (len(rule), dim)."""
        return self._inner.nodes

    @property
    def weights(self) -> Array:
        """The weight of each node."""
        return self._inner.weights

    def __len__(self) -> int:
        return self._inner.size

    def __repr__(self) -> str:
        return f"Rule(dim={self.dim}, exactness={self.exactness}, {len(self):,} nodes)"

    def integrate(self, f: Callable[[Array], Any] | Any) -> float:
        """Σ W_i f(y_i). `f` maps rows of nodes to one value each, or is the array of values."""
        if not callable(f):
            values = checks.floats("f", f, copy=False)
        else:
            values = np.empty(len(self))
            for part in chunks(len(self), 2**18):
                nodes = np.array(self._inner.nodes_in(part), order="C")
                answer = checks.floats("the integrand", f(nodes), copy=False)
                if answer.shape != (len(nodes),):
                    raise InputError(
                        f"the integrand gave shape {answer.shape} for nodes of shape "
                        f"{nodes.shape}; it must give one value for each row"
                    )
                values[part] = answer
        if values.shape != (len(self),):
            raise InputError(f"f has shape {values.shape}; the rule needs ({len(self)},)")
        return self._inner.weighted_sum(values)


def cubature_of(rule: Rule) -> Cubature:
    return inner_of(checks.instance("rule", rule, Rule))


def rule_of(cubature: Cubature) -> Rule:
    return face_of(cubature, Rule)


def sphere_rule(dim: int, exactness: int) -> Rule:
    """The product rule: N Gauss nodes on each of dim − 2 axes, and 2N angles on the last circle.

    N is the least that reaches `exactness`. The rule's own `.exactness` is 2N − 1, always odd.

    >>> rule = sphere_rule(3, 4)
    >>> rule, round(rule.integrate(lambda x: x[:, 2] ** 4) / np.pi, 12)
    (Rule(dim=3, exactness=5, 18 nodes), 0.8)
    """
    dim, exactness = checks.dimension(dim), checks.integer("exactness", exactness)
    return rule_of(product_rule(dim, exactness, "the rule"))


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
