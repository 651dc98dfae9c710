"""The sign of a rational polynomial on an interval or on the circle, decided exactly."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise

from flint import fmpq_mpoly, fmpq_poly

from ._flint import Terms, precision, to_enclosure, to_fmpq, to_multivariate

Point = tuple[Fraction, ...]


def _separators(polynomial: fmpq_poly) -> list[Fraction]:
    """A rational point in each of the open intervals into which the real roots cut the line.

    Arb isolates all the complex roots, and proves which of them are real.
    """
    with precision(128):
        roots = [to_enclosure(z.real) for z, _ in polynomial.complex_roots() if z.imag.is_zero()]
    roots.sort(key=lambda root: root.lower)
    if not roots:
        return [Fraction(0)]
    between = [(left.upper + right.lower) / 2 for left, right in pairwise(roots)]
    return [roots[0].lower - 1, *between, roots[-1].upper + 1]


def negative_point(polynomial: fmpq_poly, *, unit_interval: bool = False) -> Fraction | None:
    """A point of the line, or of [−1, 1], at which the polynomial is negative, if there is one."""
    if polynomial.is_zero():
        return None
    points = _separators(polynomial)
    if unit_interval:
        points = [t for t in points if abs(t) < 1] + [Fraction(-1), Fraction(1)]
        points += [t for t in _separators(polynomial * fmpq_poly([1, 0, -1])) if abs(t) < 1]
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


def concave_point(terms: Terms, function: str, guess: Point) -> Point | None:
    """In the plane: a rational unit vector at which a polystar body is not convex, if any is."""
    p = to_multivariate(terms, 2)
    first, second = _turned(p), _turned(_turned(p))
    form = p + second if function == "gauge" else p * p + 2 * first * first - p * second
    if form(*map(to_fmpq, guess)) < 0:
        return guess
    # (x, y) = (1 − t², 2t)/(1 + t²) covers the circle but for one point, which continuity covers.
    x, y, scale = fmpq_poly([1, 0, -1]), fmpq_poly([0, 2]), fmpq_poly([1, 0, 1])
    degree = int(form.total_degree())
    parts = (
        c * x ** int(i) * y ** int(j) * scale ** int(degree - i - j) for (i, j), c in form.terms()
    )
    t = negative_point(sum(parts, fmpq_poly()))
    return None if t is None else ((1 - t * t) / (1 + t * t), 2 * t / (1 + t * t))
