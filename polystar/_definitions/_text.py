"""A definition as one line of text, such as `[image [[1 0] [0 1/2]] [cube 2]]`.

It has no commas or quotes, so that it passes through a spreadsheet or a shell. An irrational number
is `[algebraic [minimal polynomial] [isolating interval] [coefficients]]`, from the constant terms
up. A formula is its dimension and then its steps, as in `[2 [variable 0] [exp 0]]`. A step lists
the earlier steps that it takes, counted from 0, and then its number if it has one. The reader runs
nothing, and checks the form of every part.
"""

import re
from fractions import Fraction
from typing import Any

import numpy as np

from .._common.checks import brief
from .._common.limits import Limit
from .._common.numerals import fraction_text
from .._common.programs import WITH_A_NUMBER, Program, Step
from .._common.text import to_fraction
from ..errors import InputError
from ._definition import BODIES, BODY, KINDS, PROGRAM, Definition

_DEEPEST = 100  # brackets within brackets


def _words(step: Step) -> list[Any]:
    return [step.name, *map(str, step.inputs), *[step.number] * (step.name in WITH_A_NUMBER)]


def _written(item: Any, depth: int) -> str:
    if depth >= _DEEPEST:
        raise InputError(f"the body is made in more than {_DEEPEST} steps; compose its maps first")
    if isinstance(item, Definition):
        item = [item.kind, *item.parts]
    if isinstance(item, Program):
        item = [str(item.dim), *map(_words, item.steps)]
    if isinstance(item, np.ndarray):
        item = item.tolist()
    if isinstance(item, list):
        return f"[{' '.join(_written(entry, depth + 1) for entry in item)}]"
    if isinstance(item, (str, Fraction)):
        return item if isinstance(item, str) else fraction_text(item)
    from ..exact import number_to_json

    if isinstance(data := number_to_json(item), str):
        return data
    field = data["field"]
    parts = ["algebraic", field["minimal_polynomial"], field["interval"], data["coefficients"]]
    return _written(parts, depth)


def to_text(definition: Definition) -> str:
    """Raises `InputError` if a number in it is not exact."""
    return _written(definition, 0)


def _nested(text: str) -> Any:
    """The words, in lists as the brackets have them."""
    stack: list[list[Any]] = [[]]
    for word in re.findall(r"[][]|[^][\s]+", text):
        if word == "[" and len(stack) <= _DEEPEST:
            stack.append([])
        elif word == "]" and len(stack) > 1:
            closed = stack.pop()
            stack[-1].append(closed)
        elif word in "[]":
            raise InputError(
                f"the brackets of the body {brief(text)} do not match, or are too deep"
            )
        else:
            stack[-1].append(word)
    if len(stack) > 1 or len(stack[0]) != 1:
        raise InputError(f"the body {brief(text)} must be one list in brackets; it may be cut off")
    return stack[0][0]


def _numbers(item: Any, axes: int) -> Any:
    match item:
        case str() if not axes:
            return to_fraction(item)
        case ["algebraic", polynomial, interval, coefficients] if not axes:
            from ..exact import number_from_json

            field = {"minimal_polynomial": polynomial, "interval": interval}
            return number_from_json({"field": field, "coefficients": coefficients})
        case [_, *_] if axes:
            rows = [np.array(_numbers(entry, axes - 1), object) for entry in item]
            if len({row.shape for row in rows}) == 1:
                return np.stack(rows)
    wanted = ("a number", "a vector", "a matrix", "a list of matrices")[axes]
    raise InputError(f"the body has {brief(item)} where {wanted} must stand")


def _count(item: Any) -> int:
    if not (isinstance(item, str) and re.fullmatch("[0-9]{1,9}", item)):
        raise InputError(f"the body's formula has {brief(item)} where a whole number must stand")
    return int(item)


def _step(item: Any) -> Step:
    match item:
        case [str(name), *inputs, str(number)] if name in WITH_A_NUMBER:
            return Step(name, tuple(map(_count, inputs)), to_fraction(number))
        case [str(name), *inputs] if name not in WITH_A_NUMBER:
            return Step(name, tuple(map(_count, inputs)))
    raise InputError(f"the body's formula has {brief(item)} where a step must stand")


def _program(item: Any) -> Program:
    match item:
        case [dim, *steps] if _count(dim) >= 2:
            return Program(_count(dim), tuple(map(_step, steps)))
    raise InputError(
        f"the body has {brief(item)} where a formula must stand: its dim, from 2, and its steps"
    )


def _part(item: Any, form: int) -> Any:
    if form == BODY:
        return _definition(item)
    return _program(item) if form == PROGRAM else _numbers(item, form)


def _definition(item: Any) -> Definition:
    match item:
        case [str(kind), *parts] if kind in KINDS:
            forms = (BODY,) * max(len(parts), 1) if KINDS[kind] == (BODIES,) else KINDS[kind]
            if len(parts) != len(forms):
                raise InputError(
                    f"the body's {kind} has {len(parts)} parts, and needs {len(forms)}"
                )
            return Definition(kind, *map(_part, parts, forms))
    raise InputError(f"{brief(item)} is not a body; it must start with one of: {', '.join(KINDS)}")


def from_text(text: str) -> Definition:
    Limit.ENTRIES.check(text.count(" "), "the exact body", "Use a simpler one")
    return _definition(_nested(text))
