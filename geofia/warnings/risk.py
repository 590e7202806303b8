"""Warnings about risk and slope analyses."""

from geofia.warnings.kind import Kind

KINDS: dict[str, Kind] = {}
