"""The outcomes of searches: an optimum, or the answer to a question."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from .._common.intervals import bracket_text
from .._common.numerals import latex_number
from ..errors import UndecidedError

if TYPE_CHECKING:
    from numpy.typing import NDArray

from ._measurement import Rigor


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
