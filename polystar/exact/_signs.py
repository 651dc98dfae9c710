"""The sign of a rational polynomial on an interval or on the circle, decided exactly."""

from fractions import Fraction
from itertools import pairwise

from flint import fmpq_poly

from .._common.deadline import check_time
from .._common.flint import Terms, to_fmpq
from ..errors import InputError

Point = tuple[Fraction, ...]


def _plainly_positive(polynomial: fmpq_poly) -> bool:
    """True only if it is positive on the line. This is quick, where finding all roots is slow.

    q is positive on [0, ∞) if q(0) > 0 and no coefficient is negative. Otherwise q(t + 1) covers
    [1, ∞), and (t + 1)ⁿ q(1/(t + 1)) covers (0, 1].
    """
    shift, pieces = fmpq_poly([1, 1]), [polynomial, polynomial(fmpq_poly([0, -1]))]
    for _ in range(50 + 2 * polynomial.degree()):  # tuned
        check_time()
        if (q := pieces.pop())[0] <= 0:
            return False
        if min(coefficients := q.numer().coeffs()) < 0:
            pieces += [q(shift), fmpq_poly(coefficients[::-1])(shift)]
        elif not pieces:
            return True
    return False


def separators(polynomial: fmpq_poly) -> list[Fraction]:
    """A rational point in each of the open intervals into which the real roots cut the line.

    Intervals are halved until Descartes' rule of signs counts at most one root in each. Unlike
    Arb's search for all complex roots, this can be left between any two steps.
    """
    q = polynomial // polynomial.gcd(polynomial.derivative())  # each root once
    *rest, lead = (abs(c).bit_length() for c in q.numer().coeffs())
    bits = max([0, *((size - lead + 1) // k + 1 for k, size in enumerate(reversed(rest), 1))])
    bound = Fraction(2 ** (bits + 2))  # beyond every root, by Fujiwara's bound
    points, pieces = [-bound], [(-bound, bound)]
    while pieces:
        check_time()
        a, b = pieces.pop()
        moved = q(fmpq_poly([to_fmpq(a), to_fmpq(b - a)])).numer().coeffs()
        signs = [c > 0 for c in fmpq_poly(moved[::-1])(fmpq_poly([1, 1])).numer().coeffs() if c]
        if (changes := sum(left != right for left, right in pairwise(signs))) == 1:
            points.append(b)
        elif changes:
            middle = (a + b) / 2
            while q(to_fmpq(middle)) == 0:
                middle = (a + middle) / 2
            pieces += [(middle, b), (a, middle)]
    return points


def negative_point(polynomial: fmpq_poly, *, unit_interval: bool = False) -> Fraction | None:
    """A point of the line, or of [−1, 1], at which the polynomial is negative, if there is one."""
    if polynomial.is_zero() or _plainly_positive(polynomial):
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


def concave_point(terms: Terms, function: str, guess: Point) -> Point | None:
    """In the plane: a rational unit vector at which a polystar body is not convex, if any is.

    At (1 − t², 2t)/(1 + t²) the polynomial is p(t)/(1 + t²)ᵈ, and so are its derivatives along the
    circle, with other numerators. That misses only (−1, 0), where it is the coefficient of t²ᵈ.
    """
    x, y, scale = fmpq_poly([1, 0, -1]), fmpq_poly([0, 2]), fmpq_poly([1, 0, 1])
    d = max(map(sum, terms), default=0)
    parts = (to_fmpq(c) * x**i * y**j * scale ** (d - i - j) for (i, j), c in terms.items())
    p = sum(parts, fmpq_poly())
    if p[2 * d] <= 0 or (not _plainly_positive(p) and len(separators(p)) > 1):
        raise InputError(
            "the polynomial is zero or negative somewhere on the circle; it must be positive to "
            "define a body"
        )
    first = (scale * p.derivative() - d * y * p) / 2  # dt/dθ = (1 + t²)/2
    second = (scale * first.derivative() - d * y * first) / 2
    form = p + second if function == "gauge" else p * p + 2 * first * first - p * second
    top = 2 * d if function == "gauge" else 4 * d
    if (form[top] if guess[0] == -1 else form(to_fmpq(guess[1] / (1 + guess[0])))) < 0:
        return guess
    t = negative_point(form)  # continuity covers (−1, 0)
    return None if t is None else ((1 - t * t) / (1 + t * t), 2 * t / (1 + t * t))
