"""The one legend of every output.

Each status has its own marker as well as its colour, so that a grey print still reads. Ramps run from light to dark.
"""

from geofia.rendering.palette import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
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

DEPTHS = (
    Band(0, "Under 0.3 m", "#cbe9fa"),
    Band(0.3, "0.3 to 0.5 m", "#a5d5f1"),
    Band(0.5, "0.5 to 1 m", "#7bbbe4"),
    Band(1, "1 to 2 m", "#529bd1"),
    Band(2, "2 to 4 m", "#3376b6"),
    Band(4, "4 m or more", "#204c8a"),
)
DEPTH_OPACITY = 0.8
MARGINS = (
    Band(0, "Under 0.05 m", "#7f2704"),
    Band(0.05, "0.05 to 0.15 m", VERMILION),
    Band(0.15, "0.15 to 0.3 m", "#fdae6b"),
    Band(0.3, "0.3 m or more", "#fff0e0"),
)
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
