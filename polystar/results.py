"""Answers that carry how far they can be trusted.

`rigor` is "proved" for exact or ball arithmetic from end to end, "bounded" for a theorem's bound
evaluated in floating point, and "estimated" where there is no guarantee.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from ._common.comparing import between
from ._common.numerals import decimal_text, fraction_text, latex_number, rounded, shared_digits
from .errors import InputError, PolystarWarning, UndecidedError

if TYPE_CHECKING:
    from numpy.typing import NDArray

__all__ = ["Enclosure", "Extremum", "Measurement", "Verdict"]

Rigor = Literal["proved", "bounded", "estimated"]


def _outward(lower: Fraction | float, upper: Fraction | float, digits: int) -> tuple[str, str]:
    def text(end: Fraction | float, rounding: str) -> str:
        if isinstance(end, float) and not math.isfinite(end):
            return str(end)
        return decimal_text(rounded(end, digits, rounding))

    return text(lower, ROUND_FLOOR), text(upper, ROUND_CEILING)


@dataclass(frozen=True, repr=False)
class Enclosure:
    """An interval with rational ends that is proved to contain a number.

    It prints the longest decimal to which all of its points round. `in` rounds nothing. SymPy and
    mpmath take it with all its digits, and a `PolystarWarning` tells when they ask for more.

    >>> from fractions import Fraction
    >>> third = Enclosure(Fraction("0.333331"), Fraction("0.333336"))
    >>> print(third)
    0.3333
    >>> Fraction(1, 3) in third
    True
    """

    lower: Fraction
    upper: Fraction

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "lower", Fraction(self.lower))
            object.__setattr__(self, "upper", Fraction(self.upper))
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"the ends of an Enclosure must be rational: {error}") from None
        if self.lower > self.upper:
            raise InputError("the lower end of an Enclosure is above its upper end; swap them")

    @property
    def rigor(self) -> Rigor:
        """Always "proved"."""
        return "proved"

    @property
    def midpoint(self) -> Fraction:
        """The centre of the interval."""
        return (self.lower + self.upper) / 2

    def __contains__(self, value: Any) -> bool:
        if isinstance(value, Enclosure):
            return self.lower <= value.lower and value.upper <= self.upper
        if hasattr(value, "free_symbols"):
            from .exact._membership import contains

            return contains(self, value)
        return between(self.lower, self.upper, value)

    def _bits(self) -> int:
        """How many leading bits of the midpoint are right, if the ends differ."""
        return max(int(abs(self.midpoint) / (self.upper - self.lower)).bit_length() - 1, 0)

    def _mpmath_(self, prec: int, rounding: str) -> Any:
        """mpmath's hook: the midpoint, to be used at a precision of `prec` bits."""
        import mpmath

        if self.lower < self.upper and prec > self._bits():
            warnings.warn(
                f"{self!r} proves about {self._bits() * 3 // 10} digits, and is used at a higher "
                "precision, so later digits of the result mean nothing; compute it with more "
                "digits, or ask for fewer",
                PolystarWarning,
                stacklevel=4,
            )
        above, below = self.midpoint.as_integer_ratio()
        bits = max(prec, above.bit_length(), 0 if self.lower == self.upper else self._bits() + 8)
        return mpmath.mp.make_mpf(mpmath.libmp.from_rational(above, below, bits, rounding))

    def _sympy_(self) -> Any:
        """SymPy's hook."""
        from .exact._enclosed import Enclosed
        from .exact._flint import to_rational

        return to_rational(self.lower) if self.lower == self.upper else Enclosed(self)

    def __neg__(self) -> Enclosure:
        return Enclosure(-self.upper, -self.lower)

    def __float__(self) -> float:
        return float(self.midpoint)

    def __str__(self) -> str:
        if self.lower == self.upper:
            return fraction_text(self.lower)
        return self._text(None)

    def __repr__(self) -> str:
        return f"Enclosure({self})"

    def _text(self, most: int | None) -> str:
        shared = shared_digits(self.lower, self.upper, most)
        return shared or "[{}, {}]".format(*_outward(self.lower, self.upper, 3))

    def _repr_latex_(self) -> str:
        text = str(self) if self.lower == self.upper else self._text(30)
        return f"${text if text[0] == '[' else latex_number(text)}$"


@dataclass(frozen=True, repr=False, eq=False)
class Extremum:
    """The outcome of a search over all directions.

    `value` is attained at the unit vector `direction`; `lower` and `upper` bracket the true
    optimum. A side with no bound is infinite, or 0 for a size.

    >>> import polystar as ps
    >>> best = ps.approximate(ps.gallery.ball(3), degree=4).polynomial.maximum()
    >>> best.lower <= 1 <= best.upper, best.rigor
    (True, 'bounded')
    """

    value: float
    direction: NDArray[Any]
    lower: float
    upper: float
    rigor: Rigor

    def __post_init__(self) -> None:
        import numpy as np

        direction = np.array(self.direction, dtype=float)
        direction.flags.writeable = False
        object.__setattr__(self, "direction", direction)
        for name in ("value", "lower", "upper"):
            object.__setattr__(self, name, float(getattr(self, name)))

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else repr(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Extremum) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[Any, ...]:
        return self.value, tuple(self.direction), self.lower, self.upper, self.rigor

    def _bracket(self) -> tuple[str, str]:
        """The two ends, rounded outward two digits past where they part."""
        gap = (self.upper - self.lower) / (abs(self.value) or 1.0)
        digits = 2 - math.floor(math.log10(gap)) if 0 < gap < math.inf else 10
        return _outward(self.lower, self.upper, min(max(digits, 4), 17))

    def __repr__(self) -> str:
        lower, upper = self._bracket()
        direction = ", ".join(f"{round(x, 6) + 0.0:g}" for x in self.direction)
        return f"Extremum({self.value:.12g} at ({direction}), in [{lower}, {upper}], {self.rigor})"

    def _repr_latex_(self) -> str:
        lower, upper = (latex_number(end).replace("inf", r"\infty") for end in self._bracket())
        best = latex_number(f"{self.value:.6g}")
        return rf"$[{lower},\ {upper}]\quad\text{{{self.rigor}; best found }} {best}$"


@dataclass(frozen=True, repr=False, eq=False)
class Verdict:
    """The answer to a yes-or-no question, which may be that it cannot be told.

    `witness` shows the failure when `status` is "fails". `bool()` of an undecided one raises.

    >>> bool(Verdict("holds", "proved"))
    True
    """

    status: Literal["holds", "fails", "undecided"]
    rigor: Rigor
    witness: NDArray[Any] | None = None

    def __bool__(self) -> bool:
        if self.status == "undecided":
            raise UndecidedError("the verdict is undecided, so neither true nor false; see .status")
        return self.status == "holds"

    def __repr__(self) -> str:
        if self.witness is None:
            return f"Verdict({self.status}, {self.rigor})"
        witness = ", ".join(f"{x:.6g}" for x in self.witness)
        return f"Verdict({self.status} at ({witness}), {self.rigor})"

    def _repr_latex_(self) -> str:
        return rf"$\text{{{self.status} ({self.rigor})}}$"


class Measurement(float):
    """A float that knows its `error`: a bound if `rigor` is "bounded", else an estimate.

    >>> import polystar as ps
    >>> volume = ps.gallery.cube(3).volume()
    >>> volume, volume.rigor
    (8.0, 'bounded')
    """

    __slots__ = ("_error", "_rigor")
    _error: float
    _rigor: Rigor

    def __new__(cls, value: float, error: float, rigor: Rigor) -> Measurement:
        self = super().__new__(cls, value)
        self._error, self._rigor = float(error), rigor
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Measurement, (float(self), self._error, self._rigor)

    @property
    def error(self) -> float:
        """The absolute error."""
        return self._error

    @property
    def rigor(self) -> Rigor:
        """Whether `error` is a bound or an estimate."""
        return self._rigor
