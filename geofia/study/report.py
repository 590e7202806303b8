"""The part of a study file that only the maps and the report use. `docs/guides/report.md` describes each key."""

from pydantic import PositiveFloat

from geofia.study.toml import LocalPath, Section


class Hydrographs(Section):
    """A scenario's tables of level against time, such as TUFLOW's plot output."""

    failure: LocalPath | None = None
    no_failure: LocalPath | None = None


class Report(Section):
    aerial: LocalPath | None = None
    height_accuracy: PositiveFloat | None = None  # Metres, plus or minus.
    height_datum: str = ""
    owner: str = ""
    prepared_by: str = ""
    reference: str = ""
