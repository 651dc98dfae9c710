"""What every starshaped body can do, and the hooks by which one kind does it better."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, Indices, frozen, norms
from .._common.matrices import ExactMatrix
from .._common.recurrence import sphere_area
from .._common.rounding import ARITHMETIC, MOST_NOISE, direction_error, representable
from .._search import Cells, convex_floor, globe, tangents
from ..errors import InputError
from ..results import Measurement
from ..sphere._quadrature import integrate_subspheres
from . import _sections, _support
from ._regularity import FUNCTIONS, Regularity, known

if TYPE_CHECKING:
    from ..sphere import Rule, SpherePolynomial


class Body:
    """A compact set in R^dim that is starshaped about the origin, which is inside it. Immutable.

    Its radial function is ρ(x) = max {t : t x is in the body}, and its gauge is γ = 1/ρ. Make one
    with a `from_` method, or take a `Polytope`, `Mesh`, `Spectrahedron` or one of the `gallery`.

    >>> square = Body.from_gauge(lambda x: abs(x).max(axis=1), dim=2, lipschitz=0.71)
    >>> square.gauge([3, 0]), square.contains([0.5, -1]), round(square.volume(), 9)
    (3.0, True, 4.0)
    """

    # A kind of body overrides `_gauge` or `_radial`, and whatever else it knows. Hooks take rows
    # of unit vectors.

    _dim: int
    _convex = False
    _symmetric = False
    _center: Array | None = None
    _name: str | None = None
    _noise = 1e-14  # relative error of ρ and γ; for the user's function, a documented hypothesis
    _trusted = True  # False if they come from a heuristic
    _cost = 100.0  # nominal nanoseconds per value
    _foreign = False  # whether it runs the user's code, which may be slow and is kept to one thread
    _has_support = False  # whether `_support` is a formula and not a search
    _support_noise = 1e-14  # its relative error; infinite if unknown
    _has_subgradients = False
    _has_exact_slices = False

    def __init__(self, *_: Any, **__: Any) -> None:
        raise InputError("a Body is made by Body.from_radial, or another from_ method")

    @classmethod
    def from_radial(
        cls,
        f: Callable[[Array], Any],
        dim: int,
        lipschitz: float | None = None,
        convex: bool = False,
        symmetric: bool = False,
        vectorized: bool = True,
    ) -> Body:
        """The body with radial function f, which maps unit vectors of shape (m, dim) to (m,).

        With `vectorized=False` it gets one vector at a time. `lipschitz` is a constant of f for
        the angle between directions. Bounds rest on it, on `convex` and on `symmetric` (about the
        origin); these are tested on some values, but cannot be proved.
        """
        from ._blackbox import BlackBox

        return BlackBox(f, "radial", dim, lipschitz, convex, symmetric, vectorized)

    @classmethod
    def from_gauge(
        cls,
        f: Callable[[Array], Any],
        dim: int,
        lipschitz: float | None = None,
        convex: bool = False,
        symmetric: bool = False,
        vectorized: bool = True,
    ) -> Body:
        """The body with gauge f. The arguments are those of `from_radial`."""
        from ._blackbox import BlackBox

        return BlackBox(f, "gauge", dim, lipschitz, convex, symmetric, vectorized)

    @classmethod
    def from_membership(
        cls,
        contains: Callable[[Array], Any],
        dim: int,
        outer_radius: float,
        lipschitz: float | None = None,
        convex: bool = False,
        symmetric: bool = False,
        vectorized: bool = True,
    ) -> Body:
        """The body of the points for which `contains` is true, all within `outer_radius`.

        Each ray is probed at 32 steps, which finds most rays that leave the set and enter it
        again, and then bisected. `lipschitz` is a constant of the radial function.

        >>> disc = Body.from_membership(lambda x: (x**2).sum(axis=1) <= 4, 2, outer_radius=3)
        >>> round(disc.radial([1, 0]), 12)
        2.0
        """
        from ._oracles import MembershipBody

        return MembershipBody(contains, dim, outer_radius, lipschitz, convex, symmetric, vectorized)

    @classmethod
    def from_inequalities(
        cls,
        inequalities: Any,
        variables: Any,
        lipschitz: float | None = None,
        convex: bool = False,
        center: Any = None,
    ) -> Body:
        """The body on which SymPy polynomial inequalities all hold; `&` and `|` may join them.

        Every crossing of each ray is found, so a ray that enters the set again is reported.
        `lipschitz` is a constant of the radial function, and `center` the point that becomes the
        origin. Linear inequalities give a `Polytope`.

        >>> import sympy
        >>> x, y = sympy.symbols("x y")
        >>> round(Body.from_inequalities([x**4 + y**4 <= 16, x <= 1], (x, y)).radial([0, 1]), 12)
        2.0
        """
        from ._inequalities import body_of

        return body_of(inequalities, variables, lipschitz, convex, center)

    @property
    def dim(self) -> int:
        """The dimension of the space."""
        return self._dim

    @property
    def convex(self) -> bool:
        """Whether the body is known, or declared, to be convex."""
        return self._convex

    @property
    def symmetric(self) -> bool:
        """Whether the body is known, or declared, to be symmetric about the origin."""
        return self._symmetric

    @property
    def center(self) -> Array:
        """The point of the input that was moved to the origin."""
        return frozen(np.zeros(self.dim) if self._center is None else self._center.copy())

    @property
    def inner_radius(self) -> float | None:
        """The radius of a ball about the origin that the body contains; None if unknown."""
        return float(self._regularity.inner) or None

    @property
    def outer_radius(self) -> float | None:
        """The radius of a ball about the origin that contains the body; None if unknown."""
        return known(self._regularity.outer)

    def lipschitz(self, function: str = "radial") -> float | None:
        """A Lipschitz constant of ρ or γ for the angle between directions; None if unknown."""
        function = checks.choice("function", function, FUNCTIONS)
        return known(self._regularity.constant(function))

    def radial(self, x: Any) -> Any:
        """ρ at nonzero vectors of shape (dim,) or (..., dim); homogeneous of degree −1."""
        units, lengths, shape = checks.polar_form(x, self.dim)
        return checks.shaped(self._radial(units) / lengths if len(units) else lengths, shape)

    def gauge(self, x: Any) -> Any:
        """γ at vectors of shape (dim,) or (..., dim); homogeneous of degree 1."""
        units, lengths, shape = checks.polar_form(x, self.dim, zero=True)
        return checks.shaped(self._gauge(units) * lengths if len(units) else lengths, shape)

    def contains(self, x: Any) -> Any:
        """Whether γ(x) <= 1, with room for rounding.

        The boundary is then in, if the body has a Lipschitz constant and radii within 1e12 of each
        other.
        """
        gauges, room = self.gauge(x), float(self._noise)
        # The constant is asked for only near the boundary, since it may take a survey.
        if np.any((gauges > 1 + room) & (gauges < 1.001)) and self._regularity.log < math.inf:
            room = float(min(self._point_noise, 0.001))
        return gauges <= 1 + room

    def volume(self) -> Measurement:
        """The volume, as a float that also has `.error` and `.rigor`."""
        self._check_size(self.dim)
        return self._volume

    def polar(self) -> Body:
        """{y : ⟨x, y⟩ <= 1 for all x in the body}, whose gauge is the body's support function."""
        from ._derived import Polar

        return Polar(self) if self._hull is self else self._hull.polar()

    def transformed(self, matrix: Any) -> Body:
        """The image of the body under an invertible matrix."""
        matrix = checks.floats("matrix", matrix, 2)
        if matrix.shape != (self.dim, self.dim):
            raise InputError(f"matrix has shape {matrix.shape}; it must be {(self.dim, self.dim)}")
        sizes = np.linalg.svd(checks.moderate("matrix", matrix), compute_uv=False)
        if not sizes[-1] > 1e-12 * sizes[0]:
            raise InputError("matrix is singular, or nearly so, and would flatten the body")
        return self._mapped(ExactMatrix.of(matrix))

    def __repr__(self) -> str:
        return self._name or self._description()

    def _description(self) -> str:
        return f"Body(dim={self.dim})"

    def _repr_latex_(self) -> str:
        traits = ["symmetric"] * self._symmetric + ["convex" if self._convex else "starshaped"]
        name, space = repr(self).replace("_", " "), rf"\mathbb{{R}}^{{{self.dim}}}"
        return rf"$\text{{{name}: a {' '.join(traits)} body in }} {space}$"

    def _gauge(self, x: Array) -> Array:
        return 1 / self._radial(x)

    def _radial(self, x: Array) -> Array:
        return 1 / self._gauge(x)

    def _values(self, function: str, x: Array) -> Array:
        return self._radial(x) if function == "radial" else self._gauge(x)

    def _gauge_at(self, points: Array) -> Array:
        """γ at nonzero vectors of any length and shape."""
        rows = points.reshape(-1, self.dim)
        lengths = norms(rows)
        return (self._gauge(rows / lengths[:, None]) * lengths).reshape(points.shape[:-1])

    @property
    def _declared(self) -> Regularity:
        """The part of `_regularity` that needs no survey of the user's function."""
        return self._regularity

    @cached_property
    def _regularity(self) -> Regularity:
        return Regularity()

    @cached_property
    def _point_noise(self) -> float:
        """The noise of ρ at a direction that was itself computed; infinite if it has no bound."""
        if not self._trusted:
            return math.inf
        turning = self._regularity.log * direction_error(self.dim)
        noise = self._noise + turning + ARITHMETIC
        return noise if noise < MOST_NOISE else math.inf

    @property
    def _nearly_convex(self) -> bool:
        """Whether the body is convex to within its noise."""
        return self._convex

    def _dent(self) -> Array | None:
        """A direction in which the boundary is known to be dented."""
        return None

    def _preimage(self) -> tuple[Body, Array] | None:
        """The body of which this is a linear image, and the matrix."""
        return None

    def _audit(self) -> None:
        """Test what the user declared, before a bound relies on it."""

    def _audit_values(self, rule: Rule, function: str, values: Array) -> None:
        """Hold a declared Lipschitz constant against the values at all of a rule's nodes."""

    def _check_size(self, power: int) -> None:
        """Refuse a body whose radii, to this power, leave the range of floats."""
        checks.raisable(self._radial(np.eye(self.dim)), power)

    def _polynomial_form(self) -> tuple[SpherePolynomial, str] | None:
        """The radial function or the gauge, and which it is, if it is a polynomial."""
        return None

    def _mapped(self, matrix: ExactMatrix) -> Body:
        from ._derived import LinearImage

        return LinearImage(self, matrix)

    def _section_volumes(
        self, frames: Array, tolerance: float, nodes: float
    ) -> tuple[Array, Array]:
        """The volume of the section by each frame's span, and an estimate of its error."""
        size, tolerance = frames.shape[1], max(tolerance, self._noise)
        totals, errors = integrate_subspheres(
            lambda x: self._radial(x) ** size, frames, tolerance, nodes, even=self._symmetric
        )
        return totals / size, errors / size + self._noise * totals

    @property
    def _affordable(self) -> float:
        """The values that one integral may take: about a second's worth."""
        return min(max(1e9 / self._cost, 1e3), 1e7)

    @cached_property
    def _volume(self) -> Measurement:
        self._audit()
        tolerance = 1e-13 if self.dim == 2 else 1e-10
        values, errors = self._section_volumes(np.eye(self.dim)[None], tolerance, self._affordable)
        return Measurement(representable(values[0], "the volume"), errors[0], "estimated")

    # Hooks for slices

    def _slices(self, normals: Array, tolerance: float, nodes: float) -> tuple[Array, Array]:
        """The central slices' volumes, and errors that are bounds if `_has_exact_slices`."""
        return self._section_volumes(tangents(normals), tolerance, nodes)

    def _slice_cost(self, nodes: float) -> float:
        return self._cost * (nodes if self.dim > 2 else 2)

    def _slice_brackets(self, normals: Array, nodes: int) -> tuple[Array, Array]:
        """Bounds on the slices from about `nodes` values each; [0, ∞] if none are known."""
        if self._has_exact_slices:
            values, errors = self._slices(normals, 0.0, nodes)
            return np.maximum(values - errors, 0), values + errors
        return _sections.brackets(self, normals, nodes)

    def _slice_drifts(self, cells: Cells) -> Array:
        """How far the logarithm of a slice can move, as its normal leaves a cell's centre."""
        return (self.dim - 1) * self._regularity.log * (cells.radii + EPS)

    def _slice_gradients(self, normals: Array) -> tuple[Array, Array]:
        """If `_has_exact_slices`: the volumes, and their gradients along the sphere."""
        raise NotImplementedError

    def _slice_cuts(self) -> tuple[Callable[[Array], tuple[Array, Array, Array]], float] | None:
        """If it is symmetric and convex: a source of cuts like `BusemannCuts`, and its cost."""
        return None

    def _exact_intersection(self) -> tuple[SpherePolynomial, float] | None:
        """The slices' volume if it is a polynomial, with a bound on its rounding."""
        return None

    def _slice_polynomial(self, tolerance: float) -> tuple[SpherePolynomial, float, float] | None:
        """A polynomial that gives every slice, up to a relative and an absolute error."""
        return None

    def _slice_range(self) -> tuple[float, float]:
        """Bounds on all the slices."""
        radii, size = self._regularity, self.dim - 1
        disc, slack = sphere_area(size) / size, 1 + (self.dim + 8) * EPS  # mostly for π^(n/2)
        with np.errstate(over="ignore"):
            least, greatest = np.array([radii.inner, radii.outer]) ** size * disc
        return float(least / slack) if least > 1e-290 else 0.0, float(greatest * slack)

    def _landmarks(self) -> Array:
        """Directions in which an extreme slice or width is likely to be."""
        return np.eye(self.dim)

    # Hooks for widths and polars

    def _support(self, x: Array) -> tuple[Array, Array | None]:
        """h(x) = max ⟨x, y⟩ over the body, and points y that attain it, if they are known."""
        return _support.numerical_support(self, x)

    @property
    def _support_cost(self) -> float:
        """If `_has_support`: its nominal nanoseconds per value."""
        return self._cost

    @cached_property
    def _survey(self) -> Array:
        """Some thousands of points on the boundary."""
        return _support.boundary_points(self, 1000 * self.dim)

    def _subgradients(self, x: Array) -> tuple[Array, Array]:
        """If `_has_subgradients`: γ(x), and g with ⟨g, ·⟩ <= γ and equality at x."""
        raise NotImplementedError

    @cached_property
    def _tangent_noise(self) -> float:
        """e such that each g from `_subgradients` has ⟨g, y⟩ <= (1 + e) γ(y) for all y.

        In the closed forms each coordinate of g is good to 32 u |g|, and |g| |y| <= aspect γ(y).
        """
        return self._noise + 16 * self.dim * EPS * self._regularity.aspect

    @property
    def _hull(self) -> Body:
        """The convex hull if it is known, and else the body."""
        return self

    def _corners(self) -> Array | None:
        """The vertices, if the boundary is made of flat pieces."""
        return None

    def _gauge_floors(self, cells: Cells) -> Array | None:
        """Values at each cell's corners whose multilinear interpolant is below γ on the cell."""
        if (noise := self._point_noise) == math.inf:
            return None
        if self._convex:
            middles, corners = self._gauge_at(cells.centres), self._gauge_at(cells.corners())
            return convex_floor(middles * (1 - noise), corners * (1 + noise))
        log, slack = self._regularity.log, 1 - noise - self.dim * ARITHMETIC  # for inner products
        least = self._gauge(cells.directions) * np.exp(-log * cells.radii) * slack
        return least[:, None] * np.einsum("ckd,cd->ck", cells.corners(), cells.directions)

    # The hook for pictures and files

    def _surface(self, rings: int) -> tuple[Array, Indices]:
        """In dim 2 or 3: vertices on the boundary and outward simplices, exact if it is flat."""
        directions, simplices = globe(self.dim, rings)
        return directions * self._radial(directions)[:, None], simplices
