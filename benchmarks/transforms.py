"""The harmonic transform and scattered evaluation, beside pyshtools, ducc0 and a plain FFT."""

import os
from collections.abc import Iterator

import numpy as np

import polystar as ps
from polystar._common.threads import workers
from polystar.sphere import cubature_of, expansion_of
from polystar.sphere._fast import ACCURACY
from polystar.sphere._shtools import _places

from .harness import Row, agree, compared, directions, figure, measure


def random_polynomial(dim: int, degree: int) -> ps.SpherePolynomial:
    count = ps.theory.polynomial_dimension(dim, degree)
    return ps.SpherePolynomial(np.random.default_rng(0).normal(size=count), dim)


def beside_pyshtools() -> Iterator[Row]:
    import pyshtools

    os.environ["POLYSTAR_FAST"] = "0"

    def analysis(degree: int) -> Row:
        p, rule = random_polynomial(3, degree), ps.sphere_rule(3, 2 * degree)
        values, (zeros, weights) = (
            expansion_of(p).on(cubature_of(rule)),
            pyshtools.expand.SHGLQ(degree),
        )
        array = np.zeros((2, degree + 1, degree + 1))
        array[_places(degree)] = p.coefficients
        grid = pyshtools.expand.MakeGridGLQ(array, zeros, norm=4)
        ours = measure(lambda: cubature_of(rule).analyse(values, degree))
        theirs = measure(lambda: pyshtools.expand.SHExpandGLQ(grid, weights, zeros, norm=4))
        agree(ours.answer, theirs.answer[_places(degree)])
        return compared(f"Analysis, dim 3, degree {degree}", ours, "`SHExpandGLQ`", theirs)

    yield from map(analysis, (30, 128))
    p, points = random_polynomial(3, 30), directions(3, 100_000)
    array, (x, y, z) = p.to_shtools(), points.T
    latitude, longitude = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    ours = measure(lambda: p(points))
    theirs = measure(
        lambda: pyshtools.expand.MakeGridPoint(array, latitude, longitude), memory=False
    )
    agree(ours.answer, theirs.answer, 1e-10)  # it loses digits near its poles
    yield compared("100,000 scattered values, degree 30", ours, "`MakeGridPoint`", theirs)


def _beside_ducc(degree: int) -> Iterator[Row]:
    from ducc0 import sht

    p, rule = random_polynomial(3, degree), ps.sphere_rule(3, 2 * degree)
    order, j = np.triu_indices(degree + 1)  # its order of complex coefficients
    array = np.zeros((2, degree + 1, degree + 1))
    array[_places(degree)] = p.coefficients
    alm = (array[0] - 1j * array[1])[j, order] * np.where(order, (-1.0) ** order / 2**0.5, 1)
    alm, common = alm[None], {"spin": 0, "lmax": degree, "nthreads": workers()}
    shape, name = {"ntheta": degree + 1, "nphi": 2 * degree + 2}, f"[fast], degree {degree:,}"

    ours = measure(lambda: expansion_of(p).on(cubature_of(rule)))
    theirs = measure(lambda: sht.synthesis_2d(alm=alm, geometry="GL", **shape, **common))
    agree(ours.answer, theirs.answer[0, ::-1].ravel(), 1e-10)  # its nodes are rounded otherwise
    yield compared(f"Synthesis with {name}", ours, "ducc0", theirs)

    values, grid = ours.answer, theirs.answer
    ours = measure(lambda: cubature_of(rule).analyse(values, degree))
    theirs = measure(lambda: sht.analysis_2d(map=grid, geometry="GL", **common))
    agree(ours.answer, p.coefficients, 1e-10)
    agree(theirs.answer, alm, 1e-10)
    yield compared(f"Analysis with {name}", ours, "ducc0", theirs)

    x, y, z = (points := directions(3, 100_000)).T
    angles = np.stack([np.arctan2(np.hypot(y, z), x), np.arctan2(z, y) % (2 * np.pi)], axis=1)
    ours = measure(lambda: p(points))
    theirs = measure(lambda: sht.synthesis_general(alm=alm, loc=angles, epsilon=ACCURACY, **common))
    agree(ours.answer, theirs.answer[0])
    yield compared(f"100,000 scattered values with {name}", ours, "ducc0", theirs)


def beside_ducc() -> Iterator[Row]:
    for degree in (512, 2000):
        yield from _beside_ducc(degree)


def _beside_an_fft(dim: int, degree: int) -> Row:
    p, rule = random_polynomial(dim, degree), ps.sphere_rule(dim, 2 * degree)
    values = expansion_of(p).on(cubature_of(rule))
    ours = measure(lambda: cubature_of(rule).analyse(values, degree))
    theirs = measure(lambda: np.fft.rfft(values.reshape(-1, 2 * degree + 2)), memory=False)
    agree(ours.answer, p.coefficients)
    memory = f"with the samples, {figure(1 + (ours.peak or 0) / values.nbytes)}× their size"
    return compared(f"Analysis, dim {dim}, degree {degree}", ours, "one FFT", theirs, memory)


def beside_an_fft() -> Iterator[Row]:
    for dim, degree in ((4, 100), (5, 30), (6, 16), (8, 8)):
        yield _beside_an_fft(dim, degree)


def high_degree_without_extras() -> Iterator[Row]:
    os.environ["POLYSTAR_FAST"] = "0"
    p, rule = random_polynomial(3, 1000), ps.sphere_rule(3, 2000)
    run = measure(
        lambda: cubature_of(rule).analyse(expansion_of(p).on(cubature_of(rule)), 1000), cold=True
    )
    error = np.abs(run.answer - p.coefficients).max()
    del os.environ["POLYSTAR_FAST"]
    fast = measure(
        lambda: cubature_of(rule).analyse(expansion_of(p).on(cubature_of(rule)), 1000),
        cold=True,
        memory=False,
    )
    agree(run.answer, fast.answer)
    yield compared(
        "Round trip, dim 3, degree 1,000", run, "with [fast]", fast, f"error {error:.0e}"
    )


BENCHMARKS = [beside_pyshtools, beside_ducc, beside_an_fft, high_degree_without_extras]
