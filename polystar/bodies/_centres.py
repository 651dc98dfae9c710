"""Points deep inside a system of inequalities A x <= b whose rows have length 1."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _checks
from .._checks import EPS, Array, brief, norms
from ..errors import InputError

_DEEPEST = 1e6  # in units of the scale; keeps the linear program bounded


def requested(center: Any, dim: int) -> Array | None:
    """The point that `center=` names, or None for "auto"."""
    if isinstance(center, str):
        if center != "auto":
            raise InputError(f'center is {brief(center)}; it must be a point, or "auto"')
        return None
    point = np.zeros(dim) if center is None else _checks.floats("center", center, 1)
    if len(point) != dim:
        raise InputError(f"center has {len(point)} coordinates; the body has dim {dim}")
    return point


def called(center: Any) -> str:
    """What a message calls the requested point."""
    if center is None or isinstance(center, str):
        return "the origin" if center is None else "the deepest point"
    return f"the centre {_checks.vector_text(center)}"


def suggestion(point: Array, depth: float) -> str:
    """Advice to take this centre, with no more digits than keep it well inside."""
    rounded = np.round(point, 2 - int(np.floor(np.log10(depth)))) + 0.0
    text = ", ".join(f"{x:.15g}" for x in rounded)
    return f'Try center="auto" (--center auto in the command), which takes ({text})'


def _chebyshev_step(a: Array, b: Array, point: Array, scale: float) -> Array:
    """The centre of the largest ball, solved about `point` on the rows that turn out to matter."""
    from scipy.optimize import linprog

    dim, slack = a.shape[1], np.minimum((b - a @ point) / scale, 1e3 * _DEEPEST)
    rows, costs = np.hstack([a, np.ones((len(a), 1))]), np.append(np.zeros(dim), -1)
    bounds = [(None, None)] * dim + [(None, _DEEPEST)]
    active = np.arange(0, len(a), len(a) // 1000 + 1)
    while True:
        solution = linprog(costs, rows[active], slack[active], bounds=bounds)
        if solution.x is None:
            raise InputError(f"the inequalities are too badly scaled to solve: {solution.message}")
        excess = rows @ solution.x - slack
        excess[active] = 0
        if excess.max() < 1e-9:
            return point + scale * solution.x[:dim]
        active = np.union1d(active, np.argsort(-excess)[:200])


def deepest_point(a: Array, b: Array, points: Array) -> tuple[Array, float]:
    """The centre and radius of the largest ball; the mean of `points` if that does as well.

    The radius is negative if there is no solution.
    """
    mean = points.mean(axis=0)
    point = _chebyshev_step(a, b, mean, float(norms(points - mean).max()))
    point = _chebyshev_step(a, b, point, abs(float((b - a @ point).min())) or 1.0)
    depth, rival = float((b - a @ point).min()), float((b - a @ mean).min())
    return (mean, rival) if rival >= depth - 1e-9 * abs(depth) else (point, depth)


def interior_point(a: Array, b: Array) -> Array:
    """Some point well inside; an error if the set is empty or flat."""
    dim = a.shape[1]
    point: Array = np.zeros(dim)
    for _ in range(3):  # the solver's tolerances are absolute, so each pass rescales
        gaps = np.sort(np.abs(b - a @ point))
        gaps = gaps[gaps > 64 * dim * EPS * np.abs(point).max()]
        scale = float(gaps[min(dim, len(gaps) - 1) // 2]) if len(gaps) else 1.0
        point = _chebyshev_step(a, b, point, scale)
        depth = float((b - a @ point).min())
        if depth > 1e-3 * scale:
            break
    noise = 1e-12 * scale + 64 * dim * EPS * np.abs(point).max()
    if depth < -noise:
        raise InputError("the polytope is empty: no point satisfies all of its inequalities")
    if depth <= noise:
        raise InputError(
            f"the polytope is flat (lower-dimensional): it has no interior in R^{dim}, because "
            "some inequalities hold only as equations. Give it in coordinates of its own span"
        )
    return point
