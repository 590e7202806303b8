"""Flags on places and roads. Each is also a warning, weighed by the people whom it concerns."""

from geofia.warnings.kind import Kind, Weight

KINDS = {
    "type_assumed": Kind(
        Weight.RATING, "Type assumed", "The type is blank or unknown, so the study's default type was used."
    ),
    "population_incomplete": Kind(
        Weight.OPEN,
        "Numbers missing",
        "A number that the type needs is missing, so the population is a lower bound.",
    ),
    "no_geometry": Kind(Weight.OPEN, "No position", "There is no geometry, so nothing could be assessed."),
    "outside_model": Kind(
        Weight.NOTE,
        "Outside the model",
        "The failure model does not reach here, so it was not assessed and counts as dry.",
    ),
    "outside_no_failure": Kind(
        Weight.RATING,
        "Outside the no-failure model",
        "The no-failure model does not reach here, so it counts as dry without failure.",
    ),
    "outside_terrain": Kind(
        Weight.OPEN,
        "Outside the terrain",
        "The terrain misses all or part of it. Where all, the model's own depth was used.",
    ),
    "thin_lidar": Kind(
        Weight.NOTE, "Thin LiDAR", "Few LiDAR ground points lie here, so the plinth is less sure."
    ),
    "plinth_unused": Kind(
        Weight.RATING,
        "Surveyed plinth not used",
        "The run gives no water level here, so the model's depth was used, not the surveyed plinth.",
    ),
    "plinth_suspect": Kind(
        Weight.RATING,
        "Suspect plinth",
        "The plinth is over 3 m from the ground. Is it a height and not a level, or a bad terrain cell?",
    ),
    "depth_unknown": Kind(
        Weight.OPEN,
        "Depth unknown",
        "There is a water level here, but no ground or plinth to measure its depth from.",
    ),
    "depth_suspect": Kind(
        Weight.RATING,
        "Suspect depth",
        "The water is over 50 m deep. A grid may hold another quantity, or undeclared no-data.",
    ),
    "adjoining_only": Kind(
        Weight.NOTE,
        "Water beside the footprint only",
        "No cell under the footprint is wet, so the level is that of the cells beside it.",
    ),
    "sloping_water": Kind(
        Weight.NOTE, "Sloping water", "The water surface slopes, so the slope guard lowered the depth."
    ),
    "check_stilts": Kind(
        Weight.RATING,
        "Stilts may not stand",
        "The water is deeper than 1 m and faster than 1 m/s, or faster than 2 m/s. That can take out stilts, so "
        "the raised plinth may not be safe.",
    ),
    "partly_flooded": Kind(
        Weight.OPEN,
        "Large place partly flooded",
        "The flood alone reaches only part of this place of over 10 people. Split it to count the rest.",
    ),
    "overlapping": Kind(
        Weight.RATING,
        "Overlapping footprints",
        "The footprint overlaps another, so people may be counted twice.",
    ),
    "cut_elsewhere": Kind(
        Weight.NOTE, "Road cut elsewhere too", "The flood alone cuts this road too, at another crossing."
    ),
    "aadt_missing": Kind(
        Weight.OPEN, "No traffic count", "The road is hazardous but has no traffic count, so it counts as 0."
    ),
    "deck_unused": Kind(
        Weight.RATING,
        "Deck level not used",
        "The run gives no water level here, so the deck level could not be used.",
    ),
    "check_bridge": Kind(
        Weight.RATING,
        "Bridge with no deck level",
        "This may be a bridge, but it was judged on the ground beneath: it is marked as one, or lies 0.5 m deep "
        "without failure. A bridge needs a deck_level.",
    ),
    "still_rising": Kind(
        Weight.OPEN,
        "Water still rising",
        "The water is still rising when the run ends, so it may yet put people at risk here.",
    ),
    "still_cut": Kind(
        Weight.OPEN,
        "Road still cut",
        "The road is still hazardous at the last step, so its minutes are a lower bound.",
    ),
    "aadt_by_class": Kind(
        Weight.RATING, "Traffic by class of road", "The road has no count, so it takes the AADT of its class."
    ),
    "deck_estimated": Kind(
        Weight.RATING,
        "Deck level estimated",
        "The bridge has no deck level, so one was estimated from the terrain.",
    ),
}
