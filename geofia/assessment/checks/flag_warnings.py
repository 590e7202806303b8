"""The flags of places and roads as warnings, each weighed by the people whom it concerns."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from geofia.assessment.certainty.doubts import Rows
from geofia.assessment.certainty.trust import Trust
from geofia.assessment.places import inventory_hint
from geofia.assessment.scenario import Judged
from geofia.errors import some
from geofia.guideline.flags import FLAG_MEANINGS, Flag, flag_list, has
from geofia.guideline.rating import rate
from geofia.guideline.roads import DEFAULT_MINUTES, road_par
from geofia.guideline.thresholds import Status
from geofia.warnings import KINDS, StudyWarning, Weight, counted

_REMEDIES = {
    Flag.TYPE_ASSUMED: "Give each a type, or map your names under [buildings.types].",
    Flag.POPULATION_INCOMPLETE: "Give count, staff or population.",
    Flag.OVERLAPPING: "Remove superseded outlines, or filter them with where under [buildings].",
    Flag.DEPTH_UNKNOWN: "Give a terrain, a depth grid or surveyed levels.",
    Flag.AADT_MISSING: "Give its aadt.",
}


class _Flagged(NamedTuple):
    """Places or roads in one scenario."""

    flags: np.ndarray
    at_risk: np.ndarray
    rows: Rows | None  # None where they do not count towards the rating.
    exposed: np.ndarray  # The people at each whom the failure's water reaches, at risk or not.
    par: float  # The scenario's.


def _weight(flag: Flag, scenarios: list[_Flagged]) -> Weight:
    """Whether the rating would differ if none of the flagged rows were at risk, or all that the water reaches."""
    least, most = 0.0, 0.0
    for each in scenarios:
        fewer = more = 0.0
        if each.rows:
            own = has(each.flags, flag)
            fewer, more = (
                each.rows.par[own].sum(),
                (np.maximum(each.exposed, each.rows.high) - each.rows.par)[own].sum(),
            )
        least, most = max(least, each.par - fewer), max(most, each.par + more)
    if rate(least) == rate(most):
        return Weight.NOTE
    return Weight.OPEN if np.isinf(most) and KINDS[flag_list(flag)].weight == Weight.OPEN else Weight.RATING


def _flag_warnings(scenarios: list[_Flagged], names: pd.Series, noun: str) -> Iterator[StudyWarning]:
    flags = np.bitwise_or.reduce([each.flags for each in scenarios])
    at_risk = np.any([each.at_risk for each in scenarios], axis=0)
    for flag in Flag(int(np.bitwise_or.reduce(flags))):
        code, rows = flag_list(flag), np.flatnonzero(has(flags, flag))
        rows = rows[np.argsort(~at_risk[rows], kind="stable")]
        examples = ", ".join(names.iloc[rows[:5]]) + (", ..." if len(rows) > 5 else "")
        risk = (
            f", {at_risk[rows].sum():,} at risk" if at_risk[rows].any() and flag != Flag.CHECK_BRIDGE else ""
        )
        message = (
            f"{counted(len(rows), noun)}{risk} ({examples}). {FLAG_MEANINGS[code]} {_REMEDIES.get(flag, '')}"
        )
        yield StudyWarning(code, message.strip(), len(rows), _weight(flag, scenarios))


def place_warnings(judged: Judged, trust: Trust, typed: pd.Series) -> Iterator[StudyWarning]:
    places, found = judged.places, [outcome.places for outcome in judged.outcomes]
    scenarios = [
        _Flagged(
            flags=own.flags,
            at_risk=own.status == Status.AT_RISK,
            rows=each.places,
            exposed=places.population * (own.failure.water.wet & ~places.excluded),
            par=each.outcome.par,
        )
        for own, each in zip(found, trust.scenarios, strict=True)
    ]
    for warning in _flag_warnings(scenarios, places.ids, "place"):
        if warning.code == "type_assumed":
            unknown = (
                typed[has(places.flags, Flag.TYPE_ASSUMED)].value_counts().index.drop("", errors="ignore")
            )
            more = f" The default is {judged.study.buildings.default_type}."
            more += f" Unknown types: {some(unknown, 8)}." if len(unknown) else ""
            warning = replace(warning, message=warning.message + more)
        yield warning
    yield from inventory_hint(judged.study, places, np.any([each.at_risk for each in scenarios], axis=0))
    modelled = int((np.isnan(judged.plinths.level) & np.any([each.wet for each in found], axis=0)).sum())
    if modelled and not judged.study.terrain:
        message = (
            f"The study has no terrain, so at {counted(modelled, 'wet place')} the depth is that of the model's "
            "deepest cell under the footprint. Add [terrain], or surveyed plinths."
        )
        yield StudyWarning("no_terrain", message, modelled)


def road_warnings(judged: Judged, trust: Trust) -> Iterator[StudyWarning]:
    found = [outcome.roads for outcome in judged.outcomes if outcome.roads]
    if judged.network is None:
        return
    tables = [each.table for each in found]
    scenarios = [
        _Flagged(
            flags=table["flags"].to_numpy(),
            at_risk=(table["status"] == Status.AT_RISK).to_numpy(),
            rows=each.rated_roads,
            exposed=np.where(
                table["depth"] > 0,
                np.nan_to_num(road_par(table["aadt"], table["people_per_vehicle"], table["hazard_minutes"])),
                0,
            ),
            par=each.outcome.par,
        )
        for table, each in zip(tables, trust.scenarios, strict=True)
    ]
    yield from _flag_warnings(scenarios, pd.Series(judged.network.names), "road")
    at_risk = pd.concat([table[table["status"] == Status.AT_RISK] for table in tables])
    weight = None if judged.network.settings.count_in_rating else Weight.NOTE
    if len(assumed := at_risk["name"][at_risk["minutes_source"] == "default"].unique()):
        message = (
            f"{DEFAULT_MINUTES:g} hazard minutes were assumed, by default, for {counted(len(assumed), 'road')} at risk "
            f"({some(assumed)}). Give hazard_minutes, or a run with a time series or a duration grid."
        )
        yield StudyWarning("hazard_minutes_default", message, len(assumed), weight)
    longer = at_risk[at_risk["measured_minutes"] > at_risk["hazard_minutes"]]
    longer = longer.sort_values("measured_minutes", ascending=False).drop_duplicates("name")
    if len(longer):
        listed = some(
            f"{row.name}: {row.measured_minutes:g} against {row.hazard_minutes:g}"
            for row in longer.itertuples()
        )
        message = (
            f"On {counted(len(longer), 'road')} the measured hazard minutes exceed those used ({listed})."
        )
        yield StudyWarning("hazard_minutes_short", message, len(longer), weight)
