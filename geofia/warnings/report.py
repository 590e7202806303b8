"""Warnings about the report."""

from geofia.warnings.kind import Kind

KINDS: dict[str, Kind] = {}
