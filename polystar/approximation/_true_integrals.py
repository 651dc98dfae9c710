"""Algorithm 2 with the true harmonic coefficients of a polytope, in place of a rule's sums."""

import math
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import EPS
from .._common.recurrence import sphere_area
from .._shapes import Shape
from .._shapes.faceted import PolytopeShape
from ..errors import InputError
from ..sphere import Expansion, degrees, float_multipliers, mean_angle, polytope_integrals, root_gap
from ._mollifier import Filter, Mollified
from ._samples import SampleSet

NEEDS_A_POLYTOPE = (
    'exactness="exact" needs a convex polytope in dim 2 or 3; for any other body give a number'
)


def asks_for_true_integrals(exactness: Any) -> bool:
    if isinstance(exactness, str) and exactness != "exact":
        raise InputError(
            f'exactness is {checks.brief(exactness)}; it must be an integer, or "exact"'
        )
    return isinstance(exactness, str)


def has_true_integrals(source: Shape | SampleSet) -> bool:
    return isinstance(source, PolytopeShape) and source.dim <= 3


def true_convolution(shape: Shape | SampleSet, function: str, filter: Filter) -> Mollified:
    """u * f. Under the weight u the mean angle is at most arccos λ, as it is for a rule.

    The integrals come with a bound for each degree. They are those of the polytope in floats, whose
    noise passes through the average unchanged.

    An average of rotations of a convex gauge is convex. The errors of degree j have second
    derivatives of at most j² times their size, so Σ (1 + j²) times those is all the repair needed.
    """
    if not (isinstance(shape, PolytopeShape) and has_true_integrals(shape)):
        raise InputError(NEEDS_A_POLYTOPE)
    dim, degree, skeleton = shape.dim, filter.degree, shape.skeleton
    facet, vertex = skeleton.incidences.T
    faces = [vertex[facet == i].tolist() for i in range(len(skeleton.facets))]
    integrals, errors = polytope_integrals(
        skeleton.facets, skeleton.vertices, faces, degree, function
    )
    j, factors = degrees(dim, degree), filter.multipliers
    factors = float_multipliers(dim, degree // 2) if factors is None else factors[: degree + 1]
    if shape.symmetric:  # this makes f even, which moves it by no more than its noise
        integrals[j % 2 == 1] = 0
    p = Expansion(integrals * factors[j], dim)
    if filter.multipliers is not None:
        return Mollified(p, math.inf, 0.0)
    errors = errors * np.abs(factors) * np.sqrt(np.bincount(j) / sphere_area(dim))
    known = shape.regularity
    least, greatest = (
        (known.inner, known.outer) if function == "radial" else (1 / known.outer, 1 / known.inner)
    )
    slack = float(errors.sum()) + p.rounding + (2 * shape.noise + 4 * EPS) * greatest
    bound = known.constant(function) * mean_angle(root_gap(dim, degree)) + slack
    errors += (16 + dim) * EPS * p.parts  # from the multipliers, and the product with them
    deficit = float(errors @ (1 + np.arange(degree + 1.0) ** 2)) if function == "gauge" else None
    return Mollified(p, bound * (1 + 16 * EPS), least - slack, deficit)
