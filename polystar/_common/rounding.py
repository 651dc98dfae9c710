"""The terms in which every allowance for rounding is derived.

A floating-point operation has a relative error of at most u = EPS/2, and so an inner product of
length n errs by at most n u Σ |x_i y_i|. Library functions such as sqrt, cos and pow are taken to
be good to 2 u. The derivations count errors to first order in u, and the code then writes EPS for
u, which covers the higher orders as long as the total is below `MOST_NOISE`.

A "noise" e says of two positive quantities that neither is more than 1 + e times the other. Of two
bodies, it says that each lies in the other enlarged by that factor.
"""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import TypeVar

from ..errors import ContradictionError, InputError, PolystarWarning
from .arrays import EPS, Array

Sizes = TypeVar("Sizes", float, Array)

MOST_NOISE = 0.1  # past this, nothing is called bounded
LENIENCE = 1e-9  # relative noise in the user's function that is not held against a declaration
ARITHMETIC = 16 * EPS  # for the last few operations, by which values are combined into a bound
_SLIGHT = "_polystar_slight"  # marks a contradiction that is as small as noise


class BeyondFloats(InputError):
    """A fault of the input as far as floats can tell, which exact arithmetic may not confirm."""


def direction_error(dim: int) -> float:
    """How far a computed unit vector is from the one that was meant.

    Normalising costs (n/2 + 2) u. A point of a great subsphere takes a normal, a Householder frame
    of it (n + 6), a node (4 n), and their product (n^1.5).
    """
    return (5.5 * dim + dim**1.5 + 8) * EPS


def compounded(noise: float, times: float) -> float:
    """The noise of a power, such as a volume's from that of a radius."""
    exponent = times * math.log1p(noise)
    return math.expm1(exponent) if exponent < 700 else math.inf


def above(value: Sizes) -> Sizes:
    """An upper bound on a positive number that at most four operations have rounded."""
    return value * (1 + 4 * EPS)


def below(value: Sizes) -> Sizes:
    """A lower bound, likewise."""
    return value * (1 - 4 * EPS)


def representable(value: float | Fraction, name: str) -> float:
    """A positive result, unless it is so extreme that floats would lose its digits."""
    if not 1e-290 < value < 1e290:
        size = "small" if value < 1 else "large"
        raise InputError(f"{name} is too {size} for floats; scale it by a linear map towards 1")
    return float(value)


def resolved(noise: float, name: str) -> float:
    """The noise of a body, unless it is so great that nothing could be said of that body."""
    if not noise < MOST_NOISE:
        raise BeyondFloats(
            f"{name} is too thin for floats, or its centre is too near its boundary: rounding "
            f"could move it by more than {MOST_NOISE:.0%}. Give it in coordinates that suit it"
        )
    return float(noise)


def contradiction(what: str, lower: float, upper: float) -> ContradictionError:
    """The error for a lower bound, or an attained value, that is above an upper bound."""
    error = ContradictionError(
        f"the bounds on {what} contradict each other: it is at least {lower:.17g}, and at most "
        f"{upper:.17g}. Check what was declared (lipschitz, convex, symmetric), or a file's "
        "lower_bound. If all that is true, this is a fault in polystar, so please report it"
    )
    vars(error)[_SLIGHT] = math.isclose(lower, upper, rel_tol=10 * LENIENCE)
    return error


@contextmanager
def noisy_function(possible: bool) -> Iterator[None]:
    """Bounds take the user's function to be good to 1e-14. If they cross by no more than a noisier
    one would explain, it is that hypothesis which fails. The block is left with a warning."""
    try:
        yield
    except ContradictionError as error:
        if not (possible and vars(error).get(_SLIGHT)):
            raise
        message = (
            "the body's function is noisier than the 1e-14 that a bound needs, so none is given"
        )
        warnings.warn(message, PolystarWarning, stacklevel=5)
