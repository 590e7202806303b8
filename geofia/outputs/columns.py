"""What each column of the results is called for a reader, and in a Shapefile's ten characters."""

from typing import NamedTuple


class Title(NamedTuple):
    alias: str
    short: str


_PLACES = {
    "id": Title("Place", "id"),
    "type": Title("Type of place", "type"),
    "population": Title("People", "people"),
    "plinth": Title("Plinth level (m)", "plinth"),
    "plinth_source": Title("Plinth source", "plinth_src"),
    "plinth_offset": Title("Plinth offset (m)", "plinth_off"),
    "exclusion": Title("Reason for exclusion", "exclusion"),
    "status": Title("Status", "status"),
    "par": Title("PAR (people)", "par"),
    "flags": Title("Flags", "flags"),
    "depth_failure": Title("Depth over plinth with failure (m)", "depth_f"),
    "margin": Title("Plinth change that would flip it (m)", "margin"),
    "p_at_risk": Title("Chance of being at risk (0 to 1)", "p_at_risk"),
    "hazard_class": Title("Hazard class", "hazard"),
    "outside_model_in": Title("Scenarios whose model misses it", "outside_in"),
    "type_source": Title("What gave its type", "type_src"),
    "type_reason": Title("Why it has this type", "type_why"),
    "population_low": Title("People surely there", "people_lo"),
    "population_high": Title("People who may be there (blank if open)", "people_hi"),
    "par_low": Title("PAR at least (people)", "par_low"),
    "par_high": Title("PAR at most (people; blank if open)", "par_high"),
    "doubt": Title("Why it is in doubt or open", "doubt"),
    "address": Title("Address", "address"),
}
TITLES = _PLACES | {
    "name": Title("Name", "name"),
    "scenario": Title("Scenario", "scenario"),
    "level_failure": Title("Water level with failure (m)", "level_f"),
    "level_no_failure": Title("Water level without failure (m)", "level_nf"),
    "depth_no_failure": Title("Depth without failure (m)", "depth_nf"),
    "ground_depth_failure": Title("Depth over ground with failure (m)", "gdepth_f"),
    "ground_depth_no_failure": Title("Depth over ground without failure (m)", "gdepth_nf"),
    "depth": Title("Depth with failure (m)", "depth_f"),
    "dv": Title("DV with failure (m²/s)", "dv_f"),
    "dv_no_failure": Title("DV without failure (m²/s)", "dv_nf"),
    "dv_source": Title("DV source", "dv_src"),
    "speed": Title("Speed with failure (m/s)", "speed_f"),
    "speed_no_failure": Title("Speed without failure (m/s)", "speed_nf"),
    "arrival_minutes": Title("Arrival (minutes)", "arrive_min"),
    "cell_x": Title("X of the cell that gave the level", "cell_x"),
    "cell_y": Title("Y of the cell that gave the level", "cell_y"),
    "aadt": Title("Traffic (vehicles a day)", "aadt"),
    "people_per_vehicle": Title("People per vehicle", "people_veh"),
    "hazard_minutes": Title("Hazard time used (minutes)", "hazard_min"),
    "minutes_source": Title("Hazard time source", "min_src"),
    "measured_minutes": Title("Hazard time in the model (minutes)", "model_min"),
    "length_m": Title("Length (m)", "length_m"),
    "area_ha": Title("Area (ha)", "area_ha"),
    "rank": Title("Order of survey", "rank"),
    "terrain_plinth": Title("Plinth from terrain (m)", "ter_plinth"),
    "influence": Title("Influence on the result", "influence"),
    "flow_failure": Title("Flow with failure (m³/s)", "flow_f"),
    "flow_no_failure": Title("Flow without failure (m³/s)", "flow_nf"),
    "breach_flow": Title("Breach flow (m³/s)", "breach_q"),
    "aep": Title("Annual exceedance probability", "aep"),
    "failure_mode": Title("Failure mode", "mode"),
    "method": Title("Method", "method"),
    "par_buildings": Title("PAR in buildings (people)", "par_bld"),
    "par_roads": Title("PAR on roads (people)", "par_roads"),
    "par_excluded": Title("Excluded (people)", "par_excl"),
    "par_no_failure": Title("Already flooded (people)", "par_nf"),
    "par_total": Title("Total PAR (people)", "par_total"),
    "places_at_risk": Title("Places at risk", "n_at_risk"),
    "rating": Title("Rating", "rating"),
    "complete": Title("Complete (else nothing bounds the PAR)", "complete"),
    "ancold_total_par": Title("ANCOLD total PAR (people)", "anc_total"),
    "ancold_dambreak_par": Title("ANCOLD dambreak PAR (people)", "anc_break"),
    "code": Title("Code", "code"),
    "message": Title("What it means here", "message"),
    "rise_minutes": Title("Time until the water rises 0.3 m (minutes)", "rise_min"),
    "peak_minutes": Title("Time to peak (minutes)", "peak_min"),
    "closes_minutes": Title("Road closes (minutes)", "closes_min"),
    "opens_minutes": Title("Road opens (minutes)", "opens_min"),
    "flood": Title("Flood", "flood"),
    "kind": Title("Failure case (Table 7)", "kind"),
    "flow": Title("Flow without failure (m³/s)", "flow"),
    "failure_time": Title("Time of failure (hours into the run)", "fail_hour"),
    "count": Title("Things that it concerns", "count"),
    "title": Title("Warning", "title"),
    "weight": Title("Weight", "weight"),
}
_REVIEW = TITLES | {
    "rank": Title("Order of checking", "rank"),
    "layer": Title("What to check", "layer"),
    "id": Title("Place or road", "id"),
    "kind": Title("Kind of check", "kind"),
    "question": Title("Question", "question"),
    "people": Title("People who hang on it (blank if open)", "people"),
    "decisive": Title("Needed to settle the rating", "decisive"),
}


def titles_of(layer: str) -> dict[str, Title]:
    """`places` holds the user's own columns too, which keep their names even if another layer has one like them."""
    return {"places": _PLACES, "review": _REVIEW}.get(layer, TITLES)
