"""The one legend of every output.

Each status has its own marker as well as its colour, so that a grey print still reads. Ramps run from light to dark.
"""

from collections.abc import Sequence
from itertools import pairwise

from geofia.rendering.palette import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MUTED,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    VIOLET,
    YELLOW,
    Band,
    Symbol,
)

PLACES = {
    "at_risk": Symbol(
        "At risk", VERMILION, "circle", "No threshold clears the place: its people count in PAR."
    ),
    "not_assessed": Symbol(
        "Not assessed", INK, "cross_fill", "The place has no position, or its water has no known depth."
    ),
    "excluded": Symbol("Excluded", PURPLE, "pentagon", "It would be at risk, but the study excludes it."),
    "low_hazard": Symbol(
        "Low hazard", ORANGE, "diamond", "Less than 0.5 m deep, and DV is less than 0.4 m²/s."
    ),
    "small_rise": Symbol("Small rise", YELLOW, "triangle", "The failure adds less than 0.3 m to the flood."),
    "already_flooded": Symbol(
        "Already flooded", BLUE, "square", "At least 0.3 m deep even if the dam does not fail."
    ),
    "shallow": Symbol("Shallow", GREEN, "hexagon", "Less than 0.3 m over the plinth with failure."),
    "dry": Symbol("Dry", GREY, "circle", "The failure run has no water at the place."),
}
ROADS = {
    "at_risk": Symbol("Road cut by the failure", VERMILION),
    "not_assessed": Symbol("Road not assessed", INK),
    "already_flooded": Symbol("Road cut without failure", BLUE),
    "shallow": Symbol("Road wet but passable", GREEN),
    "dry": Symbol("Road", "#6f7780"),
}
IMPACT_ZONE = Symbol("Failure impact zone", VIOLET)
NO_FAILURE = Symbol("Edge of the flood without failure", "#0b2a45")
EXCLUSION_AREA = Symbol("Exclusion area", PURPLE)
DAM = Symbol("Dam wall", INK)
SECTION = Symbol("Cross-section", "#7a4a12")
SURVEY = Symbol("Plinth worth surveying", INK)
DECISIVE_CHECK = Symbol("Check that may settle the rating", "#b2182b")
OTHER_CHECK = Symbol("Other check", MUTED)
TYPES = {
    Symbol("House", ORANGE): "detached_house semi_detached shop_dwelling",
    Symbol("Flats", VERMILION, "square"): "flat",
    Symbol("Hotel, camp or mooring", YELLOW, "triangle"): "hotel caravan_park camping_ground mooring",
    Symbol("School or child care", GREEN, "pentagon"): (
        "child_care kindergarten primary_school high_school tertiary_day tertiary_evening"
    ),
    Symbol("Health or care", PURPLE, "cross_fill"): "medical_centre hospital institution aged_care",
    Symbol("Gathering place", SKY, "hexagon"): "sport_centre worship entertainment restaurant tavern airport",
    Symbol(
        "Shop or workplace", BLUE, "diamond"
    ): "shop office service_station industrial other_workplace mine",
}
OPEN = Symbol("Open: nothing bounds its people", VERMILION, "cross_fill")
DOUBTS = {
    "who_is_there": Symbol("Not sure who is there", ORANGE, "diamond"),
    "level_suspect": Symbol("Its levels are suspect", PURPLE, "pentagon"),
    "missed_flood": Symbol("At risk in a flood not modelled", BLUE, "square"),
}


def _bands(starts: Sequence[float], unit: str, colours: str) -> tuple[Band, ...]:
    between = (f"{low:g} to {high:g} {unit}" for low, high in pairwise(starts))
    labels = [f"Under {starts[0]:g} {unit}", *between, f"{starts[-1]:g} {unit} or more"]
    return tuple(Band(*band) for band in zip([0, *starts], labels, colours.split(), strict=True))


DEPTHS = _bands((0.3, 0.5, 1, 2, 4), "m", "#cbe9fa #a5d5f1 #7bbbe4 #529bd1 #3376b6 #204c8a")
SPEEDS = _bands((0.5, 1, 1.5, 2, 4), "m/s", "#eef7c0 #c2e6a4 #82cca0 #45ab9b #21808d #134f6b")
DVS = _bands((0.3, 0.4, 0.6, 1, 4), "m²/s", "#fbe3ef #f5bfdc #e595cb #c168b4 #8e3f9b #521c6e")
RISES = _bands((0.3, 0.5, 1, 2, 4), "m", "#fdf3c4 #f3d88c #dfb163 #bb8345 #8c5730 #55301b")
TIMES = ("#46246e", "#4a5596", "#3f87a3", "#4fb39c", "#a0d88a", "#f1f0a0")  # The soonest is the darkest.
WATER_OPACITY = 0.8
MARGINS = _bands((0.05, 0.15, 0.3), "m", f"#7f2704 {VERMILION} #fdae6b #fff0e0")
CHANCES = (
    Band(0, "Under 5%", "#fff0e0"),
    Band(0.05, "5% to 35%", "#fdc997"),
    Band(0.35, "35% to 65%", "#f6923f"),
    Band(0.65, "65% to 95%", VERMILION),
    Band(0.95, "95% or more", "#7f2704"),
)
# Australian Disaster Resilience Guideline 7-3.
HAZARDS = {
    "H1": Symbol("H1", "#fcf6b8", meaning="Generally safe"),
    "H2": Symbol("H2", "#fdb97e", meaning="Unsafe for small vehicles"),
    "H3": Symbol("H3", "#f1705b", meaning="Unsafe for all vehicles, children and older people"),
    "H4": Symbol("H4", "#b73779", meaning="Unsafe for all vehicles and people"),
    "H5": Symbol("H5", "#6a1c81", meaning="Unsafe, and buildings may be damaged"),
    "H6": Symbol("H6", "#1d1147", meaning="Unsafe, and any building may fail"),
}
RATINGS = {
    "none": Symbol("No rating", BLUE),
    "category_1": Symbol("Category 1", ORANGE),
    "category_2": Symbol("Category 2", VERMILION),
}
