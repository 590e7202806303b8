"""maps.pdf: for each scenario, an A3 overview and closer sheets of what is at risk."""

from pathlib import Path

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages

from geofia import __version__
from geofia.assessment.result import Assessment
from geofia.outputs.maps.drawing import draw_map
from geofia.outputs.maps.furniture import draw_coordinates
from geofia.outputs.maps.panels import PAGE, Sheet, best_layout, draw_panels
from geofia.outputs.maps.paper import Box, Paper
from geofia.outputs.maps.scene import AT_RISK, Scene, centres
from geofia.outputs.maps.views import detail_views, overview
from geofia.rendering.charts import house_style
from geofia.rendering.safe_text import printable
from geofia.warnings import counted

MOST_OVERVIEWS = 30
MOST_SHEETS = 60


@house_style()
def write(assessment: Assessment, folder: Path) -> None:
    scene = Scene(assessment)
    layout = best_layout(scene)
    sheets = plan(scene, layout.frame)
    about = {
        "Title": printable(f"{assessment.name}: failure impact maps"),
        "Creator": f"GeoFIA {__version__}",
    }
    with PdfPages(folder / "maps.pdf", metadata=about) as pdf:
        for page, sheet in enumerate(sheets, 1):
            paper = Paper(*PAGE)
            insets = [(f"Map {closer.number}", closer.view) for closer in sheet.closer]
            used = draw_map(paper, layout.frame, scene, sheet.view, sheet.scenario, insets)
            draw_coordinates(paper, layout.frame, sheet.view)
            draw_panels(paper, layout, scene, sheet, used, f"Sheet {page} of {len(sheets)}")
            pdf.savefig(paper.figure)


def plan(scene: Scene, frame: Box) -> list[Sheet]:
    """The sheets in the study's order. Map 2.3 is the second scenario's third; closer views are shared."""
    whole = overview(scene.bounds, scene.crs, *frame.size)
    names = list(scene.scenarios.index)
    ranked = list(
        scene.scenarios.loc[scene.assessment.detail.shown, "par"]
        .sort_values(ascending=False, kind="stable")
        .index[:MOST_OVERVIEWS]
    )
    at_risk = {name: scene.statuses(name) == AT_RISK for name in ranked}
    new = scene.assessment.detail.crossings.query("status == 'at_risk'")
    new_xy = centres(new.geometry.to_numpy())
    ever = np.any(list(at_risk.values()), axis=0)
    targets = scene.xy[ever] if ever.any() else new_xy
    weights = 1 + scene.people[ever] if ever.any() else np.ones(len(targets))
    known = np.isfinite(targets).all(axis=1)
    views = detail_views(whole, targets[known], weights[known])
    spare, sheets = MOST_SHEETS - len(ranked), {}
    for name in ranked:
        xy = scene.xy[at_risk[name]] if ever.any() else new_xy[(new["scenario"] == name).to_numpy()]
        chosen = [view for view in views if view.holds(xy).any()][:spare]
        spare -= len(chosen)
        number = names.index(name) + 1
        closer = tuple(Sheet(f"{number}.{at}", name, view) for at, view in enumerate(chosen, 2))
        missed = int(np.sum(~np.any([view.holds(xy) for view in chosen], axis=0))) if chosen else 0
        notes = (
            [f"The closer sheets leave out {counted(missed, 'place')} at risk."]
            if missed and ever.any()
            else []
        )
        if len(names) > len(ranked):
            notes.append(f"Only the {len(ranked)} scenarios with the highest PAR are mapped.")
        sheets[name] = [Sheet(f"{number}.1", name, whole, closer, " ".join(notes)), *closer]
    return [sheet for name in names for sheet in sheets.get(name, ())]
