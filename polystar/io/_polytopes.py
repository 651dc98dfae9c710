"""A polytope from the text of a file: in floats at once, and with its exact numbers on use."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from .._common.arrays import Array
from .._common.checks import vector_text
from .._common.rounding import BeyondFloats
from .._common.text import Reader, to_float, to_fraction
from .._definitions import Deferred, Definition, exact_array
from .._shapes import check_hull_size
from ..bodies import Polytope, polytope_of_rows
from ..errors import InputError

Rows = Callable[[Reader], tuple[Array, ...]]  # gives the points; or the A and b of A x <= b
Matrix = Callable[[Reader], Array]  # gives rows that mean the same when scaled

_EXACTLY = "Or load it with exact=True (--exact in the command), which uses no floats"


def _rounded(exact: Array) -> Array:
    if any(abs(x) > 10**300 for x in exact.flat):
        raise BeyondFloats("a coordinate is beyond the range of floats; scale the body")
    return exact.astype(float)


def _moderate(matrix: Matrix) -> Array | None:
    """The floats, unless an entry is too far from 1 to be computed with."""
    with suppress(BeyondFloats):
        found = matrix(to_float)
        if (sizes := np.abs(found[found != 0])).max(initial=1) < 1e50 and sizes.min(
            initial=1
        ) > 1e-50:
            return found
    return None


def from_generators(
    matrix: Matrix, read: Reader, lines: Sequence[int] = (), first: int = 1
) -> tuple[Array]:
    """The points x of the rows t (1, x). A row (0, x) is a ray, and one among `lines` a line."""
    rows = _moderate(matrix) if read is to_float else None
    if rows is None or (rows[:, 0] != 1).any():  # so that a quotient is rounded only once
        rows = matrix(to_fraction)
    scales, points = rows[:, 0], rows[:, 1:]
    if (scales < 0).any():
        row = scales.argmin() + first
        raise InputError(f"row {row} must start with 1 for a point, or 0 for a ray")
    endless = (scales == 0) | np.isin(np.arange(len(rows)), lines)
    if (endless := endless & (points != 0).any(axis=1)).any():
        ray = points[endless.argmax()]
        raise InputError(
            f"the polyhedron is unbounded: row {endless.argmax() + first} is a ray or a line, in "
            f"the direction {vector_text(ray / np.abs(ray).max())}"
        )
    if not (scales > 0).any():
        raise InputError("the polytope is empty: the file lists no point")
    points = points[scales > 0] / scales[scales > 0, None]
    return (_rounded(points) if read is to_float else points,)


def from_constraints(
    matrix: Matrix, read: Reader, equations: Sequence[int] = (), nonnegative: bool = False
) -> tuple[Array, Array]:
    """The A and b of the rows (b, a), which say that b + a·x >= 0, or among `equations` = 0."""
    rows = _moderate(matrix) if read is to_float else matrix(read)
    if rows is None:  # exact programs write integers of any length
        rows = matrix(to_fraction)
        rows = _rounded(np.array([row / (max(abs(row[1:])) or abs(row[0]) or 1) for row in rows]))
    axes = np.eye(rows.shape[1], dtype=int)[1:]
    rows = np.vstack([rows, -rows[list(equations)], axes[: len(axes) * nonnegative]])
    return -rows[:, 1:], rows[:, 0]


def as_read(exact: Array, read: Reader) -> Array:
    """The `Matrix` of numbers that are already exact."""
    return _rounded(exact) if read is to_float else exact


def _definition(rows: Rows) -> Definition:
    parts = rows(to_fraction)
    return Definition("vertices" if len(parts) == 1 else "inequalities", *parts)


def _spans(points: Any) -> bool:
    """Whether rational points lie in no hyperplane, by elimination."""
    basis: list[tuple[int, Array]] = []
    for point in points[1:]:
        step = point - points[0]
        for axis, row in basis:
            step = step - step[axis] * row
        if len(axes := np.flatnonzero(step)):
            basis.append((axes[0], step / step[axes[0]]))
        if len(basis) == len(point):
            return True
    return False


def float_polytope(rows: Rows, center: Any) -> Polytope:
    """Floats cannot tell a thin body from a flat one, so the numbers as written decide."""
    definition = Deferred(partial(_definition, rows))
    try:
        check_hull_size(parts := rows(to_float), exact=False)
        return polytope_of_rows(parts, definition, center)
    except BeyondFloats as error:
        if "lower-dimensional" in str(error) and definition.kind == "vertices":
            points = exact_array("points", definition.given[0])
            if all(isinstance(x, Fraction) for x in points.flat) and _spans(points):
                raise BeyondFloats(
                    "the polytope has an interior, but is too thin for floats. Give it in "
                    f"coordinates that suit it. {_EXACTLY}"
                ) from None
        if any(word in str(error) for word in ("lower-dimensional", "unbounded")):
            raise
        raise BeyondFloats(f"{error}. {_EXACTLY}") from None


def exact_polytope(rows: Rows, center: Any) -> Any:
    """The numbers never pass through floats, so they may be beyond their range."""
    from .._definitions.evaluation import polytope_of

    if isinstance(center, str):
        raise InputError(
            "an exact polytope may have its origin anywhere; leave out center, or name a point"
        )
    definition = _definition(rows)
    if definition.given[0].shape[1] > 4:
        with suppress(BeyondFloats):
            check_hull_size(rows(to_float), exact=True)
    if center is not None:
        definition = Definition("centred", exact_array("center", center), definition)
    return polytope_of(definition)
