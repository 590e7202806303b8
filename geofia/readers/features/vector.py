"""Import these from geofia.readers.features."""

from geofia.readers.features import Layer, layer_names, read_vector

__all__ = ["Layer", "layer_names", "read_vector"]
