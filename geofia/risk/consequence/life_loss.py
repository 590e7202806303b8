"""The lives that one failure mode would cost: as given, from a PAR and a rate, or place by place."""

import math
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from geofia.risk.consequence.exposure import Exposure
from geofia.risk.consequence.fatality import (
    ADEQUATE_WARNING,
    SEVERITIES,
    WARNING_ISSUED,
    Issued,
    fatality_rates,
)
from geofia.risk.likelihood import settled
from geofia.risk.model import Mode, Settings
from geofia.warnings import StudyWarning, counted

TIMES = ("day", "night")


@dataclass(frozen=True, eq=False)
class LifeLoss:
    """Incremental lives. `best`, `low`, `high` and `no_failure` are means over day and night."""

    best: float
    day: float
    night: float
    basis: str
    fatality_rate: float | None = None  # Of the person most at risk, where not by place. None if not known.
    low: float | None = None
    high: float | None = None
    no_failure: float | None = None
    places: gpd.GeoDataFrame | None = None
    roads: pd.DataFrame | None = None
    zone: gpd.GeoSeries | None = None
    complete: bool = True
    warnings: tuple[StudyWarning, ...] = ()


def given_loss(mode: Mode, settings: Settings) -> LifeLoss | None:
    """None for a mode with only a consequence level."""
    if mode.par is not None and mode.fatality_rate is not None:
        lives, basis = (
            mode.par * mode.fatality_rate,
            f"{mode.par:,.10g} people at a rate of {mode.fatality_rate:g}",
        )
    elif mode.life_loss is not None:
        lives, basis = mode.life_loss, "Given"
    else:
        return None
    lives = _rounded(lives, settings)
    return LifeLoss(lives, lives, lives, basis, mode.fatality_rate)


def mapped_loss(mode: Mode, settings: Settings, exposure: Exposure) -> LifeLoss:
    minutes, warnings = _warning_minutes(mode, exposure)
    places = _by_place(exposure.places, minutes, mode, settings)
    # A warning to homes does not reach those who drive through.
    roads = _by_place(exposure.roads, np.zeros((2, len(exposure.roads))), mode, settings)
    if (places["severity"] == "high").any() and (minutes > 0).any():
        message = "no guidance says how many would escape a flood of high severity when warned, so none do."
        warnings.append(StudyWarning("high_severity", f"{mode.name}: {message}"))
    shared = exposure.places["worsened"] & (exposure.places["severity_no_failure"] > 0)
    if mode.flood_warning_minutes is None and (
        count := int((shared & (minutes.min(axis=0) <= ADEQUATE_WARNING)).sum())
    ):
        message = (
            f"the failure makes the water deeper at {counted(count, 'place')} that the flood alone endangers. They "
            "are taken to have over an hour's warning of that flood. If not, give 'flood_warning_minutes'."
        )
        warnings.append(StudyWarning("flood_warning_assumed", f"{mode.name}: {message}", count))
    if len(roads) and not places["life_loss"].any():
        message = "only road users are at risk, and individual risk does not count them."
        warnings.append(StudyWarning("road_users_only", f"{mode.name}: {message}"))
    day, night, low, high, no_failure = (
        _rounded(float(places[f"life_loss_{part}"].sum() + roads[f"life_loss_{part}"].sum()), settings)
        for part in (*TIMES, "low", "high", "no_failure")
    )
    return LifeLoss(
        settled(settings.day_fraction * day + (1 - settings.day_fraction) * night),
        day,
        night,
        f"Scenario: {exposure.scenario}",
        low=low,
        high=high,
        no_failure=no_failure,
        places=places,
        roads=roads,
        zone=exposure.zone,
        complete=exposure.complete,
        warnings=(*exposure.warnings, *warnings),
    )


def _rounded(lives: float, settings: Settings) -> float:
    return float(math.ceil(settled(lives))) if settings.round_up else settled(lives)


def _warning_minutes(mode: Mode, exposure: Exposure) -> tuple[np.ndarray, list[StudyWarning]]:
    """From the warning to the water, as a row for day and one for night. 0 is no warning."""
    arrival = exposure.places["arrival_minutes"].to_numpy()
    warnings = []
    if mode.warning:
        issued = WARNING_ISSUED[mode.warning, mode.observers]
    elif mode.warning_issued is not None:
        issued = Issued("breach", mode.warning_issued, mode.warning_issued)
    else:
        if mode.warning_minutes is None:
            message = (
                "no warning time is given, so no one is taken to be warned. "
                "Give 'warning_minutes' or 'warning'."
            )
            warnings.append(StudyWarning("warning_assumed", f"{mode.name}: {message}"))
        return np.full((2, len(arrival)), mode.warning_minutes or 0.0), warnings

    start = exposure.first_arrival
    breach = exposure.failure_minutes if mode.breach_minutes is None else mode.breach_minutes
    if issued.after == "breach" and breach is not None:
        start = breach
        if start > round(exposure.first_arrival, 2):
            message = (
                f"the breach begins at {start:g} minutes, yet the failure's water reaches a place at "
                f"{exposure.first_arrival:.4g} minutes. Check that both count from the model's time zero."
            )
            warnings.append(StudyWarning("breach_after_arrival", f"{mode.name}: {message}"))
    elif issued.after == "breach" and not math.isnan(start):
        message = (
            f"the breach is taken to begin only as its water first reaches people, {start:.4g} minutes into "
            "the run, which shortens the warning. Give the scenario a 'failure_time'."
        )
        warnings.append(StudyWarning("breach_time_assumed", f"{mode.name}: {message}"))
    # Water cannot come before the breach, so a place with no arrival time has at least the warning's lead.
    travel = arrival - start
    if unknown := int(np.isnan(travel).sum()):
        message = (
            f"the water's travel time to {counted(unknown, 'place')} is not known and is taken as 0. "
            "Give the scenario an arrival grid, or the mode 'warning_minutes'."
        )
        warnings.append(StudyWarning("no_arrival_time", f"{mode.name}: {message}", unknown))
    return np.maximum(np.nan_to_num(travel) - np.array([[issued.day], [issued.night]]), 0), warnings


def _by_place(exposed: pd.DataFrame, minutes: np.ndarray, mode: Mode, settings: Settings) -> pd.DataFrame:
    """The flood has its own warning. Where the failure does not worsen the water, it costs no lives."""
    failure, no_failure = (exposed[column].to_numpy(int) for column in ("severity", "severity_no_failure"))
    if mode.sudden:
        failure = np.where(failure == 2, 3, failure)
    precise = mode.understanding == "precise"
    # Axes: time of day, place, and suggested, low or high.
    of_flood = np.inf if mode.flood_warning_minutes is None else mode.flood_warning_minutes
    flood = np.stack([fatality_rates(no_failure, np.maximum(row, of_flood), precise) for row in minutes])
    added = np.maximum(np.stack([fatality_rates(failure, row, precise) for row in minutes]) - flood, 0)
    added *= (exposed["worsened"].to_numpy(bool) | (failure > no_failure))[:, None]
    people = exposed[["people_day", "people_night"]].to_numpy(float).T
    shares = np.array([settings.day_fraction, 1 - settings.day_fraction])
    lives = people[..., None] * added
    best, low, high = np.tensordot(shares, lives, 1).T
    return exposed.drop(columns="worsened").assign(
        severity=SEVERITIES[failure],
        severity_no_failure=SEVERITIES[no_failure],
        warning_day=minutes[0],
        warning_night=minutes[1],
        fatality_rate=shares @ (added[..., 0] * (people > 0)),
        life_loss=best,
        life_loss_low=low,
        life_loss_high=high,
        life_loss_day=lives[0, :, 0],
        life_loss_night=lives[1, :, 0],
        life_loss_no_failure=shares @ (people * flood[..., 0]),
    )
