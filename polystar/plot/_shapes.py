"""Bodies, their slices and their plane sections, to scale."""

from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array, norms, unit
from .._search import tangents
from ..bodies import Body, shape_of
from ..errors import InputError
from ..results import Extremum
from . import _canvas, _cuts
from ._skins import RINGS, skin_of

_DASHES = ("-", "-", (0, (5, 1.5)), (0, (1, 1)))  # for print without colour


def _outline(body: Body, plane: Array) -> Array:
    """The boundary of the section by a plane, in its coordinates, refined at the corners."""
    angles = np.linspace(0, 2 * np.pi, 721)
    for _ in range(12):
        circle = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        points = circle * shape_of(body).radial(circle @ plane)[:, None]
        sides = unit(np.diff(points, axis=0))
        bent = norms(sides - np.roll(sides, 1, axis=0)) > 0.05
        split = (bent | np.roll(bent, -1)) & (len(angles) < 5000)
        angles = np.sort(np.append(angles, (angles[:-1] + np.diff(angles) / 2)[split]))
    return points


def _flat(ax: Any, outline: Array, color: Any, alpha: float | None, label: str | None) -> Any:
    ax = _canvas.axes(ax)
    used = [patch.get_edgecolor() for patch in ax.patches]
    color = _canvas.next_color(used, _canvas.LINES) if color is None else color
    tint = _canvas.matplotlib("colors").to_rgb(color)
    fill = (*tint, (0.08 if used else 0.2) if alpha is None else alpha)
    dashes = _DASHES[len(used) % len(_DASHES)]
    ax.fill(*outline.T, facecolor=fill, edgecolor=tint, linewidth=1.2, ls=dashes, label=label)
    ax.plot(0, 0, "+", color=_canvas.INK)
    ax.set_aspect("equal")
    ax.locator_params(nbins="auto", steps=[1, 2, 5, 10])
    if label:
        _canvas.legend(ax)
    return ax


def _opacity(alpha: Any) -> float | None:
    if alpha is not None and (alpha := checks.real("alpha", alpha, zero=True)) > 1:
        raise InputError(f"alpha is {alpha:g}; it must be from 0 to 1")
    return alpha


def body(
    body: Body,
    ax: Any = None,
    *,
    color: Any = None,
    label: str | None = None,
    resolution: int = RINGS,
    alpha: float | None = None,
) -> Any:
    """A body in dim 2, or shaded in dim 3; in a higher dimension, its `section`.

    Each body on the same axes gets another colour. In dim 3 the smallest is opaque and the others
    are translucent, unless `alpha` gives an opacity from 0 to 1. A curved surface starts from
    `resolution` bands of latitude, which are divided further where it bends.
    """
    body = checks.instance("body", body, Body)
    if body.dim != 3:
        return section(body, None, ax, color=color, label=label, alpha=alpha)
    color, alpha, shape = _canvas.checked_color(color), _opacity(alpha), shape_of(body)
    skin = skin_of(shape, checks.integer("resolution", resolution, 2))
    ax = _canvas.axes(ax, "3d")
    from ._space import add_body

    add_body(ax, shape, skin, color, alpha, label)
    return ax


def section(
    body: Body,
    plane: Any = None,
    ax: Any = None,
    *,
    color: Any = None,
    label: str | None = None,
    alpha: float | None = None,
) -> Any:
    """The section by the plane that two vectors span, by default e_1 and e_2, in any dimension."""
    dim = checks.instance("body", body, Body).dim
    vectors = np.eye(dim)[:2] if plane is None else checks.floats("plane", plane, 2)
    if vectors.shape != (2, dim) or np.linalg.matrix_rank(vectors) < 2:
        raise InputError(
            f"plane is {checks.brief(plane)}; it must be two independent vectors of dim {dim}"
        )
    basis, triangle = np.linalg.qr(vectors.T)
    basis = (basis * np.sign(triangle.diagonal())).T
    ax = _flat(ax, _outline(body, basis), _canvas.checked_color(color), _opacity(alpha), label)
    if dim > 2 and not ax.get_title():
        ax.set_title(f"A plane section of a body in $\\mathbb{{R}}^{{{dim}}}$")
    names = (f"along {checks.vector_text(vector.round(3))}" for vector in basis)
    ax.set(**dict(zip(("xlabel", "ylabel"), ("$x_1$", "$x_2$") if plane is None else names)))
    return ax


def slice(body: Body, normal: Any, ax: Any = None, *, color: Any = None, offset: float = 0) -> Any:
    """The slice by the plane ⟨normal, x⟩ = offset: a chord in dim 2, and a cut in dim 3.

    `normal` may be an `Extremum`, which brings its offset. In dim 2 the body is drawn too, unless
    `ax` already holds something. In dim 3 it is drawn unless it is there already, and all bodies
    on `ax` are cut open. The part on the viewer's side is taken away, whatever the view.
    """
    dim = checks.instance("body", body, Body).dim
    if dim > 3:
        raise InputError(
            f"the body has dim {dim}; a slice is drawn in dim 2 or 3. Try plot.section"
        )
    offset, shape = float(checks.floats("offset", offset, 0)), shape_of(body)
    if isinstance(normal, Extremum):
        normal, offset = normal.direction, offset or normal.offset
    (normal,), (length,), _ = checks.polar_form(checks.floats("normal", normal, 1), dim, "normal")
    color, offset = _canvas.checked_color(color), offset / length
    if dim == 3:
        _canvas.matplotlib("figure")  # which names the extra if it is missing
        from ._space import add_cut

        return add_cut(ax, shape, normal, offset, color)
    ends = tangents(normal[None])[0] * [[1], [-1]]
    chord = _cuts.chord(shape, normal, offset) if offset else ends * shape.radial(ends)[:, None]
    if not (ax := _canvas.axes(ax)).has_data():
        section(body, None, ax)
    ax.plot(*chord.T, color=_canvas.SLICE if color is None else color, linewidth=2.5)
    return ax
