"""Forms to take on a site visit, which go back into the study once they are filled in."""

from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import pandas as pd

from geofia.assessment.result import Detail
from geofia.rendering.csv_table import write_csv

ANSWERS = (
    *("type", "count", "staff", "population", "plinth", "exclude", "aadt", "deck_level", "hazard_minutes"),
    *("reason", "by", "date"),
)


def _positions(points: gpd.GeoDataFrame) -> dict[str, pd.Series]:
    digits = 7 if points.crs.is_geographic else 2
    return {"x": points.geometry.x.round(digits), "y": points.geometry.y.round(digits)}


def _write(form: pd.DataFrame, path: Path) -> None:
    write_csv(path, list(form), form.astype(object).where(form.notna(), None).itertuples(index=False))


def write_forms(detail: Detail, path_for: Callable[[str], Path]) -> None:
    if detail.survey_first is not None:
        _write_survey_form(detail.survey_first, path_for("survey_first.csv"))
    if len(review := detail.review[detail.review["layer"].isin(["place", "road"])]):
        _write_review_sheet(review, path_for("review_sheet.csv"))


def _write_survey_form(places: gpd.GeoDataFrame, path: Path) -> None:
    """survey_first.csv. Only `id` and `plinth` have the names of a survey's columns, so nothing else overrides."""
    form = {
        "rank": places["rank"],
        "id": places["id"],
        "people_now": places["population"].round(3),
        **_positions(places),
        "terrain_plinth": places["terrain_plinth"],
        "p_at_risk": places["p_at_risk"],
        "plinth": None,
    }
    _write(pd.DataFrame(form), path)


def _write_review_sheet(review: gpd.GeoDataFrame, path: Path) -> None:
    """review_sheet.csv: the review list's places and roads, as a review table with blank answers."""
    form = {
        **{name: review[name] for name in ("rank", "layer", "id", "address")},
        **_positions(review),
        **{name: review[name] for name in ("question", "people")},
        **dict.fromkeys(ANSWERS),
    }
    _write(pd.DataFrame(form), path)
