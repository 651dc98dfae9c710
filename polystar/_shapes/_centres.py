"""Points deep inside a system of inequalities A x <= b, whose rows have lengths near 1.

HiGHS has absolute tolerances, and drops entries below 1e-9. So its answer is taken only where the
depth is far above both, and otherwise the linear program is solved exactly.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, norms, unit
from .._common.checks import brief
from .._common.matrices import as_integers
from .._common.rounding import BeyondFloats
from .._common.simplex_method import deepest_exactly
from .._definitions import Definition
from ..errors import InputError

_DEEPEST = 1e6  # in units of the scale; keeps the linear program bounded
_CLEAR = 1e-4  # the depth, in those units, from which the answer of HiGHS is taken


def requested(center: Any, dim: int) -> Array | None:
    """The point that `center=` names, or None for "auto"."""
    if isinstance(center, str):
        if center != "auto":
            raise InputError(f'center is {brief(center)}; it must be a point, or "auto"')
        return None
    point = np.zeros(dim) if center is None else checks.floats("center", center, 1)
    if len(point) != dim:
        raise InputError(f"center has {len(point)} coordinates; the body has dim {dim}")
    return point


def centred(definition: Definition, center: Any, point: Array | None) -> Definition:
    """With the requested centre at the origin. For "auto" that is the very float that was found."""
    if isinstance(center, str) and point is not None:
        center = [*map(Fraction, point.tolist())]
    return definition if center is None else Definition("centred", center, definition)


def called(center: Any) -> str:
    """What a message calls the requested point."""
    if center is None or isinstance(center, str):
        return "the origin" if center is None else "the deepest point"
    return f"the centre {checks.vector_text(center)}"


def suggestion(point: Array, depth: float) -> str:
    """Advice to take this centre, with no more digits than keep it well inside."""
    rounded = np.round(point, 2 - int(np.floor(np.log10(depth)))) + 0.0
    text = ", ".join(f"{x:.15g}" for x in rounded)
    return f'Try center="auto" (--center auto in the command), which takes ({text})'


def _depth(a: Array, b: Array, point: Array) -> float:
    return float(((b - a @ point) / norms(a)).min())


def _in_floats(a: Array, b: Array, point: Array, scale: float) -> Array:
    """The centre of the largest ball, solved about `point` on the rows that turn out to matter."""
    from scipy.optimize import linprog

    dim, slack = a.shape[1], np.minimum((b - a @ point) / norms(a) / scale, 1e3 * _DEEPEST)
    rows, costs = np.hstack([unit(a), np.ones((len(a), 1))]), np.append(np.zeros(dim), -1)
    bounds = [(None, None)] * dim + [(None, _DEEPEST)]
    active = np.arange(0, len(a), len(a) // 1000 + 1)
    while (solution := linprog(costs, rows[active], slack[active], bounds=bounds).x) is not None:
        excess = rows @ solution - slack
        excess[active] = 0
        if excess.max() < 1e-9:
            return point + scale * solution[:dim]
        active = np.union1d(active, np.argsort(-excess)[:200])
    return point


def _exactly(a: Array, b: Array, guess: Array, scale: float) -> tuple[Array, float]:
    """The centre and the radius, likewise on the rows that matter. The radius has its true sign."""
    dim, lengths = a.shape[1], norms(a)
    rows, _ = as_integers(np.column_stack([a, lengths, b]))
    active = np.argsort((b - a @ guess) / lengths)[: 4 * dim]
    while True:
        some, cap = rows[active], math.ceil(_DEEPEST * scale)
        point, depth = deepest_exactly(some[:, :dim], some[:, -1], some[:, dim], cap)
        common = math.lcm(*(x.denominator for x in (*point, depth)))
        excess = rows @ np.array([*(int(x * common) for x in (*point, depth)), -common], object)
        if excess.max() <= 0:
            return np.array(point, float), float(depth)
        active = np.union1d(active, np.argsort(-excess)[: 2 * dim])


def deepest_point(a: Array, b: Array, points: Array) -> tuple[Array, float]:
    """The centre and radius of the largest ball; the mean of `points` if that does as well.

    The radius is negative if there is no solution.
    """
    mean = points.mean(axis=0)
    point = _in_floats(a, b, mean, scale := float(norms(points - mean).max()))
    if abs(depth := _depth(a, b, point)) > _CLEAR * scale:
        depth = _depth(a, b, point := _in_floats(a, b, point, abs(depth)))
    else:
        point, depth = _exactly(a, b, point, scale)
    rival = _depth(a, b, mean)
    return (mean, rival) if rival >= depth - 1e-9 * abs(depth) else (point, depth)


def interior_point(a: Array, b: Array) -> Array:
    """Some point well inside; an error if the set is empty or flat."""
    dim, gaps = a.shape[1], np.sort(np.abs(b[b != 0]))
    scale = float(gaps[min(dim, len(gaps) - 1) // 2]) if len(gaps) else 1.0
    point = _in_floats(a, b, np.zeros(dim), scale)
    if _depth(a, b, point) > _CLEAR * max(scale, np.abs(point).max()):
        return point
    point, depth = _exactly(a, b, point, scale)
    rounding = 4 * dim * EPS * np.abs(a) @ np.abs(point)
    if (b - a @ point > rounding).all():
        return point
    if depth < -rounding.max():
        raise InputError("the polytope is empty: no point satisfies all of its inequalities")
    if depth > 0:
        raise BeyondFloats("the polytope is flat to within rounding: it is too thin for floats")
    raise BeyondFloats(
        f"the polytope is flat (lower-dimensional): it has no interior in R^{dim}, because "
        "some inequalities hold only as equations. Give it in coordinates of its own span"
    )
