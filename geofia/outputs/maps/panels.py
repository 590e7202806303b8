"""An A3 sheet's layout, and the panels beside its map: title, legend, notes and title block."""

from typing import NamedTuple

from geofia import __version__
from geofia.assessment.result import Assessment
from geofia.outputs import words
from geofia.outputs.maps.furniture import draw_depth_key, draw_line_key, draw_place_key
from geofia.outputs.maps.paper import Box, Paper
from geofia.outputs.maps.scene import Scene
from geofia.outputs.maps.views import View, overview
from geofia.rendering import palette
from geofia.warnings import counted

PAGE = (420, 297)
_PAD = 5


class Sheet(NamedTuple):
    number: str
    scenario: str
    view: View
    closer: tuple["Sheet", ...] = ()
    note: str = ""


class Layout(NamedTuple):
    frame: Box
    title: Box
    key: Box
    notes: Box
    facts: Box


_BESIDE = Layout(
    Box(10, 10, 322, 287),
    Box(322, 222, 410, 287),
    Box(322, 130, 410, 222),
    Box(322, 75, 410, 130),
    Box(322, 10, 410, 75),
)
_BELOW = Layout(
    Box(10, 72, 410, 287),
    Box(10, 10, 104, 72),
    Box(104, 10, 254, 72),
    Box(254, 10, 322, 72),
    Box(322, 10, 410, 72),
)


def best_layout(scene: Scene) -> Layout:
    """The one that shows the study larger."""
    return min(
        _BESIDE, _BELOW, key=lambda layout: overview(scene.bounds, scene.crs, *layout.frame.size).scale
    )


def draw_panels(paper: Paper, layout: Layout, scene: Scene, sheet: Sheet, used: set[str], page: str) -> None:
    """`used` are the keys of the legend that the map needs."""
    paper.boxes(layout[1:], palette.INK, 0.3)
    _draw_title(paper, layout.title, scene, sheet)
    left, top = layout.key.left + _PAD, layout.key.top - 3
    below = min(draw_place_key(paper, left, top, used, 8), draw_depth_key(paper, left + 40, top, 8))
    draw_line_key(paper, *((left + 80, top) if layout is _BELOW else (left, below)), used, 8)
    _draw_notes(paper, layout.notes, scene.assessment, sheet)
    _draw_facts(paper, layout.facts, scene.assessment, sheet, page)


def _draw_title(paper: Paper, box: Box, scene: Scene, sheet: Sheet) -> None:
    assessment, row = scene.assessment, scene.scenarios.loc[sheet.scenario]
    left, width = box.left + _PAD, box.size[0] - 2 * _PAD
    size = 14 if len(assessment.name) < 50 else 10
    y = paper.paragraph(left, box.top - 3, width, assessment.name, size, palette.NAVY, bold=True, most=2)
    y = paper.paragraph(left, y, width, "Dam failure impact assessment", 8.5, palette.MUTED)
    y = paper.paragraph(left, y - 2.5, width, sheet.scenario, 10.5, bold=True, most=2)
    kind = "Overview" if sheet.number.endswith(".1") else "Closer view"
    critical = sheet.scenario == assessment.critical_scenario
    paper.paragraph(
        left, y, width, kind + (" of the critical scenario" if critical else ""), 8.5, palette.MUTED
    )
    total, in_buildings, on_roads = (each.par_words for each in assessment.detail.ranges[sheet.scenario])
    figures = {"Population at risk (PAR)": total}
    figures[f"   in {counted(int(row['places_at_risk']), 'place')}"] = in_buildings
    if roads := assessment.detail.study.roads:
        figures["   on roads" + ("" if roads.count_in_rating else " (not counted)")] = on_roads
    for at, (label, value) in enumerate(figures.items()):
        y = box.bottom + 5 + 4.6 * (len(figures) - 1 - at)
        paper.text(left, y, label, 8.5, bold=not at)
        paper.text(left + width, y, value, 8.5, bold=not at, align=1)


def _draw_notes(paper: Paper, box: Box, assessment: Assessment, sheet: Sheet) -> None:
    left, width = box.left + _PAD, box.size[0] - 2 * _PAD
    y = paper.paragraph(left, box.top - 3, width, "The dam's rating, over all scenarios", 8, palette.MUTED)
    y = paper.paragraph(left, y, width, assessment.detail.rating_words, 9, bold=True)
    y = paper.paragraph(left, y - 2, width, sheet.note, 7, most=4)
    if assessment.warnings:
        codes = ", ".join(dict.fromkeys(warning.title for warning in assessment.warnings))
        text = f"Read this map with the {words.warning_count(assessment)} in the report: {codes}."
        paper.paragraph(left, y, width, text, 7, most=int((y - box.bottom - 14) / 3.2))
    note = f"Drawn by GeoFIA {__version__}. {words.NOT_CERTIFIED}"
    paper.paragraph(left, box.bottom + 12.5, width, note, 6.5, palette.MUTED)


def _draw_facts(paper: Paper, box: Box, assessment: Assessment, sheet: Sheet, page: str) -> None:
    report, left, width = assessment.detail.study.report, box.left + _PAD, box.size[0] - 2 * _PAD
    facts = {
        "Scale": f"1:{sheet.view.scale:,.0f} at A3; grid north is up",
        "Date": words.today(),
        "CRS": words.crs_words(assessment),
        "Height accuracy": words.accuracy_words(assessment),
        "Prepared by": report.prepared_by,
        "Reference": report.reference,
    }
    y = box.top - 3.5
    for label, value in facts.items():
        if value:
            paper.paragraph(left, y, 24, label, 7, palette.MUTED)
            y = paper.paragraph(left + 24, y, width - 24, value, 7, most=2) - 1.4
    paper.boxes([box._replace(top=box.bottom + 14)], fill=palette.NAVY)
    paper.text(left, box.bottom + 5, f"Map {sheet.number}", 15, "white", bold=True)
    paper.text(left + width, box.bottom + 5, page, 8, "white", align=1)
