"""One field that holds the numbers of several, by the theorem of the primitive element."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import count

from flint import fmpq, fmpq_mat, fmpq_poly

from ..._common.limits import Limit
from ._field import ZERO, Algebraic, Field, Number, Row, coefficients_of
from ._roots import count_roots, narrowed


def _substituted(number: Number, generator: Number) -> Number:
    """The same number in a larger field, in which its own θ is `generator`."""
    value = ZERO
    for coefficient in reversed(coefficients_of(number)):
        value = value * generator + coefficient
    return value


def _solved(basis: list[list[fmpq]], targets: list[list[fmpq]]) -> list[list[fmpq]]:
    """The coordinates of each target in the basis. Raises ZeroDivisionError if it is none."""
    return fmpq_mat(basis).transpose().solve(fmpq_mat(targets).transpose()).transpose().tolist()


def _companion(field: Field) -> fmpq_mat:
    """Multiplication by θ, acting on rows of coefficients."""
    size = field.degree
    shifts = [[int(j == i + 1) for j in range(size)] for i in range(size - 1)]
    return fmpq_mat([*shifts, [-c for c in field.minimal.coeffs()[:-1]]])


def _in_powers_of_sum(first: Field, second: Field, weight: int) -> list[list[fmpq]]:
    """γ^N, α and β in the basis 1, γ, …, γ^(N−1) of Q(α) ⊗ Q(β), where γ = α + weight·β.

    An element of that algebra is the matrix of its coefficients of α^i β^j.
    """

    def monomial(i: int, j: int) -> fmpq_mat:
        matrix = fmpq_mat(first.degree, second.degree)
        matrix[i, j] = 1
        return matrix

    times_alpha, times_beta = _companion(first).transpose(), _companion(second) * weight
    powers = [monomial(0, 0)]
    for _ in range(first.degree * second.degree):
        powers.append(times_alpha * powers[-1] + powers[-1] * times_beta)
    targets = [powers.pop(), monomial(1, 0), monomial(0, 1)]
    return _solved([power.entries() for power in powers], [target.entries() for target in targets])


def _field_of_sum(first: Field, second: Field, weight: int, polynomial: fmpq_poly) -> Field:
    """Q(α + weight·β), given a polynomial that vanishes there."""
    factors = [factor for factor, _ in polynomial.factor()[1]]
    bits = 8
    while True:
        alpha, beta = (narrowed(field.minimal, field.interval, bits) for field in (first, second))
        interval = alpha[0] + weight * beta[0], alpha[1] + weight * beta[1]
        counts = [count_roots(factor, *interval) for factor in factors]
        if sum(counts) == 1:
            expression = first.expression + weight * second.expression
            return Field(factors[counts.index(1)].coeffs(), interval, expression)
        bits *= 2


@lru_cache(maxsize=64)
def _joined(first: Field, second: Field) -> tuple[Field, Number, Number]:
    """Q(α, β), and in it the generators α and β of the two fields."""
    for weight in count(1):  # all but finitely many weights work
        try:
            top, alpha, beta = _in_powers_of_sum(first, second, weight)
        except ZeroDivisionError:
            continue
        break
    field = _field_of_sum(first, second, weight, fmpq_poly([*(-c for c in top), 1]))
    if field.degree > first.degree:
        return field, field.element(alpha), field.element(beta)

    # β was in Q(α) already. Keep α as the generator, since answers are written in its powers.
    def coordinates(polynomial: fmpq_poly) -> list[fmpq]:
        remainder = polynomial % field.minimal
        return [remainder[i] for i in range(field.degree)]

    powers = [coordinates(fmpq_poly([1]))]
    while len(powers) < field.degree:
        powers.append(coordinates(fmpq_poly(powers[-1]) * fmpq_poly(alpha)))
    (beta,) = _solved(powers, [coordinates(fmpq_poly(beta))])
    return first, first.element([0, 1]), first.element(beta)


def check_degree(degree: int) -> None:
    Limit.FIELD_DEGREE.check(degree, "the number field", "Use fewer or simpler irrational numbers")


def in_one_field(rows: Sequence[Row], *, limited: bool = True) -> list[Row]:
    """The same numbers, all in one field: that of the first irrational, if it holds the rest."""
    fields = list(dict.fromkeys(x.field for row in rows for x in row if isinstance(x, Algebraic)))
    if len(fields) < 2:
        return list(rows)
    common = fields[0]
    generators = {common: common.element([0, 1])}
    for field in fields[1:]:
        if twin := next((known for known in generators if known.has_same_generator(field)), None):
            generators[field] = generators[twin]
            continue
        if limited:
            check_degree(common.degree * field.degree)
        common, old, new = _joined(common, field)
        generators = {known: _substituted(value, old) for known, value in generators.items()}
        generators[field] = new

    def moved(x: Number) -> Number:
        if isinstance(x, Algebraic) and x.field is not common:
            return _substituted(x, generators[x.field])
        return x

    return [tuple(map(moved, row)) for row in rows]
