"""The layers of results.gpkg."""

from dataclasses import asdict

import pandas as pd

from geofia.assessment.result import Assessment


def layers(assessment: Assessment) -> dict[str, pd.DataFrame]:
    """The file's layers by name. The optional ones are left out where they do not apply."""
    detail = assessment.detail
    warnings = pd.DataFrame(
        [asdict(warning) for warning in assessment.warnings], columns=["code", "message", "count"]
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
        "scenarios": assessment.scenarios,
        "warnings": warnings.astype({"code": "string", "message": "string", "count": int}),
    }
