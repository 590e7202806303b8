"""Which sheets maps.pdf has, and how each is laid out."""

from typing import NamedTuple

import numpy as np
import shapely

from geofia.assessment.surfaces import Surface
from geofia.crs import metres_per_unit
from geofia.outputs.emergency import Plan, emergency_plan
from geofia.outputs.maps import themes
from geofia.outputs.maps.drawing import Map
from geofia.outputs.maps.paper import Box
from geofia.outputs.maps.plan_tables import rows_that_fit
from geofia.outputs.maps.scene import AT_RISK, Scene, centres, rows_of
from geofia.outputs.maps.views import MOST_DETAIL_VIEWS, View, detail_views, overview
from geofia.warnings import counted

PAGE = (420, 297)
MOST_SCENARIOS = 20
_PLAN_MARGIN = 60  # Metres around what an emergency sheet shows.


class Layout(NamedTuple):
    frame: Box
    title: Box
    key: Box
    notes: Box
    facts: Box
    # An emergency sheet divides the frame between a map, its totals and roads, and columns of places.
    plan_frame: Box
    plan_roads: Box
    plan_places: tuple[Box, ...]


_BESIDE = Layout(
    frame=Box(10, 10, 322, 287),
    title=Box(322, 227, 410, 287),
    key=Box(322, 135, 410, 227),
    notes=Box(322, 65, 410, 135),
    facts=Box(322, 10, 410, 65),
    plan_frame=Box(10, 10, 166, 287),
    plan_roads=Box(166, 197, 322, 287),
    plan_places=(Box(166, 10, 322, 197),),
)
_BELOW = Layout(
    frame=Box(10, 72, 410, 287),
    title=Box(10, 10, 96, 72),
    key=Box(96, 10, 238, 72),
    notes=Box(238, 10, 330, 72),
    facts=Box(330, 10, 410, 72),
    plan_frame=Box(10, 167, 410, 287),
    plan_roads=Box(10, 72, 116, 167),
    plan_places=(Box(116, 72, 263, 167), Box(263, 72, 410, 167)),
)


class Sheet(NamedTuple):
    subject: str
    map: Map
    note: str = ""
    plan: Plan | None = None
    number: str = ""  # Map 2.3 is the second flood's third.


def best_layout(scene: Scene) -> Layout:
    """The one that shows the study larger."""
    return min(
        _BESIDE, _BELOW, key=lambda layout: overview(scene.bounds, scene.crs, *layout.frame.size).scale
    )


def plan_sheets(scene: Scene, layout: Layout) -> list[Sheet]:
    """Each flood has an overview and an emergency sheet; the critical ones have more [App. 2]."""
    assessment, whole = scene.assessment, overview(scene.bounds, scene.crs, *layout.frame.size)
    names, sheets = scene.worst(MOST_SCENARIOS), []
    for flood, name in enumerate(names, 1):
        critical = name == assessment.critical_scenario
        views, missed = _closer_views(scene, whole, name) if name in scene.critical else ([], "")
        insets = tuple((f"Map {flood}.{at}", view) for at, view in enumerate(views, 2))
        notes = [_chosen_from(scene, name), missed]
        if critical:
            notes.append(themes.left_out(assessment))
            if len(names) < len(assessment.detail.shown):
                notes.append(f"Of {len(assessment.detail.shown)} floods, the worst {len(names)} are mapped.")
        own = [
            Sheet("Overview", Map(name, whole, insets=insets), " ".join(filter(None, notes))),
            *(Sheet("Closer view", Map(name, view)) for view in views),
            *(
                Sheet(
                    theme.title,
                    Map(name, whole, theme, plain=True, named=()),
                    themes.explained(theme, assessment, name),
                )
                for theme in (themes.themes_of(scene.surfaces, name) if critical else ())
            ),
            _emergency_sheet(scene, layout, name),
        ]
        sheets += [sheet._replace(number=f"{flood}.{at}") for at, sheet in enumerate(own, 1)]
    return sheets


def _chosen_from(scene: Scene, scenario: str) -> str:
    flood = scene.assessment.detail.floods.set_index("critical_scenario").loc[scenario]
    count = int(flood["scenarios"])
    return f"It has the highest PAR of the {count:,} scenarios of {flood['name']}." if count > 1 else ""


def _closer_views(scene: Scene, whole: View, scenario: str) -> tuple[list[View], str]:
    """Of the people at risk, or else of the roads that the failure cuts; and words on any that they miss."""
    at_risk = (scene.statuses(scenario) == AT_RISK) & scene.occupied & np.isfinite(scene.xy).all(axis=1)
    xy, weights = scene.xy[at_risk], 1 + scene.people[at_risk]
    if not at_risk.any():
        cut = rows_of(scene.assessment.detail.crossings, scenario=scenario, status="at_risk")
        xy, weights = centres(cut.geometry.to_numpy()), np.ones(len(cut))
    critical = scenario == scene.assessment.critical_scenario
    views = detail_views(whole, xy, weights, MOST_DETAIL_VIEWS if critical else MOST_DETAIL_VIEWS // 2)
    missed = (
        int(np.sum(~np.any([view.holds(xy) for view in views], axis=0))) if views and at_risk.any() else 0
    )
    return views, f"The closer sheets leave out {counted(missed, 'place')} at risk." if missed else ""


def _emergency_sheet(scene: Scene, layout: Layout, scenario: str) -> Sheet:
    """Its map closes in on the places and crossings that the water reaches."""
    plan = emergency_plan(scene.assessment, scenario)
    places = scene.assessment.places.index.get_indexer(plan.places.index)
    cut = rows_of(scene.assessment.detail.crossings, scenario=scenario).geometry.to_numpy()
    xy = np.vstack([scene.xy[places], shapely.bounds(cut).reshape(-1, 2)])
    xy, margin = xy[np.isfinite(xy).all(axis=1)], _PLAN_MARGIN / metres_per_unit(scene.crs)
    bounds = (*(xy.min(axis=0) - margin), *(xy.max(axis=0) + margin)) if len(xy) else scene.bounds
    view = overview(bounds, scene.crs, *layout.plan_frame.size)
    theme = themes.warning_time(scene.surfaces, scenario) or themes.DEPTH
    if theme.surface == Surface.ARRIVAL_MINUTES and scene.surfaces.has(Surface.NO_FAILURE_DEPTH, scenario):
        theme = themes.DEPTH  # Its map would leave the whole of the flood blank, as if that were dry.
    listed = tuple(places[: sum(map(rows_that_fit, layout.plan_places))].tolist())
    note = themes.explained(theme, scene.assessment, scenario)
    return Sheet("For emergency plans", Map(scenario, view, theme, named=listed), note, plan)
