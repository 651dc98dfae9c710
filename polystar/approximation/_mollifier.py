"""A filter, a degree and a rule that fit together, and the error bound that they give."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._common import checks
from .._common.arrays import EPS, Array
from .._common.checks import brief
from .._common.limits import HIGHEST_DEGREE, Limit, check_fixed_degree
from .._common.progress import phase
from .._common.recurrence import sphere_area
from .._shapes import Regularity, Shape
from ..errors import InputError
from ..sphere import (
    Cubature,
    Expansion,
    ProductRule,
    Rule,
    check_size,
    degree_within,
    degrees,
    float_multipliers,
    least_degree,
    power_error,
)
from ._samples import SampleSet, chosen_rule

DEFAULT_DEGREE = 30

Constant = Callable[[Regularity], float]  # the Lipschitz constant of what is approximated


@dataclass(frozen=True)
class Mollified:
    polynomial: Expansion
    error_bound: float  # infinite if there is none
    floor: float  # below the polynomial, if positive
    deficit: float | None = None  # if known: a constant whose addition makes this gauge convex


class Filter(NamedTuple):
    degree: int
    multipliers: Array | None  # None for the optimal filter
    kappa: float  # the Lipschitz constant, if it was needed to choose the degree; else infinite


@dataclass(frozen=True)
class Mollifier:
    """`multipliers` is None for the optimal filter."""

    degree: int
    rule: Cubature
    multipliers: Array | None
    constant: Constant
    kappa: float = math.inf  # the constant, if it was needed to choose the degree

    def apply(self, samples: SampleSet, values: Array, extremes: tuple[float, float]) -> Mollified:
        """Σ W_i f(y_i) u(⟨x, y_i⟩), for a function f of the samples with the given range.

        The weights W_i u(⟨x, y_i⟩) are nonnegative, and sum to 1 within the rule's defect. So the
        exact sum is within κ times their mean angle of f, and that angle includes the rounding of
        the nodes. An error in the values, or a relative one in the weights, passes through the sum
        unchanged. f is a sample to a power of at most n, times a constant, which takes 4 n u more.
        The transform adds its error in each degree, and `rounding` covers the multipliers, the
        constant term and a later evaluation.
        """
        dim, degree, rule, (least, greatest) = samples.dim, self.degree, self.rule, extremes
        optimal = self.multipliers is None
        factors = (
            float_multipliers(dim, degree // 2) if self.multipliers is None else self.multipliers
        )
        with phase(0.02 if isinstance(rule, ProductRule) else 0.4):
            defect = rule.defect(degree) if optimal else None
        # An exact rule reproduces constants, so only the variation of f need be rounded.
        middle = (least + greatest) / 2 if defect == 0 else 0.0
        with phase(0.9):
            coefficients = samples.analysed(values - middle, degree)
        coefficients *= factors[degrees(dim, degree)]
        coefficients[0] += middle * math.sqrt(sphere_area(dim))
        p = Expansion(coefficients, dim)
        if defect is None:
            return Mollified(p, math.inf, 0.0)
        transform = float(np.abs(factors) @ rule.analysis_errors(degree)) + rule.placement_error(
            degree
        )
        noise = power_error(samples.noise + 4 * EPS, dim)
        slack = (transform + EPS) * (greatest - middle) * (1 + defect) + p.rounding
        slack += (noise + defect + noise * defect) * greatest
        kappa = min(self.kappa, self.constant(samples.regularity))  # both are Lipschitz constants
        bound = kappa * rule.mean_angle(degree) + slack
        return Mollified(p, bound * (1 + 2 * dim * EPS), least - slack)


def _own_multipliers(filter: Any, dim: int) -> Array:
    if not hasattr(filter, "free_symbols") or hasattr(filter, "shape"):
        multipliers = checks.floats("filter", getattr(filter, "multipliers", filter), 1)
    else:
        from ..exact import zonal_multipliers

        multipliers = checks.floats("the filter's multipliers", zonal_multipliers(filter, dim))
        multipliers = multipliers / multipliers[0] if multipliers[0] > 0 else multipliers
    if not len(multipliers) or multipliers[0] <= 0:
        raise InputError(
            f"filter is {brief(filter)}; its mass, the multiplier m_0, must be positive"
        )
    return multipliers


def _required_constant(source: Shape | SampleSet, constant: Constant) -> float:
    kappa = constant(source.stated_regularity)
    if kappa == math.inf and (kappa := constant(source.regularity)) == math.inf:
        raise InputError(
            "tolerance needs a Lipschitz constant, and the body has none that is known; give "
            "degree instead, or declare one with lipschitz= (--lipschitz for a formula)"
        )
    return kappa


def chosen_filter(
    source: Shape | SampleSet,
    degree: int | None,
    tolerance: float | None,
    filter: Any,
    constant: Constant,
) -> Filter:
    named = checks.choice("filter", filter, ("optimal", "none")) if isinstance(filter, str) else ""
    multipliers = None if named else _own_multipliers(filter, source.dim)
    kappa = math.inf
    if tolerance is not None:
        if degree is not None or named != "optimal":
            raise InputError(
                "tolerance picks the degree of the optimal filter; leave out degree and filter"
            )
        tolerance, kappa = (
            checks.real("tolerance", tolerance),
            _required_constant(source, constant),
        )
        angle = tolerance * (1 - 1e-7) / kappa if kappa else math.inf
        needed = degree_within(source.dim, angle, HIGHEST_DEGREE)
        check_fixed_degree(source.dim, needed, "the approximation", "Allow a larger tolerance")
        degree = least_degree(source.dim, angle)
    elif degree is not None:
        degree = checks.integer("degree", degree)
    elif multipliers is not None:
        degree = len(multipliers) - 1
    else:
        degree = source.rule.exactness // 2 if isinstance(source, SampleSet) else DEFAULT_DEGREE
    if named == "optimal":
        degree -= degree % 2
    check_fixed_degree(source.dim, degree, f"the approximation of degree {degree}")
    if multipliers is not None and len(multipliers) <= degree:
        raise InputError(
            f"filter has {len(multipliers)} multipliers; degree {degree} needs {degree + 1}"
        )
    if named == "none":
        Limit.DEGREE.check(degree, "the approximation")
        multipliers = np.ones(degree + 1)
    return Filter(degree, multipliers, kappa)


def plan(
    source: Shape | SampleSet,
    degree: int | None,
    tolerance: float | None,
    filter: Any,
    exactness: Any,
    rule: Rule | None,
    constant: Constant,
) -> Mollifier:
    """Check the options and the size of the job, before anything is sampled."""
    degree, multipliers, kappa = chosen_filter(source, degree, tolerance, filter, constant)
    advice = "Allow a larger tolerance" if tolerance is not None and exactness is None else ""
    job = f"the approximation of degree {degree}"
    nodes = chosen_rule(source, 2 * degree + 1, exactness, rule, job, advice)
    check_size(source.dim, degree, "the approximation")
    if multipliers is None and nodes.exactness <= degree:
        raise InputError(
            f"the rule is too coarse: it has exactness {nodes.exactness}, and the error bound at "
            f"degree {degree} needs at least {degree + 1}. Raise the exactness or lower the degree"
        )
    return Mollifier(degree, nodes, multipliers, constant, kappa)
