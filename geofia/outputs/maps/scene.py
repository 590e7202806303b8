"""What the maps show of an assessment, made ready once for all of them."""

import logging
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from PIL import Image

from geofia.assessment.result import Assessment
from geofia.assessment.surfaces import Surface
from geofia.crs import metres_per_unit
from geofia.outputs import legend
from geofia.outputs.maps.aerial import read_aerial
from geofia.outputs.maps.paper import Lines
from geofia.outputs.maps.relief import FLAT, hillshade
from geofia.outputs.maps.shapes import FINEST_MM, SMALLEST_MM, Linework, outline_of
from geofia.outputs.maps.themes import Theme, banded
from geofia.outputs.maps.views import View, study_bounds
from geofia.rendering.palette import rgb
from geofia.sampling.pictures import Picture, fitted
from geofia.sources import Grid

T = TypeVar("T")
log = logging.getLogger(__name__)
STATUSES = list(legend.PLACES)
DRY, AT_RISK = STATUSES.index("dry"), STATUSES.index("at_risk")
_MOST_RELIEF_CELLS = 300_000
_HOUSE_METRES = 25  # The middle of a footprint no wider than this is near enough to it.
_CUT = ("already_flooded", "at_risk")


def centres(geometry: np.ndarray, small: float = 0) -> np.ndarray:
    """A point (x, y) on each geometry, NaN where there is none. For `small` ones the middle is much quicker."""
    boxes = shapely.bounds(geometry)
    xy, large = (boxes[:, :2] + boxes[:, 2:]) / 2, (boxes[:, 2:] - boxes[:, :2] > small).any(axis=1)
    xy[large] = shapely.bounds(shapely.point_on_surface(geometry[large]))[:, :2]
    return xy


def rows_of(frame: gpd.GeoDataFrame, **values: str) -> gpd.GeoDataFrame:
    return frame[np.all([(frame[column] == value).to_numpy() for column, value in values.items()], axis=0)]


class Scene:
    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment
        self.surfaces = assessment.detail.surfaces
        self.crs = assessment.places.crs
        self.bounds = study_bounds(assessment)
        self.footprints = assessment.places.geometry.to_numpy()
        self.xy = centres(self.footprints, _HOUSE_METRES / metres_per_unit(self.crs))
        self.ids = assessment.places["id"].to_numpy(object)
        self.people = assessment.places["population"].to_numpy(float)
        self.occupied = (assessment.places["population_high"] != 0).to_numpy()
        self.scenarios = assessment.scenarios.set_index("name", drop=False)
        self._made: dict[Hashable, Any] = {}

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """What several maps share is made for the first."""
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.ids, dtype=object)

    @cached_property
    def sections(self) -> gpd.GeoDataFrame | None:
        simplified = self.assessment.detail.simplified
        return simplified.section_results if simplified else None

    def worst(self, most: int) -> list[str]:
        """Of each flood's critical scenario, those with the highest PAR, in the study's order."""
        pars = self.scenarios.loc[self.assessment.detail.shown, "par"]
        chosen = {*self.critical, *pars.drop(self.critical).nlargest(max(most - len(self.critical), 0)).index}
        return [name for name in pars.index if name in chosen]

    @cached_property
    def critical(self) -> list[str]:
        """The critical scenario; then the worst sunny day if that is a flood, or the worst flood if it is not."""
        first, shown = self.assessment.critical_scenario, self.scenarios.loc[self.assessment.detail.shown]
        sunny = shown["kind"] == "sunny_day"
        return [first, *shown.loc[sunny != sunny[first], "par"].nlargest(1).index]

    def results(self, scenario: str) -> tuple[np.ndarray, pd.DataFrame]:
        """The scenario's rows of `place_results`, after each one's position in `places`."""
        rows = rows_of(self.assessment.place_results, scenario=scenario)
        return self._index.get_indexer(rows["id"].to_numpy(object)), rows

    def statuses(self, scenario: str) -> np.ndarray:
        """Each place's position in STATUSES."""

        def make() -> np.ndarray:
            found = np.full(len(self.ids), DRY, np.uint8)
            places, rows = self.results(scenario)
            found[places] = pd.Index(STATUSES).get_indexer(rows["status"])
            return found

        return self.once(("statuses", scenario), make)

    def _picture(self, surface: Surface, scenario: str, view: View, pixel_mm: float) -> Picture:
        """The part of it in the view, with about as many cells as the view has pixels at most."""
        pixels = view.grid(pixel_mm)
        picture = self.surfaces.picture(surface, scenario, pixels)
        grid = fitted(picture.grid, view.bounds, 2 * pixels.width * pixels.height)
        return Picture(grid, picture.on(grid))

    def water(self, view: View, scenario: str, theme: Theme, pixel_mm: float) -> tuple[Image.Image, Grid]:
        """An image whose pixels count the theme's bands from 1, and where it lies."""
        picture = self._picture(theme.surface, scenario, view, pixel_mm)
        image = Image.fromarray(banded(picture.values, theme.bands))
        colours = [(*rgb(band.colour), round(255 * legend.WATER_OPACITY)) for band in theme.bands]
        image.putpalette(np.array([(FLAT, FLAT, FLAT, 0), *colours], np.uint8).tobytes(), "RGBA")
        return image, picture.grid

    def ground(self, view: View, pixel_mm: float) -> Image.Image:
        """Shaded relief in greys, or the aerial image in colour."""
        return self.once(("ground", view, pixel_mm), lambda: self._ground(view, view.grid(pixel_mm)))

    def _ground(self, view: View, grid: Grid) -> Image.Image:
        study, relief = self.assessment.detail.study, Image.new("L", (2, 2), FLAT)
        if self.surfaces.has(Surface.GROUND):
            cell_mm = self.surfaces.models[""].transform.a / view.units_per_mm[0]
            coarse = view.grid(max(min(cell_mm, 4), (view.width * view.height / _MOST_RELIEF_CELLS) ** 0.5))
            ground = self.surfaces.picture(Surface.GROUND, pixels=coarse).on(coarse)
            relief = Image.fromarray(hillshade(ground, coarse))
        relief = relief.resize((grid.width, grid.height), Image.Resampling.BILINEAR)
        if not study.report.aerial:
            return relief
        pixels, covered = read_aerial(study.report.aerial, study.settings.fallback_crs, grid)
        if self.once("first view", lambda: view) is view and not covered.any():
            log.warning("%s lies outside the maps, so they do not show it.", study.report.aerial.name)
        paler = pixels - pixels // 4 + 63
        return Image.fromarray(np.where(covered[..., None], paler, np.asarray(relief)[..., None]))

    def fixed_lines(self, view: View, finest: float = FINEST_MM) -> dict[str, Lines]:
        """The lines that all scenarios share, by their keys in STROKES."""
        detail = self.assessment.detail
        frames = {"exclusion_area": detail.exclusion_area, "dam": detail.dam, "road": detail.roads}
        work = self.once(
            "fixed",
            lambda: {
                key: Linework(each.geometry.to_numpy(), key == "exclusion_area")
                for key, each in frames.items()
            },
        )
        return self.once(
            ("fixed", view, finest), lambda: {key: each.on(view, 0, finest) for key, each in work.items()}
        )

    def lines(self, view: View, scenario: str, finest: float = FINEST_MM) -> dict[str, Lines]:
        """Those that differ between scenarios."""
        return self.once(("lines", view, scenario, finest), lambda: self._lines(view, scenario, finest))

    def _lines(self, view: View, scenario: str, finest: float) -> dict[str, Lines]:
        def shapes(frame: gpd.GeoDataFrame, **values: str) -> np.ndarray:
            return rows_of(frame, scenario=scenario, **values).geometry.to_numpy()

        zone = self.once(("zone", scenario), lambda: Linework(shapes(self.assessment.impact_zones)))
        lines = {"impact_zone": zone.on(view, SMALLEST_MM, finest)}
        if self.surfaces.has(Surface.NO_FAILURE_DEPTH, scenario):
            grid, depth = self._picture(Surface.NO_FAILURE_DEPTH, scenario, view, 0.6)
            lines["no_failure"] = outline_of(np.isfinite(depth), grid, view)
        if self.sections is not None:
            lines["section"] = Linework(shapes(self.sections)).on(view)
        crossings = self.assessment.detail.crossings
        for status, cut in self.once(
            ("cut", scenario), lambda: {each: shapes(crossings, status=each) for each in _CUT}
        ).items():
            # A crossing that was given as a point is drawn as a small ring.
            points = shapely.get_dimensions(cut) == 0
            rings = shapely.buffer(cut[points], 0.6 * view.units_per_mm.min())
            lines[f"road_{status}"] = Linework(np.concatenate([cut[~points], rings])).on(view, 0, finest)
        return lines
