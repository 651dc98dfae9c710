"""Algorithm 3: the intersection body, whose radial function is the volume of the slice by x⊥."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from typing import Any

import numpy as np

from .._common import checks
from .._common.files import PathLike
from .._common.progress import Progress, job, report
from .._common.recurrence import sphere_area
from ..approximation._algorithms import sampling_phase, within
from ..approximation._dispatch import Dispatch
from ..approximation._mollifier import plan
from ..approximation._samples import Samples, checked_source
from ..bodies import Body, Polystar
from ..bodies._regularity import Regularity, known
from ..errors import InputError
from ..sphere import Rule


def _untruncated(body: Body, tolerance: float | None) -> Polystar | None:
    if body._polynomial_form():
        body._check_size(body.dim)
    exact = body._exact_intersection()
    if exact is None or (tolerance is not None and exact[1] > checks.real("tolerance", tolerance)):
        return None
    polynomial, bound = exact
    floor = body._slice_range()[0] - bound
    try:
        return Polystar._approximation(polynomial, "radial", bound, None, None, floor)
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
        checks.raisable(np.array(samples._range("radial")), size)
        # The Radon transform is |S'| times an average, which increases no bound.
        least, greatest = (area / size * end**size for end in samples._range("radial"))
        values = samples._of("radial") ** size
        values *= area / size
        result = mollifier.apply(samples, values, (least, greatest))
        polynomial = result.polynomial.radon() / area
        slack = polynomial._rounding  # it covers the roundings of each coefficient in that line
        bound, floor = known(result.error_bound + slack), result.floor - slack
        return Polystar._approximation(polynomial, "radial", bound, len(samples), None, floor)

    with job(progress, "intersection body"):
        whole = _untruncated(source, tolerance) if plain and isinstance(source, Body) else None
        return whole or within(tolerance, attempt)
