"""Level against time at the places, crossings and named points that matter most, in one scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from geofia.assessment.scenario import Judged, Outcome
from geofia.assessment.timing import from_failure
from geofia.errors import some
from geofia.guideline.thresholds import Status
from geofia.readers.features import road_key
from geofia.readers.grids.handles import reading
from geofia.readers.plot_tables import Trace, Traces
from geofia.sampling.cells.footprints import Footprints
from geofia.sampling.cells.points import values_at
from geofia.sampling.steps import place_stages
from geofia.sources import Run, Terrain
from geofia.study.model import Scenario
from geofia.study.report import Point
from geofia.warnings import StudyWarning

MOST_PLACES, MOST_ROADS = 4, 2
_NONE = Traces({}, {}), Traces({}, {})


@dataclass(frozen=True, eq=False)
class Hydrograph:
    """Times are minutes from the failure."""

    name: str
    column: str  # Its name in the user's tables.
    geometry: shapely.Geometry | None
    mark: str  # What `level` is: Plinth, Deck, Road or Level.
    level: float
    failure: Trace | None = None
    no_failure: Trace | None = None


class Plots(NamedTuple):
    levels: list[Hydrograph]
    breach: Trace | None


class Hydrographs:
    """Of the scenario with the highest PAR among those with tables or steps. No step is read until they are drawn."""

    def __init__(
        self, judged: Judged, tables: Mapping[str, tuple[Traces, Traces]], terrain: Terrain | None, crs: CRS
    ) -> None:
        timed = [
            each for each in judged.outcomes if each.scenario.name in tables or each.pair.failure.run.series
        ]
        outcome = max(timed or [judged.critical], key=lambda each: each.par)
        failure, before = outcome.pair.failure, outcome.pair.no_failure
        self.scenario: Scenario = outcome.scenario
        self._runs = failure.run, before.run if before else None
        self._tables, self._terrain, self._crs = tables.get(self.scenario.name, _NONE), terrain, crs
        roads = _roads(judged, outcome)
        named = [_named(judged, roads, point) for point in judged.study.report.points]
        self._wanted = [each for each in named if self._can_plot(each)]
        self._missing = [each.name for each in named if each not in self._wanted]
        taken = {each.name for each in named}
        for candidates, most in ((self._places(judged, outcome), MOST_PLACES), (roads, MOST_ROADS)):
            others = [each for each in candidates if each.name not in taken and self._can_plot(each)]
            self._wanted += others[:most]
        if not self._wanted:
            columns = list(self._tables[0].levels)[:MOST_PLACES]
            self._wanted = [Hydrograph(name, name, None, "", np.nan) for name in columns]

    @property
    def warnings(self) -> list[StudyWarning]:
        message = (
            f"There is no hydrograph of {some(self._missing)} in '{self.scenario.name}'. A point needs a column in "
            "that scenario's hydrographs, or a run with time steps and a position, a place's id or a road's name."
        )
        return [StudyWarning("point_not_plotted", message, len(self._missing))] if self._missing else []

    def _can_plot(self, point: Hydrograph) -> bool:
        stepped = self._runs[0].series is not None and point.geometry is not None
        return stepped or _column(self._tables[0], point) is not None

    def _places(self, judged: Judged, outcome: Outcome) -> list[Hydrograph]:
        """Those at risk first, the most people and the deepest water first."""
        places, found = judged.places, outcome.places
        at_risk = found.status == Status.AT_RISK
        if self._runs[0].series is None:
            rows = np.flatnonzero(places.ids.isin(self._tables[0].levels))
        else:
            rows = np.flatnonzero(found.wet & places.occupied)
        depth = np.nan_to_num(found.failure.over_plinth[rows])
        rows = rows[np.lexsort((-depth, -places.population[rows], ~at_risk[rows]))]
        return [_place(judged, row) for row in rows[: MOST_PLACES + len(judged.study.report.points)].tolist()]

    @cached_property
    def plots(self) -> Plots:
        with reading():
            failure, no_failure = (
                self._traces(*source) for source in zip(self._runs, self._tables, strict=True)
            )
            levels = [
                replace(self._with_ground(point), failure=after, no_failure=before)
                for point, after, before in zip(self._wanted, failure, no_failure, strict=True)
            ]
        return Plots(levels, self._timed(self._breach()))

    def __getstate__(self) -> dict[str, Any]:
        return {"scenario": self.scenario, "plots": self.plots, "_missing": self._missing}

    def _timed(self, trace: Trace | None) -> Trace | None:
        return trace and trace._replace(minutes=from_failure(trace.minutes, self.scenario))

    def _breach(self) -> Trace | None:
        flows, named = self._tables[0].flows, self.scenario.hydrographs and self.scenario.hydrographs.breach
        return flows.get(named or next((name for name in flows if "breach" in name.casefold()), ""))

    def _traces(self, run: Run | None, tables: Traces) -> list[Trace | None]:
        """A table wins over the steps, since a plot is saved more often than a map."""
        traces = [_column(tables, point) for point in self._wanted]
        rest = [
            at for at, point in enumerate(self._wanted) if traces[at] is None and point.geometry is not None
        ]
        if rest and run and run.series:
            footprints = Footprints(np.array([self._wanted[at].geometry for at in rest], object), self._crs)
            levels = np.array([stage.level for stage in place_stages(run, self._terrain, footprints)])
            for at, level in zip(rest, levels.T, strict=True):
                traces[at] = Trace(run.series.minutes, level)
        return [self._timed(trace) for trace in traces]

    def _with_ground(self, point: Hydrograph) -> Hydrograph:
        """A crossing with no deck is marked by the ground there, unless a table was plotted at another spot."""
        if (
            point.mark != "Road"
            or self._terrain is None
            or _column(self._tables[0], point)
            or not point.geometry
        ):
            return point
        x, y = shapely.get_coordinates(point.geometry).T
        return replace(point, level=float(values_at(self._terrain.ground, x, y, self._crs)[0]))


def _column(tables: Traces, point: Hydrograph) -> Trace | None:
    alike = (trace for name, trace in tables.levels.items() if road_key(name) == road_key(point.column))
    return tables.levels.get(point.column) or next(alike, None)


def _place(judged: Judged, row: int) -> Hydrograph:
    name = judged.places.ids.iloc[row]
    return Hydrograph(name, name, judged.places.geometry[row], "Plinth", judged.plinths.level[row])


def _roads(judged: Judged, outcome: Outcome) -> Sequence[Hydrograph]:
    """Each road at its deepest crossing, those that the failure cuts first."""
    if not (outcome.roads and judged.network):
        return []
    crossings = outcome.roads.crossings.assign(old=lambda table: table["status"] != "at_risk")
    deepest = crossings.sort_values(["old", "depth"], ascending=[True, False]).drop_duplicates("name")
    decks = judged.network.features.groupby("name")["deck_level"].min()
    return [
        Hydrograph(
            name, name, shape.representative_point(), "Road" if np.isnan(decks[name]) else "Deck", decks[name]
        )
        for name, shape in zip(deepest["name"], deepest.geometry, strict=True)
    ]


def _named(judged: Judged, roads: Sequence[Hydrograph], point: Point) -> Hydrograph:
    rows = np.flatnonzero(judged.places.ids == point.name).tolist()
    alike = (each for each in roads if road_key(each.name) == road_key(point.name))
    found = (
        _place(judged, rows[0]) if rows else next(alike, Hydrograph(point.name, point.name, None, "", np.nan))
    )
    if point.x is not None:
        found = replace(found, geometry=shapely.Point(point.x, point.y))
    if point.level is not None:
        found = replace(found, mark="Level", level=point.level * judged.study.settings.to_metres)
    return replace(found, column=point.column or point.name)
