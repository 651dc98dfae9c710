"""A formula as a list of steps, which can be run in any arithmetic.

Each step applies one operation to the results of earlier steps, and the last result is the value.
An arithmetic is a table with a function for each operation. A program is plain data, so it pickles,
and it can be written to a file and checked when it is read.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from ..errors import InputError
from .checks import brief
from .limits import Limit

T = TypeVar("T")
Arithmetic = Mapping[str, Callable[..., Any]]

MANY = -1  # two inputs or more
_ODD = ("reciprocal", "sin", "atan", "sinh", "tanh", "asinh", "atanh")
_EVEN = ("abs", "cos", "cosh")

# The operations, and how many inputs each takes. "norm" is the root of the sum of their squares.
OPERATIONS = {
    **dict.fromkeys(("variable", "number", "pi"), 0),
    **dict.fromkeys(("negate", "power", "exp", "log", *_ODD, *_EVEN), 1),
    "multiply": 2,
    **dict.fromkeys(("add", "min", "max", "norm"), MANY),
}
WITH_A_NUMBER = ("variable", "number", "power")  # a coordinate's index, a value, an exponent

_MOST_STEPS, _HIGHEST_EXPONENT = 20_000, 10_000


class Step(NamedTuple):
    """An exponent is positive. Unless it is an integer, the base may not be negative."""

    name: str
    inputs: tuple[int, ...] = ()
    number: Fraction = Fraction(0)


@dataclass(frozen=True)
class Program:
    """A function on the unit sphere in R^dim. Only a well-formed one can be made."""

    dim: int
    steps: tuple[Step, ...]

    def __post_init__(self) -> None:
        Limit.DIM.check(self.dim, "the body")
        if not 0 < len(self.steps) <= _MOST_STEPS:
            raise InputError(
                f"the formula has {len(self.steps):,} steps; it must have 1 to {_MOST_STEPS:,}"
            )
        for place, step in enumerate(self.steps):
            if fault := self._fault(place, step):
                raise InputError(f"step {place} of the formula, {brief(step.name)}, {fault}")

    def _fault(self, place: int, step: Step) -> str | None:
        name, inputs, number = step
        if name not in OPERATIONS:
            return f"must be one of: {', '.join(OPERATIONS)}"
        if len(inputs) < 2 if OPERATIONS[name] == MANY else len(inputs) != OPERATIONS[name]:
            return f"cannot take {len(inputs)} inputs"
        if not all(0 <= i < place for i in inputs):
            return "must take its inputs from earlier steps"
        if name == "variable" and number not in range(self.dim):
            return f"must name a coordinate from 0 to {self.dim - 1}"
        if name == "power" and not 0 < number <= _HIGHEST_EXPONENT:
            return f"must have a positive exponent of at most {_HIGHEST_EXPONENT:,}"
        if abs(number) > 10**300:
            return "is beyond the range of floats"
        return None

    def results(self, arithmetic: Arithmetic, point: Sequence[T]) -> list[T]:
        """The result of every step, given the point's coordinates in that arithmetic."""
        found: list[T] = []
        for name, inputs, number in self.steps:
            if name == "variable":
                found.append(point[int(number)])
            else:
                numbers = [number] if name in WITH_A_NUMBER else []
                found.append(arithmetic[name](*(found[i] for i in inputs), *numbers))
        return found

    def run(self, arithmetic: Arithmetic, point: Sequence[T]) -> T:
        return self.results(arithmetic, point)[-1]

    def reciprocal(self) -> Program:
        """The program for 1/f."""
        return Program(self.dim, (*self.steps, Step("reciprocal", (len(self.steps) - 1,))))

    @property
    def batch(self) -> int:
        """How many points to run at once. Tuned, so that the results stay in the cache."""
        return min(4096, 2**22 // (len(self.steps) * self.dim) + 1)

    def is_even(self) -> bool:
        """True only if f(−x) = f(x) is certain."""
        terms = _Terms()
        point = [terms.term("variable", i) for i in range(self.dim)]
        arithmetic = terms.arithmetic()
        return self.run(arithmetic, point) == self.run(arithmetic, [*map(_negated, point)])


_Sum = tuple[tuple[int, int], ...]  # the labels of its terms in order, with their multiples


def _negated(total: _Sum) -> _Sum:
    return tuple((label, -multiple) for label, multiple in total)


def _added(*totals: _Sum) -> _Sum:
    multiples: dict[int, int] = defaultdict(int)
    for total in totals:
        for label, multiple in total:
            multiples[label] += multiple
    return tuple(sorted(pair for pair in multiples.items() if pair[1]))


def _unsigned(total: _Sum) -> _Sum:
    """The same one of a sum and its negative, whichever is given."""
    return max(total, _negated(total))


class _Terms:
    """An arithmetic of labels, in which equal results stand for equal functions.

    It knows which operations are odd or even, and in which the order of the inputs has no effect.
    """

    def __init__(self) -> None:
        self._labels: dict[tuple[Any, ...], int] = {}

    def term(self, *key: Any) -> _Sum:
        return ((self._labels.setdefault(key, len(self._labels)), 1),)

    def _even(self, name: Any, totals: Iterable[_Sum]) -> _Sum:
        return self.term(name, *sorted(map(_unsigned, totals)))

    def _odd(self, name: Any, totals: Sequence[_Sum]) -> _Sum:
        term, flips = self._even(name, totals), sum(t != _unsigned(t) for t in totals)
        return _negated(term) if flips % 2 else term

    def _power(self, base: _Sum, exponent: Fraction) -> _Sum:
        if exponent.denominator > 1:
            return self.term("root", exponent, base)
        return (self._odd if exponent % 2 else self._even)(("power", exponent), [base])

    def arithmetic(self) -> Arithmetic:
        def operation(name: str) -> Callable[..., _Sum]:
            if name in (*_ODD, "multiply"):
                return lambda *totals: self._odd(name, totals)
            if name in (*_EVEN, "norm"):
                return lambda *totals: self._even(name, totals)
            return lambda *inputs: self.term(name, *sorted(inputs))

        special: Arithmetic = {"add": _added, "negate": _negated, "power": self._power}
        return {name: special.get(name) or operation(name) for name in OPERATIONS}


def whole_power(
    base: T, exponent: int, multiply: Callable[[T, T], T], square: Callable[[T], T]
) -> T:
    """A positive power by repeated squaring. In floats it is off by at most exponent − 1 units."""
    if exponent == 1:
        return base
    even_part = square(whole_power(base, exponent // 2, multiply, square))
    return multiply(even_part, base) if exponent % 2 else even_part
