"""The study file's model. `docs/reference/study-file.md` describes each key."""

from os import PathLike
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    Tag,
    model_validator,
)
from pyproj import CRS
from pyproj.exceptions import CRSError

from geofia.guideline.failure_cases import CaseKind
from geofia.guideline.rating import aep_words
from geofia.sources import FOOT
from geofia.study.inventory import Inventory
from geofia.study.layers import Buildings, Exclusions, Roads
from geofia.study.report import Hydrographs, Report
from geofia.study.simplified import Breach, Dam, Sections
from geofia.study.toml import Aep, LocalPath, Section, TomlFile, load_toml

MOST_SCENARIOS = 200
MOST_SAMPLES = 100_000
_UNIT_WORDS = dict.fromkeys(("metre", "metres", "meter", "meters"), "m") | dict.fromkeys(
    ("foot", "feet"), "ft"
)


def _crs(text: str) -> str:
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        raise ValueError(
            f"'{text}' is not a known CRS. Give its EPSG code, such as \"EPSG:28356\"."
        ) from None
    if not (crs.is_projected or crs.is_geographic):
        raise ValueError(f"'{text}' ({crs.name}) is not a horizontal CRS. Give one such as \"EPSG:28356\".")
    return text


Name = Annotated[str, Field(min_length=1)]
OneOrMore = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
Units = Annotated[Literal["m", "ft"], BeforeValidator(lambda word: _UNIT_WORDS.get(str(word), word))]


class Settings(Section):
    format: Literal[1] = 1
    name: str = ""
    crs: Annotated[str, AfterValidator(_crs)] | None = None
    method: Literal["comprehensive", "simplified"] = "comprehensive"
    units: Units = "m"
    review: LocalPath | None = None

    @property
    def fallback_crs(self) -> CRS | None:
        """For inputs that carry no CRS."""
        return CRS.from_user_input(self.crs) if self.crs else None

    @property
    def to_metres(self) -> float:
        """For levels and depths in inputs that do not state their unit."""
        return FOOT if self.units == "ft" else 1.0


class TerrainInput(Section):
    path: Annotated[
        tuple[LocalPath, ...],
        OneOrMore,
        Field(min_length=1),
    ]


class RunGrids(Section):
    """A run given grid by grid."""

    level: LocalPath | None = None
    depth: LocalPath | None = None
    velocity: LocalPath | None = None
    dv: LocalPath | None = None
    ground: LocalPath | None = None
    duration: LocalPath | None = None
    arrival: LocalPath | None = None
    peak_time: LocalPath | None = None

    @model_validator(mode="after")
    def _has_water(self) -> Self:
        if not (self.level or self.depth):
            raise ValueError("a run needs a 'level' or a 'depth' grid. Add one.")
        return self


def _run_kind(value: Any) -> str:
    return "<grids>" if isinstance(value, dict | RunGrids) else "<name>"


RunInput = Annotated[
    Annotated[RunGrids, Tag("<grids>")] | Annotated[LocalPath, Tag("<name>")], Discriminator(_run_kind)
]


class Scenario(Section):
    name: Name
    aep: Aep | None = None
    flood: str = ""
    flow: NonNegativeFloat | None = None  # m3/s without failure.
    kind: CaseKind | None = None
    dams_downstream: Annotated[tuple[Name, ...], OneOrMore] = ()
    failure_mode: str = ""
    failure_time: float | None = None  # Hours from the model's time zero.
    hydrographs: Hydrographs | None = None
    hazard_minutes: PositiveFloat | None = None
    failure: RunInput | None = None
    no_failure: RunInput | None = None
    breach: Breach | None = None

    @property
    def has_flood(self) -> bool:
        return bool(
            self.aep
            or self.no_failure
            or (self.breach and (self.breach.flood_flow or self.breach.worst_case))
        )

    @property
    def case(self) -> CaseKind | None:
        """Its row of the guideline's Table 7. Only a sunny day and a cascade can be told without being stated."""
        return self.kind or ("cascade" if self.dams_downstream else None if self.has_flood else "sunny_day")

    @property
    def flood_name(self) -> str:
        """Scenarios of one flood are shown together."""
        return self.flood or (aep_words(self.aep) if self.aep else self.name)

    @model_validator(mode="after")
    def _has_runs(self) -> Self:
        if self.breach and (self.failure or self.no_failure):
            raise ValueError(f"'{self.name}' has both a 'breach' and model runs. Keep one or the other.")
        if not (self.breach or self.failure):
            raise ValueError(f"'{self.name}' needs a 'failure' run, or a 'breach'. Add one.")
        if (self.aep or self.flow) and self.failure and not self.no_failure:
            key = "an 'aep'" if self.aep else "a 'flow'"
            raise ValueError(
                f"'{self.name}' has {key}, so it needs the 'no_failure' run of the same flood. "
                f"Add it, or remove {key.split()[1]} for a sunny day."
            )
        if self.kind == "sunny_day" and (self.aep or self.flow):
            raise ValueError(
                f"'{self.name}' is of the kind 'sunny_day', but has a flood. Correct one or the other."
            )
        return self


class Uncertainty(Section):
    """Standard deviations, in metres but for `rise`, a fraction."""

    plinth: NonNegativeFloat = 0.15
    surveyed_plinth: NonNegativeFloat = 0.02
    level: NonNegativeFloat = 0.15
    rise: NonNegativeFloat = 0.1
    samples: int = Field(2000, ge=1, le=MOST_SAMPLES)
    seed: NonNegativeInt = 0


class Study(TomlFile):
    settings: Settings = Field(default_factory=Settings, alias="study")
    terrain: TerrainInput | None = None
    buildings: Buildings
    exclusions: Exclusions | None = None
    roads: Roads | None = None
    inventory: Inventory | None = None
    scenarios: tuple[Scenario, ...] = Field(alias="scenario")
    uncertainty: Uncertainty | None = None
    dam: Dam | None = None
    sections: Sections | None = None
    report: Report = Field(default_factory=lambda: Report.model_validate({}))

    @property
    def name(self) -> str:
        folder = self.file.resolve().parent.name if self.file.stem.casefold() == "study" else ""
        return self.settings.name or folder or self.file.stem

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        names = [scenario.name.casefold() for scenario in self.scenarios]
        if not 1 <= len(names) <= MOST_SCENARIOS:
            raise ValueError(
                f"a study needs from 1 to {MOST_SCENARIOS} [[scenario]] tables, not {len(names)}."
            )
        for scenario in self.scenarios:
            if names.count(scenario.name.casefold()) > 1:
                raise ValueError(f"scenario.name: '{scenario.name}' is used twice. Give each its own name.")
            if scenario.breach and not (self.sections and self.terrain):
                raise ValueError(
                    f"'{scenario.name}' has a 'breach', so the study needs [sections] and [terrain]."
                )
        return self


def load_study(path: str | PathLike[str]) -> Study:
    """Read and check a study file, without opening the data that it names.

    Parameters:
        path: The study's TOML file. The paths in it start at its folder.

    Returns:
        The study, to pass to `assess`. Its attributes are not public.

    Raises:
        InputError: With every key that is missing, unknown or wrong.

    Example:
        ```python
        study = geofia.load_study("demo/study.toml")
        ```
    """
    return load_toml(path, Study)
