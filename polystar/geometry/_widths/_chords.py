"""A lower bound on the least width, by cutting planes.

Theorem. Each chord c of the convex hull has |⟨c, ·⟩| <= N. So no width is below the inradius of
conv{±c}, and for a polytope finitely many chords make that the least width.
"""

from ..._common.arrays import Array
from ..._search import Best, Budget, cut_down
from ._breadth import Breadth


def narrow_by_chords(breadth: Breadth, best: Best, budget: Budget) -> None:
    """`best` is a maximisation of 1/N. The shape's support function must give points."""

    def cut(x: Array) -> Array:
        widths, chords = breadth.chords(x)
        best.offer(x, 1 / widths, breadth.noise / widths)
        assert chords is not None
        return chords

    cut_down(cut, best, budget, cost=breadth.cost, slack=breadth.noise)
