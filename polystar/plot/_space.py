"""Putting bodies and cuts on 3D axes: the limits, the view and the labels."""

from typing import Any

import numpy as np

from .._common.arrays import Array
from .._shapes import Shape
from . import _canvas, _cuts
from ._skins import RINGS, Skin, skin_of
from ._solids import Cut, Member, Scene

_VIEW = (22, -58)  # elevation and azimuth
_MATPLOTLIBS_VIEW = (30, -60)


def _scene(ax: Any) -> Scene | None:
    return next((artist for artist in ax.artists if isinstance(artist, Scene)), None)


def _probe(shape: Shape) -> Array:
    return shape.boundary_points(100)


def _new_scene(ax: Any) -> Scene:
    if (ax.elev, ax.azim) == _MATPLOTLIBS_VIEW:
        ax.view_init(*_VIEW)
    ax.set(xlabel="$x_1$", ylabel="$x_2$", zlabel="$x_3$", proj_type="ortho")
    for axis in ax.xaxis, ax.yaxis, ax.zaxis:
        axis.set_pane_color((1, 1, 1, 0))
    ax.grid(False)
    return ax.add_artist(Scene())


def _frame(ax: Any, points: Array) -> None:
    """Limits that hold these points and what was drawn before, with one scale on all axes."""
    low, high = points.min(axis=0), points.max(axis=0)
    # With a margin, and no side so short that its labels run together.
    half = 0.52 * np.maximum(high - low, (high - low).max() / 3)
    low, high = (low + high) / 2 - half, (low + high) / 2 + half
    if ax.has_data():
        limits = np.sort([ax.get_xlim(), ax.get_ylim(), ax.get_zlim()])
        low, high = np.minimum(low, limits[:, 0]), np.maximum(high, limits[:, 1])
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]))
    sides = (high - low) / (high - low).max()
    ax.set_box_aspect(sides, zoom=0.88)
    for axis, start, stop, side in zip((ax.xaxis, ax.yaxis, ax.zaxis), low, high, sides):
        locator = _canvas.matplotlib("ticker").MaxNLocator(4 if side > 0.6 else 2, steps=[1, 2, 5])
        ticks = locator.tick_values(start, stop)
        # A label at the start of an axis would run into the last one of the axis before.
        ticks = ticks[(ticks > start + (stop - start) / 10) & (ticks <= stop)]
        axis.set_ticks(ticks[:: 2 if side < 0.6 and len(ticks) > 2 else 1])


def add_body(
    ax: Any, shape: Shape, skin: Skin, color: Any, opacity: float | None, label: str | None
) -> Member:
    scene = _scene(ax) or _new_scene(ax)
    color = _canvas.next_color([m.color for m in scene.members]) if color is None else color
    _frame(ax, skin.vertices)
    size = np.abs(skin.vertices).max() * np.cbrt(skin.cone_volumes().sum())
    scene.members.append(member := Member(skin, color, opacity, label, size, _probe(shape)))
    ax.plot([], [], [], "s", color=color, markersize=8, label=label)  # stands for it in a legend
    if len(scene.members) == 1:
        if label:
            ax.set_title(label, parse_math=False)
    elif any(m.label for m in scene.members):
        if len(scene.members) == 2 and ax.get_title() == scene.members[0].label:
            ax.set_title("")
        _canvas.legend(ax)
    return member


def _face(ax: Any, normal: Array, either_side: bool) -> None:
    """Take the view nearest to the usual one that sees the plane well, and some depth behind it."""
    turns = [turn + 90 * k for k in range(-2, 2) for turn in (14, 22, 32, 58, 68, 76)]
    views = [_VIEW, *((up, turn) for up in (22, 14, 32, 42, -22, -42) for turn in turns)]
    up, around = np.radians(views).T
    sights = np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], 1)
    facing = np.abs(sights @ normal) if either_side else sights @ normal
    amiss = np.maximum(np.abs(facing - 0.72) - 0.1, 0)
    ax.view_init(*views[(20 * amiss - sights @ sights[0] + 2 * (up < 0)).argmin()])


def add_cut(ax: Any, shape: Shape, normal: Array, offset: float, color: Any) -> Any:
    """Cut the bodies open, after adding this one if it is not among them."""
    if offset < 0:
        normal, offset = -normal, -offset
    scene, probe = None if ax is None else _scene(_canvas.axes(ax, "3d")), _probe(shape)
    known = [m for m in scene.members if np.array_equal(m.probe, probe)] if scene else []
    skin = known[0].skin if known else skin_of(shape, RINGS)
    offset = _cuts.offset_within(skin, normal, offset)
    ax = _canvas.axes(ax, "3d")
    member = known[0] if known else add_body(ax, shape, skin, None, None, None)
    scene = _scene(ax) or _new_scene(ax)
    if not scene.cuts and (ax.elev, ax.azim) == _VIEW:
        _face(ax, normal, offset == 0)
    scene.cuts.append(Cut(normal, offset, member, color))
    scene.stale = True
    return ax
