"""Why one place or road is or is not at risk, in words, from the stored results of any release."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from geofia.assessment.certainty.meanings import DOUBTS
from geofia.errors import InputError, nearest
from geofia.guideline.flags import FLAG_MEANINGS
from geofia.guideline.range import Range
from geofia.guideline.rating import chance_words, par_words
from geofia.guideline.thresholds import DEEP_MM, FLOODED_MM, HAZARDOUS_DV, RISE_MM
from geofia.outputs.words import flag_list, spoken, text
from geofia.readers.stored import StoredResults
from geofia.warnings import title_of

_PLINTHS = {
    "surveyed": "surveyed",
    "terrain": "the lowest terrain under the footprint",
    "model": "no level; depths are those of the model's cells",
}


_TIMES = {
    "arrival_minutes": "Arrival",
    "rise_minutes": "Rise of 0.3 m",
    "peak_minutes": "Peak",
    "closes_minutes": "Closes",
    "opens_minutes": "Opens",
}
_ROAD_RULES = {
    "at_risk": "The failure makes it hazardous at a crossing that is passable without failure.",
    "already_flooded": "The flood alone makes it hazardous wherever the failure does.",
    "shallow": "The water on it is not deep or fast enough to be hazardous.",
    "not_assessed": "The water on it has no known depth.",
}
Lines = list[tuple[str, str]]


@dataclass(frozen=True)
class Passage:
    title: str
    lines: Lines


def _metres(value: float) -> str:
    return "unknown" if pd.isna(value) else f"{value:.3f} m"


def _flags(flags: Any, codes: bool) -> Lines:
    return [
        ("Flag", f"{name if codes else title_of(name)}: {FLAG_MEANINGS.get(name, '')}")
        for name in flag_list(flags)
    ]


def _status(status: str, par: float, codes: bool) -> Lines:
    return [
        (
            "Status",
            f"{status if codes else spoken(status)}"
            + ("" if status == "not_assessed" else f", PAR {par_words(par)}"),
        )
    ]


def _doubts(row: Any) -> Lines:
    return [("In doubt", DOUBTS.get(name, name)) for name in flag_list(row.get("doubt"))]


def _times(row: Any) -> Lines:
    return [
        (label, f"{row[column]:g} minutes") for column, label in _TIMES.items() if pd.notna(row.get(column))
    ]


def _title(results: StoredResults, scenario: str) -> str:
    return f"{scenario} (critical)" if scenario == results.summary["critical_scenario"] else scenario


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


def _in_scenario(row: Any, place: Any, method: str, codes: bool) -> Lines:
    lines = [
        *_status(row["status"], row["par"], codes),
        ("Rule", _rule(row, place["exclusion"], method)),
        ("With failure", _water(row["level_failure"], row["depth_failure"])),
        ("Without failure", _water(row["level_no_failure"], row["depth_no_failure"])),
    ]
    optional = {
        "cell_x": ("Source cell", f"centre at x {row['cell_x']:.10g}, y {row['cell_y']:.10g}"),
        "dv": (
            "DV",
            f"{row['dv']:.3f} m2/s ({row['dv_source'] if codes else spoken(row['dv_source']).lower()})",
        ),
        "hazard_class": ("Hazard class", str(row["hazard_class"])),
        "margin": ("Margin", f"the plinth can move {_metres(row['margin'])} before the place flips"),
    }
    lines += [line for column, line in optional.items() if pd.notna(row[column])]
    return lines + _times(row) + _flags(row["flags"], codes)


def _people(place: Any) -> str:
    people = place["population"]
    bounds = place.get("population_low", people), place.get("population_high", people)
    return Range.of(people, *bounds).par_words


def _about(place: Any, codes: bool) -> Lines:
    plinth = _PLINTHS[place["plinth_source"]]
    chance = place.get("p_at_risk")
    lines = {
        "Address": text(place.get("address")),
        "Type": place["type"] if codes else spoken(place["type"]),
        "Why this type": text(place.get("type_reason")),
        "People": _people(place),
        "Plinth": plinth if pd.isna(place["plinth"]) else f"{_metres(place['plinth'])} ({plinth})",
        "Plinth offset": f"{_metres(place['plinth_offset'])}, included" if place["plinth_offset"] else "",
        "Exclusion": text(place["exclusion"]),
        "Chance at risk": "" if pd.isna(chance) else chance_words(chance),
    }
    return [(label, words) for label, words in lines.items() if words] + _doubts(place)


def explain(results: StoredResults, place_id: str, codes: bool = True) -> list[Passage]:
    """With `codes`, types, statuses and flags are named as in the GeoPackage; without, in words."""
    found = results.layer("places", id=place_id)
    if found.empty:
        known = results.layer("places")["id"]
        raise InputError(
            f"{results.folder} has no place with the id '{place_id}'. {nearest(place_id, known[:20_000])} "
            "For a road, add --road."
        )
    place = found.iloc[0]
    if (
        "range" not in results.summary
    ):  # Release 0.1 wrote none of these, so they would be the user's own columns.
        place = place.drop(["population_low", "population_high", "type_reason", "doubt"], errors="ignore")
    passages = [Passage(f"Place {place_id}", _about(place, codes))]
    wet = results.layer("place_results", id=place_id).set_index("scenario")
    for scenario in results.summary["scenarios"]:
        name = scenario["name"]
        if name in wet.index:
            lines = _in_scenario(wet.loc[name], place, scenario["method"], codes)
        elif f"\n{name}\n" in f"\n{place['outside_model_in']}\n":
            lines = _status("dry", 0, codes) + _flags("outside_model", codes)
        elif place["status"] == "not_assessed" and "no_geometry" in place["flags"]:
            lines = _status("not_assessed", 0, codes) + _flags("no_geometry", codes)
        else:
            lines = [*_status("dry", 0, codes), ("Rule", "Neither run has water here.")]
            lines += _flags(place["flags"], codes) if name == results.summary["critical_scenario"] else []
        passages.append(Passage(_title(results, name), lines))
    return passages


def _road_in_scenario(row: Any, codes: bool) -> Lines:
    lines = [
        *_status(row["status"], row["par"], codes),
        ("Rule", _ROAD_RULES.get(row["status"], "The failure run has no water here.")),
        *(
            (label, "dry" if pd.isna(row[column]) else f"depth {_metres(row[column])}")
            for label, column in (("With failure", "depth"), ("Without failure", "depth_no_failure"))
        ),
        ("Traffic", "no count" if pd.isna(row["aadt"]) else f"{row['aadt']:,.0f} vehicles a day"),
    ]
    if row["status"] == "at_risk":
        lines.append(("Hazardous for", f"{row['hazard_minutes']:g} minutes ({row['minutes_source']})"))
    return lines + _times(row) + _doubts(row) + _flags(row["flags"], codes)


def explain_road(results: StoredResults, name: str, codes: bool = True) -> list[Passage]:
    wet = results.layer("road_results", name=name).set_index("scenario")
    if wet.empty:
        has_roads = "roads" in results.layer_names
        known = list(results.layer("roads")["name"]) if has_roads else []
        if name not in known:
            raise InputError(f"{results.folder} has no road named '{name}'. {nearest(name, known[:20_000])}")
    dry = [*_status("dry", 0, codes), ("Rule", "Neither run has water here.")]
    scenarios = [scenario["name"] for scenario in results.summary["scenarios"]]
    return [
        Passage(f"Road {name}", []),
        *(
            Passage(
                _title(results, each), _road_in_scenario(wet.loc[each], codes) if each in wet.index else dry
            )
            for each in scenarios
        ),
    ]
