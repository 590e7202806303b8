"""The result of a study. `docs/reference/outputs.md` describes each column."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import geopandas as gpd
    import numpy as np
    import pandas as pd

    from geofia.guideline.rating import Rating
    from geofia.simplified.routed import Simplified
    from geofia.sources import Grid
    from geofia.study.model import Study
    from geofia.warnings import StudyWarning


@dataclass(frozen=True)
class InputFile:
    path: str  # From the study file's folder, with forward slashes.
    sha256: str


@dataclass(frozen=True)
class Case:
    """The study's result under one changed assumption."""

    case: str
    par: float
    rating: Rating

    @property
    def label(self) -> str:
        return self.case[0].upper() + self.case[1:]


@dataclass(frozen=True, eq=False)
class Certainty:
    """What the simulation found."""

    par_p05: float
    par_p50: float
    par_p95: float
    p_rating: Mapping[str, float]
    draws: np.ndarray  # The study's PAR in each draw.


@dataclass(frozen=True, eq=False)
class CriticalFlood:
    """The flood, among and between the modelled ones, with the highest estimated PAR."""

    aep: float
    par: float
    rating: Rating
    failure_mode: str
    modelled: bool  # It is one of the study's scenarios.
    advice: str
    curve_aep: np.ndarray  # The estimate from the smallest modelled flood to the largest.
    curve_par: np.ndarray


@dataclass(frozen=True, eq=False)
class Surfaces:
    """Water and ground to draw: float32 at the centres of any grid's cells, NaN for none."""

    # By scenario: a north-up grid in the results' CRS that holds the failure run at about its own detail.
    grids: Mapping[str, Grid]
    depth: Callable[[str, Grid], np.ndarray]  # Of the named scenario's failure run.
    no_failure_depth: Callable[[str, Grid], np.ndarray]
    ground: Callable[[Grid], np.ndarray] | None


@dataclass(frozen=True, eq=False)
class Detail:
    """What the outputs need beyond the public result."""

    study: Study
    inputs: tuple[InputFile, ...]
    surfaces: Surfaces
    roads: gpd.GeoDataFrame  # Every road, wet or not: name, aadt, and the critical scenario's status and par.
    crossings: (
        gpd.GeoDataFrame
    )  # scenario, name, status (at_risk if new, else already_flooded), length_m, depth
    exclusion_area: gpd.GeoDataFrame
    dam: gpd.GeoDataFrame  # The wall's lines or outlines, if the study gives them.
    sensitivity: tuple[Case, ...]
    certainty: Certainty | None
    survey_first: gpd.GeoDataFrame | None
    critical_flood: CriticalFlood | None
    simplified: Simplified | None


@dataclass(frozen=True, eq=False)
class Assessment:
    """A finished assessment. The tables are the layers of `results.gpkg`; treat them as read-only.

    Where `complete` is false, `par` and `rating` are lower bounds.
    """

    name: str
    par: float
    rating: Rating
    rating_without_roads: Rating
    critical_scenario: str
    complete: bool
    warnings: tuple[StudyWarning, ...] = field(repr=False)
    scenarios: pd.DataFrame = field(repr=False)
    places: gpd.GeoDataFrame = field(repr=False)
    place_results: gpd.GeoDataFrame = field(repr=False)
    road_results: gpd.GeoDataFrame = field(repr=False)
    impact_zones: gpd.GeoDataFrame = field(repr=False)
    detail: Detail = field(repr=False)  # Not public: it may change in any release.
