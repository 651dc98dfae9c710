"""A body's values on a rule, which can stand in for the body."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array, frozen
from .._common.checks import brief
from .._common.files import PathLike
from .._common.limits import check_fixed_degree
from .._common.progress import Progress
from ..bodies import Body
from ..bodies._regularity import FUNCTIONS, Regularity
from ..errors import InputError, LimitError
from ..sphere import Rule
from ..sphere._basis import degrees
from ..sphere._rules import product_rule
from ._dispatch import Dispatch


@dataclass(frozen=True, eq=False, repr=False)
class Samples:
    """A body's radial function or gauge at a rule's nodes, with what the body knows of itself.

    Made by `sample`. They take the body's place in `approximate`, `harmonic_component`,
    `intersection_body` and `sos_certificate`, and `save` writes them to a file.
    """

    rule: Rule
    function: str
    values: Array
    center: Array
    _declared: Regularity = field(default_factory=Regularity)
    _symmetric: bool = False
    _noise: float = 1e-14

    def __post_init__(self) -> None:
        frozen(self.values), frozen(self.center)

    @property
    def dim(self) -> int:
        """The dimension of the space."""
        return self.rule.dim

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"Samples(function={self.function!r}, {self.rule!r})"

    def _of(self, function: str) -> Array:
        return self.values if function == self.function else 1 / self.values

    @cached_property
    def _extremes(self) -> tuple[float, float]:
        return float(self.values.min()), float(self.values.max())

    def _range(self, function: str) -> tuple[float, float]:
        least, greatest = self._extremes
        return (least, greatest) if function == self.function else (1 / greatest, 1 / least)

    @cached_property
    def _regularity(self) -> Regularity:
        known = self._declared
        if known.log < math.inf or min(known.radial, known.gauge) == math.inf:
            return known.sampled(self._range("radial"), self._noise, math.inf)  # only a check
        return known.sampled(self._range("radial"), self._noise, self.rule._covering_angle())

    def _analysed(self, values: Array, degree: int) -> Array:
        """The harmonic coefficients of a function of the samples."""
        coefficients = self.rule._analyse(values, degree)
        if self._symmetric and self.rule._antipodal:
            coefficients[degrees(self.dim, degree) % 2 == 1] = 0
        return coefficients


def checked_source(body: Any) -> Body | Samples:
    if not isinstance(body, (Body, Samples)):
        raise InputError(
            f"body is {brief(body)}; it must be a Body or Samples. For a file use polystar.load, "
            "and for a function Body.from_radial"
        )
    return body


def chosen_rule(
    source: Body | Samples,
    default: int,
    exactness: int | None,
    rule: Rule | None,
    job: str,
    advice: str = "",
) -> Rule:
    """The rule that the arguments ask for; by default the product rule of exactness `default`."""
    if exactness is not None and rule is not None:
        raise InputError("both exactness and rule are given; give one of them")
    if isinstance(source, Samples):
        if rule not in (None, source.rule) or exactness not in (None, source.rule.exactness):
            raise InputError("samples come with their rule; leave out exactness and rule")
        return source.rule
    if rule is None:
        exactness = default if exactness is None else checks.integer("exactness", exactness)
        return product_rule(source.dim, exactness, job, advice)
    if checks.instance("rule", rule, Rule).dim != source.dim:
        raise InputError(
            f"the rule has dim {rule.dim} and the body dim {source.dim}; they must agree"
        )
    return rule


def taken(source: Body | Samples, function: str, rule: Rule, dispatch: Dispatch) -> Samples:
    if isinstance(source, Samples):
        return source
    source._audit()
    values = np.empty(len(rule))
    if source.symmetric and rule._antipodal:
        dispatch.fill(values[: len(rule) // 2], source, function, rule)
        rule._mirror(values)
    else:
        dispatch.fill(values, source, function, rule)
    source._audit_values(rule, function, values)
    samples = Samples(
        rule, function, values, source.center, Regularity(), source.symmetric, source._noise
    )
    return replace(samples, _declared=_constants(source, samples)) if source._trusted else samples


def _constants(body: Body, samples: Samples) -> Regularity:
    """What the body declares, if that gives the sampled function a constant. Otherwise it follows
    from the radii, which the samples bound if they are dense enough, and else a survey does."""
    known = body._declared
    if known.constant(samples.function) < math.inf:
        return known
    if not (body.convex or min(known.radial, known.gauge) < math.inf):
        return known
    (least, greatest), angle = samples._range("radial"), samples.rule._covering_angle()
    known = known.sampled((least, greatest), body._noise, angle, convex=body.convex)
    tight = known.inner > least / 1.5 and known.outer < 1.5 * greatest  # tuned
    return known if tight else known & body._regularity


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
    body, function = (
        checks.instance("body", body, Body),
        checks.choice("function", function, FUNCTIONS),
    )
    degree = checks.integer("degree", degree)
    try:
        rule = chosen_rule(body, 2 * degree + 1, exactness, rule, "the sampling")
    except LimitError:  # more nodes are of no use if `approximate` must refuse the degree
        check_fixed_degree(body.dim, degree, "the approximation that these samples are for")
        raise
    return taken(body, function, rule, Dispatch(executor, checkpoint, progress, chunk_size))
