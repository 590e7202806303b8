"""report.html and report.docx, from one Document in the order of the guideline's Appendix 2."""

from collections.abc import Iterator
from pathlib import Path

from geofia.assessment.result import Assessment
from geofia.guideline.contents import OTHER
from geofia.outputs import words
from geofia.outputs.maps.figure import map_figure
from geofia.outputs.maps.scene import Scene
from geofia.outputs.maps.web import web_scene
from geofia.outputs.report import certainty, closing, impact, judgements, opening, plans, scenarios, summary
from geofia.outputs.report.hydrographs import hydrographs
from geofia.outputs.report.sections import (
    MOST_IN_FULL,
    heading,
    left_to_engineer,
    main_scenarios,
    with_own_words,
)
from geofia.rendering.document import Block, Document, Paragraph, Picture, WebMap
from geofia.rendering.docx import write_docx
from geofia.rendering.html import write_html


def write(assessment: Assessment, folder: Path) -> None:
    report = document(assessment)
    write_html(report, folder / "report.html")
    write_docx(report, folder / "report.docx", assessment.detail.text.template)


def document(assessment: Assessment) -> Document:
    scene, about, own = Scene(assessment), assessment.detail.study.report, assessment.detail.text
    blocks = [
        *summary.summary(assessment),
        WebMap(web_scene(scene), _map(scene, assessment.critical_scenario)),
        *opening.introduction(assessment),
        *opening.characteristics(assessment),
        *opening.data(assessment),
        *scenarios.scenarios(assessment),
        *_simplified(assessment),
        *impact.flooding(assessment),
        *hydrographs(assessment),
        *judgements.judgements(assessment),
        *certainty.certainty(assessment),
        *plans.plans(assessment),
        *summary.conclusions(assessment),
        *closing.certification(assessment),
        *_flood_maps(scene),
        *left_to_engineer(OTHER),
        *closing.record(assessment),
    ]
    cover = {"Owner": about.owner, "Prepared by": about.prepared_by, "Reference": about.reference}
    return Document(
        assessment.name,
        " · ".join(filter(None, ["Dam failure impact assessment", own.title])),
        with_own_words(blocks, own.sections),
        [*cover.items(), ("Date", words.today())],
    )


def _simplified(assessment: Assessment) -> list[Block]:
    if assessment.detail.simplified is None:
        return []
    from geofia.outputs.report.cross_sections import blocks

    return blocks(assessment)


def _map(scene: Scene, scenario: str) -> Picture:
    assessment = scene.assessment
    caption = (
        f"{scenario}{' (critical)' if scenario == assessment.critical_scenario else ''}: "
        f"PAR {assessment.detail.ranges[scenario].total.par_words}. {words.crs_words(assessment)}; "
        f"height accuracy {words.accuracy_words(assessment)}; {words.today()}."
    )
    return Picture(caption, map_figure(scene, scenario))


def _flood_maps(scene: Scene) -> Iterator[Block]:
    assessment = scene.assessment
    others = [
        name
        for name in main_scenarios(assessment, MOST_IN_FULL)["name"]
        if name != assessment.critical_scenario
    ]
    which = (
        ""
        if len(others) + 1 == len(assessment.detail.floods)
        else f" These are the {len(others)} next worst floods."
    )
    yield heading("Flood maps")
    yield Paragraph(
        f"The critical scenario is mapped in the summary.{which} The A3 sheets, with closer views of the places at "
        "risk, are in maps.pdf, and the layers are in the folder export."
    )
    yield from (_map(scene, name) for name in others)
