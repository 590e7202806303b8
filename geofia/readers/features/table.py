"""Import these from geofia.readers.features."""

from geofia.readers.features import TABLE_SUFFIXES, Table, read_table

__all__ = ["TABLE_SUFFIXES", "Table", "read_table"]
