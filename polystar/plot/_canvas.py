"""Axes, colours and files."""

from types import ModuleType
from typing import Any

from .._common import files
from .._common.checks import brief
from .._common.extras import require
from ..errors import InputError

BODY, SLICE, INK, BOUND = "#5b9bd5", "#e8833a", "#1f2d3d", "#b03a2e"
FORMATS = ("png", "svg", "pdf")


def matplotlib(module: str) -> ModuleType:
    return require(f"matplotlib.{module}", "plot", "Plotting")


def contours(x: Any, y: Any, z: Any) -> Any:
    """matplotlib's own maker of contours, which comes with it."""
    matplotlib("colors")  # which names the extra if it is missing
    from contourpy import contour_generator

    return contour_generator(x, y, z, fill_type="OuterOffset")


def axes(ax: Any, projection: str = "rectilinear") -> Any:
    """The caller's axes, if they are of the right kind, or else new ones."""
    if ax is None:
        figure = matplotlib("pyplot").figure(layout="constrained")
        return figure.add_subplot(projection=projection)
    if not isinstance(ax, matplotlib("axes").Axes) or (ax.name == "3d") != (projection == "3d"):
        wanted = 'made with projection="3d"' if projection == "3d" else "plane"
        raise InputError(f"ax is {brief(ax)}; this picture needs matplotlib axes that are {wanted}")
    return ax


def offscreen(projection: str = "rectilinear") -> Any:
    """Axes on a figure that needs no display."""
    size = (6, 6) if projection == "3d" else (7, 4.5)
    return (
        matplotlib("figure").Figure(size, layout="constrained").add_subplot(projection=projection)
    )


def picture_format(path: files.PathLike) -> str:
    if (format := files.suffix(path)) not in FORMATS:
        raise InputError(f"the picture's name is {path}; it must end in .png, .svg or .pdf")
    return format


def write_picture(ax: Any, path: files.PathLike) -> None:
    with files.replacing(path) as stream:
        ax.figure.savefig(stream, format=picture_format(path), dpi=150, bbox_inches="tight")
