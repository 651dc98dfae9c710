"""Tables of exact or proved numbers: computing them, printing them and proving them again."""

from ._ranges import parse_values
from ._table import TABLE_FORMATS, TABLE_SUFFIXES, Table, table, table_of_definition
from ._verifying import table_from_document, table_from_text

__all__ = ["Table", "table"]
