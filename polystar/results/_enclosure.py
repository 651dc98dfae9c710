"""A proved number, as an interval that computes like a number."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from .._common import arithmetic
from .._common.arithmetic import Ends
from .._common.comparing import between
from .._common.formatting import formatted
from .._common.intervals import interval_latex, interval_text, to_mpf, to_mpi
from .._common.numerals import fraction_text
from ..errors import InputError

if TYPE_CHECKING:
    pass

from ._measurement import Measurement, Rigor


def _ends(value: Any, beside: Ends | tuple[()] = (), *, as_typed: bool = True) -> Ends | None:
    """An interval around an operand, as precise as the one `beside` it; None if it is no number."""
    if isinstance(value, Enclosure):
        return value.lower, value.upper
    if isinstance(value, Measurement):
        raise InputError(
            f"the Measurement {value.to_text()} is not proved, so it cannot enter an Enclosure; "
            "use float() of either number"
        )
    return arithmetic.ends_of(value, arithmetic.working_bits(*beside), as_typed=as_typed)


def _operator(
    operation: Callable[[Ends, Ends], Ends], *, reflected: bool = False
) -> Callable[[Enclosure, Any], Enclosure]:
    def method(self: Enclosure, other: Any) -> Enclosure:
        if (theirs := _ends(other, own := (self.lower, self.upper))) is None:
            return NotImplemented
        ends = operation(theirs, own) if reflected else operation(own, theirs)
        return Enclosure(*arithmetic.outward(ends))

    return method


def _comparison(*, strictly: bool, reflected: bool = False) -> Callable[[Enclosure, Any], bool]:
    def method(self: Enclosure, other: Any) -> bool:
        own = self.lower, self.upper
        if isinstance(other, numbers.Real) and abs(other) == float("inf"):
            return bool(other < 0) == reflected
        if (theirs := _ends(other, own, as_typed=False)) is None:
            return NotImplemented
        first, second = (theirs, own) if reflected else (own, theirs)
        return arithmetic.is_below(first, second, strictly=strictly)

    return method


@dataclass(frozen=True, repr=False, eq=False)
class Enclosure:
    """An interval with rational ends that is proved to contain a number.

    It prints the longest decimal to which all of its points round. `in` rounds nothing. SymPy and
    mpmath take it with all its digits, and a `PolystarWarning` tells when they ask for more.

    The result of + - * / ** or abs contains the result for every point. A comparison answers only
    if all points agree, and otherwise raises `UndecidedError`. A format such as ".10f" adds the
    error if those digits are not proved.

    >>> from fractions import Fraction
    >>> third = Enclosure(Fraction("0.333331"), Fraction("0.333336"))
    >>> print(third)
    0.3333
    >>> Fraction(1, 3) in third
    True
    >>> f"{3 * third:.3f}", f"{third:.7f}", third < 0.5
    ('1.000', '0.3333335 +/- 2.5e-6', True)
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

    @classmethod
    def around(cls, value: Any) -> Enclosure:
        """An enclosure of a number of Python, NumPy, SymPy or mpmath, an interval or an Arb ball.

        A rational is exact, and an irrational is evaluated with about 75 digits. A float such as
        0.1 gives an interval that holds both its binary value and the decimal.

        >>> import sympy
        >>> f"{Enclosure.around(sympy.sqrt(2)):.30f}"
        '1.414213562373095048801688724210'
        """
        if (ends := _ends(value)) is None:
            raise InputError(f"a {type(value).__name__} was given; pass one real number")
        return cls(*ends)

    @property
    def midpoint(self) -> Fraction:
        """The centre of the interval."""
        return (self.lower + self.upper) / 2

    def __contains__(self, value: Any) -> bool:
        if isinstance(value, Enclosure):
            return self.lower <= value.lower and value.upper <= self.upper
        if hasattr(value, "free_symbols"):
            from .._common.membership import contains

            return contains(self, value)
        return between(self.lower, self.upper, value)

    def to_arb(self) -> Any:
        """A python-flint ball that contains the interval, whatever FLINT's precision is."""
        from .._common.flint import ball_around, precision

        with precision(arithmetic.working_bits(self.lower, self.upper)):
            return ball_around(self.lower, self.upper)

    def to_mpmath(self) -> Any:
        """An interval of `mpmath.iv` that contains this one, whatever mpmath's precision is."""
        import mpmath

        return mpmath.iv.make_mpf(self._mpi_)

    def to_sympy(self) -> Any:
        """A Rational if the ends are equal; else a number that, like π, gives digits on demand."""
        from .._common.enclosed import Enclosed
        from .._common.flint import to_rational

        return to_rational(self.lower) if self.lower == self.upper else Enclosed(self)

    _mpmath_, _sympy_ = to_mpf, to_sympy  # those libraries' hooks

    @property
    def _mpi_(self) -> tuple[Any, Any]:
        return to_mpi(self, arithmetic.working_bits(self.lower, self.upper))

    __add__ = __radd__ = _operator(arithmetic.add)
    __mul__ = __rmul__ = _operator(arithmetic.multiply)
    __sub__ = _operator(arithmetic.subtract)
    __rsub__ = _operator(arithmetic.subtract, reflected=True)
    __truediv__ = _operator(arithmetic.divide)
    __rtruediv__ = _operator(arithmetic.divide, reflected=True)
    __pow__ = _operator(arithmetic.power)
    __rpow__ = _operator(arithmetic.power, reflected=True)
    __lt__, __gt__ = _comparison(strictly=True), _comparison(strictly=True, reflected=True)
    __le__, __ge__ = _comparison(strictly=False), _comparison(strictly=False, reflected=True)
    __format__ = formatted

    def __eq__(self, other: object) -> bool:
        """Whether the intervals are the same. Only one with equal ends is equal to a number."""
        if isinstance(other, Enclosure):
            return (self.lower, self.upper) == (other.lower, other.upper)
        if isinstance(other, numbers.Real):
            return self.lower == self.upper and other in self
        return NotImplemented

    def __hash__(self) -> int:
        return hash(self.lower if self.lower == self.upper else (self.lower, self.upper))

    def __pos__(self) -> Enclosure:
        return self

    def __neg__(self) -> Enclosure:
        return Enclosure(-self.upper, -self.lower)

    def __abs__(self) -> Enclosure:
        return Enclosure(*arithmetic.absolute((self.lower, self.upper)))

    def __float__(self) -> float:
        return float(self.midpoint)

    def __str__(self) -> str:
        exact = self.lower == self.upper
        return fraction_text(self.lower) if exact else interval_text(self)

    def __repr__(self) -> str:
        return f"Enclosure({self})"

    def _repr_latex_(self) -> str:
        return f"${interval_latex(self)}$"
