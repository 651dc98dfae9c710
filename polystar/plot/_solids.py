"""Artists for 3D axes that know what the viewer can see, which matplotlib's own do not."""

from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from .._common.arrays import Array, norms, unit
from ..bodies import Body


def _view(ax: Any) -> Array:
    """Unit vectors towards the viewer, to the right, and up."""
    elevation, azimuth = np.radians([ax.elev, ax.azim])
    right = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
    eye = np.cos(elevation) * np.array([right[1], -right[0], 0]) + [0, 0, np.sin(elevation)]
    return np.array([eye, right, np.cross(eye, right)])


class Surface(Poly3DCollection):
    """The triangles that face the viewer, lit from above the left shoulder."""

    def __init__(self, triangles: Array, normals: Array, color: Any) -> None:
        super().__init__(triangles, linewidths=0.4, rasterized=len(triangles) > 2000)
        self._triangles, self._normals, self._tint = triangles, normals, np.array(to_rgb(color))

    def do_3d_projection(self) -> Any:
        view = _view(self.axes)
        front = self._normals @ view[0] > 0
        light = unit(np.array([0.75, -0.4, 0.55]) @ view)
        lit = np.maximum(self._normals[front] @ light, 0)[:, None]
        colors = np.minimum(self._tint * (0.4 + 0.68 * lit) + 0.2 * lit**16, 1)
        self.set_verts(self._triangles[front])
        self.set_facecolor(colors)
        self.set_edgecolor(colors)  # closes the seams that antialiasing leaves
        return super().do_3d_projection()


class Wire(Line3DCollection):
    """Segments on a body's boundary. Those that the body hides are drawn with `faint` opacity."""

    def __init__(self, segments: Array, body: Body, color: Any, width: float, faint: float) -> None:
        super().__init__(segments, linewidths=width)
        self._middles, self._body = segments.mean(axis=1), body
        self._tint, self._faint = to_rgb(color), faint

    def do_3d_projection(self) -> Any:
        steps = 2 * norms(self._middles).max() * np.linspace(0.05, 1, 16)[:, None, None] ** 2
        sight_lines = self._middles + steps * _view(self.axes)[0]
        hidden = (self._body.gauge(sight_lines) < 1 - 1e-3).any(axis=0)
        self.set_color([(*self._tint, self._faint if behind else 1) for behind in hidden])
        return super().do_3d_projection()


class Sheet(Poly3DCollection):
    """A translucent plane figure, drawn over the body."""

    def __init__(self, outline: Array, color: Any) -> None:
        super().__init__([outline], facecolors=[(*to_rgb(color), 0.45)], linewidths=0)
