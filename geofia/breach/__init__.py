"""Breach sizes and hydrographs."""
