"""The paper's examples, in the plane and in space."""

import math
from collections.abc import Iterator

import numpy as np
import sympy

from .. import exact, gallery
from .._common.arrays import Array, norms, unit
from .._search import scatter
from ..approximation import approximate, error_found
from ..bodies import Body, Polystar
from ..geometry import intersection_body, is_convex, largest_slice, slice_volume
from ..sphere import SpherePolynomial
from ._finding import Check, Finding, confirms, corrects, near, steepest


def _circle(angles: Array) -> Array:
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)


def whiskers() -> Iterator[Finding]:
    def contains(x: Array) -> Array:
        return (norms(x) <= 1) | ((x[:, 1] == 0) & (abs(x[:, 0]) <= 2))

    on, off = Body.from_membership(contains, 2, outer_radius=3).radial([[1, 0], [1, 1e-9]])
    yield confirms(
        "Example 2.1",
        "a disc with a segment through it has radial function 2 at (1, 0), and 1 elsewhere",
        f"by bisection: {on:.9f} at (1, 0), and {off:.9f} at an angle of 1e-9",
        near(on, 2, 1e-12) and near(off, 1, 1e-12),
    )


def triangle() -> Iterator[Finding]:
    body = gallery.triangle()

    def miss(start: float, stop: float, sine: float, cosine: float) -> float:
        points = _circle(np.linspace(start, stop, 200) * math.pi)
        return float(np.abs(points @ [cosine, sine] - body.gauge(points)).max())

    first = max(miss(-3 / 4, -1 / 4, -1, 0), miss(-1 / 4, 1 / 2, 1, 2))
    yield confirms(
        "Example 2.3",
        "a polytope's gauge is the greatest <H_i, x>; the triangle's first two branches follow",
        f"they are within {first:.1e} of the gauge",
        first < 1e-14,
    )
    printed, corrected = miss(-1 / 2, 5 / 4, 1, -2), miss(1 / 2, 5 / 4, 1, -2)
    yield corrects(
        13,
        "Example 2.3, the third branch",
        "it starts at -pi/2",
        f"from -pi/2 it misses the gauge by {printed:.3f}, and from pi/2 by {corrected:.1e}",
        printed=printed < 1e-9,
        corrected=corrected < 1e-14,
    )


def planar_polynomial() -> Iterator[Finding]:
    x, y = sympy.symbols("x y")
    p = SpherePolynomial.from_sympy(expr := 32 * x**6 + 32 * y + 128, (x, y))
    area, least = exact.volume(expr, (x, y)), p.minimum().lower
    yield confirms(
        "Example 2.5",
        "32 x^6 + 32 y + 128 defines a polygauge body and a polyradial body",
        f"it is at least {least:.4f} on the circle; the polyradial body has area {area}",
        least > 0 and near(Polystar(p).volume(), float(area), 1e-8),
    )
    for function in ("gauge", "radial"):
        star, circle = Polystar(p, function), _circle(np.arange(2000) * math.pi / 1000)
        points, verdict = circle * star.radial(circle)[:, None], is_convex(star)
        sides = unit(np.roll(points, -1, axis=0) - points)
        turns = np.linalg.det(np.stack([np.roll(sides, 1, axis=0), sides], axis=1))
        yield confirms(
            f"Proposition 2.7, {function}",
            "the boundary holds no segment, and the Hessian decides convexity",
            f"for that polynomial as {function} function, convexity {verdict.status} "
            f"({verdict.rigor}); a 2000-gon on the boundary turns the wrong way at "
            f"{(turns < 0).sum()} corners, and is straight at {(abs(turns) < 1e-9).sum()}",
            (verdict.status == "holds") == (turns > 0).all() and abs(turns).min() >= 1e-9,
        )


def cube() -> Iterator[Finding]:
    body = gallery.cube(3)
    slope, kappa = steepest(body.radial, 3, np.ones(3)), body.lipschitz() or 0
    yield corrects(
        5,
        "Example 5.3, the constant",
        "the cube's radial function has kappa = 1",
        f"near a vertex its slope is {slope:.4f}, and kappa^2 = {kappa**2:.6f}",
        printed=slope <= 1,
        corrected=near(slope, kappa, 1e-2) and near(kappa**2, 6, 1e-12),
    )
    normal = intersection_body(body, 30, exactness=119).polynomial.maximum().direction
    area = slice_volume(body, normal)
    yield confirms(
        "Example 5.3",
        "the maximum of the approximate intersection body points to a largest slice, 4 sqrt 2",
        f"the true slice in that direction is {area:.5f}",
        near(area, 4 * math.sqrt(2), 1e-2),
    )
    errors = [error_found(approximate(body, d), body) for d in (5, 10, 20)]
    yield confirms(
        "Figures of the cube",
        "the approximations of degrees 5, 10 and 20 approach the cube",
        "their errors are " + ", ".join(f"{error:.3f}" for error in errors),
        errors[0] > errors[1] > errors[2],
    )


def cylinder() -> Iterator[Finding]:
    body = gallery.cylinder()
    best, diagonal = largest_slice(body, 1e-3), slice_volume(body, [1, 0, 1])
    tilt = math.acos(abs(best.direction[2]))
    # Past 45 degrees the slice is an ellipse that the caps cut off.
    formula = 2 * (math.asin(c := 1 / math.tan(tilt)) + c * math.sqrt(1 - c * c)) / math.cos(tilt)
    yield corrects(
        9,
        "Example 5.4",
        "the cylinder's largest slice is pi sqrt 2, at 45 degrees",
        f"that slice is {diagonal:.9f}; at {math.degrees(tilt):.3f} degrees it is "
        f"{best.value:.9f}, and none is above {best.upper:.4f}",
        printed=best.lower <= math.pi * math.sqrt(2),
        corrected=near(best.value, formula, 1e-9) and near(diagonal, math.pi * math.sqrt(2), 1e-9),
    )


def printed_cap(z: Array) -> Array:
    """ρ on the tin can's caps as Example 5.5 has it, with z = |x_3|."""
    root = np.sqrt(np.maximum(2 * z * z - 1, 0))
    with np.errstate(all="ignore"):
        return np.sqrt((1 - z * z + z * (root - 1)) / (z * (z - 1) * (z * z - root)))


def tin_can() -> Iterator[Finding]:
    body, normals = gallery.dented_tin_can(), scatter(3, 30)
    miss = np.abs(slice_volume(body, normals) - math.pi * gallery.cylinder().radial(normals)).max()
    yield confirms(
        "Example 5.5",
        "the intersection body of the dented tin can is a cylinder",
        f"30 slices are within {miss:.1e} of the cylinder of radius and half-height pi",
        miss < 1e-9,
    )

    def radius(z: Array) -> Array:
        return body.radial(np.stack([np.sqrt(1 - z * z), 0 * z, z], axis=1))

    z, steps, rim = np.linspace(0.72, 0.98, 50), np.array([1e-4, 1e-6, 1e-8]), math.sqrt(0.5)
    slopes = (math.sqrt(2) - radius(rim + steps)) / steps
    difference, pole = np.abs(printed_cap(z) - radius(z)).max(), printed_cap(np.ones(1))[0]
    yield corrects(
        11,
        "Example 5.5, the bounds",
        "the tin can is treated like the Lipschitz bodies",
        "at 1e-4, 1e-6 and 1e-8 from the rim its slopes are "
        f"{', '.join(f'{s:.0f}' for s in slopes)}. The printed formula is {pole} at the pole, and "
        f"elsewhere within {difference:.1e} of ours",
        printed=slopes[2] < 2 * slopes[0],
        corrected=difference < 1e-10 and approximate(body, 30).error_bound is None,
    )


def _printed_elliptope(x: Array) -> Array:
    p = x.prod(axis=1)
    third = np.arctan2(6 * np.sqrt(3 * p * p * (1 - 27 * p * p)), 54 * p * p - 1) / 3
    return np.where(
        p < 0, math.sqrt(3) * np.sin(third) - np.cos(third) - 1, 2 * np.cos(third) - 1
    ) / (6 * p)


def elliptope() -> Iterator[Finding]:
    body, x = gallery.elliptope(), scatter(3, 200)
    x = x[abs(x.prod(axis=1)) > 1e-3]
    radii = -1 / np.linalg.eigvalsh(np.tensordot(x, body.matrices, 1))[:, 0]
    direct, mirrored = (np.abs(_printed_elliptope(sign * x) - radii).max() for sign in (1, -1))
    flat = _printed_elliptope(np.array([[0.6, 0.8, 1e-16]]))[0]
    yield corrects(
        12,
        "Example 5.6, the formula",
        "a closed form gives the elliptope's radial function",
        f"it misses the least eigenvalue's by {direct:.3f}, and its mirror image's by "
        f"{mirrored:.1e}; at (0.6, 0.8, 1e-16) it gives {flat:.3f} for 1",
        printed=direct < 1e-9,
        corrected=mirrored < 1e-9 and np.allclose(body.radial(x), radii, rtol=1e-12, atol=0),
    )
    best = largest_slice(body, 1e-2)
    nodes = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    held = int((abs(nodes @ best.direction) < 1e-6).sum())
    yield confirms(
        "Example 5.6",
        "the elliptope's largest slices seem to be those through two of its nodes, of area 8 "
        "sqrt 2/3",
        f"the best found is {best.value:.9f}, through {held} nodes; none is above {best.upper:.3f}",
        held == 2 and near(best.value, 8 * math.sqrt(2) / 3, 1e-8),
    )


CHECKS: list[Check] = [whiskers, triangle, planar_polynomial, cube, cylinder, tin_can, elliptope]
