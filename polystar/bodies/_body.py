"""The public class of every starshaped body: docstrings and argument checks over a shape."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array, frozen
from .._common.facades import face_of, inner_of
from .._common.limits import Limit
from .._common.matrices import ExactMatrix
from .._common.rounding import MOST_NOISE
from .._definitions import Definition
from .._shapes import (
    FUNCTIONS,
    BlackBox,
    Declarations,
    Membership,
    Shape,
    image_of,
    known,
    polar_of,
)
from ..errors import InputError
from ..results import Measurement

_DOUBT = 1e-13  # tuned: far above the rounding of a point, relative to its length
_ROOM_WITHOUT_CONSTANTS = 1e-12  # tuned
_KINDS: dict[type[Shape], type[Body]] = {}  # the public class for each kind of shape that has one


def _may_be_on_boundary(shape: Shape, x: Any, gauges: Array, room: float) -> bool:
    """Whether rounding could be why a point is outside by more than the room, in a thin body."""
    outside = gauges > 1 + room
    if not np.any(outside & (gauges < 1 + MOST_NOISE)):
        return False
    axes = np.vstack([np.eye(shape.dim), -np.eye(shape.dim)])
    slopes = np.linalg.norm(np.asarray(x, float), axis=-1) * shape.gauge(axes).max()
    return bool(np.any(outside & (gauges < 1 + _DOUBT * slopes)))


def shape_of(body: Body, name: str = "body") -> Shape:
    if type(body).__module__.startswith("polystar.exact._polytope"):  # without loading SymPy
        raise InputError(
            f"{name} is an exact.Polytope; it must be a Body. Polytope.from_exact makes one, which "
            "keeps the exact numbers"
        )
    return inner_of(checks.instance(name, body, Body))


def body_of(shape: Shape) -> Any:
    return face_of(shape, next((_KINDS[k] for k in type(shape).__mro__ if k in _KINDS), Body))


def defined(shape: Shape, definition: Definition | None) -> Any:
    """The body of a shape that was made from this input, unless the shape is an old one."""
    shape.definition = shape.definition or definition
    return body_of(shape)


def definition_of(body: Body) -> Definition:
    if (definition := (shape := shape_of(body)).definition) is not None:
        return definition
    if shape.runs_user_code:
        raise InputError(
            "the body is a black box: its function gives floats, whose errors cannot be proved. "
            "Give it by vertices, faces, matrices, polynomial inequalities or a formula, or use "
            "`approximate`"
        )
    raise InputError(
        f"{body!r} is known only in floats; make it from exact numbers, or use `approximate`"
    )


def checked_dim(dim: Any) -> int:
    Limit.DIM.check(dim := checks.dimension(dim), "the body")
    return dim


def _declarations(lipschitz: Any, convex: Any, symmetric: Any) -> Declarations:
    kappa = math.inf if lipschitz is None else checks.real("lipschitz", lipschitz, zero=True)
    return Declarations(kappa, checks.flag("convex", convex), checks.flag("symmetric", symmetric))


def _black_box(f: Any, function: str, dim: Any, declared: Declarations, vectorized: Any) -> Body:
    if not callable(f):
        raise InputError(f"f is {checks.brief(f)}; it must be a function of unit vectors")
    vectorized = checks.flag("vectorized", vectorized)
    return body_of(BlackBox(f, function, checked_dim(dim), declared, vectorized))


class Body:
    """A compact set in R^dim that is starshaped about the origin, which is inside it. Immutable.

    Its radial function is ρ(x) = max {t : t x is in the body}, and its gauge is γ = 1/ρ. Make one
    with a `from_` method, or take a `Polytope`, `Mesh`, `Spectrahedron` or one of the `gallery`.

    >>> square = Body.from_gauge(lambda x: abs(x).max(axis=1), dim=2, lipschitz=0.71)
    >>> square.gauge([3, 0]), square.contains([0.5, -1]), round(square.volume(), 9)
    (3.0, True, 4.0)
    """

    _inner: Shape

    def __init_subclass__(cls, shape: type[Shape] | None = None) -> None:
        if shape:
            _KINDS[shape] = cls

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
        return _black_box(f, "radial", dim, _declarations(lipschitz, convex, symmetric), vectorized)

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
        return _black_box(f, "gauge", dim, _declarations(lipschitz, convex, symmetric), vectorized)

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
        if not callable(contains):
            raise InputError(
                f"contains is {checks.brief(contains)}; it must be a function of points"
            )
        outer, vectorized = (
            checks.real("outer_radius", outer_radius),
            checks.flag("vectorized", vectorized),
        )
        declared = _declarations(lipschitz, convex, symmetric)
        return body_of(Membership(contains, checked_dim(dim), outer, declared, vectorized))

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
        The body establishes its own constants when a bound first needs them; where that fails,
        `lipschitz` declares one for the radial function. `center` is the point that becomes the
        origin. Linear inequalities give a `Polytope`.

        >>> import sympy
        >>> x, y = sympy.symbols("x y")
        >>> round(Body.from_inequalities([x**4 + y**4 <= 16, x <= 1], (x, y)).radial([0, 1]), 12)
        2.0
        """
        from .._shapes.semialgebraic import shape_of_inequalities

        declared = _declarations(lipschitz, convex, False)
        return body_of(shape_of_inequalities(inequalities, variables, declared, center))

    @classmethod
    def from_formula(cls, expr: Any, variables: Any, function: str = "radial") -> Body:
        """The body whose radial function, or "gauge", is a SymPy expression on the unit sphere.

        There is one variable for each coordinate. The formula may have + - * / and powers, real
        constants, exp, log, the trigonometric and hyperbolic functions of one argument and their
        inverses, Abs, Min and Max. The polar angle may stand in a sine or cosine, as in
        cos(5*atan2(y, x)). A Float is the binary fraction that it holds.

        When a bound first needs them, interval arithmetic establishes that the formula is positive
        and bounded, its radii, its Lipschitz constants and its rounding error. That assumes NumPy's
        elementary functions to be good to 4 units in the last place. What cannot be established,
        such as a constant at a cusp, gives one warning, and answers that need it are estimated.

        >>> import sympy
        >>> x, y, z = sympy.symbols("x y z")
        >>> body = Body.from_formula(2 + x * y + sympy.exp(z) / 3, (x, y, z))
        >>> round(body.radial([0, 0, 1]), 6), 2.906 < body.outer_radius < 3
        (2.906094, True)
        """
        from .._shapes.formula import shape_of_formula

        function = checks.choice("function", function, FUNCTIONS)
        return body_of(shape_of_formula(expr, variables, function))

    @property
    def dim(self) -> int:
        """The dimension of the space."""
        return self._inner.dim

    @property
    def convex(self) -> bool:
        """Whether the body is known, or declared, to be convex."""
        return self._inner.convex

    @property
    def symmetric(self) -> bool:
        """Whether the body is known, or declared, to be symmetric about the origin."""
        return self._inner.symmetric

    @property
    def center(self) -> Array:
        """The point of the input that was moved to the origin."""
        point = self._inner.center
        return frozen(np.zeros(self.dim) if point is None else point.copy())

    @property
    def inner_radius(self) -> float | None:
        """The radius of a ball about the origin that the body contains; None if unknown."""
        return float(self._inner.regularity.inner) or None

    @property
    def outer_radius(self) -> float | None:
        """The radius of a ball about the origin that contains the body; None if unknown."""
        return known(self._inner.regularity.outer)

    def lipschitz(self, function: str = "radial") -> float | None:
        """A Lipschitz constant of ρ or γ for the angle between directions; None if unknown."""
        function = checks.choice("function", function, FUNCTIONS)
        return known(self._inner.regularity.constant(function))

    def radial(self, x: Any) -> Any:
        """ρ at nonzero vectors of shape (dim,) or (..., dim); homogeneous of degree −1."""
        units, lengths, shape = checks.polar_form(x, self.dim)
        return checks.shaped(self._inner.radial(units) / lengths if len(units) else lengths, shape)

    def gauge(self, x: Any) -> Any:
        """γ at vectors of shape (dim,) or (..., dim); homogeneous of degree 1."""
        units, lengths, shape = checks.polar_form(x, self.dim, zero=True)
        return checks.shaped(self._inner.gauge(units) * lengths if len(units) else lengths, shape)

    def contains(self, x: Any) -> Any:
        """Whether γ(x) <= 1, with room for rounding.

        The boundary is then in, if the body has a Lipschitz constant and radii within 1e12 of each
        other, and is not a black box. A formula gets a room of about 1e-12, or more if its body
        is thin.
        """
        shape, gauges = self._inner, self.gauge(x)
        if shape.is_deferred:  # its constants are worth finding only if it is thin
            room = max(shape.likely_noise, _ROOM_WITHOUT_CONSTANTS)
            if not _may_be_on_boundary(shape, x, gauges, room):
                return gauges <= 1 + room
        room = (
            shape.preimage.map.noise_after(shape.preimage.base.noise, 0)
            if shape.preimage
            else shape.noise
        )
        # The constant is asked for only near the boundary, since it may take a survey.
        near = np.any((gauges > 1 + room) & (gauges < 1 + MOST_NOISE)) and not shape.runs_user_code
        if near and shape.regularity.log < math.inf:
            room = min(shape.point_noise, max(shape.noise, 0.001))
        return gauges <= 1 + float(room)

    def volume(self) -> Measurement:
        """The volume, as a float that also has `.error` and `.rigor`."""
        self._inner.check_size(self.dim)
        return self._inner.volume

    def polar(self) -> Body:
        """{y : ⟨x, y⟩ <= 1 for all x in the body}, whose gauge is the body's support function."""
        given = self._inner.definition
        return defined(polar_of(self._inner), given and Definition("polar", given))

    def transformed(self, matrix: Any) -> Body:
        """The image of the body under an invertible matrix."""
        array, given = checks.floats("matrix", matrix, 2), self._inner.definition
        if array.shape != (self.dim, self.dim):
            raise InputError(f"matrix has shape {array.shape}; it must be {(self.dim, self.dim)}")
        sizes = np.linalg.svd(checks.moderate("matrix", array), compute_uv=False)
        if not sizes[-1] > 1e-12 * sizes[0]:
            raise InputError("matrix is singular, or nearly so, and would flatten the body")
        image = image_of(self._inner, ExactMatrix.of_given(matrix, array))
        return defined(image, given and Definition("image", matrix, given))

    def __repr__(self) -> str:
        return self._inner.name or self._inner.description()

    def _repr_latex_(self) -> str:
        traits = ["symmetric"] * self._inner.symmetric + [
            "convex" if self._inner.convex else "starshaped"
        ]
        name, space = repr(self).replace("_", " "), rf"\mathbb{{R}}^{{{self.dim}}}"
        return rf"$\text{{{name}: a {' '.join(traits)} body in }} {space}$"
