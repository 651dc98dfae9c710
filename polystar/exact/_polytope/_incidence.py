"""The combinatorics of faces. A set of indices is an int, with bit i set if i is a member."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence


def members(bitset: int) -> Iterator[int]:
    while bitset:
        lowest = bitset & -bitset
        yield lowest.bit_length() - 1
        bitset ^= lowest


def set_of(indices: Iterable[int]) -> int:
    return sum(1 << i for i in indices)


def everything(count: int) -> int:
    return (1 << count) - 1


def transposed(sets: Sequence[int], count: int) -> list[int]:
    """For each of `count` members, the set of the sets that hold it."""
    holders = [0] * count
    for i, bitset in enumerate(sets):
        for member in members(bitset):
            holders[member] |= 1 << i
    return holders


def intersection(sets: Sequence[int], chosen: int, within: int) -> int:
    for i in members(chosen):
        within &= sets[i]
    return within


def facets_of(face: int, others: Iterable[int]) -> dict[int, int]:
    """The facets of a face, each with the place of one of `others` that cuts it out.

    They are its maximal proper intersections with the facets of any face that contains it.
    """
    cuts = {face & other: i for i, other in enumerate(others)}
    cuts.pop(face, None)
    facets: dict[int, int] = {}
    for cut in sorted(cuts, key=int.bit_count, reverse=True):
        for facet in facets:
            if cut & facet == cut:
                break
        else:
            facets[cut] = cuts[cut]
    return facets


def neighbours(
    ray: int, among: int, dim: int, walls_at: Sequence[int], rays_on: Sequence[int], rays: int
) -> Iterator[int]:
    """The extreme rays in `among` that span a 2-face with `ray`, in a pointed cone in R^dim.

    Two rays do so if and only if no third one lies on all the walls that they share. They then
    share at least dim − 2 walls, which rules out most pairs at once.
    """
    sharing = [among] + [0] * max(dim - 2, 0)  # sharing[k] share k or more of the walls so far
    left = walls_at[ray].bit_count()
    for wall in members(walls_at[ray]):
        left -= 1
        for k in range(dim - 2, max(dim - 3 - left, 0), -1):  # a lower k cannot reach dim − 2
            sharing[k] |= sharing[k - 1] & rays_on[wall]
    for other in members(sharing[-1]):
        if intersection(rays_on, walls_at[ray] & walls_at[other], rays).bit_count() == 2:
            yield other


def triangulation(face: int, dim: int, others: Iterable[int]) -> Iterator[int]:
    """Simplices that tile a face: cones from its first vertex over the facets that miss it."""
    if face.bit_count() == dim + 1:
        yield face
        return
    apex, facets = face & -face, facets_of(face, others)
    for facet in facets:
        if not facet & apex:
            yield from (apex | simplex for simplex in triangulation(facet, dim - 1, facets))
