"""The least eigenvalue of the form that decides whether a polystar body is convex.

A gauge p is convex iff p + p'' >= 0 along every great circle, and a radial function q iff
q² + 2 q'² − q q'' >= 0. Either is a function f(x, v) of a point and a unit tangent. Rotate a
minimising pair towards any y: f is stationary at first, and ends above the least eigenvalue at y.
So a bound on its second derivative under rotations is all that `maximise_smooth` needs.
"""

import math

import numpy as np

from .._common.arrays import EPS, Array
from .._search import Best, Budget, tangents
from . import _derivatives, _ranges
from ._expansion import Expansion
from ._extrema import maximise_smooth, positive_floor
from ._scattered import Evaluator


def _least_eigenvalues(forms: Array) -> Array:
    if forms.shape[1] == 2:
        a, b, c = forms[:, 0, 0], forms[:, 0, 1], forms[:, 1, 1]
        return (a + c) / 2 - np.hypot((a - c) / 2, b)
    return np.linalg.eigvalsh(forms)[:, 0]


def _bend(p: Expansion, function: str, unit: float) -> float:
    """A bound on f'' under rotations, from Bernstein's inequality for each factor."""
    d, size, slope, bend = p.degree, p.size / unit, p.slope / unit, p.bend / unit
    bernstein = {order: p.bernstein(order) / unit for order in (2, 3, 4)}
    third, fourth = min(d * bend, bernstein[3]), min(d * d * bend, bernstein[4])
    if function == "gauge":
        return bend + fourth
    mixed = min(d * slope, bernstein[2])
    squares = 2 * slope**2 + 2 * size * bend + 4 * mixed**2
    squares += 4 * slope * min(d * mixed, bernstein[3])
    return squares + bend**2 + 2 * slope * third + size * fourth


def _ceiling(p: Expansion, function: str, unit: float = 1.0) -> float:
    """A bound on −f that needs no search."""
    least = positive_floor(p) or p.value_range[0]  # a floor of 0 means that none is known
    _ranges.check_order("the polynomial's least value", least, p.value_range[1])
    if function == "gauge":
        return (p.bend - least) / unit
    worst = min(max(p.bend / 2, positive_floor(p)), p.size) / unit  # where q (bend − q) is greatest
    return worst * (p.bend / unit - worst)


def _error(p: Expansion, function: str, unit: float, rows: Array) -> float:
    """A bound on the error of the least eigenvalue, which by Weyl is at most that of the form.

    The value, the gradient and the Hessian are off by their coefficients' errors and by one
    evaluation, counted twice since the rows hold half of the Hessian. The frame, the products with
    it and a backward stable eigenvalue add at most (8 n² + 32) u times their size. For a radial
    function the product rule carries all this into q² + 2 q'² − q q''.
    """
    dim, degree = p.dim, p.degree
    size = float(_ranges.component_bounds(rows, dim, degree).sum())
    error = 2 * (_ranges.rounding(rows, dim, degree) + EPS * (8 * dim**2 + 32) * size)
    error += _derivatives.rounding(p.parts, dim, 2) / unit
    if function == "gauge":
        return error
    error += _derivatives.rounding(p.parts, dim, 1) / unit
    return error * ((3 * p.size + 4 * p.slope + p.bend) / unit + 4 * error)


def concavity(p: Expansion, function: str, budget: Budget, threshold: float | None = None) -> Best:
    """Maximise minus the least eigenvalue. The tolerance is relative to p, or to q².

    q is first divided by a power of 2 near its size, which keeps q² in the range of floats.
    """
    unit = 2.0 ** math.frexp(p.size)[1] if function == "radial" else 1.0
    dim, degree = p.dim, p.degree
    upper = np.triu_indices(dim)
    hessian = _derivatives.hessian(p.coefficients, dim, degree).reshape(dim, dim, -1)[upper]
    rows = [p.coefficients[None], hessian]
    if function == "radial":
        rows.append(_derivatives.partials(p.coefficients, dim, degree))
    evaluate = Evaluator(np.vstack(rows) / unit, dim, degree)
    entry = np.zeros((dim, dim), int)
    entry[upper] = entry.T[upper] = 1 + np.arange(len(hessian))

    def negated(x: Array) -> Array:
        values, frames = evaluate(x).T, tangents(x)
        second = frames @ values[:, entry] @ frames.swapaxes(1, 2)
        value = values[:, :1, None]
        if function == "gauge":
            return -_least_eigenvalues(second + value * np.eye(dim - 1))
        first = frames @ values[:, -dim:, None]
        forms = value * (value * np.eye(dim - 1) - second) + 2 * first * first.swapaxes(1, 2)
        return -_least_eigenvalues(forms)

    error = _error(p, function, unit, evaluate.coefficients)
    return maximise_smooth(
        negated,
        dim,
        budget,
        bend=_bend(p, function, unit) * (1 + 8 * EPS),  # for a dozen roundings of positive terms
        error=error,
        cost=evaluate.cost + 40 * dim**2,
        even=p.even,
        ceiling=_ceiling(p, function, unit) + error,
        scale=p.size if function == "gauge" else (p.size / unit) ** 2,
        threshold=threshold,
    )
