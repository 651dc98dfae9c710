"""Answers that carry how far they can be trusted.

`rigor` is "proved" for exact or ball arithmetic from end to end, "bounded" for a theorem's bound
evaluated in floating point, and "estimated" where there is no guarantee.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from ._common.comparing import between
from ._common.intervals import bracket_text, interval_latex, interval_text, to_mpf
from ._common.numerals import fraction_text, latex_number
from .errors import InputError, UndecidedError

if TYPE_CHECKING:
    from numpy.typing import NDArray

__all__ = ["Enclosure", "Extremum", "Measurement", "Verdict"]

Rigor = Literal["proved", "bounded", "estimated"]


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

    rigor: ClassVar[Rigor] = "proved"

    @property
    def midpoint(self) -> Fraction:
        """The centre of the interval."""
        return (self.lower + self.upper) / 2

    def __contains__(self, value: Any) -> bool:
        if isinstance(value, Enclosure):
            return self.lower <= value.lower and value.upper <= self.upper
        if hasattr(value, "free_symbols"):
            from ._common.membership import contains

            return contains(self, value)
        return between(self.lower, self.upper, value)

    _mpmath_ = to_mpf  # mpmath's hook

    def _sympy_(self) -> Any:
        """SymPy's hook."""
        from ._common.enclosed import Enclosed
        from ._common.flint import to_rational

        return to_rational(self.lower) if self.lower == self.upper else Enclosed(self)

    def __neg__(self) -> Enclosure:
        return Enclosure(-self.upper, -self.lower)

    def __float__(self) -> float:
        return float(self.midpoint)

    def __str__(self) -> str:
        exact = self.lower == self.upper
        return fraction_text(self.lower) if exact else interval_text(self)

    def __repr__(self) -> str:
        return f"Enclosure({self})"

    def _repr_latex_(self) -> str:
        return f"${interval_latex(self)}$"


@dataclass(frozen=True, repr=False, eq=False)
class Extremum:
    """The outcome of a search over all directions.

    `value` is attained at the unit vector `direction`; `lower` and `upper` bracket the true
    optimum. A side with no bound is infinite, or 0 for a size. A slice lies in the plane
    ⟨direction, x⟩ = `offset`; for a central slice, and for anything else, `offset` is 0.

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
    offset: float = 0.0

    def __post_init__(self) -> None:
        import numpy as np

        direction = np.array(self.direction, dtype=float)
        direction.flags.writeable = False
        object.__setattr__(self, "direction", direction)
        for name in ("value", "lower", "upper", "offset"):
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
        return self.value, tuple(self.direction), self.lower, self.upper, self.rigor, self.offset

    def __repr__(self) -> str:
        lower, upper = bracket_text(self)
        direction = ", ".join(f"{round(x, 6) + 0.0:g}" for x in self.direction)
        place = f"({direction})" + f", offset {self.offset:.6g}" * bool(self.offset)
        return f"Extremum({self.value:.12g} at {place}, in [{lower}, {upper}], {self.rigor})"

    def _repr_latex_(self) -> str:
        lower, upper = (latex_number(end).replace("inf", r"\infty") for end in bracket_text(self))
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
