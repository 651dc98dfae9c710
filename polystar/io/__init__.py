"""Files: reading bodies, saving and loading our own objects, tables, and export."""

from ._export import export
from ._load import load, save, verify
from ._tables import Table, table

__all__ = ["Table", "export", "load", "save", "table", "verify"]
