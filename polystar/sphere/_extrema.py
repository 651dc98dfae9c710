"""Global extrema of a polynomial on the sphere, and of the paper's 1/p(x) + 1/p(−x).

At a maximiser the gradient vanishes. So if K bounds the second derivative along great circles,
the maximum is at most f(y) + K h²/2, for y the centre and h the radius of a cell that holds it.
"""

import math

import numpy as np

from .._common.arrays import EPS, Array, unit
from .._common.checks import vector_text
from .._common.progress import Progress, pulse
from .._search import (
    Best,
    Budget,
    Cells,
    Function,
    branch_and_bound,
    climb,
    explore,
    scatter,
    tangents,
)
from ..errors import InputError, UndecidedError
from ..results import Extremum
from . import _derivatives, _ranges, _rounding
from ._basis import degrees
from ._cubature import ProductRule
from ._expansion import Expansion


def maximise_smooth(
    function: Function,
    dim: int,
    budget: Budget,
    *,
    bend: float,
    error: float,
    cost: float,
    even: bool,
    ceiling: float = math.inf,
    scale: float | None = None,
    threshold: float | None = None,
) -> Best:
    """Maximise a function, known to within `error`, that falls from a maximum by <= bend h²/2.

    A cell's direction and radius, and the square, are off by less than 4 n EPS in all. The safety
    factor in `error` covers the rounding of the sums with it.
    """

    def evaluate(directions: Array) -> Array:
        pulse()
        return function(directions)

    best = explore(evaluate, dim, int(min(4000, 1e8 / cost + 20)), error, budget)
    best.upper, start = ceiling, best.value

    def bound(cells: Cells) -> Array:
        values = evaluate(cells.directions)
        best.offer(cells.directions, values, error)
        return values + error + bend * (cells.radii + 4 * dim * EPS) ** 2 / 2

    floor = 4 * error / (scale or abs(best.value) or 1.0)
    branch_and_bound(
        bound, best, budget, cost=cost, even=even, scale=scale, threshold=threshold, floor=floor
    )
    if best.value > start + error:
        with budget.interruptible():
            best.offer(*climb(evaluate, best.direction[None], 1e-3, budget, finest=1e-8), error)
    best.check()
    return best


def _meridian(p: Expansion) -> tuple[Expansion, Array, float] | None:
    """If p is nearly symmetric about an axis: p on a great circle through it, that circle's plane,
    and how far the two maxima can differ. Such a p has subspheres of maxima, too many to cover.

    If p is within D of a symmetric polynomial, its maximum is within 2 D of that on the circle.
    The harmonics at the axis have an error, which adds to D. The circle's values are off by one
    evaluation and by the error of their points, and interpolation spreads that.
    """
    dim, degree, coefficients = p.dim, p.degree, p.coefficients
    if dim == 2 or not 0 < len(coefficients) * dim < 200_000:
        return None
    partials = _derivatives.partials(coefficients / np.abs(coefficients).max(), dim, degree)
    sizes, axes = np.linalg.eigh(partials @ partials.T)
    if min(sizes[-2] - sizes[0], sizes[-1] - sizes[1]) > 1e-10 * sizes[-1]:
        return None
    axis = unit(axes[:, -1 if sizes[-2] - sizes[0] < sizes[-1] - sizes[1] else 0])
    zonal, j = p.zonal_coefficients(axis), degrees(dim, degree)
    symmetric = zonal * (np.bincount(j, zonal * coefficients) / np.bincount(j, zonal * zonal))[j]
    distance = _ranges.component_bounds(coefficients - symmetric, dim, degree).sum()
    if distance > 1e-9 * p.size:
        return None
    plane = np.vstack([axis, tangents(axis[None])[0, 0]])
    rule = ProductRule(2, degree + 1)
    circle = Expansion(rule.analyse(p.values(unit(rule.nodes @ plane)), degree), 2)
    distance += p.parts @ _rounding.harmonic_errors(dim, degree)
    moved = EPS * 8 * dim * p.bernstein(1)  # the plane and the points are off by 8 n u
    slack = 2 * distance + _rounding.lebesgue(degree) * (p.rounding + moved)
    slack += rule.projection_error(np.ones(degree + 1), p.size, 0.0)
    return circle, plane, float(slack)


def maximise(p: Expansion, budget: Budget) -> tuple[Best, float]:
    """The maximum of p, and the largest |p| met, to which the tolerance is relative."""
    if meridian := p.coefficients[1:].any() and _meridian(p):
        (circle, plane, slack), tolerance = meridian, budget.tolerance
        budget.tolerance /= 4  # which leaves room for the slack, and costs little on a circle
        best, scale = maximise(circle, budget)
        budget.tolerance, direction = tolerance, best.direction @ plane
        best = Best(
            direction,
            float(p.values(unit(direction[None]))[0]),
            best.lower - slack,
            best.upper + slack,
        )
        _ranges.check_order("the optimum", best.value - p.rounding, best.upper)
        return best, scale
    scale = float(np.abs(p.values(scatter(p.dim, 200))).max())
    best = maximise_smooth(
        p.values,
        p.dim,
        budget,
        bend=p.bend,
        error=p.rounding,
        cost=p.evaluator.cost,
        even=p.even,
        ceiling=p.value_range[1],
        scale=max(scale, 1e-280),  # or else the allowance for underflow would keep every cell
    )
    return best, max(scale, abs(best.value))


def extremum(
    p: Expansion, sign: int, budget: Budget, progress: Progress
) -> tuple[Extremum, float | None]:
    """The maximum (sign 1) or minimum (sign −1) of p, and what the tolerance is relative to."""
    with budget.running("searching", progress):
        best, scale = maximise(p if sign > 0 else -p, budget)
        return best.result(sign), scale
    axis = np.eye(p.dim)[0]
    return Best(axis, value := sign * p.values(axis[None])[0], value - p.rounding).result(
        sign
    ), None


def positive_floor(p: Expansion) -> float:
    """A positive lower bound on p; 0 if p seems positive but that could not be shown.

    It is an error if p is not positive. No search is made if a floor is known already.
    """
    if p.known_floor is None:
        p.known_floor = _searched_floor(p)
    return p.known_floor


def _searched_floor(p: Expansion) -> float:
    low, high = p.value_range
    if low > high / 8:
        return low
    budget = Budget.fixed(1e-2, 3)
    while True:
        best, _ = maximise(-p, budget)
        least, floor = -best.value, -best.upper
        if least <= p.rounding or floor > least / 2 or budget.over or budget.tolerance < 1e-15:
            break
        budget.tolerance = min(budget.tolerance, least / high) / 4
    if least <= p.rounding:
        beyond = f" by more than its rounding error, {p.rounding:.2g}" * (least > -p.rounding)
        raise InputError(
            f"the polynomial is not positive{beyond}: it is {least:.6g} in the direction "
            f"{vector_text(best.direction.round(9))}. It must be positive on the whole sphere"
        )
    _ranges.check_order("the polynomial's least value", floor, least + p.rounding)
    return max(floor, 0.0)


def reciprocal_extremum(p: Expansion, sign: int, budget: Budget, progress: Progress) -> Extremum:
    with budget.running("searching", progress):
        return _reciprocal_extremum(p, sign, budget)
    axis = np.eye(p.dim)[0]
    return Extremum((1 / p.values(np.array([axis, -axis]))).sum(), axis, 0, math.inf, "estimated")


def _reciprocal_extremum(p: Expansion, sign: int, budget: Budget) -> Extremum:
    """The maximum (sign 1) or minimum (sign −1) of 1/p(x) + 1/p(−x), for a positive p.

    (1/p)'' = 2 p'²/p³ − p''/p², and the first term only helps at a maximum. If p >= m is off by
    r, then 1/p is off by r/(m (m − r)). No power of m is formed, since it could overflow.
    """
    if (least := positive_floor(p)) <= 2 * p.rounding:
        raise UndecidedError("the polynomial could not be shown to be positive, as it must be")
    slope = p.slope / least if sign < 0 else 0.0
    bend = (2 * p.bend / least + 4 * slope * slope) / least * (1 + 4 * EPS)
    error = (2 * p.rounding / (least - p.rounding) + 4 * EPS) / least
    best = maximise_smooth(
        lambda x: sign * (1 / p.values(x) + 1 / p.values(-x)),
        p.dim,
        budget,
        bend=bend,
        error=error,
        cost=2 * p.evaluator.cost,
        even=True,
        ceiling=(2 / least if sign > 0 else -2 / p.value_range[1]) + error,
    )
    return best.result(sign)
