"""The least eigenvalue of the form that decides whether a polystar body is convex.

A gauge p is convex iff p + p'' >= 0 along every great circle, and a radial function q iff
q² + 2 q'² − q q'' >= 0. Either is a function f(x, v) of a point and a unit tangent. Rotate a
minimising pair towards any y: f is stationary at first, and ends above the least eigenvalue at y.
So a bound on its second derivative under rotations is all that `maximise_smooth` needs.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._checks import Array
from . import _derivatives, _ranges
from ._cells import tangents
from ._extrema import maximise_smooth
from ._scattered import Evaluator
from ._search import Best, Effort

if TYPE_CHECKING:
    from ._polynomial import SpherePolynomial


def _least_eigenvalues(forms: Array) -> Array:
    if forms.shape[1] == 2:
        a, b, c = forms[:, 0, 0], forms[:, 0, 1], forms[:, 1, 1]
        return (a + c) / 2 - np.hypot((a - c) / 2, b)
    return np.linalg.eigvalsh(forms)[:, 0]


def _bend(p: SpherePolynomial, function: str) -> float:
    """A bound on f'' under rotations, from Bernstein's inequality for each factor."""
    d, size, slope, bend = p.degree, p._size, p._slope, p._bend
    third, fourth = min(d * bend, p._bernstein(3)), min(d * d * bend, p._bernstein(4))
    if function == "gauge":
        return bend + fourth
    mixed = min(d * slope, p._bernstein(2))
    squares = (
        2 * slope**2 + 2 * size * bend + 4 * mixed**2 + 4 * slope * min(d * mixed, p._bernstein(3))
    )
    return squares + bend**2 + 2 * slope * third + size * fourth


def _ceiling(p: SpherePolynomial, function: str) -> float:
    """A bound on −f that needs no search."""
    if function == "gauge":
        return p._bend - (p._floor or p._range[0])
    worst = min(max(p._bend / 2, p._floor), p._size)
    return worst * (p._bend - worst)


def concavity(
    p: SpherePolynomial, function: str, effort: Effort, threshold: float | None = None
) -> Best:
    """Maximise minus the least eigenvalue. The tolerance is relative to p, or to q²."""
    dim, degree = p.dim, p.degree
    upper = np.triu_indices(dim)
    hessian = _derivatives.hessian(p.coefficients, dim, degree).reshape(dim, dim, -1)[upper]
    rows = [p.coefficients[None], hessian]
    if function == "radial":
        rows.append(_derivatives.partials(p.coefficients, dim, degree))
    evaluate = Evaluator(np.vstack(rows), dim, degree)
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

    error, scale = dim * _ranges.rounding(evaluate.coefficients, dim, degree), p._size
    if function == "radial":
        error, scale = error * (3 * p._size + 4 * p._slope + p._bend), scale**2
    return maximise_smooth(
        negated,
        dim,
        effort,
        bend=_bend(p, function),
        error=error,
        cost=evaluate.cost + 40 * dim**2,
        even=p._even,
        ceiling=_ceiling(p, function) + error,
        scale=scale,
        threshold=threshold,
    )
