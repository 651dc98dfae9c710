"""Which theorem bounds a convex body's slices on simplicial cells of planes."""

from .._search import HIGHEST_COVERED_DIM
from .._shapes import Shape
from ..errors import InputError
from . import _slices
from ._slices import CellBound, RoundFrame


def has_cone_theorem(shape: Shape, sign: int, *, central: bool) -> bool:
    """Whether the hypotheses of one hold, for the largest slice (sign 1) or the smallest (−1)."""
    return shape.dim <= HIGHEST_COVERED_DIM and bool(shape.boundary) and shape.nearly_convex


def cone_theorem(shape: Shape, frame: RoundFrame, sign: int, tolerance: float) -> CellBound | None:
    """The theorem for this frame's kind of planes; None if none applies."""
    if not has_cone_theorem(shape, sign, central=frame.middle is None):
        return None
    try:
        boundary = frame.image(shape.hull).boundary
        assert boundary
        shell = boundary.shell.blurred(shape.noise)
        theorem = (
            _slices.LiftedCones(frame, shell) if sign > 0 else _slices.Semiconcavity(frame, shell)
        )
    except InputError:  # it is too thin for floats
        return None
    return theorem
