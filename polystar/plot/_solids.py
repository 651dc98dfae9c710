"""The artist that draws all the bodies of 3D axes, with a depth buffer.

matplotlib's own 3D artists sort whole polygons by depth, which lets hidden faces show through.
"""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_rgb
from matplotlib.transforms import Affine2D

from .._common.arrays import Array, norms
from . import _canvas
from ._painting import Solid, derivative, paint, project
from ._skins import Skin

_GLASS = 0.08  # the opacity of a body around another; tuned


class Member(NamedTuple):
    """A body of a scene."""

    skin: Skin
    color: Any
    opacity: float | None
    label: str | None
    size: float  # a length that orders the bodies as their volumes do
    probe: Array  # some points of the boundary, by which the body is known again


class Cut(NamedTuple):
    """The plane ⟨normal, x⟩ = offset, and the colour asked for the slice of one member."""

    normal: Array
    offset: float
    member: Member
    color: Any


class Scene(Artist):
    """Bodies and cuts, painted anew for each view and resolution."""

    zorder = 0.9  # under what the user adds

    def __init__(self) -> None:
        super().__init__()
        self.members: list[Member] = []
        self.cuts: list[Cut] = []
        self._painted: tuple[Array, Any] | None = None  # what the last image was of, and it
        self.set_in_layout(False)

    def _cut_color(self, member: Member, cut: Cut) -> Array:
        if cut.member is member and cut.color is not None:
            return np.array(to_rgb(cut.color))
        if len(self.members) == 1:
            return np.array(to_rgb(_canvas.SLICE))
        return 0.3 + 0.7 * np.array(to_rgb(member.color))

    def _solids(self) -> list[Solid]:
        """From the smallest, which is opaque, to the largest."""
        solids = []
        for rank, member in enumerate(sorted(self.members, key=lambda member: member.size)):
            opacity = (_GLASS if rank else 1.0) if member.opacity is None else member.opacity
            cut_colors = [self._cut_color(member, cut) for cut in self.cuts]
            solids.append(Solid(member.skin, np.array(to_rgb(member.color)), opacity, cut_colors))
        return solids

    def _projection(self, zoom: float) -> Array:
        """From space to pixels, and to depths on the same scale."""
        flat, to_page = self.axes.get_proj(), self.axes.transData.get_affine().get_matrix()
        across = zoom * to_page[:2] @ flat[[0, 1, 3]]
        matrix = np.vstack([across, flat[2:]])
        matrix[2] -= matrix[3] * matrix[2, 3] / matrix[3, 3]
        rates = norms(derivative(matrix))
        matrix[2] *= rates[:2].mean() / rates[2]
        return matrix

    def _image(self, matrix: Array, size: Array, dpi: float) -> Any:
        """Saving a figure draws it twice, so the last image is kept."""
        state = np.array([*matrix.ravel(), *size, dpi, len(self.members), len(self.cuts)])
        largest = np.repeat(np.abs(matrix).max(axis=0)[None], 4, axis=0).ravel()
        slack = np.append(1e-9 * largest, np.zeros(5))
        if self._painted is None or (np.abs(state - self._painted[0]) > slack).any():
            planes = np.array([[*cut.normal, -cut.offset] for cut in self.cuts]).reshape(-1, 4)
            self._painted = state, paint(self._solids(), planes, matrix, (size[0], size[1]), dpi)
        return self._painted[1]

    def draw(self, renderer: Any) -> None:
        if not (self.get_visible() and self.members):
            return
        dpi, zoom = 72 * renderer.points_to_pixels(1.0), renderer.get_image_magnification()
        if scalable := renderer.option_scale_image():  # a PDF or an SVG
            zoom = max(zoom, _canvas.PRINT_DPI / dpi)
        matrix, margin = self._projection(zoom), 2 + dpi * zoom / 72
        points = project(matrix, np.vstack([member.skin.vertices for member in self.members]))
        box = zoom * self.axes.bbox.get_points()
        low = np.fmax(points[:, :2].min(axis=0) - margin, box[0])
        size = np.ceil(np.fmin(points[:, :2].max(axis=0) + margin, box[1]) - low).astype(int)
        if size.min() > 0:
            matrix[:2] -= np.outer(low, matrix[3])
            image, context = self._image(matrix, size, dpi * zoom), renderer.new_gc()
            if scalable:
                renderer.draw_image(context, *low / zoom, image, Affine2D().scale(*size / zoom))
            else:
                renderer.draw_image(context, *np.rint(low) / zoom, image)
            context.restore()
        self.stale = False
