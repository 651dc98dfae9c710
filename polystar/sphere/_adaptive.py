"""Adaptive integration over many great subspheres at once, of functions that may have kinks.

Every error here is an estimate, and so are the terms for rounding. None may be labelled bounded.
"""

from collections.abc import Callable

import numpy as np

from .._common.arrays import Array, Indices
from .._common.threads import chunks
from .._search import Function
from . import _grid
from ._cubature import ProductRule, largest_count

_ORDER = 16  # of the Clenshaw-Curtis rule, whose nodes include the ends, so no kink hides there
_ANGLES = np.pi * np.arange(_ORDER + 1) / _ORDER
_NODES = (1 - np.cos(_ANGLES)) / 2
_TO_SERIES = np.linalg.inv(np.cos(np.outer(_ANGLES, np.arange(_ORDER + 1))))
_WEIGHTS = 1 / (1 - np.arange(0, _ORDER + 1, 2) ** 2) @ _TO_SERIES[::2]
_SPLIT = 3
_BATCH = 2**15  # points per call of the integrand


def integrate_intervals(
    f: Callable[[Array, Indices], Array], count: int, length: float, tolerance: float, nodes: float
) -> tuple[Array, Array]:
    """∫ over [0, length] of `count` positive functions, and estimates of the errors.

    `f` gets abscissae indexed [piece, node], and the function that each piece belongs to. A piece
    is split until its last Chebyshev coefficients are small, or its function has used `nodes`.
    """
    # A dent between two of the first nodes goes unseen, so a larger budget starts finer.
    pieces = int(min(max(nodes / 1200, 5), 4000)) | 1
    owners, width = np.repeat(np.arange(count), pieces), length / pieces
    starts = np.tile(np.arange(pieces) * width, count)
    totals, errors, used = np.zeros(count), np.zeros(count), np.zeros(count)
    while len(owners):
        sums, tails = np.empty(len(owners)), np.empty(len(owners))
        for part in chunks(len(owners), _BATCH // len(_NODES)):
            values = f(starts[part, None] + width * _NODES, owners[part])
            sums[part] = width * (values @ _WEIGHTS)
            tails[part] = width * np.abs(values @ _TO_SERIES[-3:].T).sum(axis=1)
        used += np.bincount(owners, minlength=count) * len(_NODES)
        whole = totals + np.bincount(owners, sums, count)
        done = (tails <= tolerance / 4 * whole[owners]) | (used[owners] > nodes) | (width < 1e-14)
        totals += np.bincount(owners[done], sums[done], count)
        errors += np.bincount(owners[done], tails[done], count)
        width /= _SPLIT
        owners = np.repeat(owners[~done], _SPLIT)
        starts = (starts[~done, None] + width * np.arange(_SPLIT)).ravel()
    return totals, errors + 1e-15 * totals


def on_frames(f: Function, coordinates: Array, frames: Array) -> Array:
    """f at the same points of each frame's span, indexed [frame, point]."""
    values = np.empty((len(frames), len(coordinates)))
    for points in chunks(len(coordinates), _BATCH):
        for part in chunks(len(frames), _BATCH // len(coordinates)):
            cloud = frames[part].transpose(2, 0, 1) @ coordinates[points].T
            found = f(cloud.reshape(len(cloud), -1).T)
            values[part, points] = found.reshape(cloud.shape[1:])
    return values


def _circles(
    f: Function, centres: Array, frames: Array, length: float, tolerance: float, nodes: float
) -> tuple[Array, Array]:
    """∫ f(centre + cos φ e_1 + sin φ e_2) dφ over [0, length], for each centre and frame."""

    def along(angles: Array, owners: Indices) -> Array:
        first, second = frames[owners].transpose(1, 2, 0)[..., None]
        cloud = centres[owners].T[..., None] + first * np.cos(angles) + second * np.sin(angles)
        return f(cloud.reshape(len(cloud), -1).T).reshape(angles.shape)

    return integrate_intervals(along, len(frames), length, tolerance, nodes)


def _spheres(
    f: Function, frames: Array, length: float, tolerance: float, nodes: float
) -> tuple[Array, Array]:
    """Circles of latitude about each frame's last vector, inside an integral over the latitude."""
    worst = np.zeros(len(frames))

    def parallels(angles: Array, owners: Indices) -> Array:
        theta, which = angles.ravel(), np.repeat(owners, angles.shape[1])
        centres, sines = np.cos(theta)[:, None] * frames[which, 2], np.sin(theta)
        circles = sines[:, None, None] * frames[which, :2]
        values, errors = _circles(f, centres, circles, length, tolerance / 10, nodes**0.5)
        np.maximum.at(worst, which, errors / values)
        return (values * sines).reshape(angles.shape)

    totals, errors = integrate_intervals(parallels, len(frames), np.pi, tolerance, nodes**0.5)
    return totals, errors + worst * totals


def product_sums(f: Function, frames: Array, count: int) -> Array:
    """The product rule with `count` nodes per axis, on each frame's span."""
    size = frames.shape[1]
    rule, weights = ProductRule(size, count), _grid.ring_weights(size, count)
    sums = np.zeros(len(frames))
    for rings in chunks(len(weights), _BATCH // count):
        nodes = rule.nodes_in(slice(rings.start * 2 * count, rings.stop * 2 * count))
        for part in chunks(len(frames), 2**22 // len(nodes)):
            sums[part] += on_frames(f, nodes, frames[part]) @ np.repeat(weights[rings], 2 * count)
    return sums


def integrate_subspheres(
    f: Function, frames: Array, tolerance: float, nodes: float, *, even: bool = False
) -> tuple[Array, Array]:
    """∫ f > 0 over the unit sphere of each orthonormal frame's span, and estimates of the errors.

    Each integral takes about `nodes` values at most. Circles and, given enough nodes, 2-spheres
    are adaptive; above them, product rules of growing size are compared.
    """
    size, share = frames.shape[1], 2 if even else 1
    if size == 1:
        totals = on_frames(f, np.array([[1.0], [-1.0]]), frames).sum(axis=1)
        return totals, 1e-15 * totals
    if size == 2 or (size == 3 and nodes >= 1e5):
        length = 2 * np.pi / share
        if size == 2:
            totals, errors = _circles(f, 0 * frames[:, 0], frames, length, tolerance, nodes)
        else:
            totals, errors = _spheres(f, frames, length, tolerance, nodes)
        return share * totals, share * errors
    most = largest_count(size, nodes)
    counts = sorted({max(1, round(most * 0.7**step)) for step in range(6)})
    sums = [product_sums(f, frames, counts[0])]
    errors = sums[0]
    for count in counts[1:]:
        sums.append(product_sums(f, frames, count))
        # At a kink two rules can agree by chance, so three are compared.
        errors = np.abs(np.array(sums[-3:-1]) - sums[-1]).max(axis=0)
        if len(sums) > 2 and (errors <= tolerance * sums[-1]).all():
            break
    return sums[-1], errors + 1e-14 * sums[-1]
