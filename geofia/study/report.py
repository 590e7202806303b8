"""The part of a study file that only the maps and the report use. `docs/guides/report.md` describes each key."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from geofia.study.toml import LocalPath, Section

MOST_POINTS = 24
# TUFLOW writes levels and flows to separate files.
Tables = Annotated[
    tuple[LocalPath, ...],
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
]


class Hydrographs(Section):
    """A scenario's tables of level or flow against time, such as TUFLOW's plot output."""

    failure: Tables = ()
    no_failure: Tables = ()
    breach: str = ""  # The column that holds the flow through the breach, where there are several flows.


class Point(Section):
    """Where to plot a hydrograph: a place's id, a road's name, a table's column, or a position."""

    name: Annotated[str, Field(min_length=1)]
    column: str = ""  # In the tables, if it is not the name.
    x: float | None = None  # In the results' CRS.
    y: float | None = None
    level: float | None = None  # To mark, in the study's units.

    @model_validator(mode="after")
    def _has_position(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise ValueError(f"'{self.name}' needs both 'x' and 'y', or neither.")
        return self


class Report(Section):
    text: LocalPath | None = None
    template: LocalPath | None = None
    aerial: LocalPath | None = None
    height_accuracy: PositiveFloat | None = None  # Metres, plus or minus.
    height_datum: str = ""
    owner: str = ""
    prepared_by: str = ""
    certified_by: str = ""
    reference: str = ""
    points: tuple[Point, ...] = Field((), alias="point", max_length=MOST_POINTS)
