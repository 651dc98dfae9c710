"""Exact vectors and matrices, and reals of 120 digits. A vector is a list of rationals."""

import mpmath
from flint import fmpq, fmpq_mat

mp = mpmath.mp.clone()
mp.dps = 120


def rational(number):
    """The exact value of an integer, a float or a real."""
    if isinstance(number, mp.mpf):
        return int(mp.sign(number)) * fmpq(int(number.man)) * fmpq(2) ** int(number.exp)
    return fmpq(*number.as_integer_ratio()) if isinstance(number, float) else fmpq(number)


def real(number):
    return mp.mpf(int(number.p)) / int(number.q) if isinstance(number, fmpq) else mp.mpf(number)


def vector(numbers):
    return [rational(number) for number in numbers]


def matrix(rows):
    return fmpq_mat([vector(row) for row in rows])


def axes(dim):
    return [[fmpq(int(i == j)) for j in range(dim)] for i in range(dim)]


def dot(x, y):
    return sum(a * b for a, b in zip(x, y, strict=True))


def minus(x, y):
    return [a - b for a, b in zip(x, y, strict=True)]


def times(factor, x):
    return [factor * a for a in x]


def apply(m, x):
    return (m * fmpq_mat(len(x), 1, x)).entries()


def length(x):
    return mp.sqrt(real(dot(x, x)))


def unit(x):
    """x/|x|, in reals."""
    size = length(x)
    return [real(a) / size for a in x]


def angle(x, y):
    product = dot(x, y)
    return mp.atan2(mp.sqrt(real(dot(x, x) * dot(y, y) - product**2)), real(product))


def orthogonal(vectors):
    """Gram and Schmidt's vectors, not normalised, and without those that vanish."""
    basis = []
    for x in vectors:
        for b in basis:
            x = minus(x, times(dot(x, b) / dot(b, b), b))
        if any(x):
            basis.append(x)
    return basis


def eigenvalues(symmetric):
    """Those of a rational matrix, ascending."""
    rows = [[real(a) for a in row] for row in symmetric.tolist()]
    return sorted(mp.eigsy(mp.matrix(rows), eigvals_only=True))
