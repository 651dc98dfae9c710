"""What a theorem must offer, in order to bound slices on simplicial cells of planes."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from ..._common.arrays import Array
from ..._search import Simplices


class Outcome(NamedTuple):
    """What a theorem says of a batch of cells."""

    bounds: Array  # on sign × slice, over each cell
    plane: Array  # the most promising one that it met, in the form of `SliceSearch.best.direction`
    value: float  # about sign × slice there


class CellBound(Protocol):
    """A theorem that is ready for one body. It keeps no state, so it can run on any worker."""

    @property
    def cost(self) -> float | Callable[[Simplices, float], float]:
        """Nominal nanoseconds for one cell; or a function that gives their mean, from some cells
        and the relative gap of the bracket so far."""

    @property
    def noise(self) -> float:
        """The relative gap that rounding leaves, however small the cells are."""

    def __call__(self, cells: Simplices) -> Outcome: ...
