"""Results in words, so that every output says them alike."""

from datetime import date
from typing import Any

import pandas as pd

from geofia.assessment.result import Assessment
from geofia.guideline.rating import par_words
from geofia.warnings import StudyWarning, counted

NO_VALUE = "–"
NOT_CERTIFIED = "Not certified. It has no standing until a registered engineer has reviewed and signed it."


def number(value: Any, places: int = 2) -> str:
    if pd.isna(value):
        return NO_VALUE
    return f"{round(value, places) + 0.0:,.{places}f}"  # Adding 0.0 turns -0.0 into 0.0.


def people(value: Any) -> str:
    return NO_VALUE if pd.isna(value) else par_words(value)


def text(value: Any) -> str:
    """A cell of text; "" where it has none."""
    return "" if pd.isna(value) else str(value)


def spoken(name: Any) -> str:
    """'detached_house' as 'Detached house'."""
    return capital(text(name).replace("_", " "))


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def flag_list(flags: Any) -> list[str]:
    return [flag.strip() for flag in text(flags).split(",") if flag.strip()]


def today() -> str:
    now = date.today()
    return f"{now.day} {now:%B %Y}"


def crs_words(assessment: Assessment) -> str:
    crs = assessment.places.crs
    code = crs.to_authority(min_confidence=100)
    return f"{crs.name} ({':'.join(code)})" if code else crs.name


def accuracy_words(assessment: Assessment) -> str:
    report = assessment.detail.study.report
    accuracy = f"±{report.height_accuracy:g} m" if report.height_accuracy else "[engineer to state]"
    return f"{accuracy}; datum {report.height_datum}" if report.height_datum else accuracy


def result_words(assessment: Assessment) -> str:
    """'PAR 26.4 (22.4 to 30.1): Category 1'."""
    return f"PAR {assessment.range.par_words}: {assessment.detail.rating_words}"


def warning_count(assessment: Assessment) -> str:
    return counted(len(assessment.warnings), "warning") if assessment.warnings else "no warnings"


def warning_words(warning: StudyWarning) -> str:
    return f"{warning.title}: {warning.message}"


def cover_note(assessment: Assessment) -> list[str]:
    """The lines that go with layers that may be passed on without the report."""
    return [
        f"{assessment.name}: dam failure impact assessment, {today()}",
        f"{assessment.headline} Critical scenario: {assessment.critical_scenario}.",
        NOT_CERTIFIED,
        f"The assessment has {warning_count(assessment)}.",
        *(f"- {warning_words(warning)}" for warning in assessment.warnings),
    ]
