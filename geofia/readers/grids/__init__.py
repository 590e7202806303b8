"""Rasters and mosaics of them, as one quantity each."""
