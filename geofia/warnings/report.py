"""Warnings about the report."""

from geofia.warnings.kind import Kind, Weight

KINDS: dict[str, Kind] = {
    "unknown_heading": Kind(
        Weight.NOTE,
        "A heading names no section of the report",
        "Its text is still printed, under “Supporting information” or the section that it stands in. Correct the "
        "heading in the file that `[report] text` names.",
    ),
    "picture_not_local": Kind(
        Weight.NOTE,
        "A picture is not a local file",
        "The report's text gives a web address for a picture, and GeoFIA uses no network. Save a copy, and name it.",
    ),
    "point_not_plotted": Kind(
        Weight.NOTE,
        "A named point has no hydrograph",
        "It needs a column in the scenario's hydrographs; or a run with time steps, and a position, a place's id "
        "or a road's name.",
    ),
}
