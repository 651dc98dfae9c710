"""Polynomials on the sphere, stored by their spherical harmonic coefficients."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, frozen
from .._common.notation import LANGUAGES, coordinate_names, polynomial_text
from .._common.progress import Progress, phase
from .._common.recurrence import space_dimension, sphere_alpha, sphere_area, values_at_zero
from .._search import Budget, warn_if_short
from ..errors import InputError
from ..results import Extremum
from . import _derivatives, _extrema, _ranges, _rational, _shtools
from ._basis import check_size, degrees, harmonics
from ._rational import Terms
from ._rules import ProductRule, product_rule
from ._scattered import Evaluator
from ._transform import synthesise


class SpherePolynomial:
    """A polynomial restricted to the unit sphere in R^dim. Immutable.

    `coefficients` are those of the real orthonormal harmonics, by degree, in the order that
    docs/conventions.md defines. Calling it normalises each direction first.

    >>> import sympy
    >>> x, y, z = sympy.symbols("x y z")
    >>> p = SpherePolynomial.from_sympy(z**4, (x, y, z))
    >>> round(p([0, 0, 2]), 12), round(p.integral() / np.pi, 12), (p * p).degree
    (1.0, 0.8, 8)
    """

    __array_ufunc__ = None  # so that NumPy's scalars defer to our reflected operators
    _terms: Terms | None = None  # the exact form, when the polynomial was given by one

    def __init__(self, coefficients: Any, dim: int) -> None:
        self._dim = checks.dimension(dim)
        self._coefficients = frozen(checks.floats("coefficients", coefficients, 1))
        if np.abs(self._coefficients).max(initial=0) > 1e280:
            raise InputError("the polynomial's values are beyond the range of floats; scale it")
        check_size(self._dim, 0)
        degree, count = 0, len(self._coefficients)
        while (size := space_dimension(self._dim, degree)) < count:
            degree += 1
        if size != count:
            raise InputError(
                f"there are {count} coefficients; in dim {dim} they must fill whole degrees, as "
                f"{size} do for degree {degree}"
            )
        check_size(self._dim, degree)
        self._degree = degree

    def __reduce__(self) -> tuple[Any, ...]:
        known = {name: vars(self)[name] for name in ("_terms", "_floor") if name in vars(self)}
        return SpherePolynomial, (self._coefficients, self._dim), known

    @classmethod
    def from_sympy(cls, expr: Any, variables: Any) -> SpherePolynomial:
        """The restriction of a SymPy polynomial, with one variable for each coordinate.

        The change of basis is exact, so no digit is lost at high degree. Rational coefficients are
        remembered, for `to_sympy` and for proofs.
        """
        terms, dim, exact = _rational.from_sympy(expr, variables)
        return cls._from_terms(terms, dim, exact=exact)

    @classmethod
    def _from_terms(cls, terms: Terms, dim: int, *, exact: bool = True) -> SpherePolynomial:
        polynomial = cls(_rational.to_coefficients(terms, dim), dim)
        polynomial._terms = terms if exact else None
        return polynomial

    @classmethod
    def _interpolate(cls, f: Callable[[Array], Array], dim: int, degree: int) -> SpherePolynomial:
        """The polynomial f, from its values on a grid."""
        rule = product_rule(dim, 2 * degree, "the polynomial")
        return cls(rule._analyse(f(rule.nodes), degree), dim)

    @classmethod
    def from_shtools(cls, array: Any) -> SpherePolynomial:
        """From an array of shape (2, d + 1, d + 1), as `to_shtools` gives."""
        return cls(_shtools.from_shtools(array), 3)

    def to_shtools(self) -> Array:
        """Coefficients as pyshtools has them by default: real, 4π-normalised, pole x_3, and no
        Condon-Shortley phase. Only in dim 3."""
        if self.dim != 3:
            raise InputError(f"the polynomial has dim {self.dim}; pyshtools has only dim 3")
        return _shtools.to_shtools(self._coefficients, self.degree)

    def to_sympy(self, variables: Any = None) -> Any:
        """A SymPy expression equal to p on the sphere, by default in x1, ..., xn.

        It is exact if p was given exactly. Otherwise its Floats have as many digits as its terms
        need in order to cancel; evaluate it in that precision, or at rational points.
        """
        return _rational.to_sympy(*self._written(), self.dim, variables)

    def to_text(self, language: str = "sympy") -> str:
        """`to_sympy()` as text in x1, ..., xn, for "sympy", "latex" or "mathematica"."""
        language = checks.choice("language", language, LANGUAGES)
        (terms, digits), names = self._written(), coordinate_names(self.dim)
        return polynomial_text(terms, names, language, digits)

    def _written(self) -> tuple[Terms, int | None]:
        return _rational.written_terms(self._coefficients, self.dim, self.degree, self._terms)

    @property
    def dim(self) -> int:
        """n, for the sphere in R^n."""
        return self._dim

    @property
    def degree(self) -> int:
        """The highest degree that is stored."""
        return self._degree

    @property
    def coefficients(self) -> Array:
        """The harmonic coefficients, read-only."""
        return self._coefficients

    def __repr__(self) -> str:
        return f"SpherePolynomial(dim={self.dim}, degree={self.degree})"

    def _repr_latex_(self) -> str:
        return rf"$p \in \mathbb{{R}}[S^{{{self.dim - 1}}}]_{{\le {self.degree}}}$"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, SpherePolynomial)
            and self.dim == other.dim
            and np.array_equal(self._coefficients, other._coefficients)
        )

    def __hash__(self) -> int:
        return hash((self.dim, (self._coefficients + 0.0).tobytes()))

    # Values

    def __call__(self, x: Any) -> Any:
        directions, _, shape = checks.polar_form(x, self.dim)
        return checks.shaped(self._values(directions), shape)

    def gradient(self, x: Any) -> Array:
        """The gradient along the sphere at the direction of x: a tangent vector, shaped like x."""
        directions, _, shape = checks.polar_form(x, self.dim)
        return self._gradient(directions).T.reshape(*shape, self.dim)

    def integral(self) -> float:
        """∫ p over the sphere, for surface area."""
        return float(self._coefficients[0]) * math.sqrt(sphere_area(self.dim))

    def spectrum(self) -> Array:
        """The L² norm of the harmonic component of each degree from 0 to `degree`."""
        return _ranges.spectrum(self._coefficients, self.dim, self.degree)

    def maximum(
        self,
        tolerance: float | None = 1e-8,
        time_limit: float | None = 60,
        *,
        progress: Progress = None,
    ) -> Extremum:
        """The global maximum, in a bracket of `tolerance` times the largest |p|."""
        budget = Budget(tolerance, time_limit)
        result, scale = _extrema.extremum(self, 1, budget, progress)
        return warn_if_short(result, budget, scale)

    def minimum(
        self,
        tolerance: float | None = 1e-8,
        time_limit: float | None = 60,
        *,
        progress: Progress = None,
    ) -> Extremum:
        """The global minimum, in a bracket of `tolerance` times the largest |p|."""
        budget = Budget(tolerance, time_limit)
        result, scale = _extrema.extremum(self, -1, budget, progress)
        return warn_if_short(result, budget, scale)

    def reciprocal_maximum(
        self,
        tolerance: float | None = 1e-8,
        time_limit: float | None = 60,
        *,
        progress: Progress = None,
    ) -> Extremum:
        """The global maximum of 1/p(x) + 1/p(−x), for a positive p.

        If p is the radial function of a convex body, that is the diameter of the polar body.
        """
        budget = Budget(tolerance, time_limit)
        return warn_if_short(_extrema.reciprocal_extremum(self, 1, budget, progress), budget)

    def reciprocal_minimum(
        self,
        tolerance: float | None = 1e-8,
        time_limit: float | None = 60,
        *,
        progress: Progress = None,
    ) -> Extremum:
        """The global minimum of 1/p(x) + 1/p(−x), for a positive p."""
        budget = Budget(tolerance, time_limit)
        return warn_if_short(_extrema.reciprocal_extremum(self, -1, budget, progress), budget)

    # Operators that act degree by degree

    def component(self, j: int) -> SpherePolynomial:
        """The harmonic component of degree j, which is zero if j is above `degree`."""
        if (j := checks.integer("j", j)) > self.degree:
            return self._with(np.zeros(1))
        return self.convolve(np.arange(j + 1) == j)

    def convolve(self, multipliers: Any) -> SpherePolynomial:
        """Σ m_j p_j, the convolution with Σ m_j Z_j. Degrees with no multiplier are dropped."""
        factors = checks.floats("multipliers", multipliers, 1)
        if not len(factors):
            raise InputError("multipliers is empty; it must start with the one of degree 0")
        j = degrees(self.dim, min(self.degree, len(factors) - 1))
        return self._with(self._coefficients[: len(j)] * factors[j])

    def radon(self) -> SpherePolynomial:
        """The polynomial whose value at x is the integral of p over the unit sphere of x⊥."""
        at_zero = np.array(values_at_zero(self.degree, sphere_alpha(self.dim)), dtype=float)
        return self.convolve(sphere_area(self.dim - 1) * at_zero)

    # Arithmetic. Floats may cancel, so exact operands give the result its coefficients.

    def __add__(self, other: Any) -> SpherePolynomial:
        if (q := self._operand(other)) is None:
            return NotImplemented
        if (terms := _rational.add(self._terms, q._terms)) is not None:
            return self._from_terms(terms, self.dim)
        short, long = sorted((self._coefficients, q._coefficients), key=len)
        return self._with(long + np.pad(short, (0, len(long) - len(short))))

    def __mul__(self, other: Any) -> SpherePolynomial:
        if (q := self._operand(other)) is None:
            return NotImplemented
        terms = _rational.multiply(self._terms, q._terms, self.dim)
        # Only these factors round nothing; others would let the floats drift from exact terms.
        if not isinstance(other, SpherePolynomial) and (terms is None or other in (-1, 0, 1)):
            return self._with(self._coefficients * float(other))._exactly(terms)
        if terms is not None:
            return self._from_terms(terms, self.dim)
        return self._pointwise(self.degree + q.degree, np.multiply, self, q)

    def __pow__(self, exponent: int) -> SpherePolynomial:
        if (exponent := checks.integer("the exponent", exponent)) < 2:
            return self if exponent else self._from_terms({(0,) * self.dim: Fraction(1)}, self.dim)
        check_size(self.dim, self.degree * exponent, "the power")
        if (terms := _rational.power(self._terms, exponent, self.dim)) is not None:
            return self._from_terms(terms, self.dim)
        return self._pointwise(self.degree * exponent, lambda v: v**exponent, self)

    def __truediv__(self, other: Any) -> SpherePolynomial:
        if isinstance(other, SpherePolynomial) or self._operand(other) is None:
            return NotImplemented
        if not other:
            raise InputError("a polynomial was divided by zero")
        exact = isinstance(other, numbers.Rational)
        return self * (1 / checks.rational("the divisor", other) if exact else 1 / float(other))

    def __neg__(self) -> SpherePolynomial:
        return self * -1

    def __sub__(self, other: Any) -> SpherePolynomial:
        return NotImplemented if self._operand(other) is None else self + other * -1

    def __rsub__(self, other: Any) -> SpherePolynomial:
        return (-self).__add__(other)

    __radd__, __rmul__ = __add__, __mul__

    def _operand(self, other: Any) -> SpherePolynomial | None:
        if isinstance(other, SpherePolynomial):
            if other.dim != self.dim:
                raise InputError(
                    f"the polynomials have dim {self.dim} and {other.dim}; they must agree"
                )
            return other
        if not (isinstance(other, numbers.Real) or getattr(other, "is_number", False)):
            return None
        constant = self._with(
            checks.floats("the number", [other]) * math.sqrt(sphere_area(self.dim))
        )
        if isinstance(other, numbers.Rational):
            exact = Fraction(int(other.numerator), int(other.denominator))
            return constant._exactly({(0,) * self.dim: exact})
        return constant

    def _pointwise(
        self, degree: int, operation: Callable[..., Array], *operands: SpherePolynomial
    ) -> SpherePolynomial:
        """Apply an operation whose result has at most `degree`, on a grid that resolves it.

        The result is the polynomial of the rounded coefficients. A bound that needs its distance
        from the true one takes that from `ProductRule._projection_error`.
        """
        check_size(self.dim, degree, "the product")
        rule = product_rule(self.dim, 2 * degree, "the product")
        with phase(0.5):
            result = rule._analyse(operation(*(p._on(rule) for p in operands)), degree)
        if all(p._even for p in operands):
            result[degrees(self.dim, degree) % 2 == 1] = 0
        return self._with(result)

    def _with(self, coefficients: Array) -> SpherePolynomial:
        return SpherePolynomial(coefficients, self.dim)

    def _exactly(self, terms: Terms | None) -> SpherePolynomial:
        """Attach an exact form to a polynomial that was just made."""
        self._terms = terms
        return self

    # What the searches and the bodies need to know

    def _values(self, directions: Array) -> Array:
        return self._evaluator(directions)[0]

    def _on(self, rule: ProductRule) -> Array:
        """The values at a product rule's nodes."""
        if rule.count <= self.degree:
            return self._values(rule.nodes)
        return synthesise(self._coefficients, self.dim, self.degree, rule.count).ravel()

    def _zonal_coefficients(self, axis: Array) -> Array:
        """Those of Σ_j Z_j(⟨axis, ·⟩)."""
        return harmonics(axis[:, None], self.degree)[:, 0]

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._coefficients, self.dim, self.degree)

    @cached_property
    def _gradient(self) -> Evaluator:
        rows = _derivatives.gradient(self._coefficients, self.dim, self.degree)
        return Evaluator(rows, self.dim, self.degree + 1)

    @cached_property
    def _even(self) -> bool:
        return not self._coefficients[degrees(self.dim, self.degree) % 2 == 1].any()

    @cached_property
    def _parts(self) -> Array:
        """A bound on each harmonic component."""
        return _ranges.component_bounds(self._coefficients, self.dim, self.degree)

    @cached_property
    def _rounding(self) -> float:
        """A bound on the error of a value, also against the exact terms if there are any."""
        return _ranges.rounding(self._coefficients, self.dim, self.degree)

    def _rounding_on(self, rule: ProductRule) -> float:
        """A bound on the error of `_on`, against the values at the true nodes."""
        return _ranges.grid_rounding(self._coefficients, self.dim, self.degree, rule.count)

    @cached_property
    def _gradient_rounding(self) -> float:
        """A bound on the length of the error of `_gradient`."""
        evaluation = _ranges.rounding(self._gradient.coefficients, self.dim, self.degree + 1)
        return evaluation + _derivatives.rounding(self._parts, self.dim, 1)

    @cached_property
    def _range(self) -> tuple[float, float]:
        return _ranges.value_range(self._coefficients, self.dim, self.degree)

    @cached_property
    def _floor(self) -> float:
        """A positive lower bound, or 0 if none was found; an error if p is not positive."""
        return _extrema.positive_floor(self)

    @property
    def _size(self) -> float:
        """A bound on |p|."""
        return max(-self._range[0], self._range[1])

    def _bernstein(self, order: int) -> float:
        """A bound on a derivative along great circles, where p is trigonometric of its degree.

        Bernstein's inequality is applied to p less its middle value, and to each component. The
        terms are positive bounds, and the last factor covers the few roundings of each.
        """
        whole = self.degree**order * (self._range[1] - self._range[0]) / 2
        with np.errstate(over="ignore"):
            apart = float(self._parts @ np.arange(self.degree + 1.0) ** order)
        return min(whole, apart) * (1 + 4 * EPS)

    @cached_property
    def _slope(self) -> float:
        """A Lipschitz constant."""
        bound = _ranges.norm_bound(self._gradient.coefficients, self.dim, self.degree + 1)
        return min(bound + _derivatives.rounding(self._parts, self.dim, 1), self._bernstein(1))

    @cached_property
    def _bend(self) -> float:
        """A bound on the second derivative along great circles."""
        bound = self._bernstein(2)
        if self.degree > 4 and len(self._coefficients) * self.dim**2 < 1_000_000:
            rows = _derivatives.hessian(self._coefficients, self.dim, self.degree)
            error = _derivatives.rounding(self._parts, self.dim, 2)
            bound = min(bound, _ranges.norm_bound(rows, self.dim, self.degree) + error)
        return bound
