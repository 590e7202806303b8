"""What a study supplies for the report alone. None of it changes a result."""

from dataclasses import dataclass
from pathlib import Path

from geofia.account import Account
from geofia.errors import Problems
from geofia.readers.report_text import ReportText, read_report_text
from geofia.study.model import Study
from geofia.warnings import StudyWarning


@dataclass(frozen=True, eq=False)
class Supplied:
    text: ReportText
    files: tuple[Path, ...]
    warnings: tuple[StudyWarning, ...]
    account: tuple[Account, ...] = ()


def read_supplied(study: Study, problems: Problems) -> Supplied:
    if study.report.aerial and not study.report.aerial.exists():
        problems.add(f"report.aerial: {study.report.aerial} does not exist. Check the name, or remove it.")
    text = read_report_text(study.report, problems)
    return Supplied(text, text.files, text.warnings)
