"""Named bodies, the paper's examples among them. Each knows its radii and Lipschitz constants.

>>> round(cube(3).lipschitz("radial") ** 2, 9), dented_tin_can().lipschitz("radial")
(6.0, None)
"""

import math
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from . import theory
from ._common import checks
from ._common.arrays import EPS, Array
from ._definitions import Definition
from ._shapes import Ball, Bumps, Cylinder, DentedTinCan, Elliptope, LpBall
from ._shapes.faceted import CrossPolytope, Cube, PolytopeShape, Simplex, from_halfspaces
from .bodies import Body, Polytope, Spectrahedron, body_of, checked_dim, defined, shape_of
from .errors import InputError
from .results import Measurement

__all__ = [
    "ball",
    "cross_polytope",
    "cube",
    "cylinder",
    "dented_tin_can",
    "dodecahedron",
    "ellipsoid",
    "elliptope",
    "hard_body",
    "icosahedron",
    "lp_ball",
    "permutohedron",
    "simplex",
    "triangle",
]

_GOLDEN = (1 + math.sqrt(5)) / 2


def cube(dim: int = 3) -> Polytope:
    """[−1, 1]^dim."""
    return defined(Cube(dim := checked_dim(dim)), Definition("cube", dim))


def cross_polytope(dim: int = 3) -> Polytope:
    """The convex hull of the ±e_i, which is the cube's polar."""
    return defined(CrossPolytope(dim := checked_dim(dim)), Definition("cross_polytope", dim))


def simplex(dim: int = 3) -> Polytope:
    """The regular simplex with edges of length √2, about its centroid."""
    return defined(Simplex(dim := checked_dim(dim)), Definition("simplex", dim))


def _named(body: Polytope, name: str, definition: Definition) -> Polytope:
    shape = shape_of(body)
    shape.name, shape.definition = name, definition
    return body


def _rectangles(short: float, long: float) -> list[Array]:
    """The cyclic permutations of (0, ±short, ±long)."""
    corners = np.array([*product([0], [-short, short], [-long, long])])
    return [np.roll(corners, k, axis=1) for k in range(3)]


def icosahedron() -> Polytope:
    """With edges of length 1: the cyclic permutations of (0, ±1, ±φ)/2, for the golden ratio φ.

    >>> icosahedron().exact.volume()
    5*sqrt(5)/12 + 5/4
    """
    body = Polytope.from_vertices(np.vstack(_rectangles(1, _GOLDEN)) / 2)
    return _named(body, "icosahedron()", Definition("icosahedron"))


def dodecahedron() -> Polytope:
    """With edges of length 1: (±φ, ±φ, ±φ)/2, and the cyclic permutations of (0, ±1, ±φ²)/2."""
    points = np.vstack([*_rectangles(1, _GOLDEN + 1), *product([-_GOLDEN, _GOLDEN], repeat=3)])
    return _named(Polytope.from_vertices(points / 2), "dodecahedron()", Definition("dodecahedron"))


def permutohedron(dim: int = 3) -> Polytope:
    """The hull of the permutations of (0, 1, ..., dim), turned into R^dim about its centre.

    Its edges have length √2. In dim 3 its vertices are the permutations of (0, ±1, ±2).

    >>> permutohedron(3).exact.volume()
    32
    """
    from ._definitions.evaluation import permutohedron_inequalities

    rows, sides = permutohedron_inequalities(dim := checked_dim(dim))
    shape = PolytopeShape(*from_halfspaces(np.array(rows, float), np.array(sides, float), None))
    volume = (dim + 1) ** (dim - 0.5)  # from Cayley's count of trees
    shape.volume = Measurement(volume, 4 * EPS * volume, "bounded")
    return _named(body_of(shape), f"permutohedron({dim})", Definition("permutohedron", dim))


def ball(dim: int = 3) -> Body:
    """The unit ball."""
    return defined(Ball(dim := checked_dim(dim)), Definition("ball", dim))


def lp_ball(dim: int, p: float) -> Body:
    """{x : Σ |x_i|^p <= 1}, for 0.05 <= p <= ∞. Below p = 1 it is not convex, nor Lipschitz."""
    definition = Definition("lp_ball", dim := checked_dim(dim), p)
    p = checks.real("p", p, infinite=True)
    if p < 0.05:
        raise InputError(
            f"p is {p:g}; it must be at least 0.05, or the body is too thin for floats"
        )
    special = {1: cross_polytope, 2: ball, math.inf: cube}.get(p if p < 1e15 else math.inf)
    return special(dim) if special else defined(LpBall(dim, p), definition)


def ellipsoid(axes: Any) -> Body:
    """{x : Σ (x_i/a_i)² <= 1}, for positive half-axes a_i."""
    given, axes = axes, checks.floats("axes", axes, 1)
    if len(axes) < 2 or axes.min() <= 0:
        raise InputError(
            f"axes is {checks.vector_text(axes)}; it must be 2 or more positive numbers"
        )
    body = ball(len(axes)).transformed(np.diag(np.array(given, object)))
    shape_of(body).name = f"ellipsoid({checks.vector_text(axes)})"
    return body


def cylinder() -> Body:
    """{x² + y² <= 1, |z| <= 1}."""
    return defined(Cylinder(), Definition("cylinder"))


def dented_tin_can() -> Body:
    """The cylinder with both caps dented so that its intersection body is a cylinder.

    On the caps ρ² = 1/(|z| (|z| + √(2z² − 1))). It is not Lipschitz at the rim.
    """
    return defined(DentedTinCan(), Definition("dented_tin_can"))


def elliptope() -> Spectrahedron:
    """The (x, y, z) for which [[1, x, y], [x, 1, z], [y, z, 1]] is positive semidefinite."""
    return defined(Elliptope(), Definition("elliptope"))


def triangle() -> Polytope:
    """The paper's triangle, with vertices (−1, −1), (1, −1) and (0, 1)."""
    body = Polytope.from_vertices([[-1, -1], [1, -1], [0, 1]])
    shape_of(body).name = "triangle()"
    return body


def hard_body(dim: int, degree: int, lipschitz: float = 1) -> Body:
    """The body whose radial function is `theory.hard_function`: a ball with bumps and dents."""
    f = theory.hard_function(dim, degree, lipschitz)
    # The centres and the radius are, by definition, the floats that were found.
    centres, radius = np.frompyfunc(Fraction, 1, 1)(f.points), Fraction(f.radius)
    return defined(Bumps(f), Definition("bumps", centres, f.signs, lipschitz, radius))
