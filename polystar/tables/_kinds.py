"""What each kind of table holds."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .. import theory
from .._common.limits import Limit
from .._common.notation import polynomial_text
from .._common.recurrence import area_parts, harmonic_dimension, sphere_alpha, values_at_zero
from ..results import Enclosure


@dataclass(frozen=True)
class Symbolic:
    """Σ c base^e over the `terms` (e, c), where the base is "pi" or the filter's root "lam"."""

    terms: tuple[tuple[int, Fraction], ...]
    base: str = "pi"

    def text(self, language: str) -> str:
        name = {"pi": r"\pi", "lam": r"\lambda"}[self.base] if language == "latex" else self.base
        return polynomial_text({(e,): c for e, c in self.terms}, [name], language)


Cell = int | Fraction | Symbolic | Enclosure | None
Rows = Iterator[list[Any]]  # of cells


def _times_pi(factor: Fraction, power: int, digits: int | None) -> Cell:
    if digits is None:
        return Symbolic(((power, factor),)) if power and factor else factor
    if not (power and factor):
        return Enclosure(factor, factor)
    from ..precise import constants

    return constants.times_pi(factor, power, digits)


def _gegenbauer(alpha: Fraction, degree: int, digits: int | None) -> Rows:
    from .._common.flint import to_coefficients
    from ..exact import normalised

    at_one = math.prod(((2 * alpha + i) / (i + 1) for i in range(degree)), start=Fraction(1))
    for power, c in list(enumerate(to_coefficients(normalised(degree, alpha))))[degree % 2 :: 2]:
        yield [power, _times_pi(c * at_one, 0, digits), _times_pi(c, 0, digits)]


def _zonal(dim: int, degree: int, digits: int | None) -> Rows:
    factor, exponent = area_parts(dim)
    for power, _, c in _gegenbauer(sphere_alpha(dim), degree, None):
        assert isinstance(c, Fraction)
        yield [power, _times_pi(c * harmonic_dimension(dim, degree) / factor, -exponent, digits)]


def _radon(dim: int, degree: int, digits: int | None) -> Rows:
    factor, exponent = area_parts(dim - 1)
    yield [_times_pi(factor * values_at_zero(degree, sphere_alpha(dim))[degree], exponent, digits)]


def _filter(dim: int, degree: int, digits: int | None) -> Rows:
    from .._common.flint import to_coefficients
    from ..exact import multiplier_residues, root_modulus
    from ..precise import filter_multipliers

    def in_root(polynomial: Any) -> Cell:
        terms = tuple((e, c) for e, c in enumerate(to_coefficients(polynomial)) if c)
        return terms[0][1] if polynomial.degree() == 0 else Symbolic(terms, "lam")

    if digits is not None:
        yield from ([j, m] for j, m in enumerate(filter_multipliers(dim, degree, digits)))
        return
    for j, residue in enumerate(multiplier_residues(dim, degree)):
        yield [j, in_root(residue), in_root(root_modulus(dim, degree)) if j == 1 else None]


def _gauss(alpha: Fraction, count: int, digits: int) -> Rows:
    from ..precise import gauss_rule

    rule = gauss_rule(count, alpha, digits)
    return map(list, zip(range(1, count + 1), rule.node_enclosures, rule.weight_enclosures))


def _sphere(dim: int, exactness: int, digits: int) -> Rows:
    from ..precise import sphere_rule

    rule = sphere_rule(dim, exactness, digits)
    pairs = zip(rule.weight_enclosures, rule.node_enclosures)
    yield from ([i, weight, *node] for i, (weight, node) in enumerate(pairs, 1))


def _bounds(dim: int, degree: int, digits: int) -> Rows:
    formulas = (
        theory.filter_root,
        theory.kolmogorov_bound,
        theory.sharp_constant,
        theory.arccos_bound,
        theory.newman_shapiro_bound,
    )
    yield [formula(dim, degree, digits=digits) for formula in formulas]


@dataclass(frozen=True)
class Kind:
    """For each pair of values of the two `keys`, `rows` gives the rest of about `size` rows."""

    keys: tuple[str, str]
    columns: tuple[str, ...]
    rows: Callable[[Any, int, Any], Rows]
    size: Callable[[Any, int], int]
    conventions: str
    exact: bool = True
    used: Callable[[int], int] = int  # the value of the second key that is really used


def _even(degree: int) -> int:
    return degree // 2 * 2


def _rule_entries(dim: int, exactness: int) -> int:
    Limit.DIM.check(dim, "the rule")
    return 2 * (exactness // 2 + 1) ** (dim - 1) * (dim + 1)


_ROOT = "lam is the largest root of G_(k+1), with degree = 2k and alpha = (dim - 2)/2"
KINDS = {
    "gegenbauer": Kind(
        ("alpha", "degree"),
        ("power", "classical", "normalised"),
        _gegenbauer,
        lambda _, degree: degree + 1,
        "coefficients of t^power in the Gegenbauer polynomials C (classical) and G (with G(1) = "
        "1), orthogonal for (1 - t^2)^(alpha - 1/2); on the sphere alpha = (dim - 2)/2",
    ),
    "zonal": Kind(
        ("dim", "degree"),
        ("power", "coefficient"),
        _zonal,
        lambda _, degree: degree + 1,
        "coefficients of t^power in Z = (dim H) G / |S|, with G(1) = 1 and |S| the surface area",
    ),
    "filter": Kind(
        ("dim", "degree"),
        ("j", "multiplier", "minimal_polynomial"),
        _filter,
        lambda _, degree: degree + 1,
        "multipliers m_j of the optimal filter u = sum m_j Z_j, with m_0 = 1 and m_1 = lam; "
        f"{_ROOT}",
        used=_even,
    ),
    "radon": Kind(
        ("dim", "degree"),
        ("multiplier",),
        _radon,
        lambda _, degree: 1 + degree // 10,
        "the factor by which integration over great subspheres (surface area) multiplies harmonics",
    ),
    "gauss": Kind(
        ("alpha", "count"),
        ("i", "node", "weight"),
        _gauss,
        lambda _, count: 2 * count,
        "Gauss rules for the weight (1 - t^2)^(alpha - 1/2) on [-1, 1], not normalised",
        exact=False,
    ),
    "sphere": Kind(
        ("dim", "exactness"),
        ("i", "weight"),
        _sphere,
        _rule_entries,
        "the product rule for surface area: Gauss nodes in x1, x2, ... and equal angles from 0 in "
        "the last two coordinates",
        exact=False,
        used=lambda exactness: exactness | 1,
    ),
    "bounds": Kind(
        ("dim", "degree"),
        ("lam", "kolmogorov", "sharp", "arccos", "newman_shapiro"),
        _bounds,
        lambda _, degree: 5 + degree,
        "errors per unit of the Lipschitz constant: a lower bound for any method, the worst case "
        f"of the exact convolution, the bound for Algorithm 2, and the paper's bound; {_ROOT}",
        exact=False,
        used=_even,
    ),
}
