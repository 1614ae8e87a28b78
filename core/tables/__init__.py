"""Users' tables, as spreadsheets save them, with headings such as ``flow [kg/s]``."""

from fumarole.tables.cells import heading, with_unit
from fumarole.tables.reader import Form, Table, read_table

__all__ = ["Form", "Table", "heading", "read_table", "with_unit"]
