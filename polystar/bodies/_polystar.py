"""Bodies whose radial function or gauge is a polynomial."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, norms
from .._common.numerals import latex_number, upward
from .._common.recurrence import sphere_alpha, sphere_area, values_at_zero
from .._search import Budget, Cells
from ..results import Measurement, Rigor
from ..sphere import SpherePolynomial, _curvature, _extrema, _ranges, _rounding
from ..sphere._rules import ProductRule, largest_count
from ._body import Body
from ._regularity import FUNCTIONS, Regularity

_VOLUME_NODES = 2e7  # the largest grids that are used unasked
_SLICE_NODES = 3e6


class Polystar(Body):
    """The polyradial or polygauge body of a positive `SpherePolynomial`.

    One that `approximate` made also has an `error_bound`.

    >>> import sympy
    >>> x, y = sympy.symbols("x y")
    >>> star = Polystar(SpherePolynomial.from_sympy(32 * x**6 + 32 * y + 128, (x, y)))
    >>> round(star.volume() / math.pi, 6), star.convex
    (19687.0, True)
    """

    _error_bound: float | None = None
    _node_count: int | None = None
    _repaired = False  # whether it was made convex

    def __init__(self, polynomial: SpherePolynomial, function: str = "radial") -> None:
        self._polynomial = checks.instance("polynomial", polynomial, SpherePolynomial)
        self._function = checks.choice("function", function, FUNCTIONS)
        self._dim, self._symmetric = polynomial.dim, polynomial._even
        floor, rounding = polynomial._floor, polynomial._rounding
        self._cost, self._trusted = polynomial._evaluator.cost, floor > 2 * rounding
        # If p >= m is off by r, then p and 1/p are off by a relative r/(m − r), and one division.
        # With no such m, every answer is estimated, and the noise is a guess.
        self._noise = rounding / (floor - rounding) + EPS if self._trusted else 1e-9

    @classmethod
    def _approximation(
        cls,
        polynomial: SpherePolynomial,
        function: str,
        error_bound: float | None,
        node_count: int | None,
        center: Array | None,
        floor: float = 0.0,
        *,
        repaired: bool = False,
    ) -> Polystar:
        """`floor` is a lower bound on the polynomial; if it is positive, none is searched for."""
        if floor > 0:
            polynomial._floor = floor
        self = cls(polynomial, function)
        self._error_bound, self._node_count, self._center = error_bound, node_count, center
        self._repaired = repaired
        return self

    @property
    def polynomial(self) -> SpherePolynomial:
        """The radial function or the gauge, on the unit sphere."""
        return self._polynomial

    @property
    def function(self) -> str:
        """What the polynomial is: "radial" or "gauge"."""
        return self._function

    @property
    def degree(self) -> int:
        """The degree of the polynomial."""
        return self._polynomial.degree

    @property
    def error_bound(self) -> float | None:
        """A bound on |p − f| over the sphere, for the function f that was approximated, or None."""
        return self._error_bound

    @property
    def rigor(self) -> Rigor:
        """How far `error_bound` can be trusted: "bounded", or "estimated" if there is none."""
        return "estimated" if self._error_bound is None else "bounded"

    @property
    def node_count(self) -> int | None:
        """The number of nodes of the rule that it was made on, if any."""
        return self._node_count

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polystar) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        return self._polynomial, self._function, self._error_bound, tuple(self.center)

    def _description(self) -> str:
        bound = "" if self._error_bound is None else f", error_bound={upward(self._error_bound, 4)}"
        return f"Polystar(dim={self.dim}, degree={self.degree}, function={self._function!r}{bound})"

    def _repr_latex_(self) -> str:
        symbol = r"\rho" if self._function == "radial" else r"\gamma"
        space = self._polynomial._repr_latex_().strip("$")
        if self._error_bound is None:
            return rf"${symbol} = {space}$"
        bound = latex_number(upward(self._error_bound, 4))
        return rf"${space},\quad \|{symbol} - p\|_\infty \le {bound}$"

    def _values(self, function: str, x: Array) -> Array:
        values = self._polynomial._values(x)
        return values if function == self._function else 1 / values

    def _radial(self, x: Array) -> Array:
        return self._values("radial", x)

    def _gauge(self, x: Array) -> Array:
        return self._values("gauge", x)

    def _polynomial_form(self) -> tuple[SpherePolynomial, str] | None:
        return self._polynomial, self._function

    @cached_property
    def _convex(self) -> bool:  # type: ignore[override]
        """True if a short search shows it; `is_convex` tries harder."""
        if self._repaired:
            return True
        p, budget = self._polynomial, Budget.fixed(1e-9, 1.0)
        return self._trusted and _curvature.concavity(p, self._function, budget, 0.0).upper <= 0

    @cached_property
    def _has_subgradients(self) -> bool:  # type: ignore[override]
        return self._convex

    def _subgradients(self, x: Array) -> tuple[Array, Array]:
        values, slopes = self._polynomial._values(x), self._polynomial._gradient(x).T
        if self._function == "radial":
            values, slopes = 1 / values, -slopes / values[:, None] / values[:, None]
        return values, slopes + values[:, None] * x

    @cached_property
    def _tangent_noise(self) -> float:
        """e such that each g from `_subgradients` has ⟨g, y⟩ <= (1 + e) γ(y) for all y.

        The true g is ∇γ + γ x. If the computed one is off by Δ, then e = Δ R will do, because
        |y| <= R γ(y). For γ = 1/p, with p off by a relative ν < 1, the factor 1/p² of ∇p is off by
        3 ν, and is at most 4 times too large. The length of x and the last steps add 12 u to ν.
        """
        if not self._trusted:
            return math.inf
        p, known, noise = self._polynomial, self._regularity, self._noise + 12 * EPS
        if self._function == "gauge":
            return known.outer * (p._gradient_rounding + noise * (p._slope + 1 / known.inner))
        slopes = (4 * p._gradient_rounding + 3 * noise * p._slope) / known.inner
        return known.outer / known.inner * (slopes + noise)

    @cached_property
    def _regularity(self) -> Regularity:
        if not self._trusted:
            return Regularity()
        p = self._polynomial
        high = _extrema.maximise(p, Budget.fixed(1e-6, 0.2))[0].upper
        lowest = _extrema.maximise(p._with(-p.coefficients), Budget.fixed(1e-6, 0.2))[0]
        _ranges.check_order("the polynomial's least value", p._floor, -lowest.lower)
        low = max(-lowest.upper, p._floor)
        radii = (low, high) if self._function == "radial" else ((1 - EPS) / high, (1 + EPS) / low)
        return Regularity(*radii) & Regularity(**{self._function: p._slope})

    def _gauge_floors(self, cells: Cells) -> Array | None:
        """Interpolation overshoots by at most |half-widths|² (γ + γ'')/2.

        Normalising a corner turns it by u, and its length is off by (n/2 + 2) u. The overshoot is
        a product of positive bounds, with fewer than n + 12 roundings.
        """
        if not self._trusted:
            return None
        p, known = self._polynomial, self._regularity
        curvature = p._bend
        if self._function == "radial":
            curvature = (p._bend + 2 * known.radial * known.log) / known.inner / known.inner
        overshoot = (1 / known.inner + curvature) * norms(cells.halves) ** 2 / 2
        margin = EPS * (self.dim + 12)
        corners = self._gauge_at(cells.corners()) * (1 - self._noise - margin - EPS * known.log)
        return corners - overshoot[:, None] * (1 + margin)

    @cached_property
    def _volume(self) -> Measurement:
        """∫ ρ^n/n, for which a product rule is exact if ρ is the polynomial.

        If the values are off by r, their L^n norm is too (Minkowski), so r counts against the
        radius of the ball of equal volume. The weights add their error, and the powers and NumPy's
        two pairwise sums less than 128 u.
        """
        p, dim = self._polynomial, self.dim
        self._check_size(dim)
        power = dim if self._function == "radial" else -dim

        def on_grid(count: int) -> float:
            rule = ProductRule(dim, count)
            return rule._sum(p._on(rule) ** power) / dim

        most, exact = largest_count(dim, _VOLUME_NODES), max(dim * p.degree // 2, p.degree) + 1
        if power > 0 and exact <= most and self._trusted:
            volume = on_grid(exact)
            radius = (dim * volume / sphere_area(dim)) ** (1 / dim)
            values = _rounding.power_error(p._rounding_on(ProductRule(dim, exact)) / radius, dim)
            sums = _rounding.weight_error(dim, exact) + 128 * EPS
            return Measurement(volume, (values + sums + values * sums) * volume, "bounded")
        if most <= p.degree:
            return super()._volume
        count = p.degree + 1
        volume, error = on_grid(count), math.inf
        while error > 1e-13 * volume and (count < most or error == math.inf):
            count = max(min(count * 4 // 3 + 2, most), count + 1)
            volume, error = (better := on_grid(count)), abs(better - volume)
        return Measurement(volume, error + dim * self._noise * volume, "estimated")

    def _exact_intersection(self) -> tuple[SpherePolynomial, float] | None:
        """The Radon transform of p^k/k, with k = n − 1.

        If |p| <= M is off by r on the grid, p^k is off by k r (M + r)^(k−1), and by its rounding.
        The result's own allowance covers the multipliers and a later evaluation.
        """
        if self._function != "radial":
            return None
        p, size = self._polynomial, self.dim - 1
        self._check_size(size)
        slices = (p._with(p.coefficients) ** size).radon() / size
        if size == 1:
            return slices, slices._rounding + 2 * p._rounding
        rule = ProductRule(self.dim, slices.degree + 1)
        most = p._size + (rounding := p._rounding_on(rule))
        error = (size * rounding + EPS * most) * most ** (size - 1)
        multipliers = np.array(values_at_zero(slices.degree, sphere_alpha(self.dim)), dtype=float)
        error = rule._projection_error(multipliers, most**size, error)
        return slices, error * sphere_area(size) / size + slices._rounding

    def _slice_polynomial(self, tolerance: float) -> tuple[SpherePolynomial, float, float] | None:
        p, size, most = self._polynomial, self.dim - 1, largest_count(self.dim, _SLICE_NODES)
        if not self._trusted or size * p.degree >= most:
            return None
        if exact := self._exact_intersection():
            return exact[0], 0.0, exact[1]
        # q approximates p^(1−n). The Radon transform is an average, so it keeps a relative error.
        degree, found, least = p.degree + 8, None, 1e-2
        while degree + size * p.degree < min(most, 1000):
            rule = ProductRule(self.dim, degree + 1)
            q = p._with(rule._analyse(p._on(rule) ** -size, degree))
            seen, rounding = _reciprocal_error(q, p, size)
            if seen + rounding < least:
                slices, least = q.radon() / size, seen + rounding
                found = slices, least, slices._rounding
            if seen < rounding or seen + rounding < max(tolerance / 8, 1e-9):
                break
            degree += degree // 2
        return found


def _reciprocal_error(q: SpherePolynomial, p: SpherePolynomial, power: int) -> tuple[float, float]:
    """A bound on |q p^power − 1| in two parts: the computed polynomial's size, and its rounding.

    At a node, a product is off by at most what it gains when each factor grows by its error.
    """
    degree = q.degree + power * p.degree
    rule = ProductRule(p.dim, degree + 1)
    first, second = q._on(rule), p._on(rule)
    products = first * second**power
    grown = (np.abs(first) + q._rounding_on(rule)) * (
        np.abs(second) + p._rounding_on(rule)
    ) ** power
    error = float((grown * (1 + (power + 6) * EPS) - np.abs(products)).max()) + EPS
    residual, size = p._with(rule._analyse(products - 1, degree)), float(np.abs(products - 1).max())
    return residual._size, rule._projection_error(np.ones(degree + 1), size, error)
