"""Writes slope.json and slope.html."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from geofia import __version__
from geofia.rendering.html import write_html
from geofia.rendering.json_file import write_json
from geofia.rendering.publish import publishing
from geofia.slope.analysis import Case, governing
from geofia.slope.model import SlopeStudy
from geofia.slope.report import slope_report
from geofia.slope.warnings import case_codes
from geofia.warnings import StudyWarning


def write_slope(
    study: SlopeStudy, cases: Sequence[Case], warnings: Sequence[StudyWarning], folder: Path
) -> None:
    summary = {
        "format": 1,
        "geofia": __version__,
        "study": study.name,
        "limit_beta": study.settings.limit_beta,
        "samples": study.settings.samples,
        "seed": study.settings.seed,
        "governing_case": governing(cases).name,
        "warnings": [warning.record for warning in warnings],
        "cases": [_row(case) for case in cases],
    }
    with publishing(folder, "slope") as new:
        write_json(new / "slope.json", summary)
        write_html(slope_report(study, cases, warnings), new / "slope.html")


def _row(case: Case) -> dict[str, Any]:
    return {
        "name": case.name,
        "face": case.face,
        "saturation": case.saturation,
        "rain": case.rain_name,
        "rain_mm": case.rain.total_mm if case.rain else 0.0,
        "rain_hours": case.rain.total_hours if case.rain else 0.0,
        "ponding_hours": case.ponding_hours,
        "front_depth": case.front_depth,
        "factor_of_safety": case.factor_of_safety,
        "factor_of_safety_circle": case.factor_of_safety_circle,
        "beta": case.beta,
        "probability": case.probability,
        "beta_circle": case.beta_circle,
        "beta_governing": case.beta_governing,
        "probability_governing": case.probability_governing,
        "beta_monte_carlo": case.beta_monte_carlo,
        "beta_monte_carlo_error": case.beta_monte_carlo_error,
        "hours_to_limit": case.hours_to_limit,
        "flags": case_codes(case),
        "sensitivity": case.sensitivity,
        "design_point": case.design_point,
        "history": case.history,
    }
