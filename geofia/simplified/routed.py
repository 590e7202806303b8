"""What the simplified method gives the assessment and the report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import geopandas as gpd
    import numpy as np

    from geofia.simplified.valley import CrossSection
    from geofia.simplified.worst_case import Search
    from geofia.sources import Run
    from geofia.warnings import StudyWarning


@dataclass(frozen=True, eq=False)
class BreachCase:
    """A scenario's flows in m3/s, and its levels at each section. With no flow, the levels are NaN."""

    breach_flow: float
    flow_no_failure: float
    level_no_failure: np.ndarray
    level_failure: np.ndarray
    pmf_flow: float | None
    search: Search | None  # For the worst case.

    @property
    def flow_failure(self) -> float:
        return self.breach_flow + self.flow_no_failure


@dataclass(frozen=True, eq=False)
class Simplified:
    """`runs` and `breach_flows` (m3/s) are by scenario name, and hold the breach scenarios alone."""

    runs: Mapping[str, tuple[Run, Run | None]] = field(default_factory=dict)  # Failure, no failure.
    breach_flows: Mapping[str, float] = field(default_factory=dict)
    section_results: gpd.GeoDataFrame | None = None  # In the terrain's CRS.
    fia_required: bool | None = None  # None without [dam].
    fia_reason: str = ""
    files: tuple[Path, ...] = ()
    warnings: tuple[StudyWarning, ...] = ()
    sections: tuple[CrossSection, ...] = ()  # From upstream.
    cases: Mapping[str, BreachCase] = field(default_factory=dict)
    # For each place: its position among the sections (NaN outside them), and its station on the nearest.
    place_positions: np.ndarray | None = None
    place_stations: np.ndarray | None = None
