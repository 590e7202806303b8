"""Import these from geofia.readers.features."""

from geofia.readers.features import clean, fill_outlines

__all__ = ["clean", "fill_outlines"]
