"""What the maps show of an assessment, made ready once for all of them."""

import logging
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from PIL import Image

from geofia.assessment.result import Assessment
from geofia.assessment.surfaces import Surface
from geofia.outputs import legend
from geofia.outputs.maps.aerial import read_aerial
from geofia.outputs.maps.relief import DARKEST, FLAT, LIGHTEST, hillshade
from geofia.outputs.maps.themes import banded
from geofia.outputs.maps.views import View, study_bounds
from geofia.rendering.palette import rgb
from geofia.sources import Grid

log = logging.getLogger(__name__)
STATUSES = list(legend.PLACES)
DRY, AT_RISK = STATUSES.index("dry"), STATUSES.index("at_risk")
_GREYS = 30  # With the depth bands and the statuses, a map then fits a palette of 256 colours.
_MOST_RELIEF_CELLS = 600_000
_MOST_KEPT_CELLS = 2_000_000  # A model no larger than this is read once, and not once a map.


def centres(geometry: np.ndarray) -> np.ndarray:
    """A point (x, y) on each geometry, NaN where there is none."""
    return shapely.bounds(shapely.point_on_surface(geometry))[:, :2]


class Scene:
    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment
        self.crs = assessment.places.crs
        self.bounds = study_bounds(assessment)
        self.footprints = assessment.places.geometry.to_numpy()
        self.xy = centres(self.footprints)
        self.ids = assessment.places["id"].to_numpy(object)
        self.people = assessment.places["population"].to_numpy(float)
        self.scenarios = assessment.scenarios.set_index("name", drop=False)
        self._grounds: dict[tuple[View, float], Image.Image] = {}
        self._waters: dict[tuple[str, bool], np.ndarray] = {}

    @cached_property
    def _place_of_result(self) -> np.ndarray:
        return pd.Index(self.ids).get_indexer(self.assessment.place_results["id"])

    @cached_property
    def sections(self) -> gpd.GeoDataFrame | None:
        simplified = self.assessment.detail.simplified
        return simplified.section_results if simplified else None

    def worst(self, most: int) -> list[str]:
        """Of each flood's critical scenario, those with the highest PAR, in the study's order."""
        pars = self.scenarios.loc[self.assessment.detail.shown, "par"]
        chosen = {
            self.assessment.critical_scenario,
            *pars.drop(self.assessment.critical_scenario).nlargest(most - 1).index,
        }
        return [name for name in pars.index if name in chosen]

    def results(self, scenario: str) -> tuple[np.ndarray, pd.DataFrame]:
        """The scenario's rows of `place_results`, after each one's position in `places`."""
        chosen = (self.assessment.place_results["scenario"] == scenario).to_numpy()
        return self._place_of_result[chosen], self.assessment.place_results[chosen]

    def statuses(self, scenario: str) -> np.ndarray:
        """Each place's position in STATUSES."""
        found = np.full(len(self.ids), DRY)
        places, rows = self.results(scenario)
        found[places] = pd.Index(STATUSES).get_indexer(rows["status"])
        return found

    def water(self, view: View, scenario: str, pixel_mm: float, failure: bool = True) -> np.ndarray:
        """The depth band at each pixel of the view."""
        surfaces, pixels = self.assessment.detail.surfaces, view.grid(pixel_mm)
        surface = Surface.DEPTH if failure else Surface.NO_FAILURE_DEPTH
        if not surfaces.has(surface, scenario):
            return np.zeros((pixels.height, pixels.width), np.uint8)
        return banded(surfaces.picture(surface, scenario, pixels).on(pixels), legend.DEPTHS)

    def ground(self, view: View, pixel_mm: float) -> Image.Image:
        """Shaded relief in greys, or the aerial image in colour."""
        if (view, pixel_mm) not in self._grounds:
            self._grounds[view, pixel_mm] = self._ground(view, view.grid(pixel_mm))
        return self._grounds[view, pixel_mm]

    def _ground(self, view: View, grid: Grid) -> Image.Image:
        study, surfaces = self.assessment.detail.study, self.assessment.detail.surfaces
        size = grid.width, grid.height
        relief = Image.new("L", size, FLAT)
        if surfaces.has(Surface.GROUND):
            cell_mm = surfaces.models[""].transform.a / view.units_per_mm[0]
            coarse = view.grid(max(min(cell_mm, 4), (view.width * view.height / _MOST_RELIEF_CELLS) ** 0.5))
            relief = Image.fromarray(
                hillshade(surfaces.picture(Surface.GROUND, pixels=coarse).on(coarse), coarse)
            )
            relief = relief.resize(size, Image.Resampling.BILINEAR)
        if not study.report.aerial:
            return relief
        pixels, covered = read_aerial(study.report.aerial, study.settings.fallback_crs, grid)
        if not covered.any() and not self._grounds:
            log.warning("%s lies outside the maps, so they do not show it.", study.report.aerial.name)
        paler = pixels - pixels // 4 + 63
        return Image.fromarray(np.where(covered[..., None], paler, np.asarray(relief)[..., None]))

    def backdrop(self, view: View, scenario: str, pixel_mm: float) -> Image.Image:
        """The ground under the failure's depths, with a palette that ends in the colours of STATUSES."""
        ground = self.ground(view, pixel_mm)
        bands = self.water(view, scenario, pixel_mm)
        water = np.array([(0, 0, 0), *(rgb(band.colour) for band in legend.DEPTHS)], np.float32)
        opacity = np.array([0, *[legend.WATER_OPACITY] * len(legend.DEPTHS)], np.float32)[:, None]
        if ground.mode == "L":
            greys = np.linspace(DARKEST, LIGHTEST, _GREYS)
            palette = (greys[None, :, None] * (1 - opacity[:, None]) + (water * opacity)[:, None]).reshape(
                -1, 3
            )
            nearest = np.abs(np.arange(256)[:, None] - greys).argmin(axis=1).astype(np.uint8)
            image = Image.fromarray(np.asarray(ground.point(nearest.tolist())) + bands * np.uint8(_GREYS))
        else:
            mixed = np.asarray(ground) * (1 - opacity)[bands] + (water * opacity)[bands]
            image = Image.fromarray(mixed.astype(np.uint8)).quantize(240, Image.Quantize.FASTOCTREE)
            palette = np.reshape(image.getpalette() or [], (-1, 3))
        colours = np.zeros((256, 3), np.uint8)
        colours[: len(palette)] = palette
        colours[-len(STATUSES) :] = [rgb(look.colour) for look in legend.PLACES.values()]
        image.putpalette(colours.tobytes())
        return image
