"""Files: reading bodies, saving and loading our own objects, and export."""

from ..tables import Table, table
from ._export import export
from ._load import load, save, verify

__all__ = ["Table", "export", "load", "save", "table", "verify"]
