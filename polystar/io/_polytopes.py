"""A polytope from the text of a file: in floats at once, and with its exact numbers on use."""

from collections.abc import Callable
from functools import partial
from typing import Any

from .._common.arrays import Array
from .._common.text import Reader, to_float, to_fraction
from .._definitions import Deferred, Definition, exact_array
from ..bodies import Polytope, polytope_of_rows
from ..errors import InputError

Rows = Callable[[Reader], tuple[Array, ...]]  # gives the points; or the A and b of A x <= b


def _definition(rows: Rows) -> Definition:
    parts = rows(to_fraction)
    return Definition("vertices" if len(parts) == 1 else "inequalities", *parts)


def float_polytope(rows: Rows, center: Any) -> Polytope:
    return polytope_of_rows(rows(to_float), Deferred(partial(_definition, rows)), center)


def exact_polytope(rows: Rows, center: Any) -> Any:
    """The numbers never pass through floats, so they may be beyond their range."""
    from .._definitions.evaluation import polytope_of

    if isinstance(center, str):
        raise InputError(
            "an exact polytope may have its origin anywhere; leave out center, or name a point"
        )
    definition = _definition(rows)
    if center is not None:
        definition = Definition("centred", exact_array("center", center), definition)
    return polytope_of(definition)
