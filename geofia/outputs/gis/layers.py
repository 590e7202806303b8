"""The layers of results.gpkg."""

import pandas as pd

from geofia.assessment.result import Assessment
from geofia.rendering.safe_text import file_stems


def layers(assessment: Assessment) -> dict[str, pd.DataFrame]:
    """The file's layers by name. The optional ones are left out where they do not apply."""
    detail = assessment.detail
    texts = ["code", "message", "title", "weight"]
    warnings = pd.DataFrame(
        [(each.code, each.message, each.title, str(each.weight), each.count) for each in assessment.warnings],
        columns=[*texts, "count"],
    )
    optional = {
        "roads": detail.roads,
        "crossings": detail.crossings,
        "exclusion_area": detail.exclusion_area,
        "dam": detail.dam,
        "section_results": detail.simplified.section_results if detail.simplified else None,
    }
    return {
        "places": assessment.places,
        "place_results": assessment.place_results,
        "road_results": assessment.road_results,
        "impact_zones": assessment.impact_zones,
        **{name: table for name, table in optional.items() if table is not None and len(table)},
        **({} if detail.survey_first is None else {"survey_first": detail.survey_first}),
        "review": detail.review,
        "scenarios": assessment.scenarios,
        "warnings": warnings.astype(dict.fromkeys(texts, "string") | {"count": int}),
    }


def scenario_stems(assessment: Assessment) -> dict[str, str]:
    """The scenarios that have files of their own, each flood's critical one, and what those files are called."""
    names = list(assessment.scenarios["name"])
    stems = dict(zip(names, file_stems(names), strict=True))
    return {name: stems[name] for name in assessment.detail.shown}


def by_scenario(name: str, frame: pd.DataFrame) -> bool:
    """Whether the layer has rows for each scenario. A `scenario` column of `places` is the user's own."""
    return name != "places" and "scenario" in frame
