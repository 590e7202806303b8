"""Import these from geofia.readers.features."""

from geofia.readers.features import loose_id

__all__ = ["loose_id"]
