"""Axes, colours and files."""

from functools import partial
from types import ModuleType
from typing import Any

from .._common import files
from .._common.checks import brief
from .._common.extras import require
from ..errors import InputError

# After Okabe and Ito, whose colours stay apart under the common kinds of colour blindness.
PALETTE = ("#56b4e9", "#d55e00", "#009e73", "#cc79a7", "#0072b2", "#555555")
LINES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#555555")  # darker, for thin lines
SLICE, INK = "#f0b030", "#1f2d3d"
PRINT_DPI = 300
FORMATS = ("png", "svg", "pdf")


def matplotlib(module: str) -> ModuleType:
    return require(f"matplotlib.{module}", "plot", "Plotting")


def checked_color(color: Any) -> Any:
    if color is not None and not matplotlib("colors").is_color_like(color):
        raise InputError(f'color is {brief(color)}; it must be a colour such as "red" or "#0072b2"')
    return color


def next_color(used: list[Any], colors: tuple[str, ...] = PALETTE) -> str:
    """The first of the colours that have been used least."""
    names = [matplotlib("colors").to_hex(color) for color in used]
    return min(colors, key=names.count)


def _save_with_truetype(figure: Any, fname: Any, **options: Any) -> None:
    """`savefig`, with TrueType fonts in place of Type 3."""
    # PdfPages writes its fonts when it is closed, so its pages must keep the global setting.
    paged = isinstance(fname, matplotlib("backends.backend_pdf").PdfPages)
    fonts = {} if paged else {"pdf.fonttype": 42, "ps.fonttype": 42}
    with require("matplotlib", "plot", "Plotting").rc_context(fonts):
        type(figure).savefig(figure, fname, **options)


def axes(ax: Any, projection: str = "rectilinear") -> Any:
    """The caller's axes, if they are of the right kind, or else new ones."""
    if ax is None:
        ax = matplotlib("pyplot").figure(layout="constrained").add_subplot(projection=projection)
    if not isinstance(ax, matplotlib("axes").Axes) or (ax.name == "3d") != (projection == "3d"):
        wanted = 'made with projection="3d"' if projection == "3d" else "plane"
        raise InputError(f"ax is {brief(ax)}; this picture needs matplotlib axes that are {wanted}")
    # matplotlib has only a global setting for the kind of font, which is not ours to change.
    figure = ax.get_figure(root=True)
    vars(figure).setdefault("savefig", partial(_save_with_truetype, figure))
    return ax


def legend(ax: Any) -> None:
    """A legend outside the axes, where it covers no data: under a solid, and else on the right."""
    if not ax.get_legend_handles_labels()[0]:
        return
    if ax.name == "3d":
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 3}
        box = ax.legend(frameon=False, handletextpad=0.1, columnspacing=0.8, **place)
    else:
        box = ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1.6)
    for text in box.get_texts():
        text.set_parse_math(False)
    if (
        ax.name != "3d"
        and ax.get_subplotspec()
        and not ax.get_figure(root=True).get_layout_engine()
    ):
        # Nothing else will make room, so take it from the axes, as a colour bar does.
        cell = ax.get_subplotspec().get_position(ax.figure)
        needed = 1.1 * box.get_window_extent().width / ax.figure.bbox.width
        ax.set_position([cell.x0, cell.y0, max(cell.width - needed, cell.width / 3), cell.height])
        ax.set_in_layout(True)


def offscreen(projection: str = "rectilinear") -> Any:
    """Axes on a figure that needs no display."""
    size = (5, 5) if projection == "3d" else (6, 3.8)
    return (
        matplotlib("figure").Figure(size, layout="constrained").add_subplot(projection=projection)
    )


def picture_format(path: files.PathLike) -> str:
    if (format := files.suffix(path)) not in FORMATS:
        raise InputError(f"the picture's name is {path}; it must end in .png, .svg or .pdf")
    return format


def write_picture(ax: Any, path: files.PathLike, dpi: int = PRINT_DPI) -> None:
    with files.replacing(path) as stream:
        ax.figure.savefig(stream, format=picture_format(path), dpi=dpi, bbox_inches="tight")
