"""Import these from geofia.readers.features."""

from geofia.readers.features import TEXTS, find_columns

__all__ = ["TEXTS", "find_columns"]
