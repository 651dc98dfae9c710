"""A polystar body through measured points of a boundary, by least squares."""

import math
import warnings
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array, norms, subtended, unit
from .._common.checks import vector_text
from .._common.limits import Limit
from .._common.progress import Progress, job, phase, report
from .._common.recurrence import space_dimension
from .._common.threads import chunks
from .._search import climb, distinct_leaders, scatter, spacing
from .._shapes import Origin, PolystarShape
from ..bodies import Polystar, body_of
from ..errors import InputError, LimitError, PolystarWarning
from ..sphere import Expansion, check_size, harmonics

_MOST_UNKNOWNS = 8000  # their triangular factor takes half a gigabyte
# Tuned, for choosing a degree: the most unknowns, and the most work, in points × unknowns².
_MOST_TRIED, _MOST_WORK = 2000, 1e11
_MOST_GAIN = 30  # tuned: by how much a polynomial may exceed its values at the points, in L²
_LEAST_PIVOT = 1e-9  # tuned: relative to the first, for the points to determine the polynomial
_SAME_DIRECTION = 1e-12  # tuned: the side of a box in which directions count as one
_MOST_SAY = 100  # tuned: in choosing a degree, a weight counts as at most so many median ones
_LARGE_CAP = math.radians(20)  # tuned: a smaller one is never complained of


def _merged(directions: Array, radii: Array, masses: Array) -> tuple[Array, Array, Array]:
    """One point for each direction, with the mean radius and the total weight.

    Least squares gives the same polynomial. But a point that is left out could be predicted from
    its own copy, and cross-validation would then favour a degree that fits the noise.
    """
    boxes = np.round(directions / _SAME_DIRECTION).astype(np.int64)
    _, firsts, groups = np.unique(boxes, axis=0, return_index=True, return_inverse=True)
    if len(firsts) == len(radii):
        return directions, radii, masses
    groups = groups.ravel()
    totals = np.bincount(groups, masses).astype(float)
    means = np.bincount(groups, masses / totals[groups] * radii).astype(float)
    return directions[firsts], means, totals


def _checked(points: Any, weights: Any) -> tuple[Array, Array, Array]:
    """Distinct directions, their radii, and the roots of their weights, with mean square 1."""
    rows = checks.floats("points", points, 2)
    if rows.shape[1] < 2:
        raise InputError(f"points has shape {rows.shape}; it must be (count, dim), with dim >= 2")
    Limit.DIM.check(rows.shape[1], "the fit", "Give one point in each row")
    masses = np.ones(len(rows)) if weights is None else checks.floats("weights", weights, 1)
    if len(masses) != len(rows) or (masses < 0).any():
        raise InputError(f"weights must be {len(rows):,} nonnegative numbers, one for each point")
    if (at_origin := ~rows.any(axis=1) & (masses > 0)).any():
        raise InputError(
            f"point {at_origin.argmax()} (counted from 0) is the origin, which must be inside "
            "the body"
        )
    rows, masses = rows[masses > 0], masses[masses > 0]
    if len(rows) <= 2 * rows.shape[1]:
        raise InputError(
            f"there are too few points: {len(rows)} in dim {rows.shape[1]}, and a fit needs at "
            f"least {2 * rows.shape[1] + 1}, spread all round the origin"
        )
    rows, masses = checks.moderate("points", rows), masses / masses.max()
    directions, radii, masses = _merged(unit(rows), norms(rows), np.maximum(masses, 1e-300))
    return directions, radii, np.sqrt(masses / masses.mean())


def _check_cover(directions: Array) -> None:
    """Refuse points that leave half of the sphere empty, and warn of an unlikely empty cap."""
    from scipy.spatial import KDTree
    from scipy.special import betainc

    count, dim = directions.shape
    tree = KDTree(directions[:: count // 50_000 + 1] if dim > 4 else directions)

    def gaps(x: Array) -> Array:
        return subtended(tree.query(x)[0])

    trials, step = scatter(dim, 2000), spacing(dim, 2000)
    if directions.mean(axis=0).any():
        trials[0] = -unit(directions.mean(axis=0))
    starts = distinct_leaders(trials, gaps(trials), 4, step)
    centres, angles = climb(gaps, starts, step, finest=1e-4, rounds=20)
    angle = float(angles.max())
    where = (
        f"no point lies within {math.degrees(angle):.0f}° of the direction "
        f"{vector_text(centres[angles.argmax()].round(3) + 0.0)}"
    )
    if angle > math.pi / 2 - 1e-3:
        raise InputError(
            f"{where}, so the points do not surround the origin. Measure that side too, or "
            "subtract a point inside the body from all of them (--center)"
        )
    # Among evenly scattered points, the largest empty cap would hold about dim · log(count).
    expected = tree.n * betainc((dim - 1) / 2, 0.5, math.sin(angle) ** 2) / 2
    if angle > _LARGE_CAP and expected > 1.5 * (dim * math.log(tree.n) + 3):
        message = f"{where}, so the fit is only a guess in that cap; measure points there too"
        warnings.warn(message, PolystarWarning, stacklevel=3)


class _LeastSquares:
    """One QR factorisation serves every degree, since the harmonics are listed by degree."""

    def __init__(self, directions: Array, radii: Array, roots: Array, degree: int) -> None:
        from scipy.linalg import qr

        self._directions, self._roots, self._targets = directions, roots, radii * roots
        self.dim, self._degree = directions.shape[1], degree
        size = space_dimension(self.dim, degree)
        self._parts = list(chunks(len(radii), max(2**22 // size, 2 * size)))
        factor = np.zeros((size + 1, size + 1))
        for part in self._parts:
            block = np.column_stack([self._rows(part), self._targets[part]])
            factor = qr(np.vstack([factor, block]), mode="r", overwrite_a=True)[0][: size + 1]
            report(min(part.stop, len(radii)), len(radii))
        self._factor, self._projected = factor[:-1, :-1], factor[:-1, -1]
        pivots = np.abs(np.diag(self._factor))
        self.rank = int(np.logical_and.accumulate(pivots > _LEAST_PIVOT * pivots[0]).sum())

    def _rows(self, part: slice) -> Array:
        columns = np.ascontiguousarray(self._directions[part].T)
        return harmonics(columns, self._degree).T * self._roots[part, None]

    def polynomial(self, degree: int) -> Expansion:
        from scipy.linalg import solve_triangular

        size = space_dimension(self.dim, degree)
        return Expansion(
            solve_triangular(self._factor[:size, :size], self._projected[:size]), self.dim
        )

    def ranked_degrees(self) -> list[int]:
        """The degrees that the points determine well, best first by leave-one-out cross-validation.

        Leaving a point out divides its residual by 1 − h, where h is its leverage. That tests a fit
        only where there are points, so degrees that could swing wildly elsewhere are left out.
        Both tests cap the weights, or else a few very exact points would decide them alone.
        """
        from scipy.linalg import solve_triangular

        inverse = solve_triangular(self._factor[: self.rank, : self.rank], np.eye(self.rank))
        counts = np.arange(1, self.rank + 1)
        gains = np.sqrt(np.cumsum((inverse**2).sum(axis=0)) / counts) / abs(inverse[0, 0])
        capped = np.minimum(self._roots, math.sqrt(_MOST_SAY) * np.median(self._roots))
        gains *= np.linalg.norm(capped) / np.linalg.norm(self._roots)
        shares = capped / self._roots
        shares /= (self._targets * shares).max()
        sizes = [space_dimension(self.dim, degree) for degree in range(self._degree + 1)]
        ends = np.array([n - 1 for n in sizes if n <= self.rank and gains[n - 1] <= _MOST_GAIN])
        scores = np.zeros(len(ends))
        for part in self._parts:
            basis = self._rows(part)[:, : self.rank] @ inverse
            leverages = np.cumsum(basis**2, axis=1)[:, ends]
            fitted = np.cumsum(basis * self._projected[: self.rank], axis=1)[:, ends]
            left_out = (self._targets[part, None] - fitted) / np.maximum(1 - leverages, 1e-9)
            scores += ((left_out * shares[part, None]) ** 2).sum(axis=0)
            report(min(part.stop, len(self._roots)), len(self._roots))
        # Scores at the level of rounding count as equal, so that the least degree wins.
        ranks = np.argsort(np.maximum(scores, len(self._roots) * 1e-26), kind="stable")
        return [sizes.index(ends[rank] + 1) for rank in ranks]


def _highest_to_try(count: int, dim: int) -> int:
    most, degree = min(count / 1.5, _MOST_TRIED, math.sqrt(_MOST_WORK / count)), 0
    while space_dimension(dim, degree + 1) <= most:
        degree += 1
    return degree


def _check_degree(count: int, dim: int, degree: int) -> None:
    check_size(dim, degree, "the fit")
    if (size := space_dimension(dim, degree)) > count:
        raise InputError(
            f"there are too few points: degree {degree} in dim {dim} has {size:,} coefficients, "
            f"and the points have {count:,} distinct directions. Lower the degree, or leave it out "
            "to have one chosen"
        )
    if size > _MOST_UNKNOWNS:
        raise LimitError(
            f"the fit is too large: degree {degree} in dim {dim} has {size:,} coefficients, and "
            f"the limit is {_MOST_UNKNOWNS:,}. Lower the degree."
        )


def fitted(
    points: Any, degree: int | None, weights: Any, center: Array | None, progress: Progress
) -> Polystar:
    """`center` has been subtracted from the points, and is only recorded."""
    directions, radii, roots = _checked(points, weights)
    count, dim = directions.shape
    if degree is not None:
        _check_degree(count, dim, degree := checks.integer("degree", degree))
    _check_cover(directions)
    with job(progress, "fitting"):
        with phase(0.6):
            highest = _highest_to_try(count, dim) if degree is None else degree
            squares = _LeastSquares(directions, radii, roots, highest)
        if degree is not None and squares.rank < space_dimension(dim, degree):
            raise InputError(
                f"the points do not determine a polynomial of degree {degree}: they lie on a few "
                "circles, leave a gap or have very unequal weights. Lower the degree, or leave "
                "it out"
            )
        with phase(0.8):
            choices = squares.ranked_degrees() if degree is None else [degree]
        for choice in choices:
            try:
                return body_of(
                    PolystarShape(squares.polynomial(choice), "radial", Origin(center=center))
                )
            except InputError as error:
                fault = error
    raise InputError(f"the fit of degree {choice} is no body, since {fault}; lower the degree")


def fit(
    points: Any, degree: int | None = None, weights: Any = None, *, progress: Progress = None
) -> Polystar:
    """The polyradial body whose p minimises Σ w_i (p(x_i/|x_i|) − |x_i|)², for measured points x_i.

    `points` has one point of the boundary in each row, and they must surround the origin. A weight
    should be one over the variance of a point's radius. With no `degree`, leave-one-out
    cross-validation chooses one. Nothing is known between the points, so `rigor` is "estimated".

    >>> import numpy as np
    >>> angles = np.random.default_rng(0).uniform(0, 2 * np.pi, 200)
    >>> radii = 3 + np.cos(5 * angles)
    >>> star = fit(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]))
    >>> star.degree, round(star.radial([1, 0]), 9), star.rigor
    (5, 4.0, 'estimated')
    """
    return fitted(points, degree, weights, None, progress)
