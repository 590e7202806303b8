"""survey_first.csv: the plinths worth surveying, as a form that goes back into the study as its survey table."""

from pathlib import Path

import geopandas as gpd

from geofia.rendering.csv_table import write_csv


def write_survey_form(places: gpd.GeoDataFrame, path: Path) -> None:
    """Only `id` and `plinth` have the names of a survey's columns, so nothing else overrides the study."""
    digits = 7 if places.crs.is_geographic else 2
    form = {
        "rank": places["rank"],
        "id": places["id"],
        "people_now": places["population"].round(3),
        "x": places.geometry.x.round(digits),
        "y": places.geometry.y.round(digits),
        "terrain_plinth": places["terrain_plinth"],
        "p_at_risk": places["p_at_risk"],
        "plinth": [None] * len(places),
    }
    write_csv(path, list(form), zip(*form.values(), strict=True))
