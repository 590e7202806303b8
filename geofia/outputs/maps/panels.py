"""The panels beside a sheet's map: title, legend, notes and title block."""

from geofia import __version__
from geofia.assessment.result import Assessment
from geofia.outputs import words
from geofia.outputs.maps.key import draw_key
from geofia.outputs.maps.paper import WHITE, Box, Paper, Pen, line_step, text_width, wrapped
from geofia.outputs.maps.scene import Scene
from geofia.outputs.maps.sheets import Layout, Sheet
from geofia.rendering import palette
from geofia.warnings import counted

_PAD = 4


def draw_panels(paper: Paper, layout: Layout, scene: Scene, sheet: Sheet, used: set[str], page: str) -> None:
    """`used` are the keys of the legend that the map needs."""
    boxes = (layout.title, layout.key, layout.notes, layout.facts)
    paper.boxes(boxes, Pen(palette.INK, 0.3))
    title, key, notes, facts = (
        Box(box.left + _PAD, box.bottom + 2, box.right - _PAD, box.top - 3) for box in boxes
    )
    _draw_title(paper, title, scene, sheet)
    draw_key(paper, key, sheet.map.theme, used, 8)
    _draw_notes(paper, notes, scene.assessment, sheet)
    _draw_facts(paper, facts, scene, sheet)
    band = layout.facts._replace(top=layout.facts.bottom + 12)
    paper.boxes([band], Pen(fill=palette.NAVY))
    paper.text(facts.left, band.bottom + 4, f"Map {sheet.number}", 15, WHITE, bold=True)
    paper.text(facts.right, band.bottom + 4, page, 8, WHITE, align=1)


def _draw_title(paper: Paper, box: Box, scene: Scene, sheet: Sheet) -> None:
    assessment, scenario = scene.assessment, sheet.map.scenario
    left, width = box.left, box.size[0]
    size = 14 if text_width(assessment.name, 14, True) < width else 10
    y = paper.paragraph(left, box.top, width, assessment.name, size, palette.NAVY, bold=True, most=2)
    y = paper.paragraph(left, y, width, "Dam failure impact assessment", 8.5, palette.MUTED)
    y = paper.paragraph(left, y - 2, width, sheet.subject, 11.5, bold=True, most=1)
    y = paper.paragraph(left, y, width, scenario, 9.5, most=2)
    if scenario == assessment.critical_scenario:
        paper.paragraph(left, y, width, "The critical scenario", 8.5, palette.MUTED)
    total, in_buildings, on_roads = (each.par_words for each in assessment.detail.ranges[scenario])
    figures = {"Population at risk (PAR)": total}
    figures[f"   in {counted(int(scene.scenarios.loc[scenario, 'places_at_risk']), 'place')}"] = in_buildings
    if roads := assessment.detail.study.roads:
        figures["   on roads" + ("" if roads.count_in_rating else " (not counted)")] = on_roads
    points = min(8.5, *(width / text_width(f"{label}  {value}", 1, True) for label, value in figures.items()))
    for at, (label, value) in enumerate(figures.items()):
        y = box.bottom + 2 + 4.4 * (len(figures) - 1 - at)
        paper.text(left, y, label, points, bold=not at)
        paper.text(left + width, y, value, points, bold=not at, align=1)


def _warning_words(assessment: Assessment, most: int) -> str:
    """The titles of up to `most` of those that could change the rating."""
    if not assessment.warnings:
        return ""
    titles = list(dict.fromkeys(each.title for each in assessment.warnings if each.matters))
    named = [*titles[:most], *[f"and {len(titles) - most} more"] * (len(titles) > most)]
    which = f" These bear on the rating: {'; '.join(named)}." if titles and most else ""
    return f"Read this map with the {words.warning_count(assessment)} in the report.{which}"


def _draw_notes(paper: Paper, box: Box, assessment: Assessment, sheet: Sheet) -> None:
    """Where space is short, the words shrink a little, and then fewer warnings are named."""
    left, width = box.left, box.size[0]
    y = paper.paragraph(left, box.top, width, "The dam's rating, over all scenarios", 8, palette.MUTED)
    y = paper.paragraph(left, y, width, assessment.detail.rating_words, 9, bold=True)
    floor = box.bottom + 2 * line_step(6)
    for points, named in ((7, 6), (6.5, 6), (6, 6), (6, 3), (6, 1), (5.5, 0)):
        said = [text for text in (assessment.headline, sheet.note, _warning_words(assessment, named)) if text]
        if (
            sum(len(wrapped(text, width, points, most=9)) * line_step(points) + 1.2 for text in said)
            < y - floor
        ):
            break
    for text in said:
        y = paper.paragraph(
            left, y - 1.2, width, text, points, most=min(9, int((y - floor) / line_step(points)))
        )
    paper.paragraph(
        left, floor, width, f"Drawn by GeoFIA {__version__}. {words.NOT_CERTIFIED}", 6, palette.MUTED
    )


def _draw_facts(paper: Paper, box: Box, scene: Scene, sheet: Sheet) -> None:
    assessment, report = scene.assessment, scene.assessment.detail.study.report
    facts = {
        "Scale": f"1:{sheet.map.view.scale:,.0f} at A3; grid north is up",
        "Date": words.today(),
        "CRS": scene.once("crs", lambda: words.crs_words(assessment)),
        "Height accuracy": words.accuracy_words(assessment),
        "Prepared by": report.prepared_by,
        "Reference": report.reference,
    }
    y = box.top
    for label, value in facts.items():
        if value:
            paper.paragraph(box.left, y, 22, label, 7, palette.MUTED)
            y = paper.paragraph(box.left + 22, y, box.size[0] - 22, value, 7, most=2) - 1
