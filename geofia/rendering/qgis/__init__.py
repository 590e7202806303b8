"""The parts of QGIS styles, written without QGIS in the form that release 3.22 and later read."""
