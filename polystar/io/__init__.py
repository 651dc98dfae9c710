"""Files: reading bodies, saving and loading our own objects, and export."""

from ..tables import Table, table
from ._export import export, exported, format_of
from ._load import check_json_name, load, load_points, save, verify
from ._meshes import MESH_KINDS

__all__ = ["Table", "export", "load", "save", "table", "verify"]
