"""report.html and report.docx, from one Document in the order of the guideline's Appendix 2."""

from collections.abc import Iterator
from pathlib import Path

from geofia.assessment.result import Assessment
from geofia.guideline.rating import par_words
from geofia.outputs import words
from geofia.outputs.maps.figure import map_figure
from geofia.outputs.maps.scene import Scene
from geofia.outputs.maps.web import web_scene
from geofia.outputs.report import certainty, closing, impact, opening
from geofia.rendering.document import Block, Document, Heading, Paragraph, Picture, WebMap
from geofia.rendering.docx import write_docx
from geofia.rendering.html import write_html

MOST_MAPS = 6


def write(assessment: Assessment, folder: Path) -> None:
    report = document(assessment)
    write_html(report, folder / "report.html")
    write_docx(report, folder / "report.docx")


def document(assessment: Assessment) -> Document:
    scene, about = Scene(assessment), assessment.detail.study.report
    blocks = [
        *opening.summary(assessment),
        WebMap(web_scene(scene), _map(scene, assessment.critical_scenario)),
        *opening.introduction(assessment),
        *opening.characteristics(assessment),
        *opening.data(assessment),
        *opening.scenarios(assessment),
        *_simplified(assessment),
        *impact.flooding(assessment),
        *certainty.certainty(assessment),
        *closing.conclusions(assessment),
        *closing.assumptions(assessment),
        *closing.certification(),
        *_flood_maps(scene),
        *closing.inputs(assessment),
    ]
    subtitle = ["Dam failure impact assessment", about.prepared_by, about.reference, words.today()]
    return Document(assessment.name, " · ".join(filter(None, subtitle)), blocks)


def _simplified(assessment: Assessment) -> list[Block]:
    if assessment.detail.simplified is None:
        return []
    from geofia.outputs.report.cross_sections import blocks

    return blocks(assessment)


def _map(scene: Scene, scenario: str) -> Picture:
    assessment, row = scene.assessment, scene.scenarios.loc[scenario]
    caption = (
        f"{scenario}{' (critical)' if scenario == assessment.critical_scenario else ''}: "
        f"PAR {par_words(row['par'], row['complete'])}. {words.crs_words(assessment)}; "
        f"height accuracy {words.accuracy_words(assessment)}; {words.today()}."
    )
    return Picture(caption, map_figure(scene, scenario))


def _flood_maps(scene: Scene) -> Iterator[Block]:
    others = scene.scenarios.drop(scene.assessment.critical_scenario)
    shown = others.index[others.index.isin(others["par"].nlargest(MOST_MAPS).index)]
    which = "" if len(shown) == len(others) else f" These are the {len(shown)} others with the highest PAR."
    yield Heading("Flood maps")
    yield Paragraph(
        f"The critical scenario is mapped in the summary.{which} The A3 sheets, with closer views of the places at "
        "risk, are in maps.pdf, and the layers are in the folder export."
    )
    yield from (_map(scene, name) for name in shown)
