"""Sections 1 to 3: the approximation theorems and the lower bound."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .. import gallery, theory
from .._common.arrays import norms
from .._common.facades import inner_of
from .._search import scatter
from ..approximation import approximate, error_found
from ..bodies import Body, Mesh
from ..geometry import is_convex
from ..sphere import SpherePolynomial, filter_multipliers, gauss_rule, harmonics
from ._finding import Check, Finding, confirms, corrects, near, steepest


def density() -> Iterator[Finding]:
    can, degrees = gallery.dented_tin_can(), (10, 40, 160, 640)
    errors = [error_found(approximate(can, d), can) for d in degrees]
    yield confirms(
        "Theorem 1.1 (1)",
        "polystar bodies are dense among starbodies with a continuous radial function",
        f"the tin can is continuous but not Lipschitz; at degrees {degrees} its errors are "
        + ", ".join(f"{error:.3f}" for error in errors),
        all(b < 0.7 * a for a, b in pairwise(errors)),
    )


def distance_estimate() -> Iterator[Finding]:
    cube = gallery.cube(3)
    for function in ("radial", "gauge"):
        star, kappa = approximate(cube, 30, function=function), cube.lipschitz(function)
        error, bound = error_found(star, cube), theory.newman_shapiro_bound(3, 30, kappa)
        yield confirms(
            f"Theorem 1.1 (2), {function}",
            "the error is at most kappa (pi/sqrt 2) sqrt(1 - lambda)",
            f"cube, degree 30: error {error:.4f}, arccos bound {star.error_bound:.4f}, that bound "
            f"{bound:.4f}",
            error <= (star.error_bound or 0) <= bound,
        )
    printed, sharp = math.pi / math.sqrt(2) / 30, theory.sharp_constant(3, 30)
    cone = Body.from_radial(lambda x: 1 + np.arccos(x[:, 0]), 3, lipschitz=1)
    attained = approximate(cone, 30, exactness=1001).radial([1, 0, 0]) - 1
    ratios = [
        theory.newman_shapiro_bound(n, 4000) / theory.asymptotic_bound(n, 4000) for n in (2, 3, 6)
    ]
    yield corrects(
        4,
        "Theorems 1.1 (2) and 3.1, the rate",
        f"the bound behaves as pi (n - 2) kappa/(sqrt 2 d), which is {printed:.4f} for n = 3, d = "
        "30",
        f"a cone with kappa = 1 has error {attained:.4f} there, and the sharp constant is "
        f"{sharp:.4f}. The bound over pi j/(d + n), j a Bessel zero, is "
        + ", ".join(f"{r:.6f}" for r in ratios)
        + " at d = 4000 for n = 2, 3, 6",
        printed=attained <= printed,
        corrected=near(attained, sharp, 1e-6) and all(near(r, 1, 1e-4) for r in ratios),
    )


def lipschitz_constants() -> Iterator[Finding]:
    cube, corner = gallery.cube(3), np.ones(3)
    radial, gauge = steepest(cube.radial, 3, corner), steepest(cube.gauge, 3, corner)
    r, big = cube.inner_radius or 0, cube.outer_radius or 0
    yield confirms(
        "Theorem 1.1 (3)",
        "1/r and R^2/r are Lipschitz constants of the gauge and the radial function",
        f"cube: slopes {gauge:.4f} <= {1 / r:.4f} and {radial:.4f} <= {big**2 / r:.4f}",
        gauge <= 1 / r and radial <= big**2 / r,
    )
    sharper = theory.lipschitz_constants(r, big).radial
    yield corrects(
        6,
        "Theorem 1.1 (3), its proof",
        "takes the radial constant from the least value of rho^2",
        f"cube: that gives {r:.4f}, below the slope {radial:.4f}; R sqrt(R^2 - r^2)/r = "
        f"{sharper:.4f}",
        printed=radial <= r,
        corrected=near(radial, sharper, 1e-2) and radial <= sharper,
    )
    turns = np.arange(10)
    tips = np.where(turns % 2, 0.5, 1) * [np.cos(np.pi * turns / 5), np.sin(np.pi * turns / 5)]
    star = Mesh(tips.T, np.stack([turns, (turns + 1) % 10], axis=1))
    kernel = 1 / norms(inner_of(star).planes).max()
    x, y = (scatter(2, 40_000) * np.linspace(0.1, 2, 40_000)[:, None]).reshape(2, -1, 2)
    y = x + 1e-3 * y
    slope = (np.abs(star.gauge(x) - star.gauge(y)) / norms(x - y)).max()
    yield confirms(
        "Proposition 2.2",
        "a body that is starshaped about the ball of radius r has a gauge with constant 1/r",
        f"a five-pointed star: 1/r = {1 / kernel:.4f}, and the steepest slope found is {slope:.4f}",
        0.99 / kernel < slope <= (1 + 1e-9) / kernel,
    )


def _least_curvature(p: SpherePolynomial) -> float:
    return p.convolve(1 - np.arange(p.degree + 1) ** 2).minimum().value


def convexity() -> Iterator[Finding]:
    triangle = gallery.triangle()
    fine = approximate(triangle, 30, function="gauge", exactness=40_001)
    yield confirms(
        "Theorem 1.1 (4)",
        "the convolution of a convex body's gauge is the gauge of a convex body",
        f"triangle, degree 30, on {fine.node_count:,} nodes: min(p + p'') = "
        f"{_least_curvature(fine.polynomial):.1e}",
        is_convex(fine).status == "holds",
    )
    coarse = approximate(triangle, 30, function="gauge")
    repaired = approximate(triangle, 30, function="gauge", convex=True)
    before, after = _least_curvature(coarse.polynomial), _least_curvature(repaired.polynomial)
    yield corrects(
        10,
        "Theorem 1.1 (4), after quadrature",
        "a convex body gives a convex polygauge body",
        f"on {coarse.node_count} nodes min(p + p'') = {before:.3f}; with convex=True it is "
        f"{after:.4f}",
        printed=before >= 0,
        corrected=after > 0,
    )


def lower_bound() -> Iterator[Finding]:
    from scipy.optimize import linprog

    f, body = theory.hard_function(3, 8), gallery.hard_body(3, 8)
    heights, slope = f(f.points), steepest(f, 3)
    yield confirms(
        "Lemma 3.5",
        "for any signs, bumps of radius delta give a positive function with constant kappa",
        f"{len(f.points)} bumps of radius {f.radius:.4f}, kappa = 1: slope {slope:.6f}, least "
        f"value {heights.min():.4f}",
        slope <= 1 + 1e-6 and heights.min() > 0 and np.allclose(heights, 1 + f.signs * f.radius),
    )
    table, ones = harmonics(np.ascontiguousarray(f.points.T), 8).T, np.ones((len(heights), 1))
    rows, costs = np.block([[table, -ones], [-table, -ones]]), np.eye(table.shape[1] + 1)[-1]
    best = linprog(costs, rows, np.append(heights, -heights), bounds=(None, None)).fun
    claimed, ours = theory.kolmogorov_bound(3, 8), error_found(approximate(body, 8), body)
    yield confirms(
        "Theorem 1.2",
        "some body with constant kappa is at least kappa beta/2 from every polynomial of degree d",
        f"n = 3, d = 8: kappa beta/2 = {claimed:.4f}; a linear program finds no polynomial nearer "
        f"to the bump body than {best:.4f}; Algorithm 2 has error {ours:.4f}",
        claimed <= f.bound <= best + 1e-7 and best <= ours <= theory.arccos_bound(3, 8),
    )


def optimal_filter() -> Iterator[Finding]:
    from scipy.special import eval_legendre, roots_legendre

    roots, (t, weights) = roots_legendre(16)[0], gauss_rule(200, 0.5)
    j, multipliers = np.arange(31), filter_multipliers(3, 30)
    series = (multipliers * (2 * j + 1) / (4 * math.pi)) @ eval_legendre(j[:, None], t)
    square = np.prod(t - roots[:-1, None], axis=0) ** 2
    square /= 2 * math.pi * (weights @ square)
    difference = np.abs(series - square).max()
    yield confirms(
        "Theorem 3.1",
        "u = c (C_(k+1)/(t - lambda))^2 is nonnegative, with mass 1 and mean lambda",
        f"n = 3, d = 30: the series of our multipliers is within {difference:.1e} of that square; "
        f"m_1 = {multipliers[1]:.14f} and lambda = {roots[-1]:.14f}",
        difference < 1e-10 and near(multipliers[1], roots[-1], 1e-14),
    )
    cases = [(n, d) for n in range(2, 9) for d in (2, 10, 30, 100)]
    worst = max(
        (1 - theory.filter_root(n, d, digits=20).lower) / theory.driver_jordaan_bound(n, d)
        for n, d in cases
    )
    yield confirms(
        "Theorem 3.1, the root",
        "1 - lambda is below Driver and Jordaan's bound",
        f"proved for n = 2 to 8 and d = 2, 10, 30, 100; the greatest ratio is {float(worst):.4f}",
        worst < 1,
    )


CHECKS: list[Check] = [
    density,
    distance_estimate,
    lipschitz_constants,
    convexity,
    lower_bound,
    optimal_filter,
]
