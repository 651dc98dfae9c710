"""A polynomial's harmonic coefficients, with its values and the bounds that need no search."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from .._common.arrays import EPS, Array, frozen
from .._common.recurrence import space_dimension
from ..errors import InputError
from . import _derivatives, _ranges, _rational
from ._basis import check_size, degrees, harmonics
from ._cubature import ProductRule
from ._rational import Terms
from ._scattered import Evaluator
from ._transform import synthesise


class Expansion:
    """The inside of a `SpherePolynomial`. `terms` are its exact form, if it was given by one."""

    known_floor: float | None = None  # see `positive_floor`

    def __init__(self, coefficients: Array, dim: int, terms: Terms | None = None) -> None:
        self.coefficients, self.dim, self.terms = frozen(coefficients), dim, terms
        if not np.abs(coefficients).max(initial=0) <= 1e280:
            raise InputError("the polynomial's values are beyond the range of floats; scale it")
        check_size(self.dim, 0)
        degree, count = 0, len(self.coefficients)
        while (size := space_dimension(self.dim, degree)) < count:
            degree += 1
        if size != count:
            raise InputError(
                f"there are {count} coefficients; in dim {dim} they must fill whole degrees, as "
                f"{size} do for degree {degree}"
            )
        check_size(self.dim, degree)
        self.degree = degree

    def __reduce__(self) -> tuple[Any, ...]:
        """What is cached can be large, and is left out."""
        return (
            Expansion,
            (self.coefficients, self.dim, self.terms),
            {"known_floor": self.known_floor},
        )

    @classmethod
    def of_terms(cls, terms: Terms, dim: int, *, exact: bool = True) -> Expansion:
        return cls(_rational.to_coefficients(terms, dim), dim, terms if exact else None)

    def __neg__(self) -> Expansion:
        return Expansion(-self.coefficients, self.dim)

    def less(self, other: Expansion) -> Expansion:
        """The difference. Its coefficients are rounded once, which its own `rounding` covers."""
        length = max(len(self.coefficients), len(other.coefficients))
        ours, theirs = (
            np.pad(p.coefficients, (0, length - len(p.coefficients))) for p in (self, other)
        )
        return Expansion(ours - theirs, self.dim)

    def distance_to(self, terms: Terms) -> float:
        """A bound on the difference from a rational polynomial, on the sphere."""
        difference = self.less(Expansion.of_terms(terms, self.dim))
        return float(difference.parts.sum()) * (1 + 1e-9) + self.rounding

    def values(self, directions: Array) -> Array:
        return self.evaluator(directions)[0]

    def on(self, rule: ProductRule) -> Array:
        """The values at a product rule's nodes."""
        if rule.count <= self.degree:
            return self.values(rule.nodes)
        return synthesise(self.coefficients, self.dim, self.degree, rule.count).ravel()

    def zonal_coefficients(self, axis: Array) -> Array:
        """Those of Σ_j Z_j(⟨axis, ·⟩)."""
        return harmonics(axis[:, None], self.degree)[:, 0]

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.coefficients, self.dim, self.degree)

    @cached_property
    def gradient(self) -> Evaluator:
        rows = _derivatives.gradient(self.coefficients, self.dim, self.degree)
        return Evaluator(rows, self.dim, self.degree + 1)

    @cached_property
    def even(self) -> bool:
        return not self.coefficients[degrees(self.dim, self.degree) % 2 == 1].any()

    @cached_property
    def parts(self) -> Array:
        """A bound on each harmonic component."""
        return _ranges.component_bounds(self.coefficients, self.dim, self.degree)

    @cached_property
    def rounding(self) -> float:
        """A bound on the error of a value, also against the exact terms if there are any."""
        return _ranges.rounding(self.coefficients, self.dim, self.degree)

    def rounding_on(self, rule: ProductRule) -> float:
        """A bound on the error of `on`, against the values at the true nodes."""
        return _ranges.grid_rounding(self.coefficients, self.dim, self.degree, rule.count)

    @cached_property
    def gradient_rounding(self) -> float:
        """A bound on the length of the error of `gradient`."""
        evaluation = _ranges.rounding(self.gradient.coefficients, self.dim, self.degree + 1)
        return evaluation + _derivatives.rounding(self.parts, self.dim, 1)

    @cached_property
    def value_range(self) -> tuple[float, float]:
        return _ranges.value_range(self.coefficients, self.dim, self.degree)

    @property
    def size(self) -> float:
        """A bound on |p|."""
        return max(-self.value_range[0], self.value_range[1])

    def bernstein(self, order: int) -> float:
        """A bound on a derivative along great circles, where p is trigonometric of its degree.

        Bernstein's inequality is applied to p less its middle value, and to each component. The
        terms are positive bounds, and the last factor covers the few roundings of each.
        """
        whole = self.degree**order * (self.value_range[1] - self.value_range[0]) / 2
        with np.errstate(over="ignore"):
            apart = float(self.parts @ np.arange(self.degree + 1.0) ** order)
        return min(whole, apart) * (1 + 4 * EPS)

    @cached_property
    def slope(self) -> float:
        """A Lipschitz constant."""
        bound = _ranges.norm_bound(self.gradient.coefficients, self.dim, self.degree + 1)
        return min(bound + _derivatives.rounding(self.parts, self.dim, 1), self.bernstein(1))

    @cached_property
    def bend(self) -> float:
        """A bound on the second derivative along great circles."""
        bound = self.bernstein(2)
        if self.degree > 4 and len(self.coefficients) * self.dim**2 < 1_000_000:
            rows = _derivatives.hessian(self.coefficients, self.dim, self.degree)
            error = _derivatives.rounding(self.parts, self.dim, 2)
            bound = min(bound, _ranges.norm_bound(rows, self.dim, self.degree) + error)
        return bound
