"""Polynomials on the sphere, stored by their spherical harmonic coefficients."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array
from .._common.facades import attach, face_of, inner_of
from .._common.notation import LANGUAGES, coordinate_names, loadable_text
from .._common.progress import Progress, phase
from .._common.recurrence import sphere_alpha, sphere_area, values_at_zero
from .._search import Budget, warn_if_short
from ..errors import InputError
from ..results import Extremum
from . import _extrema, _ranges, _rational, _shtools
from ._basis import check_size, degrees
from ._cubature import product_rule
from ._expansion import Expansion
from ._inverse_radon import inverse_radon
from ._rational import Terms
from ._written import written_terms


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
    _inner: Expansion

    def __init__(self, coefficients: Any, dim: int) -> None:
        dim = checks.dimension(dim)
        attach(self, Expansion(checks.floats("coefficients", coefficients, 1), dim))

    @classmethod
    def from_sympy(cls, expr: Any, variables: Any) -> SpherePolynomial:
        """The restriction of a SymPy polynomial, with one variable for each coordinate.

        The change of basis is exact, so no digit is lost at high degree. Rational coefficients are
        remembered, for `to_sympy` and for proofs.
        """
        terms, dim, exact = _rational.from_sympy(expr, variables)
        return face_of(Expansion.of_terms(terms, dim, exact=exact), cls)

    @classmethod
    def from_shtools(cls, array: Any) -> SpherePolynomial:
        """From an array of shape (2, d + 1, d + 1), as `to_shtools` gives."""
        return cls(_shtools.from_shtools(array), 3)

    def to_shtools(self) -> Array:
        """Coefficients as pyshtools has them by default: real, 4π-normalised, pole x_3, and no
        Condon-Shortley phase. Only in dim 3."""
        if self.dim != 3:
            raise InputError(f"the polynomial has dim {self.dim}; pyshtools has only dim 3")
        return _shtools.to_shtools(self.coefficients, self.degree)

    def to_sympy(self, variables: Any = None) -> Any:
        """A SymPy expression equal to p on the sphere, by default in x1, ..., xn.

        It is exact if p was given exactly. Otherwise its Floats have as many digits as its terms
        need in order to cancel; evaluate it in that precision, or at rational points.
        """
        terms, digits = written_terms(self._inner)
        return _rational.to_sympy(terms, digits, self.dim, variables)

    def to_text(self, language: str = "sympy") -> str:
        """`to_sympy()` as text in x1, ..., xn, for "sympy", "latex" or "mathematica"."""
        language = checks.choice("language", language, LANGUAGES)
        terms, digits = written_terms(self._inner)
        return loadable_text(terms, coordinate_names(self.dim), language, digits)

    @property
    def dim(self) -> int:
        """n, for the sphere in R^n."""
        return self._inner.dim

    @property
    def degree(self) -> int:
        """The highest degree that is stored."""
        return self._inner.degree

    @property
    def coefficients(self) -> Array:
        """The harmonic coefficients, read-only."""
        return self._inner.coefficients

    def __repr__(self) -> str:
        return f"SpherePolynomial(dim={self.dim}, degree={self.degree})"

    def _repr_latex_(self) -> str:
        return f"${polynomial_space(self.dim, self.degree)}$"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, SpherePolynomial)
            and self.dim == other.dim
            and np.array_equal(self.coefficients, other.coefficients)
        )

    def __hash__(self) -> int:
        return hash((self.dim, (self.coefficients + 0.0).tobytes()))

    # Values

    def __call__(self, x: Any) -> Any:
        directions, _, shape = checks.polar_form(x, self.dim)
        return checks.shaped(self._inner.values(directions), shape)

    def gradient(self, x: Any) -> Array:
        """The gradient along the sphere at the direction of x: a tangent vector, shaped like x."""
        directions, _, shape = checks.polar_form(x, self.dim)
        return self._inner.gradient(directions).T.reshape(*shape, self.dim)

    def integral(self) -> float:
        """∫ p over the sphere, for surface area."""
        return float(self.coefficients[0]) * math.sqrt(sphere_area(self.dim))

    def spectrum(self) -> Array:
        """The L² norm of the harmonic component of each degree from 0 to `degree`."""
        return _ranges.spectrum(self.coefficients, self.dim, self.degree)

    def maximum(
        self,
        tolerance: float | None = 1e-8,
        time_limit: float | None = 60,
        *,
        progress: Progress = None,
    ) -> Extremum:
        """The global maximum, in a bracket of `tolerance` times the largest |p|."""
        budget = Budget(tolerance, time_limit)
        result, scale = _extrema.extremum(self._inner, 1, budget, progress)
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
        result, scale = _extrema.extremum(self._inner, -1, budget, progress)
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
        return warn_if_short(_extrema.reciprocal_extremum(self._inner, 1, budget, progress), budget)

    def reciprocal_minimum(
        self,
        tolerance: float | None = 1e-8,
        time_limit: float | None = 60,
        *,
        progress: Progress = None,
    ) -> Extremum:
        """The global minimum of 1/p(x) + 1/p(−x), for a positive p."""
        budget = Budget(tolerance, time_limit)
        return warn_if_short(
            _extrema.reciprocal_extremum(self._inner, -1, budget, progress), budget
        )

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
        return self._with(self.coefficients[: len(j)] * factors[j])

    def radon(self) -> SpherePolynomial:
        """The polynomial whose value at x is the integral of p over the unit sphere of x⊥."""
        at_zero = np.array(values_at_zero(self.degree, sphere_alpha(self.dim)), dtype=float)
        return self.convolve(sphere_area(self.dim - 1) * at_zero)

    def inverse_radon(self) -> SpherePolynomial:
        """The even polynomial whose `radon` is p. If p has an odd part there is none, and it is
        refused; one that is below 1e-12 of p, in floats, counts as rounding."""
        return polynomial_of(inverse_radon(self._inner)[0])

    # Arithmetic. Floats may cancel, so exact operands give the result its coefficients.

    def __add__(self, other: Any) -> SpherePolynomial:
        if (q := self._operand(other)) is None:
            return NotImplemented
        if (terms := _rational.add(self._inner.terms, expansion_of(q).terms)) is not None:
            return self._from_terms(terms)
        short, long = sorted((self.coefficients, q.coefficients), key=len)
        return self._with(long + np.pad(short, (0, len(long) - len(short))))

    def __mul__(self, other: Any) -> SpherePolynomial:
        if (q := self._operand(other)) is None:
            return NotImplemented
        terms = _rational.multiply(self._inner.terms, expansion_of(q).terms, self.dim)
        # Only these factors round nothing; others would let the floats drift from exact terms.
        if not isinstance(other, SpherePolynomial) and (terms is None or other in (-1, 0, 1)):
            return self._with(self.coefficients * float(other), terms)
        if terms is not None:
            return self._from_terms(terms)
        return self._pointwise(self.degree + q.degree, np.multiply, self, q)

    def __pow__(self, exponent: int) -> SpherePolynomial:
        if (exponent := checks.integer("the exponent", exponent)) < 2:
            return self if exponent else self._from_terms({(0,) * self.dim: Fraction(1)})
        check_size(self.dim, self.degree * exponent, "the power")
        if (terms := _rational.power(self._inner.terms, exponent, self.dim)) is not None:
            return self._from_terms(terms)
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
        constant, terms = checks.floats("the number", [other]), None
        if isinstance(other, numbers.Rational):
            terms = {(0,) * self.dim: Fraction(int(other.numerator), int(other.denominator))}
        return self._with(constant * math.sqrt(sphere_area(self.dim)), terms)

    def _pointwise(
        self, degree: int, operation: Callable[..., Array], *operands: SpherePolynomial
    ) -> SpherePolynomial:
        """Apply an operation whose result has at most `degree`, on a grid that resolves it.

        The result is the polynomial of the rounded coefficients. A bound that needs its distance
        from the true one takes that from `ProductRule.projection_error`.
        """
        check_size(self.dim, degree, "the product")
        rule = product_rule(self.dim, 2 * degree, "the product")
        with phase(0.5):
            result = rule.analyse(operation(*(expansion_of(p).on(rule) for p in operands)), degree)
        if all(expansion_of(p).even for p in operands):
            result[degrees(self.dim, degree) % 2 == 1] = 0
        return self._with(result)

    def _with(self, coefficients: Array, terms: Terms | None = None) -> SpherePolynomial:
        return polynomial_of(Expansion(coefficients, self.dim, terms))

    def _from_terms(self, terms: Terms) -> SpherePolynomial:
        return polynomial_of(Expansion.of_terms(terms, self.dim))


def polynomial_space(dim: int, degree: int) -> str:
    """In LaTeX."""
    return rf"p \in \mathbb{{R}}[S^{{{dim - 1}}}]_{{\le {degree}}}"


def expansion_of(polynomial: SpherePolynomial) -> Expansion:
    return inner_of(polynomial)


def polynomial_of(expansion: Expansion) -> SpherePolynomial:
    return face_of(expansion, SpherePolynomial)
