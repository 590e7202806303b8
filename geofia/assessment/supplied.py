"""What a study supplies for the report alone. None of it changes a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from geofia.account import Account
from geofia.errors import InputError, Problems, nearest
from geofia.readers.plot_tables import Traces, read_traces
from geofia.readers.report_text import ReportText, read_report_text
from geofia.study.model import Study
from geofia.warnings import StudyWarning


@dataclass(frozen=True, eq=False)
class Supplied:
    text: ReportText
    files: tuple[Path, ...]
    warnings: tuple[StudyWarning, ...]
    traces: Mapping[str, tuple[Traces, Traces]]  # By scenario: with failure, and without.
    account: tuple[Account, ...] = ()


def read_supplied(study: Study, problems: Problems) -> Supplied:
    if study.report.aerial and not study.report.aerial.exists():
        problems.add(f"report.aerial: {study.report.aerial} does not exist. Check the name, or remove it.")
    text = read_report_text(study.report, problems)
    traces, files, to_metres = {}, list(text.files), study.settings.to_metres
    for scenario in study.scenarios:
        if tables := scenario.hydrographs:
            with problems.collect(f"scenario '{scenario.name}', hydrographs"):
                failure = read_traces(tables.failure, to_metres)
                if tables.breach and tables.breach not in failure.flows:
                    raise InputError(
                        f"no flow is called '{tables.breach}'. {nearest(tables.breach, failure.flows)}"
                    )
                traces[scenario.name] = failure, read_traces(tables.no_failure, to_metres)
                files += [*tables.failure, *tables.no_failure]
    return Supplied(text, tuple(files), text.warnings, traces)
