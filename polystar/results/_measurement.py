"""A float with its error."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from .._common.formatting import value_and_error
from .._common.numerals import latex_number

if TYPE_CHECKING:
    pass

Rigor = Literal["proved", "bounded", "estimated"]


class Measurement(float):
    """A float that knows its `error`: a bound if `rigor` is "bounded", else an estimate.

    It prints, formats and computes as a float does. A notebook shows it as `to_text` does.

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

    def to_text(self) -> str:
        """The value with its error and rigor. The error that is shown covers the rounding too.

        >>> Measurement(3.14159265, 0.0012, "estimated").to_text()
        '3.1416 +/- 0.0013 (estimated)'
        """
        return "{} +/- {} ({})".format(*value_and_error(float(self), self._error), self._rigor)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self.to_text())

    def _repr_latex_(self) -> str:
        parts = value_and_error(float(self), self._error)
        value, error = (latex_number(part).replace("inf", r"\infty") for part in parts)
        return rf"${value} \pm {error}\quad\text{{({self._rigor})}}$"
