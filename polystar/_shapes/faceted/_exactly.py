"""Float polytopes that are found, or measured, in exact arithmetic. SymPy is imported on use."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..._common.arrays import EPS, Array, norms
from ..._common.checks import floats, moderate
from ..._common.digits import to_digits
from ..._common.rounding import BeyondFloats, compounded, representable
from ..._definitions import Definition, exact_array
from ...errors import InputError, LimitError
from ...results import Measurement
from .. import _centres
from ._skeleton import Skeleton


def exact_polytope(definition: Definition | None) -> Any:
    """The `exact.Polytope`, or None if a number in the definition is not exact or algebraic."""
    if definition is None:
        return None
    from ..._definitions.evaluation import polytope_of

    try:
        return polytope_of(definition)
    except LimitError:
        raise
    except InputError:
        return None


def _rounded(rows: Any) -> Array:
    return moderate("the polytope", floats("the polytope", rows))


def _deepest_point(polytope: Any) -> tuple[Array, float, Any]:
    """In floats, its depth, and the point before its last rounding.

    The linear program is posed about the mean of the vertices.
    """
    from ... import exact

    mean = [sum(column) / len(column) for column in zip(*polytope.vertices)]
    moved = exact.translated(polytope, [-x for x in mean])
    corners, lengths = _rounded(moved.vertices), norms(facets := _rounded(moved.polar().vertices))
    point, depth = _centres.deepest_point(facets / lengths[:, None], 1 / lengths, corners)
    return (
        point + floats("the polytope", mean),
        depth,
        np.add(exact.as_fractions("center", point), mean),
    )


def rounded_skeleton(polytope: Any, center: Any) -> tuple[Skeleton, Array, Any]:
    """An exact polytope about a centre, with each entry rounded once. Also that centre, in floats
    and exactly."""
    from ... import exact

    if (point := _centres.requested(center, polytope.dim)) is None:
        point, _, unrounded = _deepest_point(polytope)
        shift = exact.as_fractions("center", point)
        # A body may be thinner than the gaps between floats, where it lies.
        if min(row[-1] for row in exact.translated(polytope, -shift).inequalities) <= 0:
            shift = exact_array("center", unrounded)
    else:
        shift = exact_array("center", point if center is None else center)
    moved = exact.translated(polytope, -shift)
    if (least := min(row[-1] for row in moved.inequalities)) <= 0:
        if isinstance(center, str):
            raise BeyondFloats("the polytope is too thin for floats to find a point inside it")
        place = "outside" if least < 0 else "on the boundary of"
        advice = _centres.suggestion(*_deepest_point(polytope)[:2])
        raise InputError(
            f"{_centres.called(center)} is {place} the polytope; it must be inside. {advice}"
        )
    facets = _rounded([[a / row[-1] for a in row[:-1]] for row in moved.inequalities])
    pairs = [(i, j) for i, vertices in enumerate(exact.incidences(moved)) for j in vertices]
    return Skeleton(_rounded(moved.vertices), facets, np.array(pairs)), point, shift


def volume_from_faces(skeleton: Skeleton, definition: Definition | None) -> Measurement:
    """The volume of the exact polytope, or else of the shorter description in floats, exactly."""
    from ... import exact

    noise, (vertices, facets) = 0.0, (skeleton.vertices, skeleton.facets)
    if (polytope := exact_polytope(definition)) is None:
        noise = compounded(skeleton.noise, vertices.shape[1])
        if len(vertices) <= len(facets):
            polytope = exact.from_float_vertices(vertices)
        else:
            polytope = exact.from_float_inequalities(facets, np.ones(len(facets)))
    volume = representable(Fraction(str(to_digits(polytope.volume(), 30))), "the volume")
    return Measurement(volume, (noise + EPS) * (1 + noise) * volume, "bounded")
