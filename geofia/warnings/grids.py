"""Warnings about grids, terrain and coordinate systems."""

from geofia.warnings.kind import Kind

KINDS: dict[str, Kind] = {}
