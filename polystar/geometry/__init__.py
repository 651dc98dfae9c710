"""Questions about a body: its intersection body, slices, widths and convexity."""

from ._convexity import is_convex
from ._intersection import intersection_body
from ._lutwak import is_intersection_body
from ._one_slice import slice_volume
from ._slice_search import largest_slice, quick_largest_slice, smallest_slice
from ._width_search import diameter, width

__all__ = [
    "diameter",
    "intersection_body",
    "is_convex",
    "is_intersection_body",
    "largest_slice",
    "slice_volume",
    "smallest_slice",
    "width",
]
