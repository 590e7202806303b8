"""Puts the QGIS plugin into a user's profile, or into a ZIP file with GeoFIA's own wheel."""
