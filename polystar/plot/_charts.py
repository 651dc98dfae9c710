"""Charts of errors, filters and spectra."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array
from .._common.recurrence import harmonic_dimension, space_dimension, sphere_area
from ..approximation import approximate, check_comparable, error_found, least_error_found
from ..bodies import Body, Polystar, shape_of
from ..errors import InputError
from ..sphere import SpherePolynomial, filter_multipliers, largest_count
from . import _canvas

_MOST_FOR_BEST = 2000  # coefficients; tuned
_SYMBOLS = {"radial": r"\rho", "gauge": r"\gamma"}


def _next_color(ax: Any) -> str:
    return _canvas.next_color([line.get_color() for line in ax.lines], _canvas.LINES)


def error_map(star: Polystar, body: Body, ax: Any = None) -> Any:
    """p − f against the angle in dim 2, or over longitude and latitude on the sphere of R^3."""
    check_comparable(star, body)
    ax, label = _canvas.axes(ax), f"$p - {_SYMBOLS[star.function]}$"
    longitude = np.linspace(-180, 180, 1441 if star.dim == 2 else 361)
    phi, theta = np.radians(
        np.meshgrid(longitude, [0] if star.dim == 2 else np.linspace(-90, 90, 181))
    )
    x = np.zeros((phi.size, max(star.dim, 3)))
    x[:, :3] = np.reshape(
        [np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), np.sin(theta)], (3, -1)
    ).T
    x = x[:, : star.dim]
    errors = (star.polynomial(x) - shape_of(body).values(star.function, x)).reshape(phi.shape)
    if star.dim == 2:
        ax.plot(longitude, errors[0], color=_next_color(ax))
        ax.axhline(0, color=_canvas.INK, linewidth=0.5)
        ax.set(xlabel="angle (degrees)", ylabel=label)
    else:
        top = np.abs(errors).max() or 1.0
        image = ax.imshow(
            errors, "RdBu_r", vmin=-top, vmax=top, origin="lower", extent=(-180, 180, -90, 90)
        )
        ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.03, 1)), label=label)
        ax.set(
            xlabel="longitude about $x_3$ (degrees)", ylabel="latitude", yticks=range(-90, 91, 45)
        )
    ax.set_xticks(range(-180, 181, 90))
    return ax


def convergence(
    body: Body,
    degrees: Iterable[int] | None = None,
    ax: Any = None,
    *,
    function: str = "radial",
    best: bool = True,
) -> Any:
    """The measured error of `approximate` against the degree, beside its bound.

    Unless `best` is False, the error of `best_approximation` is drawn too, for the degrees with at
    most 2,000 coefficients. That takes a second or two for each.
    """
    body = checks.instance("body", body, Body)
    if degrees is None:
        most = max(min(largest_count(body.dim, 3e5), 128), 4)
        degrees = np.unique(np.geomspace(1, most // 2, 9).round().astype(int)) * 2
    stars = [approximate(body, degree, function=function) for degree in degrees]
    if not stars:
        raise InputError("degrees is empty; it must have at least one")
    ax, used = _canvas.axes(ax), [star.degree for star in stars]
    if all(star.error_bound for star in stars):
        ax.loglog(
            used, [star.error_bound for star in stars], "--", color=_canvas.INK, label="bound"
        )
    errors = [error_found(star, body) for star in stars]
    ax.loglog(used, np.maximum(errors, 1e-17), "o-", color=_canvas.LINES[0], label="measured")
    small = [degree for degree in used if space_dimension(body.dim, degree) <= _MOST_FOR_BEST]
    if checks.flag("best", best) and small:
        least = [least_error_found(shape_of(body), function, degree) for degree in small]
        ax.loglog(small, np.maximum(least, 1e-17), "s-", color=_canvas.LINES[1], label="best")
    ticks = [min(used)]
    for degree in sorted(used):  # the degrees themselves are labelled, as far as there is room
        if degree >= ticks[-1] * (max(used) / max(min(used), 1)) ** 0.08 and degree > ticks[-1]:
            ticks.append(degree)
    ticks = [degree for degree in ticks if degree]
    ax.set_xticks(ticks, [*map(str, ticks)])
    ax.set_xticks([], minor=True)
    ax.set(xlabel="degree", ylabel=rf"$\max\,|p - {_SYMBOLS[function]}|$")
    _canvas.legend(ax)
    return ax


def _zonal_series(multipliers: Array, dim: int, t: Array) -> Array:
    total, before, value = np.zeros_like(t), np.ones_like(t), t
    for j, m in enumerate(multipliers):
        total += m * float(harmonic_dimension(dim, j)) * before
        before, value = value, ((2 * j + dim) * t * value - (j + 1) * before) / (j + dim - 1)
    return total / sphere_area(dim)


def filter(dim: int, degree: int, ax: Any = None, *, multipliers: Any = None) -> Any:
    """The optimal filter, or the one with these multipliers up to `degree`, against the angle."""
    factors = filter_multipliers(dim, degree)
    if multipliers is not None:
        factors = checks.floats("multipliers", multipliers, 1)[: degree + 1]
    ax, angles = _canvas.axes(ax), np.linspace(0, 180, min(20 * len(factors) + 400, 20_000))
    values = _zonal_series(factors, dim, np.cos(np.radians(angles)))
    ax.plot(angles, values, color=_next_color(ax), label=f"dim {dim}, degree {len(factors) - 1}")
    ax.axhline(0, color=_canvas.INK, linewidth=0.5)
    ax.set(xlabel=r"$\theta$ (degrees)", ylabel=r"$u(\cos\theta)$", xticks=range(0, 181, 45))
    _canvas.legend(ax)
    return ax


def spectrum(
    polynomial: SpherePolynomial | Polystar, ax: Any = None, *, label: str | None = None
) -> Any:
    """The L² norm of each harmonic component. Those at the level of rounding are left out."""
    p = polynomial.polynomial if isinstance(polynomial, Polystar) else polynomial
    sizes = checks.instance("polynomial", p, SpherePolynomial).spectrum()
    ax, (present,) = _canvas.axes(ax), np.nonzero(sizes > 1e-14 * sizes.max())
    ax.semilogy(present, sizes[present], "o", color=_next_color(ax), markersize=4, label=label)
    ax.set(xlabel="degree $j$", ylabel=r"$\|p_j\|_2$")
    ax.xaxis.get_major_locator().set_params(integer=True)
    if label:
        _canvas.legend(ax)
    return ax
