"""A ball around a set whose leading forms vanish, as that of x⁴ + y² <= 1 does on the y-axis.

Such a set touches infinity in projective space, so that no box there is surely outside it.

Theorem. Given positive weights k_i, every point outside the unit cube is (y_i/w^k_i), with y on the
cube's surface and 0 < w < 1. If all such points with w < v are outside the set, then it has
|x_i| <= 1/v^k_i. The set only grows if a term that is never positive is left out of a g >= 0.
"""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

import numpy as np
import sympy

from ..._common.arrays import Array, norms
from ..._common.flint import Terms
from ..._common.matrices import ExactMatrix
from ..._common.progress import pulse
from .._substitution import changed_power, degree_of, substituted
from ._boxes import projective_cover
from ._logic import Formula, joined_signs, leaves
from ._taylor import MOST_ENTRIES, Taylor, levelled, table_size

_WORK, _WORK_OF_A_ROUND = 2e8, 1e6  # tuned: nominal nanoseconds for one choice of weights
_HIGHEST_POWER = 200  # tuned: of w
_MOST_TERMS = 500  # tuned: of a polynomial in a slanted basis


def _without_mixed_squares(terms: Terms) -> Terms:
    def is_dropped(powers: tuple[int, ...]) -> bool:
        return terms[powers] < 0 and max(powers) < sum(powers) and not any(p % 2 for p in powers)

    return {powers: c for powers, c in terms.items() if not is_dropped(powers)}


def _weights(polynomials: list[Terms]) -> list[int]:
    """Those under which the highest pure powers of all the variables weigh the same."""
    pure = [powers for terms in polynomials for powers in terms if max(powers) == sum(powers)]
    degrees = [max(*column, 1) for column in zip(*pure)]
    return [math.lcm(*degrees) // degree for degree in degrees]


def _weighted(terms: Terms, weights: list[int]) -> Terms:
    heights = {powers: sum(p * k for p, k in zip(powers, weights)) for powers in terms}
    top = max(heights.values())
    return {(*powers, top - heights[powers]): c for powers, c in terms.items()}


def _least_w(formula: Formula, polynomials: list[Terms], weights: list[int]) -> float:
    """The v of the theorem, or 0."""
    dim, forms = len(weights), [_weighted(terms, weights) for terms in polynomials]
    highest = max(powers[-1] for form in forms for powers in form)
    if highest > _HIGHEST_POWER or sum(map(table_size, forms)) > MOST_ENTRIES:
        return 0.0
    tables = [Taylor(levelled([form]), dim + 1) for form in forms]
    boxes, least, work, polished = projective_cover(dim)[:-1], 0.0, 0.0, 0
    while work < _WORK and polished < 3 * dim:  # tuned: three more cuts across each axis
        pulse()
        work += _WORK_OF_A_ROUND + len(boxes) * sum(table.cost for table in tables)
        boxes = boxes[joined_signs(formula, [table.signs(boxes) for table in tables]) >= 0]
        lows = boxes.centres[:, -1] - boxes.halves[:, -1]
        least = float(lows.min(initial=1))
        if not len(boxes) or boxes.halves.max(axis=1).min() < 2**-40:
            break
        polished += least > 0
        boxes = boxes[lows > 2 * least] + boxes[lows <= 2 * least].halved()
    return least


def _aligned(polynomials: list[Terms], dim: int) -> ExactMatrix:
    """A basis whose last vectors are those along which the leading forms are constant. Among
    these, the same is done for the forms that lead there."""
    basis, done = sympy.eye(dim), 0
    while True:
        exact = ExactMatrix.of_given(basis.tolist(), np.array(basis, float))
        changed = [substituted(terms, exact) for terms in polynomials]
        rest = [{k: c for k, c in terms.items() if not any(k[:done])} for terms in changed]
        top = max(map(degree_of, rest))
        gradients: dict[object, list[Fraction]] = defaultdict(lambda: [Fraction(0)] * dim)
        for which, terms in enumerate(rest):
            for (powers, c), i in itertools.product(terms.items(), range(done, dim)):
                if sum(powers) == top and powers[i]:
                    gradients[which, changed_power(powers, i, -1)][i] = c * powers[i]
        system = sympy.Matrix([row[done:] for row in gradients.values()])
        if not gradients or not (constant := system.nullspace()):
            return exact
        varying = [sympy.eye(dim - done)[:, i] for i in system.rref()[1]]
        basis[:, done:] = basis[:, done:] * sympy.Matrix.hstack(*varying, *constant)
        done += len(varying)


def _weighted_radius(formula: Formula, polynomials: list[Terms], basis: ExactMatrix) -> float:
    changed = [substituted(terms, basis) for terms in polynomials]
    trimmed = [*map(_without_mixed_squares, changed)]
    for larger in [changed] + [trimmed] * (trimmed != changed):
        weights = _weights(larger)
        if (least := _least_w(formula, larger, weights)) ** max(weights) > 1e-30:
            # The factor keeps the ball clear of the set, and so covers rounding too.
            return 1.5 * math.hypot(*(np.abs(basis.rounded()) @ least ** -np.array(weights)))
    return math.inf


def _radius(formula: Formula, polynomials: list[Terms], sizes: ExactMatrix) -> float:
    """Each part of a union may need its own weights, and any part bounds an intersection."""
    join, parts = (np.logical_and, []) if isinstance(formula, int) else formula
    if join is np.logical_or:
        radius = 0.0
        for part in parts:
            if (radius := max(radius, _radius(part, polynomials, sizes))) == math.inf:
                break
        return radius
    for part in parts:
        if not isinstance(part, int) and (radius := _radius(part, polynomials, sizes)) < math.inf:
            return radius
    dim, used = len(sizes.numerators), leaves(formula)
    own = [terms if i in used else {(0,) * dim: Fraction(1)} for i, terms in enumerate(polynomials)]
    radius = _weighted_radius(formula, own, sizes)
    if radius == math.inf and math.comb(max(map(degree_of, own)) + dim, dim) <= _MOST_TERMS:
        basis = _aligned([substituted(terms, sizes) for terms in own], dim)
        return _weighted_radius(formula, own, sizes @ basis)
    return radius


def enclosing_radius(formula: Formula, polynomials: list[Terms], frame: Array) -> float:
    """Infinite if none is found, or none is needed. `frame` takes a ball to roughly the set."""
    rounder = [substituted(terms, ExactMatrix.of(frame)) for terms in polynomials]
    if _least_w(formula, rounder, [1] * len(frame)):
        return math.inf
    return _radius(formula, polynomials, ExactMatrix.of(np.diag(norms(frame))))
