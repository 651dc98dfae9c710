"""Real roots of an irreducible rational polynomial, held by intervals with rational ends."""

from __future__ import annotations

from itertools import pairwise

from flint import fmpq, fmpq_poly

Interval = tuple[fmpq, fmpq]


def count_roots(polynomial: fmpq_poly, lower: fmpq, upper: fmpq) -> int:
    """The number of roots in (lower, upper], by Sturm's theorem."""
    chain = [polynomial, polynomial.derivative()]
    while chain[-1].degree() > 0:
        remainder = chain[-2] % chain[-1]
        chain.append(-remainder / abs(remainder.leading_coefficient()))

    def sign_changes(point: fmpq) -> int:
        signs = [value > 0 for member in chain if (value := member(point)) != 0]
        return sum(first != second for first, second in pairwise(signs))

    return sign_changes(lower) - sign_changes(upper)


def count_roots_below(polynomial: fmpq_poly, point: fmpq) -> int:
    cauchy_bound = 1 + sum(abs(c / polynomial.leading_coefficient()) for c in polynomial.coeffs())
    return count_roots(polynomial, min(point, -cauchy_bound), point)


def narrowed(polynomial: fmpq_poly, interval: Interval, bits: int) -> Interval:
    """An interval of length at most 2^(−bits) around the one root in `interval`.

    This is Abbott's quadratic interval refinement. The secant picks one of many equal parts, and
    a change of sign confirms it. Success squares the number of parts; failure takes its root.
    """
    lower, upper = interval
    parts = 4
    while (upper - lower) * 2**bits > 1:
        left, right = polynomial(lower), polynomial(upper)
        step = (upper - lower) / parts
        start = lower + (parts * left / (left - right)).floor() * step
        if polynomial(start) * polynomial(start + step) < 0:
            lower, upper, parts = start, start + step, parts * parts
        else:
            middle = (lower + upper) / 2
            lower, upper = (lower, middle) if left * polynomial(middle) < 0 else (middle, upper)
            parts = max(4, 1 << parts.bit_length() // 2)
    return lower, upper
