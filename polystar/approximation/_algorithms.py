"""Algorithms 1 and 2: harmonic components, and the mollified polynomial approximation."""

import math
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any

from .._common import checks
from .._common.files import PathLike
from .._common.limits import check_fixed_degree
from .._common.progress import Progress, job, phase, report
from .._shapes import FUNCTIONS, Origin, PolystarShape, Regularity, Shape, known
from ..bodies import Body, Polystar, body_of
from ..errors import InputError, LimitError, PolystarWarning
from ..sphere import (
    Cubature,
    Rule,
    SpherePolynomial,
    check_size,
    largest_count,
)
from ._convex_repair import convexified, on_finer_rules
from ._dispatch import Dispatch
from ._mollifier import Mollified, chosen_filter, plan
from ._samples import Samples, SampleSet, checked_source, chosen_rule, taken
from ._true_integrals import asks_for_true_integrals, has_true_integrals, true_convolution

_HUGE_DEGREE, _HUGE_RULE = 500, 1e7  # tuned: a result past either could be far smaller
_POINTER = (
    "best_approximation (--best) usually reaches a tolerance at a far lower degree, above all for "
    "a smooth body"
)


def sampling_phase(
    source: Shape | SampleSet, function: str, rule: Cubature, degree: int, dispatch: Dispatch
) -> SampleSet:
    """Take the samples, in a share of the job (tuned) that fits their cost."""
    if isinstance(source, SampleSet):
        return source
    with phase(0.9 if source.runs_user_code else 0.9 * source.cost / (source.cost + degree + 50)):
        return taken(source, function, rule, dispatch)


def within(tolerance: float | None, attempt: Callable[[float | None], Polystar]) -> Polystar:
    """Aim lower until what is added to the theorem's bound also fits into the tolerance."""

    def tried(aim: float | None) -> Polystar:
        with phase(1 if tolerance is None else 0.9):  # another attempt may follow
            return attempt(aim)

    aim, star = tolerance, tried(tolerance)
    for left in reversed(range(5)):
        if tolerance is None or aim is None or (star.error_bound or math.inf) <= tolerance:
            return star
        aim *= min(tolerance / (star.error_bound or tolerance), 0.95)
        star = tried(aim) if left and star.error_bound and aim > tolerance / 4 else star
    if star.error_bound is None:
        raise InputError(
            "tolerance needs an error bound, and the rule gives none: it has a negative weight, or "
            "is too far from exact"
        )
    raise InputError(
        f"tolerance {tolerance:g} cannot be reached: rounding, the rule or the repair of "
        f"convexity leaves an error bound of {star.error_bound:.3g}. Allow a larger tolerance"
    )


def approximate(
    body: Body | Samples,
    degree: int | None = None,
    *,
    tolerance: float | None = None,
    function: str = "radial",
    filter: Any = "optimal",
    exactness: int | str | None = None,
    rule: Rule | None = None,
    convex: bool = False,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    progress: Progress = None,
) -> Polystar:
    """Algorithm 2: the polystar body of p(x) = Σ W_i f(y_i) u(⟨x, y_i⟩).

    f is the body's radial function or gauge. If it has Lipschitz constant κ, u is the optimal
    filter and the rule is positive and exact in degree d + 1, then |p − f| <= κ arccos λ on the
    whole sphere. That, with an allowance for rounding, is `error_bound`; otherwise it is None.

    `degree` is 30 unless an absolute `tolerance` picks it. `filter` is "optimal", "none", a
    sequence of multipliers, or a SymPy polynomial, which is scaled to mass 1. The rule is `rule`,
    or else the product rule of `exactness`, by default 2 d + 1. For a polytope in dim 2 or 3,
    `exactness="exact"` takes the true integrals instead of a rule's sums.

    `convex=True` adds to a gauge a constant that makes it convex, and counts that in `error_bound`.
    Unless a rule or a checkpoint is given, it takes the true integrals if it can, and otherwise
    raises the exactness until that constant is small. For `executor` and `checkpoint` see `sample`.
    `progress` is as there, but covers every phase, and counts parts of the whole job.

    >>> import polystar as ps
    >>> approximate(ps.gallery.cube(3), degree=30)
    Polystar(dim=3, degree=30, function='radial', error_bound=0.3570)
    """
    source, function = checked_source(body), checks.choice("function", function, FUNCTIONS)
    if checks.flag("convex", convex) and function != "gauge":
        raise InputError('convex repairs a gauge, so it needs function="gauge" (--function gauge)')
    dispatch = Dispatch(executor, checkpoint, report)
    if (exactly := asks_for_true_integrals(exactness)) and not rule is checkpoint is None:
        raise InputError('exactness="exact" takes no samples; leave out rule and checkpoint')

    def constant(regularity: Regularity) -> float:
        return regularity.constant(function)

    def on_rule(aim: float | None, exactness: int | str | None) -> tuple[Mollified, int]:
        mollifier = plan(source, degree, aim, filter, exactness, rule, constant)
        with phase(0.5 if convex else 0.95):
            samples = sampling_phase(source, function, mollifier.rule, mollifier.degree, dispatch)
            values, extremes = samples.values_of(function), samples.value_range(function)
            return mollifier.apply(samples, values, extremes), len(samples.rule)

    def mollified(aim: float | None) -> tuple[Mollified, int | None]:
        free = convex and exactness is rule is checkpoint is None  # to choose the rule
        if exactly or (free and has_true_integrals(source)):
            chosen = chosen_filter(source, degree, aim, filter, constant)
            try:
                result = true_convolution(source, function, chosen)
                return convexified(result) if convex else result, None
            except InputError:  # the job is too large, or the polytope too nearly degenerate
                if exactly:
                    raise
        if free and isinstance(source, Shape):
            return on_finer_rules(source, partial(on_rule, aim))
        result, count = on_rule(aim, exactness)
        return convexified(result) if convex else result, count

    def attempt(aim: float | None) -> Polystar:
        result, count = mollified(aim)
        origin = Origin(
            known(result.error_bound), count, body.center, result.floor, repaired=convex
        )
        return body_of(PolystarShape(result.polynomial, function, origin))

    with job(progress, "approximating"):
        if tolerance is None or isinstance(source, SampleSet) or convex:
            return within(tolerance, attempt)
        try:
            star = within(tolerance, attempt)
        except LimitError as error:
            raise type(error)(f"{str(error).rstrip('.')}. {_POINTER}") from None
    if (
        star.degree > (_HUGE_DEGREE if star.dim > 2 else 4 * _HUGE_DEGREE)
        or (star.node_count or 0) > _HUGE_RULE
    ):
        warnings.warn(f"the tolerance needs degree {star.degree:,}. {_POINTER}", PolystarWarning, 2)
    return star


def harmonic_component(
    body: Body | Samples,
    degree: int,
    exactness: int | None = None,
    *,
    function: str = "radial",
    rule: Rule | None = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    progress: Progress = None,
) -> SpherePolynomial:
    """Algorithm 1: Σ W_i f(y_i) Z_d(⟨x, y_i⟩), which approximates f's component of degree d.

    `theory.component_error_bound` bounds its error. By default the rule is exact in degree
    2 d + 1, or beyond that as far as 20,000 nodes go.

    >>> import polystar as ps
    >>> round(harmonic_component(ps.gallery.ball(3), 0)([0, 0, 1]), 12)
    1.0
    """
    source, function = checked_source(body), checks.choice("function", function, FUNCTIONS)
    degree = checks.integer("degree", degree)
    default = max(2 * degree + 1, 2 * largest_count(source.dim, 20_000) - 1)
    check_fixed_degree(source.dim, degree, name := f"the component of degree {degree}")
    nodes = chosen_rule(source, default, exactness, rule, name)
    check_size(source.dim, degree, "the component")
    if nodes.exactness < 2 * degree:
        warnings.warn(
            f"the rule has exactness {nodes.exactness}, and Algorithm 1's guarantee needs at least "
            f"{2 * degree}; lower degrees will leak into the result",
            PolystarWarning,
            stacklevel=2,
        )
    with job(progress, "harmonic component"):
        dispatch = Dispatch(executor, checkpoint, report)
        samples = sampling_phase(source, function, nodes, degree, dispatch)
        whole = SpherePolynomial(samples.analysed(samples.values_of(function), degree), source.dim)
        return whole.component(degree)
