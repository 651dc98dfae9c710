"""Lists of values as the command takes them: 2,3,5 or 2:6, or with a step 0:30:2. Ends count."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from .._common.checks import brief
from .._common.limits import Limit
from .._common.numerals import fraction_text
from .._common.text import is_number, to_fraction
from ..errors import InputError

_RANGE = re.compile(r"([0-9]{1,30})(?::|\.\.|-)([0-9]{1,30})(?::([1-9][0-9]{0,30}))?")


def parse_values(text: str, name: str) -> list[int | Fraction]:
    values: list[int | Fraction] = []
    for part in text.replace(" ", "").split(","):
        if match := _RANGE.fullmatch(part):
            first, last, step = int(match[1]), int(match[2]), int(match[3] or 1)
            Limit.ENTRIES.check(len(values) + (last - first) // step, f"the range of {name}")
            if first > last:
                raise InputError(f"{name} has the range {part}, which is empty; swap its ends")
            values += range(first, last + 1, step)
        elif is_number(part):
            value = to_fraction(part)
            values.append(value.numerator if value.denominator == 1 else value)
        else:
            raise InputError(
                f"{name} is {brief(text)}; it must be like 4, or 2,3,5, or 2:6, or 0:30:2"
            )
    return values


def values_text(values: Sequence[int | Fraction]) -> str:
    steps = {b - a for a, b in pairwise(values)}
    whole = all(value.denominator == 1 and value >= 0 for value in values)
    if whole and len(values) > 2 and len(steps) == 1 and (step := steps.pop()) > 0:
        return f"{values[0]}:{values[-1]}" + (f":{step}" if step > 1 else "")
    return ",".join(fraction_text(Fraction(value)) for value in values)
