"""Algorithm 3: the intersection body, whose radial function is the volume of the slice by x⊥."""

import math
from concurrent.futures import Executor
from typing import Any

import numpy as np

from .._common import checks
from .._common.files import PathLike
from .._common.progress import Progress, job, report
from .._common.recurrence import sphere_area
from .._shapes import Origin, PolystarShape, Regularity, Shape, known
from ..approximation import Dispatch, Samples, checked_source, plan, sampling_phase, within
from ..bodies import Body, Polystar, body_of
from ..errors import InputError
from ..sphere import Rule, expansion_of, polynomial_of
from ._slices import exact_intersection, slice_range


def _untruncated(shape: Shape, tolerance: float | None) -> Polystar | None:
    if shape.polynomial is None:
        return None
    shape.check_size(shape.dim)
    exact = exact_intersection(shape, shape.polynomial)
    if exact is None or (tolerance is not None and exact[1] > checks.real("tolerance", tolerance)):
        return None
    polynomial, bound = exact
    floor = slice_range(shape)[0] - bound
    try:
        return body_of(PolystarShape(polynomial, "radial", Origin(bound, floor=floor)))
    except InputError as error:  # slices are positive, so only rounding can have made it otherwise
        raise InputError(
            f"the body's smallest slices are lost in the rounding of its largest, {bound:.2g}; "
            "give a degree, which smooths them, or use slice_volume"
        ) from error


def intersection_body(
    body: Body | Samples,
    degree: int | None = None,
    *,
    tolerance: float | None = None,
    filter: Any = "optimal",
    exactness: int | None = None,
    rule: Rule | None = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    progress: Progress = None,
) -> Polystar:
    """The Radon transform of Algorithm 2's approximation of ρ^(n−1)/(n−1), as a polyradial body.

    Its value at x differs from the volume of the slice by x⊥ by at most `error_bound`, which is
    |S'| R^(n−2) κ arccos λ. The options are those of `approximate`, but for `function` and
    `convex`. A polyradial body that is given no degree, filter or rule gets its whole intersection
    body, with no error but rounding.

    >>> import polystar as ps
    >>> round(intersection_body(ps.gallery.ball(3), 4).radial([0, 0, 1]) / math.pi, 12)
    1.0
    """
    source, dispatch = checked_source(body), Dispatch(executor, checkpoint, report)
    plain = degree is exactness is rule is None and isinstance(filter, str) and filter == "optimal"
    size, area = source.dim - 1, sphere_area(source.dim - 1)

    def constant(regularity: Regularity) -> float:
        if size > 1:
            if regularity.outer == math.inf:
                return math.inf
            checks.raisable(np.array([regularity.outer]), size - 1)
        return area * regularity.outer ** (size - 1) * regularity.radial

    def attempt(aim: float | None) -> Polystar:
        mollifier = plan(source, degree, aim, filter, exactness, rule, constant)
        samples = sampling_phase(source, "radial", mollifier.rule, mollifier.degree, dispatch)
        checks.raisable(np.array(samples.value_range("radial")), size)
        # The Radon transform is |S'| times an average, which increases no bound.
        least, greatest = (area / size * end**size for end in samples.value_range("radial"))
        values = samples.values_of("radial") ** size
        values *= area / size
        result = mollifier.apply(samples, values, (least, greatest))
        polynomial = polynomial_of(result.polynomial).radon() / area
        slack = expansion_of(
            polynomial
        ).rounding  # it covers the roundings of each coefficient in that line
        bound, floor = known(result.error_bound + slack), result.floor - slack
        origin = Origin(bound, len(samples.rule), floor=floor)
        return body_of(PolystarShape(expansion_of(polynomial), "radial", origin))

    with job(progress, "intersection body"):
        whole = _untruncated(source, tolerance) if plain and isinstance(source, Shape) else None
        return whole or within(tolerance, attempt)
