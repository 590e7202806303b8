"""Import these from geofia.readers.features."""

from geofia.readers.features import VECTOR_SUFFIXES

__all__ = ["VECTOR_SUFFIXES"]
