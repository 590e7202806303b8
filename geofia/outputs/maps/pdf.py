"""maps.pdf"""

from pathlib import Path

from geofia.assessment.result import Assessment
from geofia.outputs.maps.drawing import draw_map
from geofia.outputs.maps.furniture import draw_coordinates
from geofia.outputs.maps.panels import draw_panels
from geofia.outputs.maps.paper.pdf import pdf_paper
from geofia.outputs.maps.plan_tables import draw_plan
from geofia.outputs.maps.scene import Scene
from geofia.outputs.maps.sheets import PAGE, best_layout, plan_sheets
from geofia.progress import track


def write(assessment: Assessment, folder: Path) -> None:
    scene = Scene(assessment)
    layout = best_layout(scene)
    sheets = plan_sheets(scene, layout)
    with pdf_paper(folder / "maps.pdf", PAGE, f"{assessment.name}: failure impact maps") as paper:
        for page, sheet in enumerate(track("Drawing maps", sheets, len(sheets)), 1):
            first = sheet.number.endswith(".1")
            with paper.page(
                f"Map {sheet.number}: {sheet.map.scenario if first else sheet.subject}", int(not first)
            ):
                frame = layout.plan_frame if sheet.plan else layout.frame
                used = draw_map(paper, frame, scene, sheet.map)
                draw_coordinates(paper, frame, sheet.map.view)
                if sheet.plan:
                    draw_plan(paper, layout.plan_roads, layout.plan_places, sheet.plan)
                draw_panels(paper, layout, scene, sheet, used, f"Sheet {page} of {len(sheets)}")
