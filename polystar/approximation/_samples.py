"""A body's values on a rule, which can stand in for the body."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array, frozen, norms, subtended
from .._common.checks import brief
from .._common.facades import face_of, inner_of
from .._common.files import PathLike
from .._common.limits import check_fixed_degree
from .._common.progress import Progress
from .._common.rounding import LENIENCE, contradiction
from .._shapes import FUNCTIONS, Regularity, Shape
from ..bodies import Body, shape_of
from ..errors import InputError, LimitError
from ..sphere import Cubature, Rule, cubature_of, degrees, product_rule, rule_of
from ._dispatch import Dispatch


@dataclass(frozen=True, eq=False)
class SampleSet:
    """The inside of `Samples`. What it says of the body has the names that a shape uses.

    `constants` and `error` may be functions, which are called when a bound first needs them.
    """

    rule: Cubature
    function: str
    values: Array
    center: Array
    constants: Regularity | Callable[[], Regularity]
    symmetric: bool
    error: float | Callable[[], float]

    def __post_init__(self) -> None:
        frozen(self.values), frozen(self.center)

    @property
    def dim(self) -> int:
        return self.rule.dim

    @cached_property
    def stated_regularity(self) -> Regularity:
        return self.constants() if callable(self.constants) else self.constants

    @property
    def noise(self) -> float:
        return self.error() if callable(self.error) else self.error

    def values_of(self, function: str) -> Array:
        return self.values if function == self.function else 1 / self.values

    @cached_property
    def _extremes(self) -> tuple[float, float]:
        return float(self.values.min()), float(self.values.max())

    def value_range(self, function: str) -> tuple[float, float]:
        least, greatest = self._extremes
        return (least, greatest) if function == self.function else (1 / greatest, 1 / least)

    @cached_property
    def regularity(self) -> Regularity:
        known = self.stated_regularity
        if known.log < math.inf or min(known.radial, known.gauge) == math.inf:
            return known.sampled(
                self.value_range("radial"), self.noise + LENIENCE, math.inf
            )  # only a check
        return known.sampled(
            self.value_range("radial"), self.noise + LENIENCE, self.rule.covering_angle()
        )

    def analysed(self, values: Array, degree: int) -> Array:
        """The harmonic coefficients of a function of the samples."""
        coefficients = self.rule.analyse(values, degree)
        if self.symmetric and self.rule.antipodal:
            coefficients[degrees(self.dim, degree) % 2 == 1] = 0
        return coefficients


class Samples:
    """A body's radial function or gauge at a rule's nodes, with what the body knows of itself.

    Made by `sample`. They take the body's place in `approximate`, `harmonic_component`,
    `intersection_body` and `sos_certificate`, and `save` writes them to a file.
    """

    _inner: SampleSet

    @property
    def dim(self) -> int:
        """The dimension of the space."""
        return self._inner.dim

    @property
    def function(self) -> str:
        """What was sampled: "radial" or "gauge"."""
        return self._inner.function

    @property
    def values(self) -> Array:
        """The value at each node."""
        return self._inner.values

    @property
    def center(self) -> Array:
        """The point that the body moved to the origin."""
        return self._inner.center

    @property
    def rule(self) -> Rule:
        """The rule at whose nodes the values were taken."""
        return rule_of(self._inner.rule)

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"Samples(function={self.function!r}, {self.rule!r})"


def checked_source(body: Any) -> Shape | SampleSet:
    if not isinstance(body, (Body, Samples)):
        raise InputError(
            f"body is {brief(body)}; it must be a Body or Samples. For a file use polystar.load, "
            "and for a function Body.from_radial"
        )
    return inner_of(body)


def chosen_rule(
    source: Shape | SampleSet,
    default: int,
    exactness: int | None,
    rule: Rule | None,
    job: str,
    advice: str = "",
) -> Cubature:
    """The rule that the arguments ask for; by default the product rule of exactness `default`."""
    if exactness is not None and rule is not None:
        raise InputError("both exactness and rule are given; give one of them")
    if isinstance(source, SampleSet):
        if rule not in (None, rule_of(source.rule)) or exactness not in (
            None,
            source.rule.exactness,
        ):
            raise InputError("samples come with their rule; leave out exactness and rule")
        return source.rule
    if rule is None:
        exactness = default if exactness is None else checks.integer("exactness", exactness)
        return product_rule(source.dim, exactness, job, advice)
    if (cubature := cubature_of(rule)).dim != source.dim:
        raise InputError(
            f"the rule has dim {rule.dim} and the body dim {source.dim}; they must agree"
        )
    return cubature


def taken(
    source: Shape | SampleSet, function: str, rule: Cubature, dispatch: Dispatch
) -> SampleSet:
    if isinstance(source, SampleSet):
        return source
    source.check_declarations()
    values = np.empty(len(rule))
    if source.symmetric and rule.antipodal:
        dispatch.fill(values[: len(rule) // 2], source, function, rule)
        rule.mirror(values)
    else:
        dispatch.fill(values, source, function, rule)
    source.check_samples(rule, function, values)
    center = np.zeros(source.dim) if source.center is None else source.center.copy()
    noise = partial(getattr, source, "noise")
    samples = SampleSet(rule, function, values, center, Regularity(), source.symmetric, noise)
    if source.is_deferred:
        return replace(samples, constants=partial(_constants, source, samples))
    return replace(samples, constants=_constants(source, samples), error=source.noise)


def _constants(shape: Shape, samples: SampleSet) -> Regularity:
    """What the body declares, if that gives the sampled function a constant. Otherwise it follows
    from the radii, which dense samples bound, or else a short search."""
    if not shape.trusted:
        return Regularity()
    known = shape.regularity if shape.is_deferred else shape.stated_regularity
    function, rule = samples.function, samples.rule
    if known.constant(function) < math.inf:
        return known
    if not (shape.convex or min(known.radial, known.gauge) < math.inf):
        return known
    radii, angle, noise = (
        samples.value_range("radial"),
        rule.covering_angle(),
        shape.noise + LENIENCE,
    )
    known = known.sampled(radii, noise, angle, convex=shape.convex)
    # Tuned. From convexity, the constant grows as the square of the ratio of the radii.
    if known.constant(function) == math.inf or (shape.convex and known.outer > 1.5 * radii[1]):
        known &= shape.searched_regularity(max(5 * len(rule), 15_000))
        known = known.sampled(radii, noise, angle, convex=shape.convex)
    for pair in rule.steep_pairs(samples.values):
        ends = np.vstack([rule.nodes_in(slice(i, i + 1)) for i in pair])
        rise = np.ptp(samples.values[pair]) - noise * samples.values[pair].sum()
        if rise > 0 and (
            slope := rise / (subtended(norms(ends[0] - ends[1])) + EPS)
        ) > known.constant(function):
            raise contradiction(
                f"the slope of the {function} function", slope, known.constant(function)
            )
    return known


def sample(
    body: Body,
    degree: int = 30,
    *,
    function: str = "radial",
    exactness: int | None = None,
    rule: Rule | None = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    progress: Progress = None,
    chunk_size: int | None = None,
) -> Samples:
    """Evaluate a body once, on the rule that `approximate` would use for `degree`.

    Chunks of `chunk_size` nodes go to `executor`, if there is one. With a `checkpoint` file, each
    finished chunk is recorded, and a later call goes on from there.

    >>> import polystar as ps
    >>> samples = sample(ps.gallery.simplex(3), degree=20)
    >>> len(samples), [ps.approximate(samples, degree).degree for degree in (10, 20, 40)]
    (882, [10, 20, 40])
    """
    shape, function = shape_of(body), checks.choice("function", function, FUNCTIONS)
    degree = checks.integer("degree", degree)
    try:
        nodes = chosen_rule(shape, 2 * degree + 1, exactness, rule, "the sampling")
    except LimitError:  # more nodes are of no use if `approximate` must refuse the degree
        check_fixed_degree(body.dim, degree, "the approximation that these samples are for")
        raise
    dispatch = Dispatch(executor, checkpoint, progress, chunk_size)
    return face_of(taken(shape, function, nodes, dispatch), Samples)
