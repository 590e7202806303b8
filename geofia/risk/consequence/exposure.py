"""Who stands in the water of one scenario, from a finished assessment."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from geofia.errors import InputError, nearest
from geofia.guideline.thresholds import RISE_MM, thousandths
from geofia.readers.features import find_column, numbers
from geofia.readers.stored import StoredResults
from geofia.risk.consequence.fatality import severity
from geofia.risk.likelihood import plain
from geofia.warnings import StudyWarning, counted


@dataclass(frozen=True, eq=False)
class Exposure:
    """`places` and `roads` have id, depth, dv, arrival_minutes, people by day and night, and severities."""

    scenario: str
    places: gpd.GeoDataFrame
    roads: pd.DataFrame
    zone: gpd.GeoSeries  # The failure impact zone, to draw.
    first_arrival: (
        float  # Minutes of model time, at the first people whom the failure's water reaches. NaN if unknown.
    )
    failure_minutes: float | None  # The scenario's `failure_time`.
    complete: bool
    warnings: tuple[StudyWarning, ...]


def read_exposure(results: StoredResults, scenario: str, count_excluded: bool) -> Exposure:
    names = [one["name"] for one in results.summary["scenarios"]]
    matches = [name for name in names if name == scenario] or [
        n for n in names if plain(n) == plain(scenario)
    ]
    if len(matches) != 1:
        raise InputError(f"unknown scenario '{scenario}' in {results.folder}. {nearest(scenario, names)}")
    name = matches[0]
    wet = results.layer("place_results", scenario=name)
    known = results.layer("places").drop_duplicates("id").set_index("id").reindex(wet["id"])
    depth, dv, flood_depth = (_values(wet, column) for column in ("depth_failure", "dv", "depth_no_failure"))
    people = _values(wet if "population" in wet else known, "population")
    hours = next(one.get("failure_time") for one in results.summary["scenarios"] if one["name"] == name)
    rise = _values(wet, "rise_minutes") + 60 * (hours or 0)
    places = gpd.GeoDataFrame(
        {
            "id": wet["id"].to_numpy(),
            "depth": depth,
            "dv": dv,
            "arrival_minutes": np.where(np.isnan(rise), _values(wet, "arrival_minutes"), rise),
            "people_day": _people(known, "population_day", people, results),
            "people_night": _people(known, "population_night", people, results),
            # The simplified method ignores DV, so its places at risk may have a low one.
            "severity": np.maximum(
                severity(depth, dv), wet["status"].isin(["at_risk", "excluded"]).to_numpy()
            ),
            "severity_no_failure": severity(flood_depth, _values(wet, "dv_no_failure")),
        },
        geometry=known.geometry.representative_point().to_numpy(),
        crs=known.crs,
    )
    exposed = places["severity"].to_numpy() > 0
    worse = places["severity"].to_numpy() > places["severity_no_failure"].to_numpy()
    worse |= exposed & (thousandths(depth) - thousandths(flood_depth) >= RISE_MM)
    places["worsened"] = worse
    occupied = (places["people_day"] + places["people_night"]).to_numpy() > 0
    excluded = known["exclusion"].fillna("").to_numpy() != ""
    counts = exposed & (count_excluded | ~excluded)
    uncounted = counts & worse & wet["flags"].fillna("").str.contains("population_incomplete").to_numpy(bool)
    fate = "counted in life loss" if count_excluded else "left out of life loss too"
    warnings = [
        StudyWarning(code, f"{name}: {message.format(counted(int(which.sum()), 'place'))}", int(which.sum()))
        for code, which, message in (
            ("excluded_places", worse & occupied & excluded, f"people at {{}} excluded from PAR are {fate}."),
            (
                "no_dv",
                counts & occupied & ~(dv > 0),
                "with no DV at {}, depth alone sets the flood's severity.",
            ),
            ("people_unknown", uncounted, "not everyone is counted at {}, so life loss is a lower bound."),
        )
        if which.any()
    ]
    return Exposure(
        name,
        places[counts & occupied].reset_index(drop=True),
        _road_users(results.layer("road_results", scenario=name)),
        results.layer("impact_zones", scenario=name).geometry,
        places["arrival_minutes"][occupied & (np.isnan(flood_depth) | ~np.isnan(rise))].min(),
        None if hours is None else 60 * hours,
        bool(results.summary["complete"]) and not uncounted.any(),
        tuple(warnings),
    )


def _values(table: pd.DataFrame, column: str) -> np.ndarray:
    return table[column].to_numpy(float, na_value=np.nan) if column in table else np.full(len(table), np.nan)


def _people(places: pd.DataFrame, name: str, otherwise: np.ndarray, results: StoredResults) -> np.ndarray:
    if column := find_column(places.columns, name):
        given = numbers(places[column], results.folder / "results.gpkg", negative=False)
        otherwise = np.where(np.isnan(given), otherwise, given)
    return np.nan_to_num(otherwise)


def _road_users(roads: pd.DataFrame) -> pd.DataFrame:
    """Those on roads that the failure cuts. The assessment has already left out what the flood alone cuts."""
    roads = roads[_values(roads, "par") > 0]
    depth, dv, people = (_values(roads, column) for column in ("depth", "dv", "par"))
    return pd.DataFrame(
        {
            "id": roads["name"].to_numpy(),
            "depth": depth,
            "dv": dv,
            "arrival_minutes": np.nan,
            "people_day": people,
            "people_night": people,
            "severity": severity(depth, dv, exposed=np.ones(len(roads), bool)),
            "severity_no_failure": 0,
            "worsened": True,
        }
    )
