"""Geometry and cells: which cells a footprint, a line or a point touches, and the outline of a set of cells."""
