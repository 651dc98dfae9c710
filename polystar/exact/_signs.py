"""The sign of a rational polynomial on an interval or on the circle, decided exactly."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise

from flint import fmpq_mpoly, fmpq_poly

from ..errors import InputError
from ..results import Enclosure
from ._flint import Terms, precision, to_enclosure, to_fmpq, to_multivariate

Point = tuple[Fraction, ...]


def real_roots(polynomial: fmpq_poly, bits: int = 128) -> list[Enclosure]:
    """Disjoint intervals, ascending, around the distinct real roots of a nonzero polynomial.

    Arb isolates all the complex roots of each irreducible factor, and proves which are real. Balls
    from different factors may overlap, but the factors share no root, so more bits part them.
    """
    factors = [factor for factor, _ in polynomial.factor()[1]]
    while True:
        with precision(bits):
            balls = [z for factor in factors for z, _ in factor.complex_roots()]
            roots = [to_enclosure(z.real) for z in balls if z.imag.is_zero()]
        roots.sort(key=lambda root: root.lower)
        if all(left.upper < right.lower for left, right in pairwise(roots)):
            return roots
        bits *= 2


def separators(polynomial: fmpq_poly) -> list[Fraction]:
    """A rational point in each of the open intervals into which the real roots cut the line."""
    if not (roots := real_roots(polynomial)):
        return [Fraction(0)]
    between = [(left.upper + right.lower) / 2 for left, right in pairwise(roots)]
    return [roots[0].lower - 1, *between, roots[-1].upper + 1]


def negative_point(polynomial: fmpq_poly, *, unit_interval: bool = False) -> Fraction | None:
    """A point of the line, or of [−1, 1], at which the polynomial is negative, if there is one."""
    if polynomial.is_zero():
        return None
    if unit_interval:
        inside = [t for t in separators(polynomial * fmpq_poly([1, 0, -1])) if abs(t) < 1]
        points = [*inside, Fraction(-1), Fraction(1)]
    else:
        points = separators(polynomial)
    negative = [t for t in points if polynomial(to_fmpq(t)) < 0]
    if not negative:
        return None
    lowest = min(negative, key=lambda t: polynomial(to_fmpq(t)))
    short = (lowest.limit_denominator(10**digits) for digits in range(1, 30))
    return next((t for t in short if polynomial(to_fmpq(t)) < 0), lowest)


def _turned(p: fmpq_mpoly) -> fmpq_mpoly:
    """The derivative along the circle."""
    x, y = p.context().gens()
    return x * p.derivative(1) - y * p.derivative(0)


def _on_circle(p: fmpq_mpoly) -> fmpq_poly:
    """A polynomial in t with the sign of p at (1 − t², 2t)/(1 + t²), which misses only (−1, 0)."""
    x, y, scale = fmpq_poly([1, 0, -1]), fmpq_poly([0, 2]), fmpq_poly([1, 0, 1])
    degree = int(p.total_degree())
    parts = (
        c * x ** int(i) * y ** int(j) * scale ** int(degree - i - j) for (i, j), c in p.terms()
    )
    return sum(parts, fmpq_poly())


def concave_point(terms: Terms, function: str, guess: Point) -> Point | None:
    """In the plane: a rational unit vector at which a polystar body is not convex, if any is."""
    p = to_multivariate(terms, 2)
    if p(to_fmpq(-1), to_fmpq(0)) <= 0 or real_roots(_on_circle(p)):
        raise InputError(
            "the polynomial is zero or negative somewhere on the circle; it must be positive to "
            "define a body"
        )
    first, second = _turned(p), _turned(_turned(p))
    form = p + second if function == "gauge" else p * p + 2 * first * first - p * second
    if form(*map(to_fmpq, guess)) < 0:
        return guess
    t = negative_point(_on_circle(form))  # continuity covers (−1, 0)
    return None if t is None else ((1 - t * t) / (1 + t * t), 2 * t / (1 + t * t))
