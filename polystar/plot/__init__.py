"""Pictures, with the [plot] extra. Each function takes axes or makes them, and returns them."""

from ._canvas import offscreen, picture_format, write_picture
from ._charts import convergence, error_map, filter, spectrum
from ._shapes import body, section, slice

__all__ = ["body", "convergence", "error_map", "filter", "section", "slice", "spectrum"]


def __dir__() -> list[str]:
    return __all__
