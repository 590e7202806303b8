"""Warnings about time and roads."""

from geofia.warnings.kind import Kind

KINDS: dict[str, Kind] = {}
