"""The chapters about the assessment, the dam and the data."""

from collections.abc import Iterator

from geofia import __version__
from geofia.assessment.result import Assessment
from geofia.outputs import words
from geofia.outputs.report.sections import heading, left_to_engineer, occupied, prompt
from geofia.rendering.document import Block, Bullets, Paragraph, Table
from geofia.warnings import counted

GUIDELINE = "Guideline for failure impact assessment of water dams (DNRME, 2018)"
_PLINTH_SOURCES = {
    "surveyed": "surveyed",
    "terrain": "from the terrain",
    "model": "from the model's own depths",
}


def introduction(assessment: Assessment) -> Iterator[Block]:
    yield heading("Introduction")
    yield Paragraph(
        f"This report assesses how many people a failure of {assessment.name} would put at risk, and the failure "
        f"impact rating that follows. It applies Queensland's {GUIDELINE}, and keeps to the order of its Appendix 2. "
        f"GeoFIA {__version__} made the calculations, tables and maps from the files listed at the end."
    )
    yield prompt("Introduction")


def characteristics(assessment: Assessment) -> Iterator[Block]:
    yield from left_to_engineer("Characteristics", "Geography")
    yield heading("Dam description")
    if dam := assessment.detail.study.dam:
        sizes = {
            "Height": (dam.height, "m"),
            "Storage capacity": (dam.capacity_ml, "ML"),
            "Proposed height": (dam.proposed_height, "m"),
            "Proposed capacity": (dam.proposed_capacity_ml, "ML"),
            "Surface area at full supply": (dam.surface_ha, "ha"),
            "Catchment area": (dam.catchment_ha, "ha"),
        }
        rows = [(label, f"{value:,.10g} {unit}") for label, (value, unit) in sizes.items() if value]
        yield Table("The dam's size", ["Item", "Value"], rows)
    yield prompt("Dam description")
    simplified = assessment.detail.simplified
    if simplified and simplified.fia_required is not None:
        yield heading("Is an assessment required?")
        yield Paragraph(f"{'Yes' if simplified.fia_required else 'No'}. {simplified.fia_reason}")


def data(assessment: Assessment) -> Iterator[Block]:
    places, detail = assessment.places, assessment.detail
    sources = places["plinth_source"].value_counts()
    wet = assessment.place_results["id"].nunique()
    items = [
        f"Places: {len(places):,}, of which {occupied(places).sum():,} occupied, with "
        f"{words.people(places['population'].sum())} people. Water reaches {wet:,} in one run or more.",
        f"Plinth levels: {', '.join(f'{sources[s]:,} {w}' for s, w in _PLINTH_SOURCES.items() if s in sources)}.",
        f"Roads: {len(detail.roads):,}, of which {detail.roads['aadt'].count():,} with a figure for traffic."
        if detail.study.roads
        else "Roads: not assessed.",
        f"Coordinate reference system: {words.crs_words(assessment)}. Levels and depths are in metres.",
        f"Height accuracy: {words.accuracy_words(assessment)}.",
    ]
    if partly := {each.file for each in detail.account if each.used < each.read}:
        items.append(
            f"Part of {counted(len(partly), 'file')} was set aside: “Notes and input files” says what, and why."
        )
    yield heading("Data")
    yield Bullets(items)
    yield prompt("Data")
    yield from left_to_engineer("Literature review", "Site inspection")
