"""Which chambers of a body's mirrors are worth a search for slices. All here is tuned."""

from .._shapes import Chamber, Shape

_DISTANCES = 1e-4, 1e-7, 1e-10, 1e-13  # within which a reflection is taken to keep the body
_HIGHEST_DIM = 14  # above it no bound could use a chamber
_SHARE = 0.2  # of the tolerance, which inexact mirrors may take


def is_narrow(chamber: Chamber) -> bool:
    """Whether it is so small a part of the sphere that its search is quick beside a full one."""
    dim = len(chamber.edges)
    return dim > 3 and chamber.mirrors >= dim * (dim - 1) / 2


def is_exact_enough(chamber: Chamber, tolerance: float) -> bool:
    return chamber.excess <= _SHARE * tolerance


def useful_chambers(shape: Shape, tolerance: float) -> list[Chamber]:
    """The narrowest first. Mirrors that are too inexact for the tolerance still give a first
    bracket, and those among them that are more exact may then give a tight one."""
    chambers: list[Chamber] = []
    if not 2 < shape.dim <= _HIGHEST_DIM or (mirrors := shape.mirrors) is None:
        return chambers
    for distance in _DISTANCES:
        if (chamber := mirrors(distance)) is None:
            continue
        if is_exact_enough(chamber, tolerance):
            return [*chambers, chamber]
        if is_narrow(chamber) and not (chambers and chambers[-1].mirrors == chamber.mirrors):
            chambers.append(chamber)
    return chambers
