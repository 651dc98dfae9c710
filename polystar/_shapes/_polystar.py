"""Shapes whose radial function or gauge is a polynomial."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._common.arrays import EPS, Array
from .._common.numerals import upward
from .._common.recurrence import sphere_area
from .._common.rounding import above
from .._definitions import Definition
from .._search import Budget
from ..results import Measurement
from ..sphere import (
    Expansion,
    ProductRule,
    check_order,
    concavity,
    largest_count,
    maximise,
    positive_floor,
    power_error,
    weight_error,
)
from ._regularity import Regularity
from ._shape import Polynomial, Shape, Tangents

_VOLUME_NODES = 2e7  # the largest grid that is used unasked
_PRODUCT_NODES = 3e6  # tuned: the largest for a product of two polynomials


class Origin(NamedTuple):
    """What is known of a polynomial from the way that it was made."""

    error_bound: float | None = None
    node_count: int | None = None
    center: Array | None = None
    floor: float = 0.0  # a lower bound on it; if that is positive, none is searched for
    repaired: bool = False  # whether it was made convex
    error_floor: float | None = None


class PolystarShape(Shape):
    def __init__(self, p: Expansion, function: str, origin: Origin) -> None:
        if origin.floor > 0:
            p.known_floor = origin.floor
        self.expansion, self.function = self.polynomial = Polynomial(p, function)
        self.dim, self.symmetric, self.origin, self.center = p.dim, p.even, origin, origin.center
        if p.terms:
            self.definition = Definition(function, [[c, *powers] for powers, c in p.terms.items()])
        self.cost, self.trusted = p.evaluator.cost, (floor := positive_floor(p)) > 2 * p.rounding
        # If p >= m is off by r, then p and 1/p are off by a relative r/(m − r), and one division.
        # With no such m, every answer is estimated, and the noise is a guess.
        self.noise = p.rounding / (floor - p.rounding) + EPS if self.trusted else 1e-9

    def description(self) -> str:
        error, degree = self.origin.error_bound, self.expansion.degree
        bound = "" if error is None else f", error_bound={upward(error, 4)}"
        return f"Polystar(dim={self.dim}, degree={degree}, function={self.function!r}{bound})"

    def values(self, function: str, x: Array) -> Array:
        values = self.expansion.values(x)
        return values if function == self.function else 1 / values

    def radial(self, x: Array) -> Array:
        return self.values("radial", x)

    def gauge(self, x: Array) -> Array:
        return self.values("gauge", x)

    def distance_from(self, q: Expansion, function: str) -> float:  # type: ignore[override]
        """To 1/p it is |p q − 1|/p, and p q − 1 is a polynomial that a grid resolves."""
        p = self.expansion
        if function == self.function:
            return q.less(p).size + q.rounding + p.rounding
        rule = ProductRule(self.dim, (degree := p.degree + q.degree) + 1)
        if not self.trusted or len(rule) > _PRODUCT_NODES:
            return math.inf
        p_error, q_error = p.rounding_on(rule), q.rounding_on(rule)
        error = p_error * (q.size + q_error) + q_error * p.size + EPS * (p.size * q.size + 1)
        values = p.on(rule) * q.on(rule) - 1
        slack = rule.projection_error(np.ones(degree + 1), float(np.abs(values).max()), error)
        residual = Expansion(rule.analyse(values, degree), self.dim)
        return above((residual.size + slack) / positive_floor(p))

    @cached_property
    def convex(self) -> bool:  # type: ignore[override]
        """True if a short search shows it; `is_convex` tries harder."""
        if self.origin.repaired:
            return True
        p, budget = self.expansion, Budget.fixed(1e-9, 1.0)
        return self.trusted and concavity(p, self.function, budget, 0.0).upper <= 0

    def _tangent_planes(self, x: Array) -> tuple[Array, Array]:
        values, slopes = self.expansion.values(x), self.expansion.gradient(x).T
        if self.function == "radial":
            values, slopes = 1 / values, -slopes / values[:, None] / values[:, None]
        return values, slopes + values[:, None] * x

    @property
    def tangents(self) -> Tangents | None:  # type: ignore[override]
        return Tangents(self._tangent_planes, self._tangent_noise) if self.convex else None

    @cached_property
    def _tangent_noise(self) -> float:
        """e such that each g from `_tangent_planes` has ⟨g, y⟩ <= (1 + e) γ(y) for all y.

        The true g is ∇γ + γ x. If the computed one is off by Δ, then e = Δ R will do, because
        |y| <= R γ(y). For γ = 1/p, with p off by a relative ν < 1, the factor 1/p² of ∇p is off by
        3 ν, and is at most 4 times too large. The length of x and the last steps add 12 u to ν.
        """
        if not self.trusted:
            return math.inf
        p, known, noise = self.expansion, self.regularity, self.noise + 12 * EPS
        if self.function == "gauge":
            return known.outer * (p.gradient_rounding + noise * (p.slope + 1 / known.inner))
        slopes = (4 * p.gradient_rounding + 3 * noise * p.slope) / known.inner
        return known.outer / known.inner * (slopes + noise)

    @cached_property
    def regularity(self) -> Regularity:  # type: ignore[override]
        if not self.trusted:
            return Regularity()
        p = self.expansion
        high = maximise(p, Budget.fixed(1e-6, 0.2))[0].upper
        lowest = maximise(-p, Budget.fixed(1e-6, 0.2))[0]
        check_order("the polynomial's least value", positive_floor(p), -lowest.lower)
        low = max(-lowest.upper, positive_floor(p))
        radii = (low, high) if self.function == "radial" else ((1 - EPS) / high, (1 + EPS) / low)
        return Regularity(*radii) & Regularity(**{self.function: p.slope})

    @cached_property
    def volume(self) -> Measurement:
        """∫ ρ^n/n, for which a product rule is exact if ρ is the polynomial.

        If the values are off by r, their L^n norm is too (Minkowski), so r counts against the
        radius of the ball of equal volume. The weights add their error, and the powers and NumPy's
        two pairwise sums less than 128 u.
        """
        p, dim = self.expansion, self.dim
        self.check_size(dim)
        power = dim if self.function == "radial" else -dim

        def on_grid(count: int) -> float:
            rule = ProductRule(dim, count)
            return rule.weighted_sum(p.on(rule) ** power) / dim

        most, exact = largest_count(dim, _VOLUME_NODES), max(dim * p.degree // 2, p.degree) + 1
        if power > 0 and exact <= most and self.trusted:
            volume = on_grid(exact)
            radius = (dim * volume / sphere_area(dim)) ** (1 / dim)
            values = power_error(p.rounding_on(ProductRule(dim, exact)) / radius, dim)
            sums = weight_error(dim, exact) + 128 * EPS
            return Measurement(volume, (values + sums + values * sums) * volume, "bounded")
        if most <= p.degree:
            return super().volume
        count = p.degree + 1
        volume, error = on_grid(count), math.inf
        while error > 1e-13 * volume and (count < most or error == math.inf):
            count = max(min(count * 4 // 3 + 2, most), count + 1)
            volume, error = (better := on_grid(count)), abs(better - volume)
        return Measurement(volume, error + dim * self.noise * volume, "estimated")
