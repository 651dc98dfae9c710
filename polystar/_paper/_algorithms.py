"""Sections 4 and 5.1: quadrature, the three algorithms, and sums of squares."""

import math
from collections.abc import Iterator

import numpy as np
import sympy

from .. import exact, gallery, theory
from .._search import scatter
from ..approximation import approximate, harmonic_component
from ..bodies import Body, Polystar
from ..certificates import sos_certificate
from ..geometry import intersection_body, slice_volume
from ..sphere import SpherePolynomial, sphere_rule
from ._finding import Check, Finding, confirms, corrects, near


def quadrature() -> Iterator[Finding]:
    rule, x = sphere_rule(4, 10), sympy.symbols("x1:5")
    form = (x[0] + 2 * x[1] - x[2] + 3 * x[3] + 1) ** 10
    summed = rule.integrate(lambda y: (y @ [1, 2, -1, 3] + 1) ** 10)
    error = abs(summed / float(exact.sphere_integral(form, x)) - 1)
    yield confirms(
        "Example 4.1",
        "the product rule has 2 (k + 1)^(n-1) nodes and is exact in degree 2k",
        f"n = 4, k = 5: {len(rule)} nodes, and a relative error of {error:.1e} in degree 10",
        len(rule) == 2 * 6**3 and error < 1e-13,
    )
    least = theory.least_rule_size(4, 10)
    yield confirms(
        "Remark 4.5",
        "no rule that is exact in degree 2k has fewer than C(n - 1 + k, k) nodes",
        f"n = 4, k = 5: {math.comb(8, 5)} <= {least} (Delsarte, Goethals and Seidel) <= "
        f"{len(rule)}",
        math.comb(8, 5) <= least <= len(rule),
    )


def funk_hecke() -> Iterator[Finding]:
    cube, rule, x = gallery.cube(3), sphere_rule(3, 17), scatter(3, 50)
    u = np.array(exact.optimal_filter(3, 8).polynomial.all_coeffs(), dtype=float)
    literal = np.polyval(u, x @ rule.nodes.T) @ (rule.weights * cube.radial(rule.nodes))
    difference = np.abs(approximate(cube, 8).radial(x) - literal).max()
    yield confirms(
        "Proposition 4.2",
        "convolution with u = sum lambda_j Z_j multiplies the component of degree j by lambda_j",
        f"cube, degree 8: the multipliers and the sum over nodes differ by {difference:.1e}",
        difference < 1e-11,
    )


def components() -> Iterator[Finding]:
    # The component of degree 2 of 1 + |z| is (5/8) P_2(z).
    body, x = Body.from_radial(lambda y: 1 + abs(y[:, 2]), 3, lipschitz=1), scatter(3, 500)
    truth = 5 / 16 * (3 * x[:, 2] ** 2 - 1)

    def error(exactness: int) -> float:
        return float(np.abs(harmonic_component(body, 2, exactness)(x) - truth).max())

    bound = theory.component_error_bound(3, 2, 22)
    printed = bound * math.sqrt(4 * math.pi)
    yield confirms(
        "Proposition 4.3",
        "Algorithm 1 has error at most 2 eta sqrt(|S| dim H_d)",
        f"degree 2 of 1 + |z|, exactness 22: error {error(22):.1e}, bound {printed:.3f}",
        error(22) <= printed,
    )
    diagonal = exact.zonal(3, 2).eval(1)
    last = max(n for n in range(2, 60) if exact.sphere_area(n) >= 1)
    yield corrects(
        7,
        "Proposition 4.3, its proof",
        "Z_d(x, x) = dim H_d",
        f"Z_2(1) = {diagonal} for n = 3, which is dim H_d/|S|. That gives the bound {bound:.3f}, "
        f"which implies the printed one only for n <= {last}",
        printed=diagonal == 5,
        corrected=diagonal * exact.sphere_area(3) == 5 and error(22) <= bound,
    )
    exactness = theory.component_exactness(3, 2, 0.05)
    yield confirms(
        "Theorem 4.4",
        "Algorithm 1 reaches any error, in time polynomial in d",
        f"for the error 0.05 the true bound asks for exactness {exactness}, which gives "
        f"{error(exactness):.1e}",
        error(exactness) <= theory.component_error_bound(3, 2, exactness) <= 0.05,
    )


def the_unit_ball() -> Iterator[Finding]:
    ball, pole = gallery.ball(3), [0, 0, 1]
    p, slices = approximate(ball, 30).polynomial, intersection_body(ball, 30).polynomial
    headless = (p - p.component(0))(pole)
    yield corrects(
        1,
        "Algorithms 2 and 3",
        "their sums start at j = 1 and j = 2",
        f"the unit ball then has radius {abs(headless):.4f}; from j = 0 it has radius "
        f"{p(pole):.4f}",
        printed=near(headless, 1, 1e-9),
        corrected=near(p(pole), 1, 1e-12),
    )
    printed = float(sympy.legendre(0, 0)) * p(pole) ** 2 / 2
    ratios = {exact.radon_multiplier(3, j) / sympy.legendre(j, 0) for j in range(0, 31, 2)}
    yield corrects(
        2,
        "Remark 5.2 and Algorithm 3",
        "the Radon transform multiplies degree j by P_j(0)",
        f"the unit disc then has area {printed:.4f}; with 2 pi P_j(0) it has area "
        f"{slices(pole):.12f}",
        printed=near(printed, math.pi, 1e-9),
        corrected=near(slices(pole), math.pi, 1e-12) and ratios == {2 * sympy.pi},
    )


def sum_of_squares() -> Iterator[Finding]:
    t = sympy.Symbol("t")
    for name, degree, filter in (
        ("the optimal filter", 12, "optimal"),
        ("u = (1 + t)^7", 7, (1 + t) ** 7),
    ):
        proof = sos_certificate(gallery.cube(3), degree, filter=filter)
        yield confirms(
            f"Theorem 4.6, {name}",
            "with a nonnegative filter, Algorithm 2 gives a sum of squares",
            f"cube, degree {degree}: an exact sum of squares, accepted by the checker, lies within "
            f"{proof.distance:.1e} of it",
            proof.distance is not None and proof.distance < 1e-10,
        )


def polyradial_intersection() -> Iterator[Finding]:
    x = sympy.symbols("x1:4")
    radial, normals = 3 + x[0] * x[1] + x[2] ** 3, scatter(3, 20)
    slices = SpherePolynomial.from_sympy(exact.intersection_body(radial, x), x)
    body = Polystar(SpherePolynomial.from_sympy(radial, x))
    difference = np.abs(slices(normals) - slice_volume(body, normals)).max()
    yield confirms(
        "Theorem 5.1",
        "the intersection body of a polyradial body is polyradial",
        f"for rho = {radial} it is a polynomial of degree {slices.degree}, within "
        f"{difference:.1e} of 20 slices found by quadrature",
        difference < 1e-11,
    )


CHECKS: list[Check] = [
    quadrature,
    funk_hecke,
    components,
    the_unit_ball,
    sum_of_squares,
    polyradial_intersection,
]
