"""The files that `geofia risk` writes."""
