"""The result of a study. `docs/reference/outputs.md` describes each column."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, NamedTuple

from geofia.guideline.rating import par_words

if TYPE_CHECKING:
    import geopandas as gpd
    import numpy as np
    import pandas as pd

    from geofia.account import Account
    from geofia.assessment.surfaces import Surfaces
    from geofia.assessment.tables.hydrographs import Hydrographs
    from geofia.guideline.range import Range
    from geofia.guideline.rating import Rating
    from geofia.readers.report_text import ReportText
    from geofia.simplified.routed import Simplified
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

    aep: float | None  # None where the floods on either side give none, like the flow.
    flow: float | None  # m3/s without failure.
    level: float | None  # To aim for without failure, at `place`.
    place: str | None
    par: float
    rating: Rating
    failure_mode: str
    modelled: bool  # It is one of the study's scenarios.
    advice: str
    # The estimate from no flood (a flow of 0, an AEP of 1) to the largest modelled. NaN where an axis is not known.
    curve_flow: np.ndarray
    curve_aep: np.ndarray
    curve_par: np.ndarray


class ScenarioRange(NamedTuple):
    total: Range
    buildings: Range
    roads: Range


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
    decks: gpd.GeoDataFrame  # name and deck_level, of each road feature that has a deck.
    exclusion_area: gpd.GeoDataFrame
    dam: gpd.GeoDataFrame  # The wall's lines or outlines, if the study gives them.
    sensitivity: tuple[Case, ...]
    certainty: Certainty | None
    survey_first: gpd.GeoDataFrame | None
    critical_flood: CriticalFlood | None
    simplified: Simplified | None
    rating_words: str  # The study's rating, as every output words it.
    exempt: str  # Why the dam cannot be referable, or "".
    ranges: Mapping[str, ScenarioRange]  # By scenario.
    range_without_roads: Range
    # By scenario: each place's Doubt bits that hold whoever is there, for the workbook, where that may be edited.
    water_doubts: Mapping[str, np.ndarray]
    opened_by: Mapping[str, tuple[StudyWarning, ...]]  # By scenario: what leaves it open, beyond its rows.
    missed_flood_high: float  # The most people in a flood that was not modelled; 0 if none was missed.
    to_settle: tuple[str, ...]  # What would settle the rating, a phrase for each kind of check.
    review: gpd.GeoDataFrame  # rank, layer, id, kind, question, people, address, decisive
    checks_words: str
    floods: pd.DataFrame  # name, par, critical_scenario, scenarios
    failure_cases: pd.DataFrame  # Table 7: kind, title, applies, scenarios
    overrides: pd.DataFrame  # id, what, given, default, people, reason
    decisions: pd.DataFrame  # The review table's: layer, id, decision, reason, by, date
    account: tuple[Account, ...]
    hydrographs: Hydrographs
    text: ReportText  # The engineer's own words, and the firm's template.

    @property
    def shown(self) -> list[str]:
        """The scenarios that outputs show in full: the critical one of each flood."""
        return list(self.floods["critical_scenario"])


@dataclass(frozen=True, eq=False)
class Assessment:
    """A finished assessment, as `assess` returns it. It pickles, and shows itself as a table in a notebook.

    The tables are the layers of `results.gpkg`; treat them as read-only.

    Attributes:
        name: The study's name.
        par: The highest population at risk of any scenario.
        rating: The rating that `par` gives. Rely on it only if `range.settled`.
        rating_without_roads: The rating of the people in buildings alone.
        critical_scenario: The name of the scenario that gives `par`.
        complete: False where nothing bounds the PAR from above.
        range: How far the PAR can be trusted: `par_low`, `par_high` (None if open), `rating_low`,
            `rating_high` and `settled`.
        headline: One sentence: the rating, whether it is settled, and if not, what would settle it.
        warnings: Each with a `code`, `message`, `count` and `weight`; the heaviest first.
        scenarios: A row for each scenario.
        places: A row for each place, with its result in the critical scenario.
        place_results: A row for each scenario and wet place.
        road_results: A row for each scenario and wet road.
        impact_zones: A row for each scenario.

    Example:
        ```python
        assessment = geofia.assess(geofia.load_study("study.toml"))
        if not assessment.range.settled:
            print(assessment.headline)
        at_risk = assessment.places.query("status == 'at_risk'")
        ```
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
    range: Range = field(kw_only=True)
    headline: str = field(kw_only=True, repr=False)

    def _repr_html_(self) -> str:
        shown = self.scenarios[self.scenarios["name"].isin(self.detail.shown)]
        table = shown[["name", "par", "par_low", "par_high", "par_buildings", "par_roads", "places_at_risk"]]
        heading = f"<p><strong>{escape(self.name)}.</strong> {escape(self.headline)}</p>"
        warnings = "".join(f"<li>{escape(each.message)}</li>" for each in self.warnings if each.matters)
        return (
            f"{heading}{table.to_html(index=False, na_rep='open', float_format=par_words)}<ul>{warnings}</ul>"
        )
