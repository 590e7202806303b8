"""Warnings about the study as a whole."""

from geofia.warnings.kind import Kind

KINDS: dict[str, Kind] = {}
