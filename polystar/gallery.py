"""Named bodies, the paper's examples among them. Each knows its radii and Lipschitz constants.

>>> round(cube(3).lipschitz("radial") ** 2, 9), dented_tin_can().lipschitz("radial")
(6.0, None)
"""

import math
from typing import Any

import numpy as np

from . import theory
from ._common import checks
from ._shapes import Ball, Bumps, Cylinder, DentedTinCan, Elliptope, LpBall
from ._shapes.faceted import CrossPolytope, Cube, Simplex
from .bodies import Body, Polytope, Spectrahedron, body_of, checked_dim, shape_of
from .errors import InputError

__all__ = [
    "ball",
    "cross_polytope",
    "cube",
    "cylinder",
    "dented_tin_can",
    "ellipsoid",
    "elliptope",
    "hard_body",
    "lp_ball",
    "simplex",
    "triangle",
]


def cube(dim: int = 3) -> Polytope:
    """[−1, 1]^dim."""
    return body_of(Cube(checked_dim(dim)))


def cross_polytope(dim: int = 3) -> Polytope:
    """The convex hull of the ±e_i, which is the cube's polar."""
    return body_of(CrossPolytope(checked_dim(dim)))


def simplex(dim: int = 3) -> Polytope:
    """The regular simplex with edges of length √2, about its centroid."""
    return body_of(Simplex(checked_dim(dim)))


def ball(dim: int = 3) -> Body:
    """The unit ball."""
    return body_of(Ball(checked_dim(dim)))


def lp_ball(dim: int, p: float) -> Body:
    """{x : Σ |x_i|^p <= 1}, for 0.05 <= p <= ∞. Below p = 1 it is not convex, nor Lipschitz."""
    dim, p = checked_dim(dim), checks.real("p", p, infinite=True)
    if p < 0.05:
        raise InputError(
            f"p is {p:g}; it must be at least 0.05, or the body is too thin for floats"
        )
    special = {1: cross_polytope, 2: ball, math.inf: cube}.get(p if p < 1e15 else math.inf)
    return special(dim) if special else body_of(LpBall(dim, p))


def ellipsoid(axes: Any) -> Body:
    """{x : Σ (x_i/a_i)² <= 1}, for positive half-axes a_i."""
    axes = checks.floats("axes", axes, 1)
    if len(axes) < 2 or axes.min() <= 0:
        raise InputError(
            f"axes is {checks.vector_text(axes)}; it must be 2 or more positive numbers"
        )
    body = ball(len(axes)).transformed(np.diag(axes))
    shape_of(body).name = f"ellipsoid({checks.vector_text(axes)})"
    return body


def cylinder() -> Body:
    """{x² + y² <= 1, |z| <= 1}."""
    return body_of(Cylinder())


def dented_tin_can() -> Body:
    """The cylinder with both caps dented so that its intersection body is a cylinder.

    On the caps ρ² = 1/(|z| (|z| + √(2z² − 1))). It is not Lipschitz at the rim.
    """
    return body_of(DentedTinCan())


def elliptope() -> Spectrahedron:
    """The (x, y, z) for which [[1, x, y], [x, 1, z], [y, z, 1]] is positive semidefinite."""
    return body_of(Elliptope())


def triangle() -> Polytope:
    """The paper's triangle, with vertices (−1, −1), (1, −1) and (0, 1)."""
    body = Polytope.from_vertices([[-1, -1], [1, -1], [0, 1]])
    shape_of(body).name = "triangle()"
    return body


def hard_body(dim: int, degree: int, lipschitz: float = 1) -> Body:
    """The body whose radial function is `theory.hard_function`: a ball with bumps and dents."""
    return body_of(Bumps(theory.hard_function(dim, degree, lipschitz)))
