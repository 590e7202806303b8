"""summary.json"""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from geofia import __version__
from geofia.assessment.result import Assessment
from geofia.readers.stored import RESULTS_FORMAT
from geofia.rendering.json_file import write_json


def summarise(assessment: Assessment) -> dict[str, Any]:
    detail, scenarios = assessment.detail, assessment.scenarios
    summary: dict[str, Any] = {
        "format": RESULTS_FORMAT,
        "geofia": __version__,
        "study": assessment.name,
        "method": "simplified" if (scenarios["method"] == "simplified").all() else "comprehensive",
        "crs": assessment.places.crs.to_string(),
        "par": assessment.par,
        "rating": assessment.rating,
        "rating_without_roads": assessment.rating_without_roads,
        "critical_scenario": assessment.critical_scenario,
        "complete": assessment.complete,
        "scenarios": scenarios.astype(object).where(scenarios.notna(), None).to_dict("records"),
        "sensitivity": [
            {"case": case.case, "par": case.par, "rating": case.rating} for case in detail.sensitivity
        ],
    }
    if sure := detail.certainty:
        summary["certainty"] = {
            key: getattr(sure, key) for key in ("par_p05", "par_p50", "par_p95", "p_rating")
        }
    if peak := detail.critical_flood:
        keys = ("aep", "par", "rating", "failure_mode", "modelled", "advice")
        summary["critical_flood"] = {key: getattr(peak, key) for key in keys}
    if detail.simplified and detail.simplified.fia_required is not None:
        summary |= {
            "fia_required": detail.simplified.fia_required,
            "fia_reason": detail.simplified.fia_reason,
        }
    summary["warnings"] = [asdict(warning) | {"count": int(warning.count)} for warning in assessment.warnings]
    summary["inputs"] = [asdict(file) for file in detail.inputs]
    return summary


def write(assessment: Assessment, folder: Path) -> None:
    write_json(folder / "summary.json", summarise(assessment))
