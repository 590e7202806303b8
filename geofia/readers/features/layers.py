"""Import these from geofia.readers.features."""

from geofia.readers.features import locate, read_layer

__all__ = ["locate", "read_layer"]
