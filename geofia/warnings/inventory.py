"""Warnings about the inventory and the review table."""

from geofia.warnings.kind import Kind

KINDS: dict[str, Kind] = {}
