"""The slices of a polystar body, as one polynomial.

Theorem. The slice by x⊥ is the Radon transform of ρ^(n−1)/(n − 1) at x. That transform takes a
polynomial to a polynomial, and being an average it keeps a relative error. So the extreme slices
are the extrema of a polynomial: exactly if ρ is one, and nearly if the gauge is.
"""

import numpy as np

from ..._common.arrays import EPS
from ..._common.recurrence import sphere_alpha, sphere_area, values_at_zero
from ..._common.rounding import ARITHMETIC, above
from ..._shapes import Polynomial, Shape
from ...sphere import (
    Expansion,
    ProductRule,
    SpherePolynomial,
    expansion_of,
    largest_count,
    maximise,
    polynomial_of,
)
from ._search import SliceSearch

_SLICE_NODES = 3e6  # tuned: the largest grid that is used unasked


def exact_intersection(shape: Shape, form: Polynomial) -> tuple[Expansion, float] | None:
    """The Radon transform of p^k/k, with k = n − 1.

    If |p| <= M is off by r on the grid, p^k is off by k r (M + r)^(k−1), and by its rounding.
    The result's own allowance covers the multipliers and a later evaluation.
    """
    if form.function != "radial":
        return None
    p, size = form.expansion, shape.dim - 1
    shape.check_size(size)
    slices = expansion_of((SpherePolynomial(p.coefficients, p.dim) ** size).radon() / size)
    if size == 1:
        return slices, slices.rounding + 2 * p.rounding
    rule = ProductRule(shape.dim, slices.degree + 1)
    most = p.size + (rounding := p.rounding_on(rule))
    error = (size * rounding + EPS * most) * most ** (size - 1)
    multipliers = np.array(values_at_zero(slices.degree, sphere_alpha(shape.dim)), dtype=float)
    error = rule.projection_error(multipliers, most**size, error)
    return slices, error * sphere_area(size) / size + slices.rounding


def slice_polynomial(
    shape: Shape, form: Polynomial, tolerance: float
) -> tuple[Expansion, float, float] | None:
    p, size, most = form.expansion, shape.dim - 1, largest_count(shape.dim, _SLICE_NODES)
    if not shape.trusted or size * p.degree >= most:
        return None
    if exact := exact_intersection(shape, form):
        return exact[0], 0.0, exact[1]
    # q approximates p^(1−n). The Radon transform is an average, so it keeps a relative error.
    degree, found, least = p.degree + 8, None, 1e-2
    while degree + size * p.degree < min(most, 1000):
        rule = ProductRule(shape.dim, degree + 1)
        q = Expansion(rule.analyse(p.on(rule) ** -size, degree), p.dim)
        seen, rounding = _reciprocal_error(q, p, size)
        if seen + rounding < least:
            slices, least = expansion_of(polynomial_of(q).radon() / size), seen + rounding
            found = slices, least, slices.rounding
        if seen < rounding or seen + rounding < max(tolerance / 8, 1e-9):
            break
        degree += degree // 2
    return found


def _reciprocal_error(q: Expansion, p: Expansion, power: int) -> tuple[float, float]:
    """A bound on |q p^power − 1| in two parts: the computed polynomial's size, and its rounding.

    At a node, a product is off by at most what it gains when each factor grows by its error.
    """
    degree = q.degree + power * p.degree
    rule = ProductRule(p.dim, degree + 1)
    first, second = q.on(rule), p.on(rule)
    products = first * second**power
    grown = (np.abs(first) + q.rounding_on(rule)) * (np.abs(second) + p.rounding_on(rule)) ** power
    error = float((grown * (1 + (power + 6) * EPS) - np.abs(products)).max()) + EPS
    residual, size = (
        Expansion(rule.analyse(products - 1, degree), p.dim),
        float(np.abs(products - 1).max()),
    )
    return residual.size, rule.projection_error(np.ones(degree + 1), size, error)


def narrow_by_polynomial(search: SliceSearch, form: Polynomial) -> float | None:
    """Set the whole bracket, and return the relative error of the polynomial; None if too large."""
    if (found := slice_polynomial(search.shape, form, search.budget.tolerance)) is None:
        return None
    (polynomial, relative, absolute), (low, high) = found, found[0].value_range
    # The polynomial's own search is relative to its largest value.
    tolerance = search.budget.tolerance / 2 * (1 if search.sign > 0 else max(low / high, 1e-3))
    best, _ = maximise(
        polynomial if search.sign > 0 else -polynomial, search.budget.share(1, tolerance)
    )
    slack = relative / (1 - relative) + ARITHMETIC
    best.lower -= slack * abs(best.lower) + above(absolute)
    best.upper += slack * abs(best.upper) + above(absolute)
    search.best = best
    return relative + absolute / abs(best.value)
