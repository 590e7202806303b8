"""Warnings about layers and tables."""

from geofia.warnings.kind import Kind

KINDS: dict[str, Kind] = {}
