"""Bodies whose radial function or gauge is a polynomial."""

from __future__ import annotations

import math
from functools import cached_property

from .. import _checks
from .._checks import Array, norms
from .._numerals import latex_number, upward
from .._recurrence import sphere_area
from ..results import Measurement, Rigor
from ..sphere import SpherePolynomial, _curvature, _extrema
from ..sphere._cells import Cells
from ..sphere._rules import ProductRule, largest_count
from ..sphere._search import Effort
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
        self._polynomial = _checks.instance("polynomial", polynomial, SpherePolynomial)
        self._function = _checks.choice("function", function, FUNCTIONS)
        self._dim, self._symmetric = polynomial.dim, polynomial._even
        self._cost, self._trusted = polynomial._evaluator.cost, polynomial._floor > 0
        self._noise = polynomial._rounding / polynomial._floor if self._trusted else 1e-9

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
        p, effort = self._polynomial, Effort.modest(1e-9, 1.0)
        return self._trusted and _curvature.concavity(p, self._function, effort, 0.0).upper <= 0

    @cached_property
    def _has_subgradients(self) -> bool:  # type: ignore[override]
        return self._convex

    def _subgradients(self, x: Array) -> tuple[Array, Array]:
        values, slopes = self._polynomial._values(x), self._polynomial._gradient(x).T
        if self._function == "radial":
            values, slopes = 1 / values, -slopes / values[:, None] ** 2
        return values, slopes + values[:, None] * x

    @cached_property
    def _regularity(self) -> Regularity:
        if not self._trusted:
            return Regularity()
        p = self._polynomial
        high = _extrema.maximise(p, Effort.modest(1e-6, 0.2))[0].upper
        low = -_extrema.maximise(p._with(-p.coefficients), Effort.modest(1e-6, 0.2))[0].upper
        low = max(low, p._floor)
        radii = (low, high) if self._function == "radial" else (1 / high, 1 / low)
        return Regularity(*radii) & Regularity(**{self._function: p._slope})

    def _gauge_floors(self, cells: Cells) -> Array | None:
        """Interpolation overshoots by at most |half-widths|² (γ + γ'')/2."""
        if not self._trusted:
            return None
        p, known = self._polynomial, self._regularity
        curvature = p._bend
        if self._function == "radial":
            curvature = (p._bend + 2 * known.radial * known.log) / known.inner**2
        overshoot = (1 / known.inner + curvature) * norms(cells.halves) ** 2 / 2
        return self._gauge_at(cells.corners()) * (1 - self._noise) - overshoot[:, None]

    @cached_property
    def _volume(self) -> Measurement:
        p, dim = self._polynomial, self.dim
        power = dim if self._function == "radial" else -dim

        def on_grid(count: int) -> float:
            rule = ProductRule(dim, count)
            return rule._sum(p._on(rule) ** power) / dim

        most, exact = largest_count(dim, _VOLUME_NODES), max(dim * p.degree // 2, p.degree) + 1
        if power > 0 and exact <= most and self._trusted:
            volume = on_grid(exact)
            return Measurement(volume, 2 * dim * self._noise * volume, "bounded")
        if most <= p.degree:
            return super()._volume
        count = p.degree + 1
        volume, error = on_grid(count), math.inf
        while error > 1e-13 * volume and (count < most or error == math.inf):
            count = max(min(count * 4 // 3 + 2, most), count + 1)
            volume, error = (better := on_grid(count)), abs(better - volume)
        return Measurement(volume, error + dim * self._noise * volume, "estimated")

    def _exact_intersection(self) -> tuple[SpherePolynomial, float] | None:
        if self._function != "radial":
            return None
        p, size = self._polynomial, self.dim - 1
        power = p._with(p.coefficients) ** size
        error = 2 * size * p._rounding * p._size ** (size - 1) + 2 * power._rounding
        return power.radon() / size, error * sphere_area(size) / size

    def _slice_polynomial(self, tolerance: float) -> tuple[SpherePolynomial, float, float] | None:
        p, size, most = self._polynomial, self.dim - 1, largest_count(self.dim, _SLICE_NODES)
        if not self._trusted or size * p.degree >= most:
            return None
        if exact := self._exact_intersection():
            return exact[0], 0.0, exact[1]
        # q approximates p^(1−n), and the polynomial q p^(n−1) − 1 is its relative error.
        degree, found = p.degree + 8, None
        while degree + size * p.degree < min(most, 1000):
            rule = ProductRule(self.dim, degree + 1)
            q = p._with(rule._analyse(p._on(rule) ** -size, degree))
            residual = q * p._with(p.coefficients) ** size - 1.0
            error = residual._size + 2 * size * self._noise + 2 * q._rounding * p._size**size
            found = (q.radon() / size, error, 0.0) if error < 1e-2 else None
            if error < max(tolerance / 8, 1e-9):
                break
            degree += degree // 2
        return found
