"""Bodies given by polynomial inequalities, each of which is a polynomial in t along a ray.

Each ray's exit is found in floats, and confirmed with polynomials that lie surely below and above
the true ones. Where terms cancel too much for that, it is found again in exact arithmetic.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..._common.arrays import Array, unit
from ..._common.checks import vector_text
from ..._common.flint import Terms, to_fmpq
from ..._common.threads import chunks
from ..._search import climb, distinct_leaders, scatter
from ...errors import InputError
from .._declared import Declarations, Declared
from .._membership import bisect, check_single_exit
from ._lines import along, along_exactly, horner
from ._logic import Formula, joined

_NEAR, _FAR = 1e-100, 1e100
_NEWTON_STEPS, _GUESS_ERROR = 8, 4e-15  # tuned
_EXACT_COST = 1e6  # nominal nanoseconds per ray; tuned


def _crosses_once(coefficients: Array) -> NDArray[np.bool_]:
    """By Descartes' rule, if it starts positive and no positive coefficient follows a negative."""
    returns = np.logical_or.accumulate(coefficients < 0) & (coefficients > 0)
    return (coefficients[0] > 0) & ~returns.any(axis=0)


def _guessed_exit(coefficients: Array) -> Array:
    """About the root of a polynomial that crosses once, or NaN if it has none.

    Newton's method is used on log(negative terms/positive terms), which is nearly linear in log t.
    """
    parts = np.maximum(np.stack([-coefficients, coefficients], axis=1), 0)
    parts = np.concatenate([parts, parts * np.arange(len(parts))[:, None, None]], axis=1)
    t = np.ones(coefficients.shape[1])
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            falling, rising, falling_slope, rising_slope = horner(parts, t)
            steps = np.log(rising / falling) / (falling_slope / falling - rising_slope / rising)
            t *= np.exp(steps)
            if not (np.abs(steps) > 1e-9).any():
                break
    return t


def _inverse_roots(coefficients: Array) -> Array:
    """Real parts of 1/t at the roots, indexed [ray, root]."""
    companions = np.tile(np.eye(len(coefficients) - 1, k=-1), (coefficients.shape[1], 1, 1))
    companions[:, 0] = -(coefficients[1:] / coefficients[0]).T
    return np.linalg.eigvals(companions).real


def _unbounded(direction: Array) -> InputError:
    return InputError(
        f"the set is unbounded in the direction {vector_text(direction)}; "
        "add an inequality that closes it"
    )


class Semialgebraic(Declared):
    """The `formula` holds of the signs of the `polynomials`, each of which is ±1 at the origin.

    Irrational coefficients were rounded, with these relative `errors`. Those are under 1e-40, which
    every allowance for floats covers, since it writes EPS for u.
    """

    noise, runs_user_code = 1e-12, False

    def __init__(
        self,
        formula: Formula,
        polynomials: list[Terms],
        errors: list[Fraction],
        center: Array,
        declared: Declarations,
    ) -> None:
        self._formula, self._polynomials, self.center = formula, polynomials, center
        self._errors = errors
        degrees = [np.array([*map(sum, terms)]) for terms in polynomials]
        even = not any((d % 2).any() for d in degrees)
        super().__init__(len(center), declared._replace(symmetric=even))
        self.cost = 500.0 + sum(30 * len(d) + 150 * int(d.max()) for d in degrees)
        trial = np.vstack([np.eye(self.dim), -np.eye(self.dim), scatter(self.dim, 500)])
        self.cost += _EXACT_COST * float(self._rough(trial)[1].mean())
        self._seek_an_end(trial)

    def description(self) -> str:
        return f"Body(dim={self.dim}, from polynomial inequalities)"

    def _seek_an_end(self, trial: Array) -> None:
        """A set may be unbounded along a ray that no sample hits, so climb towards one."""
        radii = self._evaluate(trial)
        starts = distinct_leaders(trial, radii, 2, 0.3, even=self.symmetric)
        tips, logs = climb(
            lambda x: np.log(self._evaluate(x) / radii.min()) + 1,
            starts,
            0.1,
            finest=1e-13,
            flat=1e-2,
            rounds=60,
        )
        tip = tips[logs.argmax()]
        around = self._evaluate(unit(np.vstack([tip, tip + 1e-9 * scatter(self.dim, 8)])))
        if around[0] > 1.5 * np.sort(around[1:])[-2]:
            raise InputError(
                f"the set is unbounded, or too long for floats, in the direction "
                f"{vector_text(tip.round(9))}; add an inequality that closes it"
            )

    def refuse_endless(self, ray: list[Fraction]) -> None:
        """Far out on a ray, each inequality has the sign of its last coefficient that is not 0."""
        lines = [along_exactly(terms, [ray], Fraction(0))[0] for terms in self._polynomials]
        if joined(self._formula, [line[line.degree()] > 0 for line in lines]):
            raise _unbounded(unit(np.array(ray, float)))

    def _holds(self, rows: list[Array], t: Array) -> NDArray[np.bool_]:
        with np.errstate(over="ignore"):
            return joined(self._formula, [horner(row, t) >= 0 for row in rows])

    def _evaluate(self, x: Array) -> Array:
        radii = np.empty(len(x))
        for part in chunks(len(x), 2**12):
            radii[part], doubtful = self._rough(x[part])
            for some in chunks(len(rays := part.start + np.flatnonzero(doubtful)), 64):
                radii[rays[some]] = self._exact(x[rays[some]])
        if (endless := radii > _FAR / 2).any():
            raise _unbounded(x[endless.argmax()])
        return radii

    def _around_exits(self, rows: list[Array], simple: NDArray[np.bool_]) -> tuple[Array, Array]:
        """For each ray, distances that are inside and outside. They are close if the first
        crossing of any polynomial is the exit, which saves most of the bisection."""
        if not simple.all():
            return np.full(len(simple), _NEAR), np.full(len(simple), _FAR)
        guesses = np.fmin(np.fmin.reduce([*map(_guessed_exit, rows)]), _FAR / 2).clip(2 * _NEAR)
        low, high = guesses * (1 - _GUESS_ERROR), guesses * (1 + _GUESS_ERROR)
        is_right = self._holds(rows, low) & ~self._holds(rows, high)
        return np.where(is_right, low, _NEAR), np.where(is_right, high, _FAR)

    def _rough(self, x: Array) -> tuple[Array, NDArray[np.bool_]]:
        """The exits in floats, and which of them may be off by more than the noise."""
        rows, allowances = along(self._polynomials, x)
        below: list[Array] = [row - allowance for row, allowance in zip(rows, allowances)]
        above: list[Array] = [row + allowance for row, allowance in zip(rows, allowances)]
        if not self._holds(rows, np.zeros(len(x)))[0]:
            raise InputError(
                "the origin is outside the set; name a point inside with center= (or --center)"
            )
        if (hard := ~np.all([_crosses_once(row) for row in rows], axis=0)).any():
            self._check_rays(
                x[hard], *([r[:, hard] for r in kind] for kind in (rows, below, above))
            )
        t = bisect(lambda t: self._holds(rows, t), *self._around_exits(rows, ~hard))
        step = t * self.noise / 2
        return t, ~self._holds(below, t - step) | (self._holds(above, t + step) & (t < _FAR / 2))

    def _holds_exactly(self, x: Array, sign: int) -> Callable[[Array], NDArray[np.bool_]]:
        """A test of distances on these rays, with each term moved by its error, up or down."""
        rays = [[*map(Fraction, ray)] for ray in x.tolist()]
        lines = [along_exactly(g, rays, sign * e) for g, e in zip(self._polynomials, self._errors)]

        def holds(t: Array) -> NDArray[np.bool_]:
            points = [to_fmpq(Fraction(value)) for value in t.tolist()]
            signs = [np.array([g(s) >= 0 for g, s in zip(line, points)]) for line in lines]
            return joined(self._formula, signs)

        return holds

    def _exact(self, x: Array) -> Array:
        """The exits from a set that holds the true one. A set inside it must reach as far."""
        exits = bisect(self._holds_exactly(x, 1), np.full(len(x), _NEAR), np.full(len(x), _FAR))
        if any(self._errors):
            is_sure = self._holds_exactly(x, -1)(exits * (1 - self.noise / 2)) | (exits > _FAR / 2)
            if not is_sure.all():
                raise InputError(
                    "the irrational coefficients cancel too much to find the boundary in the "
                    f"direction {vector_text(x[is_sure.argmin()])}; use rational ones"
                )
        return exits

    def _check_rays(
        self, x: Array, rows: list[Array], below: list[Array], above: list[Array]
    ) -> None:
        """Test between every two roots, and refuse a ray that is surely out and then surely in."""
        inverses = np.hstack([_inverse_roots(row) for row in rows])
        least = 1e-12 * np.abs(inverses).max(axis=1, keepdims=True) + 1e-99
        roots = np.sort(1 / np.maximum(inverses, least), axis=1).T
        tests = np.vstack([roots[0] / 2, np.sqrt(roots[:-1] * roots[1:]), roots[-1] * 2])
        never_left = np.logical_and.accumulate(self._holds(above, tests))
        check_single_exit(x, tests, never_left | self._holds(below, tests))
