"""Raising the working precision until a result has all the digits that were asked for."""

from collections.abc import Callable, Sequence
from typing import Any

from flint import arb

from .._common import checks
from .._common.flint import precision, to_ends
from .._common.limits import Limit
from ..errors import UndecidedError
from ..results import Enclosure

_RETRIES = 8


def bits_for(digits: Any) -> int:
    """The relative accuracy that proves `digits` significant digits, with some to spare."""
    digits = checks.integer("digits", digits, 1)
    Limit.DIGITS.check(digits, "the precision")
    return digits * 3322 // 1000 + 24


def to_enclosure(ball: arb) -> Enclosure:
    return Enclosure(*to_ends(ball))


def enclose(compute: Callable[[int], Sequence[arb] | None], bits: int) -> list[Enclosure]:
    """Run `compute` at ever higher precision until each ball is exact or good to `bits` bits.

    `compute` gets the working precision, and returns None if that was too low to prove anything.
    """
    working = bits + 32
    for _ in range(_RETRIES):
        with precision(working):
            balls = compute(working)
        if balls is not None and all(
            ball.is_finite() and (ball.is_exact() or ball.rel_accuracy_bits() >= bits)
            for ball in balls
        ):
            with precision(bits + 8):  # unary plus rounds outward, to keep the fractions short
                return [to_enclosure(+ball) for ball in balls]
        working = 2 * working + 256
    raise UndecidedError(f"no enclosure was proved with up to {working // 2:,} bits")
