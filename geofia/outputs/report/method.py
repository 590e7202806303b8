"""The method as this study applied it."""

from collections.abc import Iterator

from geofia.assessment.result import Assessment
from geofia.guideline.roads import MINUTES_A_DAY, VEHICLE_LIMITS
from geofia.guideline.thresholds import DEEP_MM, FLOODED_MM, HAZARDOUS_DV, RISE_MM
from geofia.outputs import words
from geofia.outputs.report.sections import heading, occupied
from geofia.rendering.document import Block, Bullets, Paragraph, Table
from geofia.study.inventory import Inventory

_DV_SOURCES = {
    "model": "the model's own maximum",
    "time_series": "the highest depth times speed over the saved time steps",
    "peak_product": "peak depth times peak speed, which can be far off either way",
}
_TYPE_SOURCES = {
    "given": ("Given", "The buildings' own data state the type or the people."),
    "survey": ("Survey", "The survey table states them."),
    "review": ("Review", "The engineer decided, in the review table."),
    "land_use": ("Land use", "The land is used for industry, trade or another stated purpose."),
    "address": ("Addresses", "The dwellings that have an address there, or that it has none."),
    "parcel": ("Lot", "Whether it is the largest outline on its lot."),
    "size": ("Size", "The outline's size alone."),
    "default": ("Default", "Nothing told the type, so it took the study's default."),
}


def method(assessment: Assessment) -> Iterator[Block]:
    yield heading("How PAR was assessed")
    yield Paragraph(
        "The people at a place count towards PAR when all of these hold (Table 9 and Appendix 9):"
    )
    tests = [
        f"Without failure, the water is less than {FLOODED_MM / 1000} m over the plinth: the level at which the "
        "building meets the ground.",
        f"With failure, it is at least {FLOODED_MM / 1000} m over the plinth, and at least {RISE_MM / 1000} m higher "
        "than without.",
    ]
    methods = set(assessment.scenarios["method"])
    if "comprehensive" in methods:
        tests.append(
            f"With failure, it is at least {DEEP_MM / 1000} m over the plinth, or its depth times velocity (DV) is at "
            f"least {HAZARDOUS_DV / 1000} m²/s. A DV that is missing or 0 does not clear a place."
            + (" Scenarios by the simplified method leave this test out." if len(methods) > 1 else "")
        )
    yield Bullets([*tests, "The place is not excluded (section 2.4.5.4)."])
    yield Paragraph(" ".join(_places(assessment)))
    yield Paragraph(_roads(assessment))
    yield from _who_is_there(assessment)


def _who_is_there(assessment: Assessment) -> Iterator[Block]:
    places, inventory = assessment.places, assessment.detail.study.inventory
    if inventory is None and (places["type_source"] == "given").all():
        return
    yield heading("Who is there")
    if inventory is not None:
        yield from _inventory(inventory)
    counts = (
        places.assign(
            occupied=occupied(places), unsure=places["population_low"] != places["population_high"], places=1
        )
        .groupby("type_source")[["places", "occupied", "unsure", "population", "par"]]
        .sum()
    )
    rows = [
        [
            *_TYPE_SOURCES[source],
            *(f"{counts.loc[source, column]:,}" for column in ("places", "occupied", "unsure")),
            *(words.people(counts.loc[source, column]) for column in ("population", "par")),
        ]
        for source in _TYPE_SOURCES
        if source in counts.index
    ]
    header = ["Source", "What decided", "Places", "Occupied", "In doubt", "People", "PAR"]
    yield Table("What each place's type was taken from; PAR is that of the critical scenario", header, rows)


def _inventory(inventory: Inventory) -> Iterator[Block]:
    yield Paragraph(
        "Published outlines do not say what a building is, so each place with no type was typed by the first rule "
        "below that fits. These rules are GeoFIA's own, and not the guideline's, which leaves this to the engineer "
        "and a site visit (section 2.2.3 and Table 10). A place in doubt widens the range of the PAR, and is on the "
        "review list if it matters. In results.gpkg, every place says what it was taken for, and why."
    )
    sizes = inventory.sizes
    rules = [f"An outline under {sizes.empty_under:g} m² is empty."]
    if inventory.land_use:
        rules.append(
            "An outline on land that is used for industry, trade or another stated purpose takes that type."
        )
    if inventory.addresses:
        rules.append(
            "An outline is a house or flats by the number of dwellings that have an address there. One with no "
            f"address is empty, and in doubt from {sizes.doubt_from:g} m². An address with no outline is in doubt."
        )
    elif inventory.parcels:
        rules.append(
            f"The largest outline on a lot takes the default type from {sizes.home_from:g} m². The others are empty, "
            f"and in doubt from {sizes.doubt_from:g} m²."
        )
    rules.append(
        f"By size alone, an outline is empty under {sizes.home_from:g} m², and else takes the default type."
    )
    yield Bullets(rules, start=1)


def _places(assessment: Assessment) -> Iterator[str]:
    settings, sources = assessment.detail.study.buildings, set(assessment.places["plinth_source"].unique())
    yield "People at a place are the number given, or else the default for its type in Appendix 4."
    if "terrain" in sources:
        yield "A plinth that was not surveyed is the lowest ground under the footprint, plus any offset given for it."
    if "model" in sources:
        yield "A place with neither a surveyed plinth nor terrain takes the model's greatest depth under it."
    yield "The water level is the highest under the footprint, or beside it where the model blocks the building out."
    if "terrain" in sources and settings.slope_guard:
        yield (
            "Where the water surface slopes, a slope guard limits the depth over a plinth from the terrain to what "
            "the water around the building can account for."
        )
    if "comprehensive" not in set(assessment.scenarios["method"]):
        yield "By the simplified method, velocity is not considered."
    elif found := [
        text for name, text in _DV_SOURCES.items() if (assessment.place_results["dv_source"] == name).any()
    ]:
        yield f"DV is the highest in and around the footprint, and is {'; or '.join(found)}."
    yield "Depths are compared in whole millimetres, and PAR is not rounded to whole people."


def _roads(assessment: Assessment) -> str:
    roads = assessment.detail.study.roads
    if roads is None:
        return "Road users were not assessed."
    depth, dv = (limit / 1000 for limit in VEHICLE_LIMITS[roads.vehicle])
    return (
        f"A road is hazardous to {roads.vehicle} vehicles where the water is at least {depth} m deep or its DV is at "
        f"least {dv} m²/s (Appendix 11). It counts once if the failure makes a stretch hazardous that the flood alone "
        "does not. Its PAR is its annual average daily traffic (AADT) × people per vehicle × minutes of hazard / "
        f"{MINUTES_A_DAY:,}, with {roads.people_per_vehicle:g} per vehicle unless the road has its own figure. "
        f"Road users are {'counted in' if roads.count_in_rating else 'reported, but left out of'} the PAR and rating."
    )
