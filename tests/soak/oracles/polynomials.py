"""Polynomials on the sphere, as functions of a unit vector of reals, and their bodies."""

from functools import cache, cached_property
from itertools import accumulate
from operator import mul

import sympy

from tests.soak.oracles.arithmetic import axes, length, mp, orthogonal, unit
from tests.soak.oracles.truth import Truth

MOST_NODES = 300  # an integral that needs more is left unknown


def from_expression(expression, variables):
    terms = sympy.Poly(expression, *variables).terms()
    terms = [(mp.mpf(c.p) / c.q, powers) for powers, c in terms]
    return lambda x: mp.fsum(c * mp.fprod(a**e for a, e in zip(x, es) if e) for c, es in terms)


def from_coefficients(coefficients, degree):
    coefficients = [mp.mpf(float(c)) for c in coefficients]
    return lambda x: mp.fdot(coefficients, [y for same in harmonics(x, degree) for y in same])


@cache
def gegenbauer_norm(twice, m):
    """The norm of C_m^λ for the weight (1 − t²)^(λ − 1/2), with 2λ = `twice`."""
    order = mp.mpf(twice) / 2
    square = mp.pi * 2 ** (1 - 2 * order) * mp.gamma(m + twice) / mp.gamma(order) ** 2
    return mp.sqrt(square / (mp.factorial(m) * (m + order)))


def harmonics(x, degree):
    """For each degree, the homogeneous harmonics at x, as docs/conventions.md defines them."""
    if len(x) == 2:
        scale = 1 / mp.sqrt(mp.pi)
        _, *powers = accumulate([mp.mpc(*x)] * degree, mul, initial=scale)
        return [[scale / mp.sqrt(2)], *([z.real, z.imag] for z in powers)]
    found, square = [[] for _ in range(degree + 1)], mp.fdot(x, x)
    for low, inner in enumerate(harmonics(x[1:], degree)):
        twice, last, value = len(x) - 2 + 2 * low, 0, mp.one
        for m in range(degree - low + 1):
            factor = value / gegenbauer_norm(twice, m)
            found[low + m] += [factor * y for y in inner]
            following = (2 * m + twice) * x[0] * value - (m + twice - 1) * square * last
            last, value = value, following / (m + 1)
    return found


@cache
def sphere_rule(dim, count):
    """Pairs of a node and a weight that are exact in degree 2 count − 1."""
    if dim == 2:
        turns = [mp.mpf(k) / count for k in range(2 * count)]
        return [([mp.cospi(turn), mp.sinpi(turn)], mp.pi / count) for turn in turns]
    power = mp.mpf(dim - 3) / 2
    kind = ("jacobi", power, power) if power else ("legendre",)
    return [
        ([t, *(mp.sqrt(1 - t * t) * a for a in y)], w * v)
        for t, w in zip(*mp.gauss_quadrature(count, *kind))
        for y, v in sphere_rule(dim - 1, count)
    ]


class Polystar(Truth):
    """The body whose "radial" function or "gauge" is p."""

    def __init__(self, p, dim, degree, function, convex=None):
        super().__init__(dim)
        self.p, self.degree, self.function, self.convex = p, degree, function, convex

    def gauge(self, x):
        value = self.p(unit(x))
        return length(x) * (value if self.function == "gauge" else 1 / value)

    def section(self, basis):
        """The volume of the section by the span of k orthogonal vectors: the integral of ρ^k/k."""
        k = len(basis)
        count = k * self.degree // 2 + 1
        if self.function == "gauge" or 2 * count ** (k - 1) > MOST_NODES:
            return None
        rows = list(zip(*map(unit, basis)))
        rule = sphere_rule(k, count)
        return mp.fsum(w * self.p([mp.fdot(row, y) for row in rows]) ** k for y, w in rule) / k

    @cached_property
    def volume(self):
        return self.section(axes(self.dim))

    def slice(self, normal):
        if self.dim == 2:
            return super().slice(normal)
        return self.section(orthogonal([normal, *axes(self.dim)])[1:])
