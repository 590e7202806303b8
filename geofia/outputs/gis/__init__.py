"""The GeoPackage, its styles, the QGIS project and the exports."""
