"""Proved coefficients: filter the harmonic sums, and raise the precision until the digits hold."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from flint import arb

from .._common import checks
from .._common.flint import ball_around, precision
from .._common.limits import Limit
from ..errors import InputError, UndecidedError
from ..results import Enclosure
from ._balls import Number, Rows, enclosed
from ._enclose import bits_for, to_enclosure
from ._filter import filter_multipliers
from ._harmonics import harmonic_degrees
from ._monomials import Powers, check_monomial_size, to_monomials
from ._polytope_integrals import polytope_integrals
from ._transform import Values, check_rule_size, rule_sums

Filter = str | Sequence[Number]  # "optimal", "none", or the multipliers m_0, ..., m_d

_ZERO_BITS = 48  # how much further than its digits a coefficient is followed before it counts as 0
_ATTEMPTS = 7


@dataclass(frozen=True)
class ProvedCoefficients:
    """Enclosures of a polynomial's coefficients, in harmonics or, if it has `powers`, in monomials.

    Each is exact or good to `digits` significant digits, but for those whose indices are in
    `absolute`. These contain 0, and are narrower than 10^(−digits − 20) times the integral of f
    against the constant harmonic. Whether they are exactly 0 is not decided.
    """

    dim: int
    degree: int
    exactness: int | None  # of the rule; None for true integrals
    digits: int
    enclosures: tuple[Enclosure, ...] = field(repr=False)
    absolute: tuple[int, ...] = field(repr=False)
    powers: tuple[Powers, ...] | None = field(repr=False)


def _filtered_degree(degree: int, filter: Filter) -> int:
    degree = checks.integer("degree", degree)
    if isinstance(filter, str):
        optimal = checks.choice("filter", filter, ("optimal", "none")) == "optimal"
        return degree - degree % 2 if optimal else degree
    if len(filter) <= degree:
        raise InputError(
            f"filter has {len(filter)} multipliers; degree {degree} needs {degree + 1}, one for "
            "each degree from 0"
        )
    return degree


def _multipliers(filter: Filter, dim: int, degree: int, bits: int) -> list[arb]:
    if not isinstance(filter, str):
        return [enclosed(m) for m in filter[: degree + 1]]
    if filter == "none":
        return [arb(1)] * (degree + 1)
    digits = min(bits // 3, Limit.DIGITS.current)
    return [ball_around(m.lower, m.upper) for m in filter_multipliers(dim, degree, digits)]


def _shortfall(ball: arb, scale: arb, bits: int) -> int | None:
    """How many bits of accuracy a coefficient lacks; None if there is no telling."""
    if not ball.is_finite():
        return None
    if ball.is_exact():
        return 0
    if not ball.contains(0):
        return max(bits - ball.rel_accuracy_bits(), 0)
    if not scale > 0:
        return None
    mantissa, exponent = (ball.abs_upper() / scale).upper().man_exp()
    return max(int(mantissa).bit_length() + int(exponent) + bits + _ZERO_BITS, 0)


def _first_precision(degree: int, digits: int, basis: str) -> int:
    """Tuned, so that one attempt is the rule. Monomials cancel by about a bit for each degree."""
    return bits_for(digits) + _ZERO_BITS + 16 + (3 * degree // 2 if basis == "monomial" else 0)


def _proved(
    sums: Callable[[int], list[arb] | None],
    dim: int,
    degree: int,
    exactness: int | None,
    filter: Filter,
    digits: int,
    basis: str,
) -> ProvedCoefficients:
    """`sums(accuracy)` aims at so many bits, and works at the precision that it finds."""
    if checks.choice("basis", basis, ("harmonic", "monomial")) == "monomial":
        check_monomial_size(dim, degree)
    bits, accuracy = bits_for(digits), _first_precision(degree, digits, basis)
    guard = 32 + (2 * degree if dim > 2 else 0)  # the axes' recurrences widen their balls
    for attempt in range(_ATTEMPTS):
        lacking: list[int | None] = [None]
        with precision(accuracy + guard):
            if (unfiltered := sums(accuracy)) is not None:
                multipliers = _multipliers(filter, dim, degree, accuracy + guard)
                degrees, powers = harmonic_degrees(dim, degree), None
                balls = [c * multipliers[j] for c, j in zip(unfiltered, degrees)]
                if basis == "monomial":
                    terms = to_monomials(balls, dim, degree)
                    balls, powers = list(terms.values()), tuple(terms)
                lacking = [_shortfall(ball, abs(unfiltered[0]), bits) for ball in balls]
        if all(lack == 0 for lack in lacking):
            absolute = (i for i, ball in enumerate(balls) if ball.contains(0) and ball.rad() > 0)
            with precision(bits + 8):  # unary plus rounds outward, to keep the fractions short
                enclosures = tuple(to_enclosure(+ball) for ball in balls)
            facts = dim, degree, exactness, int(digits)
            return ProvedCoefficients(*facts, enclosures, tuple(absolute), powers)
        # At a kink a root may keep only a part of the added bits, so later steps are bolder.
        lack = max(accuracy if lack is None else lack for lack in lacking)
        accuracy += min((2 * lack + 32) << attempt, 2 * accuracy)
    raise UndecidedError(
        f"the coefficients were not proved to {digits} digits, although the precision was raised "
        f"{_ATTEMPTS - 1} times: at some node the function is 0 or infinite, or has too sharp a "
        "cusp. Try another exactness, or fewer digits"
    )


def rule_coefficients(
    values: Values,
    dim: int,
    degree: int,
    *,
    even: bool = False,
    filter: Filter = "optimal",
    exactness: int | None = None,
    digits: int = 30,
    basis: str = "harmonic",
) -> ProvedCoefficients:
    """Algorithm 2's coefficients m_j Σ W_i f(y_i) Y(y_i), where `values` encloses f > 0.

    The rule is the product rule of `exactness`, by default 2 d + 1. With the optimal filter, an odd
    `degree` gives the even one below it. `even` promises that f(−x) = f(x).

    >>> from polystar.precise import BallGauge
    >>> proved = rule_coefficients(BallGauge(3).radii, 3, 2, even=True)
    >>> round(float(proved.enclosures[0]) ** 2 / 4, 10), proved.absolute
    (3.1415926536, (4, 5, 6, 7, 8))
    """
    dim, degree = checks.dimension(dim), _filtered_degree(degree, filter)
    Limit.DIM.check(dim, "the proved transform")
    exactness = 2 * degree + 1 if exactness is None else checks.integer("exactness", exactness)
    count = exactness // 2 + 1
    if isinstance(filter, str) and filter == "optimal" and 2 * count - 1 <= degree:
        raise InputError(
            f"the rule is too coarse: it has exactness {2 * count - 1}, and the optimal filter of "
            f"degree {degree} needs at least {degree + 1}. Raise the exactness or lower the degree"
        )
    check_rule_size(dim, degree, count, _first_precision(degree, digits, basis))

    def sums(accuracy: int) -> list[arb] | None:
        return rule_sums(values, dim, degree, count, even, accuracy + 2 * degree + 32)

    return _proved(sums, dim, degree, 2 * count - 1, filter, digits, basis)


def polytope_coefficients(
    vertices: Rows,
    incidences: Sequence[Sequence[int]],
    degree: int,
    *,
    function: str = "radial",
    even: bool = False,
    filter: Filter = "optimal",
    digits: int = 30,
    basis: str = "harmonic",
) -> ProvedCoefficients:
    """The true coefficients m_j ∫ f Y of a polytope's radial function or gauge, in dim 2 or 3.

    `incidences` lists the vertices of each facet, in any order, and must be exactly true. The
    origin must be inside. `even` promises that the polytope is its own negative.
    """
    function = checks.choice("function", function, ("radial", "gauge"))
    degree = _filtered_degree(degree, filter)

    def sums(accuracy: int) -> list[arb] | None:
        return polytope_integrals(vertices, incidences, degree, function, even, accuracy)

    return _proved(sums, len(vertices[0]), degree, None, filter, digits, basis)
