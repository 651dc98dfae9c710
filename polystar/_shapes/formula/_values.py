"""A formula's values in floats, each of which is checked."""

from fractions import Fraction

import numpy as np

from ..._common.arrays import Array
from ..._common.checks import vector_text
from ..._common.programs import Program
from ..._common.threads import chunks
from ...errors import InputError
from ._floats import FLOATS
from ._intervals import INTERVALS, Interval, coordinates, power


def _power_at_the_edge(base: Interval, exponent: Fraction) -> Interval:
    """A root of what may be 0, to within its rounding, is taken as defined."""
    if exponent.denominator > 1:
        base = base.only_if(base.high >= 0).within(0, np.inf)
    return power(base, exponent)


def _at_the_edge(program: Program, x: Array) -> Array:
    """Values at which floats gave NaN, as they do if rounding takes a root's argument below 0."""
    return program.run({**INTERVALS, "power": _power_at_the_edge}, coordinates(x.T, x.T)).middle


def refusal(function: str, fault: str, direction: Array) -> InputError:
    return InputError(
        f"the formula for the {function} function {fault} in the direction "
        f"{vector_text(direction)}; it must be finite and positive on the whole unit sphere, for a "
        "bounded body with the origin inside"
    )


def checked_values(program: Program, function: str, x: Array) -> Array:
    """At rows of unit vectors. `function` names what the program computes."""
    values = np.empty(len(x))
    with np.errstate(all="ignore"):
        for part in chunks(len(x), 4 * program.batch):
            values[part] = program.run(FLOATS, list(np.clip(x[part].T, -1, 1, order="C")))
            if len(lost := part.start + np.flatnonzero(np.isnan(values[part]))):
                values[lost] = _at_the_edge(program, x[lost])
    if not (good := (values > 1e-300) & (values < 1e300)).all():
        value = values[i := good.argmin()]
        raise refusal(function, "has no real value" if np.isnan(value) else f"is {value:g}", x[i])
    return values
