"""Warnings about model results."""

from geofia.warnings.kind import Kind

KINDS: dict[str, Kind] = {}
