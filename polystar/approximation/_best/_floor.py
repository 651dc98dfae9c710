"""A floor under the error of every polynomial of a degree.

Theorem. Let masses μ_i, of either sign, at points y_i give every polynomial of degree d the sum 0.
Then Σ μ_i (p − f)(y_i) is the same for all such p. So none has an error below
|Σ μ_i (p − f)(y_i)| / Σ |μ_i|. For the best masses, that is the least error.

Any masses can be made so, by subtracting a polynomial times the weights of a rule that is exact in
degree 2 d. In floats some moments m = Σ μ_i Y(y_i) remain, and another polynomial q then changes
the sum by at most ‖m‖ ‖q − p‖, in L². If q has the error e and p has at most R on the rule's nodes,
then ‖q − p‖ <= √|S| (e + R), as the rule is exact for its square.
"""

import math

import numpy as np

from ..._common.arrays import EPS, Array
from ..._common.progress import pulse
from ..._common.recurrence import sphere_area
from ..._common.rounding import above
from ..._shapes import value_bounds
from ...sphere import Expansion, harmonic_errors, synthesise
from ._points import Points


def balanced(points: Points, masses: Array) -> Array:
    """The masses, changed on the grid so that their moments vanish."""
    rule, result = points.rule, masses.copy()
    excess = synthesise(points.moments(masses), points.dim, points.degree, rule.count)
    result[: len(rule)] -= rule.weights * excess.ravel()
    return result


def _moment_bound(points: Points, masses: Array) -> float:
    """On ‖m‖, for the points as they are stored.

    The vector of all harmonics has the length √(N/|S|) everywhere. An error of a component on the
    sphere is at most √|S| times as large in L².
    """
    rule, degree, area = points.rule, points.degree, sphere_area(points.dim)
    density = float(np.abs(masses[: len(rule)] / rule.weights).max())
    relative = rule.placement_error(degree) + harmonic_errors(points.dim, degree)[-1]
    relative += EPS * (len(points.further) + 4)
    transform = density * float(rule.analysis_errors(degree).sum()) * math.sqrt(area)
    sums = relative * float(np.abs(masses).sum()) * math.sqrt(points.size / area)
    return float(np.linalg.norm(points.moments(masses))) + transform + sums


def error_floor(points: Points, p: Expansion, masses: Array) -> float | None:
    """The theorem's floor for `balanced` masses; None if the body's values have no bound.

    The factor 2 in `leak` covers the step from the stored nodes to the true ones, and the rounding
    of the moments' norm. A sum of k terms is off by k u times their absolute sum.
    """
    rule, shape = points.rule, points.shape
    if not (shape.trusted or shape.linear_bounds):
        return None
    if not (total := float(np.abs(masses).sum())) > 0:
        return 0.0
    masses, everywhere = masses / total, np.vstack([rule.nodes, points.further])
    low, high = value_bounds(shape, points.function, everywhere, points.values)
    if not np.isfinite(high).all():
        return 0.0
    pulse()
    values = np.concatenate([p.on(rule), p.values(points.further) if len(points.further) else []])
    slope = above(float(p.parts @ np.arange(p.degree + 1.0)))  # Bernstein's, for each component
    slack = p.rounding + p.rounding_on(rule) + slope * rule.node_error
    reach = float(np.maximum(values - low, high - values).max()) + slack
    pulse()
    leak = 2 * math.sqrt(sphere_area(points.dim)) * _moment_bound(points, masses)
    summing = EPS * (len(masses) + 8)
    least = float(masses @ (values - np.where(masses > 0, high, low))) - slack
    return max(float((least - (leak + summing) * reach) / (1 + leak + summing)), 0.0)
