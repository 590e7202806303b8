"""Warnings about the study as a whole."""

from geofia.warnings.kind import Kind, Weight

KINDS = {
    "incomplete": Kind(
        Weight.OPEN,
        "Result incomplete",
        "Nothing bounds the PAR from above. The review list says what to check.",
    ),
    "model_stops_short": Kind(
        Weight.OPEN,
        "Model stops short of people",
        "Occupied places outside the model lie within 1 km of an impact zone that reaches its edge, or below the "
        "water at the last cross-section. Extend the model, or exclude each with a reason.",
    ),
    "critical_flood_rating": Kind(
        Weight.RATING,
        "Critical flood missed",
        "A flood that was not modelled may give a higher rating. Model the flood that the message names.",
    ),
    "critical_flood_smallest": Kind(
        Weight.RATING,
        "Smallest flood is critical",
        "With no sunny day, the PAR is highest in the smallest flood modelled. Model a smaller one.",
    ),
    "critical_flood_largest": Kind(
        Weight.RATING,
        "Largest flood is critical",
        "The PAR is highest in the largest flood modelled, and that is not marked as the PMF. Model a larger one.",
    ),
    "no_sunny_day": Kind(
        Weight.RATING,
        "No sunny day failure",
        "The critical case may be missing [2.4.3]. Add a scenario with no flood.",
    ),
    "few_floods": Kind(
        Weight.RATING,
        "Fewer than two floods",
        "The critical flood may be missing [2.4.3]. Model more floods.",
    ),
    "cascade_dams_unnamed": Kind(
        Weight.NOTE,
        "Dams in series not named",
        "A cascade scenario has no dams_downstream, so the report cannot name the dams that it makes referable.",
    ),
    "rating_hangs_on_slope_guard": Kind(
        Weight.RATING,
        "Rating hangs on the slope guard",
        "The rating would differ without it. Look at the places flagged for sloping water.",
    ),
    "rating_hangs_on_exclusions": Kind(
        Weight.RATING,
        "Rating hangs on exclusions",
        "The rating would differ without them. Justify each in the report [2.4.5.4].",
    ),
    "rating_hangs_on_plinth_offsets": Kind(
        Weight.RATING,
        "Rating hangs on plinth offsets",
        "The rating would differ without them. Justify each in the report [2.4.5.3].",
    ),
    "rating_hangs_on_given_plinths": Kind(
        Weight.RATING,
        "Rating hangs on a high plinth",
        "The rating would differ if plinths given over 0.5 m above the ground were at the ground. A floor level "
        "is not a plinth [2.4.5.3].",
    ),
    "rating_hangs_on_given_populations": Kind(
        Weight.RATING,
        "Rating hangs on a given population",
        "The rating would differ if no given population were below Appendix 4's. Justify each in the report.",
    ),
    "rating_hangs_on_dv": Kind(
        Weight.RATING,
        "Rating hangs on an estimated DV",
        "The rating would differ without a DV that is not the model's own. Give the model's peak DV.",
    ),
    "peak_product": Kind(
        Weight.NOTE,
        "DV from peaks",
        "DV is peak depth times peak speed, which can be far off either way. Another warning says if the rating "
        "hangs on it.",
    ),
    "no_dv": Kind(
        Weight.NOTE,
        "No DV",
        "The failure run has no DV or velocity, so no place is cleared as low hazard and roads are judged by "
        "depth alone.",
    ),
    "no_dv_without_failure": Kind(
        Weight.NOTE, "No DV without failure", "Roads in the no-failure run are judged by depth alone."
    ),
    "no_terrain": Kind(
        Weight.RATING,
        "No terrain",
        "Depths are those of the model's cells. Add [terrain], or surveyed plinths.",
    ),
    "cell_depth": Kind(
        Weight.RATING,
        "Depths of whole cells",
        "With no terrain, depth is that of each HEC-RAS cell's lowest point. Add [terrain].",
    ),
    "zone_at_edge": Kind(
        Weight.RATING,
        "Impact zone at the model's edge",
        "Unless that edge is at the dam, the model may stop too soon.",
    ),
    "zone_unknown": Kind(
        Weight.NOTE,
        "Impact zone not all mapped",
        "Part of it has no ground to measure a depth from. Give a terrain that covers the flood, or a depth grid.",
    ),
    "hazard_minutes_default": Kind(
        Weight.RATING,
        "Hazard minutes assumed",
        "15 minutes were assumed for a road at risk. Give hazard_minutes, a time series or a duration grid.",
    ),
    "hazard_minutes_short": Kind(
        Weight.RATING,
        "Hazard minutes shorter than measured",
        "The model has a road hazardous for longer than the minutes given.",
    ),
    "roads_outside_model": Kind(
        Weight.RATING, "No road in the model", "No road was assessed. Check the roads' CRS."
    ),
}
