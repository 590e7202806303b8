"""The summary, and the chapters about the dam and the data."""

from collections.abc import Iterator

import pandas as pd

from geofia import __version__
from geofia.assessment.result import Assessment
from geofia.guideline.rating import (
    CATEGORY_2_ABOVE,
    REFERABLE_FROM,
    Rating,
    aep_words,
    par_words,
    rating_words,
)
from geofia.outputs import advice, words
from geofia.outputs.bounds import par_parts
from geofia.rendering.document import Blank, Block, Bullets, Heading, KeyFigures, Paragraph, Table
from geofia.warnings import counted

GUIDELINE = "Guideline for failure impact assessment of water dams (Queensland, 2018)"
_PLINTH_SOURCES = {
    "surveyed": "surveyed",
    "terrain": "from the terrain",
    "model": "from the model's own depths",
}


def result_statement(assessment: Assessment) -> str:
    row = assessment.scenarios.set_index("name").loc[assessment.critical_scenario]
    roads, par = assessment.detail.study.roads, par_words(assessment.par, assessment.complete)
    if assessment.par == 0 and assessment.complete:
        return (
            "In none of the scenarios assessed would a failure of the dam put anyone at risk: the PAR is 0."
        )
    in_buildings, on_roads = par_parts(assessment, assessment.critical_scenario)
    where = f"{in_buildings} in {counted(int(row['places_at_risk']), 'place')} of occupation"
    if roads and roads.count_in_rating:
        where += f" and {on_roads} on roads"
    return (
        f"The population at risk (PAR) from a failure of the dam is {par}, in the scenario "
        f"“{assessment.critical_scenario}”: {where}."
    )


def rating_statement(assessment: Assessment) -> str:
    reasons = {
        Rating.NONE: f"A PAR of less than {REFERABLE_FROM} gives no failure impact rating",
        Rating.CATEGORY_1: f"A PAR from {REFERABLE_FROM} to {CATEGORY_2_ABOVE} gives a Category 1 rating",
        Rating.CATEGORY_2: f"A PAR of more than {CATEGORY_2_ABOVE} gives a Category 2 rating",
    }
    if assessment.rating == Rating.NONE and not assessment.complete:
        return "The rating is undetermined: the PAR is only a lower bound, so the dam may be referable."
    outcome = "the dam is not referable" if assessment.rating == Rating.NONE else "the dam is referable"
    text = f"{reasons[assessment.rating]}, so on this result {outcome}."
    if not assessment.complete and assessment.rating == Rating.CATEGORY_1:
        text += " The PAR is only a lower bound, so the rating may be higher."
    if assessment.rating_without_roads != assessment.rating:
        without = rating_words(assessment.rating_without_roads, assessment.complete)
        text += f" Without road users the rating would be: {without}."
    return text


def summary(assessment: Assessment) -> Iterator[Block]:
    complete, scenarios = assessment.complete, assessment.scenarios
    yield Heading("Executive summary")
    yield KeyFigures(
        [
            ("Population at risk", par_words(assessment.par, complete)),
            ("Failure impact rating", rating_words(assessment.rating, complete)),
            ("Critical scenario", assessment.critical_scenario),
        ]
    )
    yield Paragraph(f"{result_statement(assessment)} {rating_statement(assessment)}")
    floods = is_flood(assessment)
    highest = [
        f"{par_words(rows['par'].max(), bool(rows['complete'].all()))} {kind}"
        for kind, rows in (("on a sunny day", scenarios[~floods]), ("during a flood", scenarios[floods]))
        if len(rows)
    ]
    yield Paragraph(
        "PAR counts the people who are at risk if the dam fails, and are not if it stands. "
        f"Of {counted(len(scenarios), 'scenario')} assessed, the highest PAR is {' and '.join(highest)}."
    )
    yield Paragraph(f"{advice.sensitivity_words(assessment)} {advice.simulation_words(assessment)}".strip())
    for warning in assessment.warnings:
        if warning.code.startswith(("incomplete", "rating_hangs", "critical_flood_rating")):
            yield Paragraph(warning.message, "warning")
    if assessment.warnings:
        yield Paragraph(
            f"Read the {words.warning_count(assessment)} under “Assumptions and warnings” as well."
        )
    yield Paragraph(words.NOT_CERTIFIED, "note")


def is_flood(assessment: Assessment) -> pd.Series:
    """For each scenario, whether the dam fails during a flood."""
    simplified = assessment.detail.simplified
    made = {name for name, (_, before) in simplified.runs.items() if before} if simplified else set()
    return pd.Series(
        [bool(one.aep or one.no_failure or one.name in made) for one in assessment.detail.study.scenarios],
        assessment.scenarios.index,
    )


def introduction(assessment: Assessment) -> Iterator[Block]:
    yield Heading("Introduction")
    yield Paragraph(
        f"This report assesses how many people a failure of {assessment.name} would put at risk, and the failure "
        f"impact rating that follows. It applies the {GUIDELINE} and keeps to the order of its Appendix 2. "
        f"GeoFIA {__version__} made the calculations, tables and maps from the files listed at the end. "
        "Marked blanks are for what only the engineer can supply."
    )
    yield Blank(
        "why the assessment was made, its scope, its legislative context, and the quality assurance used."
    )


def characteristics(assessment: Assessment) -> Iterator[Block]:
    study = assessment.detail.study
    facts = {"Name": assessment.name, "Owner": study.report.owner}
    if dam := study.dam:
        sizes = {
            "Height": (dam.height, "m"),
            "Storage capacity": (dam.capacity_ml, "ML"),
            "Proposed height": (dam.proposed_height, "m"),
            "Proposed capacity": (dam.proposed_capacity_ml, "ML"),
            "Surface area at full supply": (dam.surface_ha, "ha"),
            "Catchment area": (dam.catchment_ha, "ha"),
        }
        facts |= {label: f"{value:,.10g} {unit}" for label, (value, unit) in sizes.items() if value}
    yield Heading("Characteristics")
    if len(rows := [(label, value) for label, value in facts.items() if value]) > 1:
        yield Table("The dam", ["Item", "Value"], rows)
    yield Blank(
        "the dam's number, latitude and longitude, lot and plan, owner and contact, status, date of construction and "
        "earlier assessments; the independent engineer's name and RPEQ number."
    )
    yield Blank(
        "the catchment's area, terrain and land use; the watercourses; the middle thread distance (AMTD)."
    )
    yield Blank(
        "the dam's type, purpose, height, length, capacity and surface area; its spillway and other works; the "
        "spillway rating and storage curves."
    )


def data(assessment: Assessment) -> Iterator[Block]:
    places, detail = assessment.places, assessment.detail
    sources = places["plinth_source"].value_counts()
    wet = assessment.place_results["id"].nunique()
    yield Heading("Data")
    yield Bullets(
        [
            f"Places: {len(places):,}, with {words.people(places['population'].sum())} people. "
            f"Water reaches {wet:,} of them in at least one run.",
            f"Plinth levels: {', '.join(f'{sources[s]:,} {w}' for s, w in _PLINTH_SOURCES.items() if s in sources)}.",
            f"Roads: {len(detail.roads):,}, of which {detail.roads['aadt'].count():,} with a traffic count."
            if detail.study.roads
            else "Roads: not assessed.",
            f"Coordinate reference system: {words.crs_words(assessment)}. Levels and depths are in metres.",
            f"Height accuracy: {words.accuracy_words(assessment)}.",
        ]
    )
    yield Blank("the source, date, accuracy and fitness of each data set, and the documents reviewed.")
    yield Blank("the date of the site inspection, the RPEQ who attended, and a map of what was inspected.")


def scenarios(assessment: Assessment) -> Iterator[Block]:
    rows = [
        [
            row.name,
            aep_words(row.aep) if row.aep > 0 else "Flood; AEP not given" if flood else "None (sunny day)",
            words.spoken(row.method),
            words.text(row.failure_mode),
        ]
        for row, flood in zip(assessment.scenarios.itertuples(), is_flood(assessment), strict=True)
    ]
    yield Heading("Dam failure scenarios")
    yield Paragraph(
        "A scenario compares the water after a failure with that of the same flood without one. A flood's annual "
        "exceedance probability (AEP) is the chance of one at least as large in any year."
    )
    header = ["Scenario", "Flood", "Method", "Failure mode"][: 4 if any(row[3] for row in rows) else 3]
    yield Table("Scenarios assessed", header, [row[: len(header)] for row in rows])
    yield Blank(
        "the failure modes on a sunny day and in flood; the breach method, its size and timing, and the reasons "
        "for them; the failure hydrographs and their sensitivity."
    )
