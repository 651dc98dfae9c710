"""Bodies, their slices and their plane sections, to scale."""

from typing import Any

import numpy as np

from .._common import checks
from .._common.arrays import Array, Indices, norms, unit
from .._search import tangents
from .._shapes import adjacency, surface_of
from ..bodies import Body, shape_of
from ..errors import InputError
from ..results import Extremum
from . import _canvas, _cuts

_CREASE = 0.45  # radians between two faces of a mesh, from which their edge is drawn; tuned
_MOST_EDGES = 3000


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


def _flat(ax: Any, outline: Array, color: Any, label: str | None) -> Any:
    ax, tint = _canvas.axes(ax), _canvas.matplotlib("colors").to_rgb(color or _canvas.BODY)
    ax.fill(*outline.T, facecolor=(*tint, 0.3), edgecolor=tint, linewidth=1.5, label=label)
    ax.plot(0, 0, "+", color=_canvas.INK)
    ax.set_aspect("equal")
    ax.locator_params(nbins=5, steps=[1, 2, 5, 10])
    return ax


def _creases(vertices: Array, faces: Indices, normals: Array, convex: bool) -> Array:
    """The sharp edges, each in pieces so that it can be partly hidden."""
    neighbours, _ = adjacency(faces)
    bends = norms(normals[neighbours] - normals[:, None])
    sharp = bends > (2 * _CREASE if len(faces) > 1000 else 1e-6 if convex else _CREASE)
    face, corner = np.nonzero(sharp & (neighbours > np.arange(len(faces))[:, None]))
    start, stop = (vertices[faces[face, (corner + k) % 3]][:_MOST_EDGES] for k in (1, 2))
    along = np.linspace(0, 1, 2 + min(_MOST_EDGES // (len(start) + 1), 24))[:, None, None]
    points = start + along * (stop - start)
    return np.stack([points[:-1], points[1:]], axis=2).reshape(-1, 2, 3)


def _frame(ax: Any, points: Array) -> None:
    """Limits that hold these points and what was drawn before, with one scale on all axes."""
    low, high = points.min(axis=0), points.max(axis=0)
    if ax.collections:
        limits = np.array([ax.get_xlim(), ax.get_ylim(), ax.get_zlim()])
        low, high = np.minimum(low, limits[:, 0]), np.maximum(high, limits[:, 1])
    else:
        ax.view_init(22, -58)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]))
    ax.set(xlabel="$x_1$", ylabel="$x_2$", zlabel="$x_3$", proj_type="ortho")
    ax.set_box_aspect(high - low, zoom=0.9)
    locator = _canvas.matplotlib("ticker").MaxNLocator(4, steps=[1, 2, 5, 10])
    longest = (high - low).max()
    for axis, start, stop in zip((ax.xaxis, ax.yaxis, ax.zaxis), low, high):
        ticks = locator.tick_values(start, stop)
        if stop - start < longest / 3:  # there is room for one label
            ticks = ticks[ticks <= stop][-1:]
        # A label at the start of an axis would run into the last one of the axis before.
        axis.set_ticks(ticks[(ticks > start + (stop - start) / 10) & (ticks <= stop)])
    ax.computed_zorder = False


def body(
    body: Body, ax: Any = None, *, color: Any = None, label: str | None = None, resolution: int = 96
) -> Any:
    """A body in dim 2, or shaded in dim 3; in a higher dimension, its `section`.

    A curved surface has `resolution` bands of latitude.
    """
    body = checks.instance("body", body, Body)
    if body.dim != 3:
        return section(body, None, ax, color=color, label=label)
    ax = _canvas.axes(ax, "3d")
    from ._solids import Surface, Wire

    vertices, faces = surface_of(shape_of(body), checks.integer("resolution", resolution, 2))
    triangles = vertices[faces]
    edges = np.diff(triangles / np.abs(vertices).max(), axis=1)
    normals = np.cross(edges[:, 0], edges[:, 1])
    normals /= np.maximum(norms(normals), 1e-150)[:, None]
    _frame(ax, vertices)
    ax.add_collection3d(Surface(triangles, normals, color or _canvas.BODY), autolim=False)
    if shape_of(body).boundary and len(creases := _creases(vertices, faces, normals, body.convex)):
        ax.add_collection3d(Wire(creases, body, _canvas.INK, 1.0, 0.0), autolim=False)
    if label:
        ax.set_title(label, parse_math=False)
    return ax


def section(
    body: Body, plane: Any = None, ax: Any = None, *, color: Any = None, label: str | None = None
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
    ax = _flat(ax, _outline(body, basis), color, label)
    if dim > 2 and not ax.get_title():
        ax.set_title(f"A plane section of a body in $\\mathbb{{R}}^{{{dim}}}$")
    names = (f"along {checks.vector_text(vector.round(3))}" for vector in basis)
    ax.set(**dict(zip(("xlabel", "ylabel"), ("$x_1$", "$x_2$") if plane is None else names)))
    return ax


def _face(ax: Any, normal: Array) -> None:
    """Turn the view, if it sees the plane with this normal nearly edge-on."""
    views = [(ax.elev, ax.azim), (22, -32), (38, -58), (38, -32), (22, -122), (22, 32)]
    up, around = np.radians(views).T
    sights = np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], 1)
    ax.view_init(*views[np.minimum(np.abs(sights @ normal), 0.5).argmax()])


_draw_body = body  # for `slice`, whose argument hides the name


def slice(body: Body, normal: Any, ax: Any = None, *, color: Any = None, offset: float = 0) -> Any:
    """The slice by the plane ⟨normal, x⟩ = offset, drawn on its body, in dim 2 or 3.

    `normal` may be an `Extremum`, which brings its offset. The body is drawn too, unless `ax`
    already holds something.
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
    plane, color, offset = tangents(normal[None])[0], color or _canvas.SLICE, offset / length
    if dim == 2:
        ends = np.vstack([plane, -plane])
        chord = _cuts.chord(shape, normal, offset) if offset else ends * shape.radial(ends)[:, None]
    else:
        pieces = (
            _cuts.pieces(shape, normal, offset) if offset else [[_outline(body, plane) @ plane]]
        )
    ax = _canvas.axes(ax, "3d" if dim == 3 else "rectilinear")
    if not ax.has_data():
        _draw_body(body, ax)
        if dim == 3:
            _face(ax, np.cross(*plane))
    if dim == 2:
        ax.plot(*chord.T, color=color, linewidth=2.5)
        return ax
    from ._solids import Sheet, Wire

    for rings in pieces:  # going back to the start after each hole leaves it empty
        outline = np.vstack([rings[0], *(np.vstack([hole, rings[0][:1]]) for hole in rings[1:])])
        ax.add_collection3d(Sheet(outline, color), autolim=False).set_zorder(3)
    segments = np.vstack([np.stack([r[:-1], r[1:]], axis=1) for rings in pieces for r in rings])
    ax.add_collection3d(Wire(segments, body, color, 2.0, 0.3), autolim=False).set_zorder(4)
    return ax
