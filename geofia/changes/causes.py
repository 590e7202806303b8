"""The change of PAR, split by place and road, each with its cause."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geofia.changes.matching import match
from geofia.changes.sides import Side
from geofia.crs import move_geometry
from geofia.guideline.thresholds import at_risk

CAUSES = {
    "added": "places or roads added",
    "removed": "places or roads removed",
    "population": "the people at places",
    "plinth": "plinths",
    "water": "the water",
    "exclusion": "exclusions",
    "traffic": "traffic",
}


@dataclass(frozen=True, eq=False)
class Changes:
    """`places` and `roads` have id, id_before, par_before, par_after, change and cause, the largest change first."""

    before: dict[str, Any]  # The two summaries.
    after: dict[str, Any]
    places: gpd.GeoDataFrame
    roads: gpd.GeoDataFrame

    @cached_property
    def by_cause(self) -> dict[str, float]:
        rows = pd.concat([pd.DataFrame(each[["cause", "change"]]) for each in (self.places, self.roads)])
        sums = rows.groupby("cause")["change"].sum().round(6)
        return sums.sort_values(key=abs, ascending=False).to_dict()


def changed_inputs(before: dict[str, Any], after: dict[str, Any]) -> dict[str, list[str]]:
    old, new = ({each["path"]: each["sha256"] for each in side.get("inputs", ())} for side in (before, after))
    return {
        "changed": [path for path in new if path in old and old[path] != new[path]],
        "added": [path for path in new if path not in old],
        "removed": [path for path in old if path not in new],
    }


def compare(before: Side, after: Side) -> Changes:
    """Each side is taken in its own critical scenario, so the changes sum to the difference of PAR."""
    places, roads = _changed(before.places, after.places, True), _changed(before.roads, after.roads, False)
    # A PAR is rounded to 0.001, and its parts are not. The largest change takes up the difference.
    rest = after.summary["par"] - before.summary["par"] - places["change"].sum() - roads["change"].sum()
    if len(largest := max(places, roads, key=lambda rows: np.abs(rows["change"].to_numpy()).max(initial=0))):
        largest.loc[0, "change"] = round(largest.loc[0, "change"] + rest, 6)
    return Changes(before.summary, after.summary, places, roads)


def _changed(old: gpd.GeoDataFrame, new: gpd.GeoDataFrame, are_places: bool) -> gpd.GeoDataFrame:
    found = match(old, new)
    gone = np.setdiff1d(np.arange(len(old)), found)
    then = pd.DataFrame(old).reindex(np.append(found, gone)).reset_index(drop=True)
    now = pd.DataFrame(new).reindex(range(len(then)))
    cause = _place_causes(then, now) if are_places else _road_causes(then, now)
    rows = gpd.GeoDataFrame(
        {
            "id": now["id"].fillna(then["id"]),
            "id_before": then["id"],
            "par_before": then["par"].fillna(0).astype(float),
            "par_after": now["par"].fillna(0).astype(float),
            "cause": np.select([then["id"].isna(), now["id"].isna()], ["added", "removed"], cause),
        },
        geometry=np.append(
            new.geometry.to_numpy(), move_geometry(old.geometry.to_numpy()[gone], old.crs, new.crs)
        ),
        crs=new.crs,
    )
    rows.insert(4, "change", (rows["par_after"] - rows["par_before"]).round(6))
    return rows[rows["change"] != 0].sort_values(
        "change", key=abs, ascending=False, kind="stable", ignore_index=True
    )


def _differ(then: pd.DataFrame, now: pd.DataFrame, *columns: str) -> np.ndarray:
    old, new = then[list(columns)], now[list(columns)]
    return ((old != new) & (old.notna() | new.notna())).any(axis=1).to_numpy()


def _place_causes(then: pd.DataFrame, now: pd.DataFrame) -> np.ndarray:
    """Where both plinth and water moved, the plinth is the cause if it alone would have done it."""
    counted_then, counted_now = ((side["status"] == "at_risk").to_numpy() for side in (then, now))
    raised = (now["plinth"] - then["plinth"]).fillna(now["plinth_offset"] - then["plinth_offset"]).fillna(0)
    after, before = ((then[name] - raised).to_numpy(float) for name in ("depth_failure", "depth_no_failure"))
    by_plinth = (raised != 0).to_numpy() & (at_risk(after, before, then["dv"].to_numpy(float)) == counted_now)
    same_water = ~_differ(then, now, "level_failure", "level_no_failure", "dv")
    return np.select(
        [
            counted_then == counted_now,
            then["exclusion"].isna().to_numpy() != now["exclusion"].isna().to_numpy(),
            by_plinth | (same_water & _differ(then, now, "plinth", "plinth_offset", "plinth_source")),
        ],
        ["population", "exclusion", "plinth"],
        "water",
    )


def _road_causes(then: pd.DataFrame, now: pd.DataFrame) -> np.ndarray:
    both_cut = ((then["status"] == "at_risk") & (now["status"] == "at_risk")).to_numpy()
    measured = ((then["minutes_source"] == "model") & (now["minutes_source"] == "model")).to_numpy()
    timed = _differ(then, now, "hazard_minutes")
    by_traffic = _differ(then, now, "aadt", "people_per_vehicle") | (timed & ~measured)
    # With the same water and traffic, the study has taken roads into its rating, or out of it.
    return np.select([both_cut & by_traffic, both_cut & ~timed], ["traffic", "exclusion"], "water")
