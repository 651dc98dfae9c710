"""An `Enclosure` inside a SymPy expression."""

from __future__ import annotations

import math
from typing import Any

import mpmath
import sympy

from .intervals import Interval, interval_latex, proved_bits, to_mpf


class Enclosed(sympy.NumberSymbol):
    """The number in an enclosure. Like π, it stays a symbol until digits are asked for.

    A Float would not do: SymPy takes one as exact, and pads it to any length without a word.
    """

    __slots__ = ("enclosure",)
    is_real = True
    enclosure: Interval

    def __new__(cls, enclosure: Interval) -> Enclosed:
        self = super().__new__(cls)
        self.enclosure = enclosure
        return self

    def __getnewargs__(self) -> tuple[Interval]:
        return (self.enclosure,)

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.enclosure.lower, self.enclosure.upper

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Enclosed) and self.enclosure == other.enclosure

    def __hash__(self) -> int:
        return hash(self.enclosure)

    def _eval_is_extended_positive(self) -> bool | None:
        return True if self.enclosure.lower > 0 else False if self.enclosure.upper <= 0 else None

    def _eval_is_extended_negative(self) -> bool | None:
        return True if self.enclosure.upper < 0 else False if self.enclosure.lower >= 0 else None

    def _as_mpf_val(self, prec: int) -> Any:
        return mpmath.libmp.mpf_pos(to_mpf(self.enclosure, prec, "n")._mpf_, prec, "n")

    def evalf(self, n: int = 15, *options: Any, **named: Any) -> Any:
        """A Float of n digits, or with a warning of as many as are proved."""
        value = to_mpf(self.enclosure, mpmath.libmp.dps_to_prec(n), "n")
        return sympy.Float(value, min(n, self._digits()))

    n = evalf

    def _digits(self) -> int:
        return max(int(proved_bits(self.enclosure) * math.log10(2)) - 1, 1)

    def _sympystr(self, printer: Any) -> str:
        return str(self.enclosure)

    def _latex(self, printer: Any) -> str:
        return interval_latex(self.enclosure)

    def _pythoncode(self, printer: Any) -> str:
        return printer._print(self.evalf(self._digits()))  # noqa: SLF001 (SymPy's own protocol)

    _numpycode = _mpmathcode = _pythoncode
