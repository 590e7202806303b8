"""Warnings about the simplified method and breach sizes."""

from geofia.warnings.kind import Kind

KINDS: dict[str, Kind] = {}
