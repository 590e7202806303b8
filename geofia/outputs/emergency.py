"""For an emergency plan: who a scenario reaches, how deep and how soon, and when each road closes and opens.

A plan needs everyone in the water, so this lists places that PAR leaves out too: already flooded, shallow or excluded.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from geofia.assessment.result import Assessment
from geofia.outputs import legend, words
from geofia.rendering.document import Table
from geofia.rendering.safe_text import shortened
from geofia.warnings import counted

_PLACE_COLUMNS = (
    *("id", "address", "type", "population", "status", "depth_failure", "depth_no_failure", "hazard_class"),
    *("arrives_minutes", "rise_minutes", "peak_minutes"),
)
_ROAD_COLUMNS = ("name", "status", "depth", "closes_minutes", "opens_minutes")
_PLACE_TIMES = {
    "arrives_minutes": "Arrives (min)",
    "rise_minutes": "Rises (min)",
    "peak_minutes": "Peaks (min)",
}
_CUT_BY = {"at_risk": "The failure", "already_flooded": "The flood alone", "not_assessed": "Not assessed"}


@dataclass(frozen=True, eq=False)
class Plan:
    """The most urgent rows come first. Minutes run from `origin`, and are NaN where the model gave none."""

    scenario: str
    origin: str
    places: pd.DataFrame  # With _PLACE_COLUMNS, indexed as `Assessment.places`.
    roads: pd.DataFrame  # With _ROAD_COLUMNS, indexed as `Assessment.road_results`.
    uncounted: int  # How many of the places lack the numbers to count their people.

    @property
    def _place_times(self) -> list[str]:
        return [column for column in _PLACE_TIMES if self.places[column].notna().any()]

    @property
    def _has_road_times(self) -> bool:
        return bool(self.roads["closes_minutes"].notna().any())

    @property
    def totals(self) -> str:
        """A few sentences: how many are reached, how deep, how soon, and how many roads close."""
        places = self.places[self.places["status"] != "not_assessed"]
        said = ["The water reaches no occupied place."]
        if len(places):
            said = [
                f"The water reaches {counted(len(places), 'place')} where people may be, with "
                f"{words.people(places['population'].sum())} people"
                + (
                    f", not counting those at {self.uncounted:,} that lack numbers."
                    if self.uncounted
                    else "."
                )
            ]
        if (deepest := places["depth_failure"].max()) > 0:
            said.append(f"It is up to {deepest:,.1f} m over a plinth.")
        soonest = {
            "rise_minutes": "rises at a place",
            "arrives_minutes": "reaches a place that would else be dry",
        }
        for column, what in soonest.items():
            if (minutes := places[column].min()) >= 0:
                said.append(f"It first {what} {counted(int(minutes), 'minute')} after {self.origin}.")
        if unknown := len(self.places) - len(places):
            said.append(f"{counted(unknown, 'place')} could not be assessed.")
        if cut := int((self.roads["status"] != "not_assessed").sum()):
            said.append(f"It cuts {counted(cut, 'road')}.")
        return " ".join(said)

    @property
    def note(self) -> str:
        """What the columns mean, and what the times run from."""
        times = self._place_times
        if not (times or self._has_road_times):
            return "Depths at places are over the plinth. The model gave no times: they need its time steps."
        said = ["Depths at places are over the plinth.", f"Times are whole minutes from {self.origin}."]
        if "rise_minutes" in times:
            said.append("The water rises when it first stands 0.3 m higher than it would without failure.")
        if "arrives_minutes" in times:
            said.append(
                "Arrival is the model's own. Where the flood alone wets a place it gives no time for the failure's "
                "wave, which may come sooner than at the others."
            )
        if len(self.roads) and not self._has_road_times:
            said.append("The model gave no times for roads.")
        return " ".join(said)

    def place_table(self, most: int) -> Table:
        rows = self.places.head(most)
        names = [
            ", ".join(filter(None, map(words.text, pair)))
            for pair in zip(rows["id"], rows["address"], strict=True)
        ]
        columns = {
            "Place": [shortened(name, 70) for name in names],
            "Type": map(words.spoken, rows["type"]),
            "People": [words.people(each) if each else "Unknown" for each in rows["population"]],
            "Status": [legend.PLACES[status].label for status in rows["status"]],
            "Depth (m)": map(words.number, rows["depth_failure"]),
        }
        if self.places["depth_no_failure"].notna().any():
            columns["Without failure (m)"] = map(words.number, rows["depth_no_failure"])
        columns["Hazard"] = [words.text(each) or words.NO_VALUE for each in rows["hazard_class"]]
        columns |= {_PLACE_TIMES[column]: map(_minutes, rows[column]) for column in self._place_times}
        order = "the soonest" if set(self._place_times) - {"peak_minutes"} else "the deepest"
        return _table(f"Places reached, {order} first", len(self.places), most, columns)

    def road_table(self, most: int) -> Table:
        rows = self.roads.head(most)
        columns = {
            "Road": [shortened(words.text(name), 70) for name in rows["name"]],
            "Cut by": map(_CUT_BY.get, rows["status"]),
            "Depth (m)": map(words.number, rows["depth"]),
        }
        if self._has_road_times:
            columns["Closes (min)"] = map(_minutes, rows["closes_minutes"])
            columns["Opens (min)"] = [
                "Still cut" if pd.notna(closes) and pd.isna(opens) else _minutes(-(-opens // 1))
                for closes, opens in zip(rows["closes_minutes"], rows["opens_minutes"], strict=True)
            ]
        return _table("Roads cut", len(self.roads), most, columns)


def _minutes(minutes: float) -> str:
    """Rounded down, so that no one is given more time than there is."""
    return words.number(minutes // 1, 0)


def _table(caption: str, size: int, most: int, columns: Mapping[str, Iterable[Any]]) -> Table:
    part = f" ({most:,} of {size:,})" if size > most else ""
    return Table(caption + part, list(columns), list(zip(*columns.values(), strict=True)))


def emergency_plan(assessment: Assessment, scenario: str) -> Plan:
    hours = assessment.scenarios.set_index("name").loc[scenario, "failure_time"]
    places, results = assessment.places, assessment.place_results
    wet = (
        (results["depth_failure"] > 0)
        | (results["ground_depth_failure"] > 0)
        | (results["status"] == "not_assessed")
    )
    results = pd.DataFrame(results[wet & (results["scenario"] == scenario)])
    positions = pd.Index(places["id"]).get_indexer(results["id"])
    about = pd.DataFrame(places.reindex(columns=["address", "type", "population_high"])).iloc[positions]
    rows = results.set_axis(about.index).join(about)[about["population_high"] != 0]
    # Arrival says nothing of the failure where the flood alone wets the ground.
    arrives = rows["arrival_minutes"].where(~(rows["ground_depth_no_failure"] > 0)) - (
        0 if pd.isna(hours) else 60 * hours
    )
    uncounted = int((rows["population_high"].isna() & (rows["status"] != "not_assessed")).sum())
    rows = rows.reindex(columns=list(_PLACE_COLUMNS))
    if rows["rise_minutes"].isna().all():
        rows["arrives_minutes"] = arrives
    roads = assessment.road_results
    roads = pd.DataFrame(roads[(roads["scenario"] == scenario) & roads["status"].isin(list(_CUT_BY))])
    return Plan(
        scenario=scenario,
        origin="the start of the model's run" if pd.isna(hours) else "the failure",
        places=rows.sort_values(
            ["rise_minutes", "arrives_minutes", "depth_failure"], ascending=[True, True, False]
        ),
        roads=roads.reindex(columns=list(_ROAD_COLUMNS)).sort_values(
            ["closes_minutes", "depth"], ascending=[True, False]
        ),
        uncounted=uncounted,
    )
