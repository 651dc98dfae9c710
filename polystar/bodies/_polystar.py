"""Bodies whose radial function or gauge is a polynomial."""

from typing import Any

from .._common import checks
from .._common.facades import attach
from .._common.numerals import latex_number, upward
from .._shapes import FUNCTIONS, Origin, PolystarShape
from ..results import Rigor
from ..sphere import SpherePolynomial, expansion_of, inequality_of, polynomial_of, polynomial_space
from ._body import Body


class Polystar(Body, shape=PolystarShape):
    """The polyradial or polygauge body of a positive `SpherePolynomial`.

    One that `approximate` or `best_approximation` made also has an `error_bound`.

    >>> import math, sympy
    >>> x, y = sympy.symbols("x y")
    >>> star = Polystar(SpherePolynomial.from_sympy(32 * x**6 + 32 * y + 128, (x, y)))
    >>> round(star.volume() / math.pi, 6), star.convex
    (19687.0, True)
    """

    _inner: PolystarShape

    def __init__(self, polynomial: SpherePolynomial, function: str = "radial") -> None:
        p = expansion_of(checks.instance("polynomial", polynomial, SpherePolynomial))
        attach(self, PolystarShape(p, checks.choice("function", function, FUNCTIONS), Origin()))

    @property
    def polynomial(self) -> SpherePolynomial:
        """The radial function or the gauge, on the unit sphere."""
        return polynomial_of(self._inner.expansion)

    @property
    def function(self) -> str:
        """What the polynomial is: "radial" or "gauge"."""
        return self._inner.function

    @property
    def degree(self) -> int:
        """The degree of the polynomial."""
        return self.polynomial.degree

    @property
    def error_bound(self) -> float | None:
        """A bound on |p − f| over the sphere, for the function f that was approximated, or None."""
        return self._inner.origin.error_bound

    @property
    def error_floor(self) -> float | None:
        """No polynomial of this degree errs less. None unless `best_approximation` made this."""
        return self._inner.origin.error_floor

    @property
    def rigor(self) -> Rigor:
        """How far `error_bound` can be trusted: "bounded", or "estimated" if there is none."""
        return "estimated" if self.error_bound is None else "bounded"

    @property
    def node_count(self) -> int | None:
        """The number of nodes of the rule that it was made on, if any."""
        return self._inner.origin.node_count

    def to_sympy(self, variables: Any = None) -> Any:
        """An inequality that holds just on the body, by default in x1, ..., xn.

        On the sphere p = A + B, with forms A of an even degree k and B of degree k − 1. So with
        r = |x|, a polyradial body is r^(k+1) <= A + r B, and a polygauge one A + r B <= r^(k−1).
        Coefficients are as in `SpherePolynomial.to_sympy`, and `center` is the origin.

        >>> import sympy
        >>> x, y = sympy.symbols("x y")
        >>> Polystar(SpherePolynomial.from_sympy(2 + x, (x, y))).to_sympy((x, y))
        (x**2 + y**2)**(3/2) <= 2*x**2 + x*sqrt(x**2 + y**2) + 2*y**2
        """
        return inequality_of(self._inner.expansion, self.function, variables)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polystar) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        return self.polynomial, self.function, self.error_bound, tuple(self.center)

    def _repr_latex_(self) -> str:
        symbol = r"\rho" if self.function == "radial" else r"\gamma"
        space = polynomial_space(self.dim, self.degree)
        if self.error_bound is None:
            return rf"${symbol} = {space}$"
        bound = latex_number(upward(self.error_bound, 4))
        return rf"${space},\quad \|{symbol} - p\|_\infty \le {bound}$"
