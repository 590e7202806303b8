"""summary.json"""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from geofia import __version__
from geofia.assessment.result import Assessment
from geofia.readers.stored import RESULTS_FORMAT
from geofia.rendering.json_file import write_json


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _picked(source: object, *keys: str) -> dict[str, Any]:
    return {key: getattr(source, key) for key in keys}


def summarise(assessment: Assessment) -> dict[str, Any]:
    detail, scenarios = assessment.detail, assessment.scenarios
    summary: dict[str, Any] = {
        "format": RESULTS_FORMAT,
        "geofia": __version__,
        "study": assessment.name,
        "method": "simplified" if (scenarios["method"] == "simplified").all() else "comprehensive",
        "crs": assessment.places.crs.to_string(),
        **_picked(assessment, "par", "rating", "rating_without_roads", "critical_scenario", "complete"),
        "range": _picked(assessment.range, "par_low", "par_high", "rating_low", "rating_high", "settled"),
        "headline": assessment.headline,
        "par_words": assessment.range.par_words,
        **_picked(detail, "rating_words", "checks_words"),
        "exempt": detail.exempt or None,
        "scenarios": _records(scenarios),
        "floods": _records(detail.floods),
        "sensitivity": [_picked(case, "case", "par", "rating") for case in detail.sensitivity],
    }
    if sure := detail.certainty:
        summary["certainty"] = _picked(sure, "par_p05", "par_p50", "par_p95", "p_rating")
    if peak := detail.critical_flood:
        keys = ("aep", "flow", "level", "place", "par", "rating", "failure_mode", "modelled", "advice")
        summary["critical_flood"] = _picked(peak, *keys)
    if detail.simplified and detail.simplified.fia_required is not None:
        summary |= _picked(detail.simplified, "fia_required", "fia_reason")
    summary["warnings"] = [each.record for each in assessment.warnings]
    summary["account"] = [
        {
            **_picked(each, "file", "noun"),
            "read": int(each.read),
            "used": int(each.used),
            "set_aside": {reason: int(count) for reason, count in each.set_aside if count},
        }
        for each in detail.account
    ]
    summary["inputs"] = [asdict(file) for file in detail.inputs]
    return summary


def write(assessment: Assessment, folder: Path) -> None:
    write_json(folder / "summary.json", summarise(assessment))
