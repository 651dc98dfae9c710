"""A program's gradient and its rounding error, on boxes. Both follow from the chain rule.

Along any smooth path in a box, a program whose gradient has a finite enclosure there is Lipschitz.
Its rate of change is almost everywhere ⟨g, velocity⟩ for some g in that enclosure. This holds at
kinks too, where the enclosure takes in the gradients on all sides.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property, reduce

import numpy as np

from ..._common.arrays import EPS, Array
from ..._common.programs import Program, Step
from ..._common.rounding import direction_error
from . import _intervals as real
from ._floats import LIBRARY_ERROR, power_error
from ._intervals import INTERVALS, ONE, TINY, ZERO, Interval, reciprocal, square

Gradient = dict[int, Interval]  # a coordinate that is left out has no effect

# The derivative of each function of one input, from the enclosures of that input and of the result.
_DERIVATIVES: dict[str, Callable[[Interval, Interval], Interval]] = {
    "negate": lambda a, result: real.number(-1),
    "reciprocal": lambda a, result: -square(result),
    "exp": lambda a, result: result,
    "log": lambda a, result: reciprocal(a),
    "sin": lambda a, result: real.cos(a),
    "cos": lambda a, result: -real.sin(a),
    "atan": lambda a, result: reciprocal(ONE + square(a)),
    "sinh": lambda a, result: real.cosh(a),
    "cosh": lambda a, result: real.sinh(a),
    "tanh": lambda a, result: ONE - square(result),
    "asinh": lambda a, result: reciprocal(real.root(ONE + square(a))),
    "atanh": lambda a, result: reciprocal(ONE - square(a)),
    "abs": lambda a, result: Interval(
        np.where(a.low >= 0, 1.0, -1.0), np.where(a.low >= 0, 1.0, np.where(a.high > 0, 1.0, -1.0))
    ),
}


def _power_derivative(base: Interval, exponent: Fraction) -> Interval:
    if exponent == 1:
        return ONE
    rest = base if exponent == 2 else real.power(base, abs(exponent - 1))
    return real.number(exponent) * (rest if exponent > 1 else reciprocal(rest))


def _partials(step: Step, inputs: list[Interval], result: Interval) -> list[Interval]:
    """The derivative by each input, for any step but a minimum or maximum."""
    match step.name:
        case "add":
            return [ONE] * len(inputs)
        case "multiply":
            return inputs[::-1]
        case "power":
            return [_power_derivative(inputs[0], step.number)]
        case "norm":  # these are cosines, and are bounded even where the norm may be 0
            inverse = reciprocal(result)
            cosines = (a * inverse for a in inputs)
            return [Interval(np.fmax(c.low, -1), np.fmin(c.high, 1)) for c in cosines]
    return [_DERIVATIVES[step.name](a, result) for a in inputs]


def _contenders(step: Step, inputs: list[Interval], result: Interval) -> list[Array]:
    """For each input of a minimum or maximum, the boxes in which it may be the one chosen."""
    if step.name == "max":
        return [~(a.high < result.low) for a in inputs]
    return [~(a.low > result.high) for a in inputs]


def _hull(slopes: list[Interval], contenders: list[Array]) -> Interval:
    lows = (np.where(chosen, s.low, np.inf) for s, chosen in zip(slopes, contenders))
    highs = (np.where(chosen, s.high, -np.inf) for s, chosen in zip(slopes, contenders))
    return Interval(reduce(np.minimum, lows), reduce(np.maximum, highs))


def _chained(step: Step, partial: Interval, slope: Interval) -> Interval:
    if partial is ONE:
        return slope
    chained = partial * slope
    if step.name == "power" and step.number < 1:  # the root of a constant is constant, even at 0
        flat = slope.size == 0
        return Interval(np.where(flat, 0, chained.low), np.where(flat, 0, chained.high))
    return chained


def _own_error(step: Step, inputs: list[Interval], result: Interval) -> Array:
    """What a step loses in floats, apart from the errors of its inputs."""
    if step.name == "add":
        return len(inputs) * EPS / 2 * reduce(np.add, (a.size for a in inputs))
    if step.name == "power":
        return power_error(step.number) * result.size + TINY
    if step.name in ("negate", "abs", "min", "max"):
        return np.zeros(())
    if step.name in ("number", "pi", "multiply", "reciprocal", "norm"):
        return (len(inputs) + 1) * EPS * result.size + TINY
    return LIBRARY_ERROR * result.size + TINY


class Enclosures:
    """A program on many boxes. Nothing is claimed in a box where `value` has an end that is NaN."""

    def __init__(self, program: Program, box: list[Interval]) -> None:
        self._program, self._results = program, program.results(INTERVALS, box)
        self.value = self._results[-1]

    def _steps(self) -> list[tuple[Step, list[Interval], Interval]]:
        return [
            (step, [self._results[i] for i in step.inputs], result)
            for step, result in zip(self._program.steps, self._results)
        ]

    @cached_property
    def _partials(self) -> list[list[Interval]]:
        return [[] if s[0].name in ("min", "max") else _partials(*s) for s in self._steps()]

    def gradient(self) -> list[Interval]:
        """In R^dim, and not along the sphere. It is NaN or infinite where it has no bound."""
        found: list[Gradient] = []
        for (step, inputs, result), partials in zip(self._steps(), self._partials):
            given = [found[i] for i in step.inputs]
            gradient = {int(step.number): ONE} if step.name == "variable" else {}
            if step.name in ("min", "max"):
                contenders = _contenders(step, inputs, result)
                for axis in set().union(*given):
                    gradient[axis] = _hull([g.get(axis, ZERO) for g in given], contenders)
            for partial, slopes in zip(partials, given):
                for axis, slope in slopes.items():
                    term = _chained(step, partial, slope)
                    gradient[axis] = gradient[axis] + term if axis in gradient else term
            found.append(gradient)
        return [found[-1].get(axis, ZERO) for axis in range(self._program.dim)]

    def rounding_error(self) -> Array:
        """How far the value in floats is from the true one, at the direction of any float vector.

        A step's true inputs and their floats both lie in the inputs' intervals. So by the mean
        value theorem, their errors pass on times the partial derivatives. A root also has
        |a^p − b^p| <= |a − b|^p. The last factor covers the rounding of these positive terms.
        """
        errors: list[Array] = []
        for (step, inputs, result), partials in zip(self._steps(), self._partials):
            if step.name == "variable":
                errors.append(direction_error(self._program.dim) * result.size)
                continue
            given = [errors[i] for i in step.inputs]
            if step.name in ("min", "max"):
                chosen = _contenders(step, inputs, result)
                passed = reduce(np.maximum, (np.where(c, e, 0) for c, e in zip(chosen, given)))
            else:
                passed = sum((p.size * e for p, e in zip(partials, given)), np.zeros(()))
            if step.name == "power" and step.number < 1:
                passed = np.fmin(passed, given[0] ** float(step.number))
            errors.append(passed + _own_error(step, inputs, result))
        return errors[-1] * 1.001


def cost_of_enclosures(program: Program) -> float:
    """Nominal nanoseconds for one box, with the gradient. The two factors are tuned."""
    axes: list[set[int]] = []
    products = 0
    for step in program.steps:
        given = [axes[i] for i in step.inputs]
        axes.append({int(step.number)} if step.name == "variable" else set().union(*given))
        products += sum(map(len, given))
    return 30.0 * (sum(map(bool, axes)) + 4 * program.dim) + 12.0 * products
