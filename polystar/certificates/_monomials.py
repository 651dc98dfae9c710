"""Exponents of monomials."""

import math
from itertools import combinations_with_replacement

Powers = tuple[int, ...]


def monomials(dim: int, degree: int) -> list[Powers]:
    """Those of exactly this degree."""
    choices = combinations_with_replacement(range(dim), degree) if degree >= 0 else ()
    return [tuple(map(choice.count, range(dim))) for choice in choices]


def multinomial(powers: Powers) -> int:
    return math.factorial(sum(powers)) // math.prod(map(math.factorial, powers))


def times(a: Powers, b: Powers) -> Powers:
    return tuple(i + j for i, j in zip(a, b))
