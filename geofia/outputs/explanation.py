"""Why one place is or is not at risk, in words, from stored results."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from geofia.errors import InputError, nearest
from geofia.guideline.flags import FLAG_MEANINGS
from geofia.guideline.rating import par_words
from geofia.guideline.thresholds import DEEP_MM, FLOODED_MM, HAZARDOUS_DV, RISE_MM
from geofia.outputs.words import flag_list
from geofia.readers.stored import StoredResults

_PLINTHS = {
    "surveyed": "surveyed",
    "terrain": "the lowest terrain under the footprint",
    "model": "no level; depths are those of the model's cells",
}


@dataclass(frozen=True)
class Passage:
    title: str
    lines: list[tuple[str, str]]


def _metres(value: float) -> str:
    return "unknown" if pd.isna(value) else f"{value:.3f} m"


def _flags(flags: Any) -> list[tuple[str, str]]:
    return [("Flag", f"{name}: {FLAG_MEANINGS.get(name, '')}") for name in flag_list(flags)]


def _water(level: float, depth: float) -> str:
    if pd.isna(level) and pd.isna(depth):
        return "dry"
    return f"level {_metres(level)}, depth over the plinth {_metres(depth)}"


def _rule(row: Any, exclusion: Any, method: str) -> str:
    depth, before = row["depth_failure"], row["depth_no_failure"]
    rise = _metres(depth - (before if before > 0 else 0))
    flooded, least_rise, deep, dv = (limit / 1000 for limit in (FLOODED_MM, RISE_MM, DEEP_MM, HAZARDOUS_DV))
    if method == "simplified":
        hazard = "the simplified method does not consider DV"
    elif depth >= deep:
        hazard = f"from {deep} m DV is not considered"
    else:
        hazard = f"DV is at least {dv}" if row["dv"] > 0 else "a DV that is missing or 0 cannot clear it"
    return {
        "already_flooded": f"The flood alone is {_metres(before)} deep, at least {flooded} m.",
        "dry": "The failure run has no water here.",
        "shallow": f"With failure the depth is {_metres(depth)}, less than {flooded} m.",
        "small_rise": f"The failure adds {rise}, less than {least_rise} m.",
        "low_hazard": f"The depth, {_metres(depth)}, is less than {deep} m, and DV is less than {dv}.",
        "excluded": f"It would be at risk, but is excluded: {exclusion}",
        "at_risk": f"The depth, {_metres(depth)}, and the rise, {rise}, are both at least {flooded} m; {hazard}.",
    }.get(row["status"], "No rule could be applied.")


def _in_scenario(row: Any, place: Any, method: str) -> list[tuple[str, str]]:
    lines = [
        ("Status", f"{row['status']}, PAR {par_words(row['par'])}"),
        ("Rule", _rule(row, place["exclusion"], method)),
        ("With failure", _water(row["level_failure"], row["depth_failure"])),
        ("Without failure", _water(row["level_no_failure"], row["depth_no_failure"])),
    ]
    optional = {
        "cell_x": ("Source cell", f"centre at x {row['cell_x']:.10g}, y {row['cell_y']:.10g}"),
        "dv": ("DV", f"{row['dv']:.3f} m2/s ({row['dv_source']})"),
        "hazard_class": ("Hazard class", str(row["hazard_class"])),
        "arrival_minutes": ("Arrival", f"{row['arrival_minutes']:g} minutes"),
        "margin": ("Margin", f"the plinth can move {_metres(row['margin'])} before the place flips"),
    }
    return lines + [line for column, line in optional.items() if pd.notna(row[column])] + _flags(row["flags"])


def explain(results: StoredResults, place_id: str) -> list[Passage]:
    found = results.layer("places", id=place_id)
    if found.empty:
        known = results.layer("places")["id"]
        raise InputError(
            f"{results.folder} has no place with the id '{place_id}'. {nearest(place_id, known[:20_000])}"
        )
    place = found.iloc[0]
    plinth = _PLINTHS[place["plinth_source"]]
    plinth = plinth if pd.isna(place["plinth"]) else f"{_metres(place['plinth'])} ({plinth})"
    about = [("Type", place["type"]), ("People", par_words(place["population"])), ("Plinth", plinth)]
    if place["plinth_offset"]:
        about.append(("Plinth offset", f"{_metres(place['plinth_offset'])}, included"))
    if pd.notna(place["exclusion"]):
        about.append(("Exclusion", place["exclusion"]))
    if pd.notna(place.get("p_at_risk")):
        about.append(("Chance at risk", f"{place['p_at_risk']:.0%}"))
    passages = [Passage(f"Place {place_id}", about)]
    wet = results.layer("place_results", id=place_id).set_index("scenario")
    for scenario in results.summary["scenarios"]:
        name = scenario["name"]
        critical = name == results.summary["critical_scenario"]
        if name in wet.index:
            lines = _in_scenario(wet.loc[name], place, scenario["method"])
        elif f"\n{name}\n" in f"\n{place['outside_model_in']}\n":
            lines = [("Status", "dry, PAR 0"), *_flags("outside_model")]
        elif place["status"] == "not_assessed" and "no_geometry" in place["flags"]:
            lines = [("Status", "not_assessed"), *_flags("no_geometry")]
        else:
            lines = [("Status", "dry, PAR 0"), ("Rule", "Neither run has water here.")]
            lines += _flags(place["flags"]) if critical else []
        passages.append(Passage(f"{name} (critical)" if critical else name, lines))
    return passages
