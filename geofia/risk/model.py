"""The risk file. `docs/guides/risk.md` describes each key."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from geofia.errors import nearest
from geofia.risk.categories import LevelSpan, LikelihoodSpan
from geofia.risk.condition import Condition
from geofia.risk.consequence.fatality import Cause
from geofia.risk.likelihood import Judgement, Probability, plain, settled
from geofia.risk.limits import NAMED, Limit
from geofia.risk.piping import Piping
from geofia.risk.screening import Chute, SlopeScreening
from geofia.study.toml import LocalPath, Section

MOST_MODES = 250  # A formula in the workbook names every mode of a load, and Excel allows it 255 arguments.
MOST_OPTIONS = 100
Name = Annotated[str, Field(min_length=1)]
Amount = Annotated[float, Field(ge=0, le=1e18)]
People = Annotated[float, Field(ge=0, le=1e9)]
Confidence = Literal["low", "moderate", "high"]
_LISTED = BeforeValidator(lambda value: value if isinstance(value, list) else [value])


def _at_most_one(section: Section, *keys: str) -> list[str]:
    given = [key for key in keys if getattr(section, key) not in (None, ())]
    if len(given) > 1:
        raise ValueError(f"'{given[0]}' and '{given[1]}' cannot both be given. Keep one.")
    return given


def _exactly_one(section: Section, *keys: str) -> str:
    if not (given := _at_most_one(section, *keys)):
        raise ValueError(f"Give one of: {', '.join(keys)}.")
    return given[0]


class Settings(Section):
    name: Name = "Dam"
    results: LocalPath | None = None
    limits: Annotated[tuple[str, ...], _LISTED] = tuple(NAMED)
    day_fraction: Probability = 0.5
    exposure: Probability = 1.0
    count_excluded: bool = True
    round_up: bool = False

    @field_validator("limits")
    @classmethod
    def _named(cls, typed: tuple[str, ...]) -> tuple[str, ...]:
        names = tuple(dict.fromkeys(plain(name).replace(" ", "_") for name in typed))
        for name in names:
            if name not in NAMED:
                raise ValueError(f"unknown limit '{name}'. {nearest(name, NAMED)} Others go in a [[limit]].")
        return names


class Load(Section):
    name: Name
    probability: Probability | None = None
    aep: Annotated[tuple[Probability, ...], _LISTED] = ()

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        _exactly_one(self, "probability", "aep")
        if len(self.aep) > 2 or (self.aep and self.floods[0] == self.floods[1]):
            raise ValueError("'aep' takes two different AEPs, or one for that flood and all rarer ones.")
        return self

    @property
    def floods(self) -> tuple[float, float]:
        """The AEPs of the rarest and the most frequent flood in the range."""
        return settled(min(self.aep)) if len(self.aep) == 2 else 0.0, settled(max(self.aep))

    @property
    def chance(self) -> float:
        """A year [thesis, Table 5.1]."""
        return self.floods[1] - self.floods[0] if self.probability is None else self.probability


class Step(Section):
    name: str = ""
    probability: Judgement


class SlopeCase(Section):
    path: LocalPath
    case: Name


class Categorised(Section):
    """What has a place in a risk matrix."""

    name: Name
    likelihood: LikelihoodSpan | None = None
    likelihood_confidence: Confidence | None = None
    life_loss: People | None = None
    consequence_level: LevelSpan | None = None
    consequence_confidence: Confidence | None = None


class NonBreach(Categorised):
    aep: Probability | None = None

    @model_validator(mode="after")
    def _placed(self) -> Self:
        _exactly_one(self, "aep", "likelihood")
        _exactly_one(self, "life_loss", "consequence_level")
        return self


class Mode(Categorised):
    load: Name | None = None
    probability: Probability | None = None
    events: tuple[Step, ...] = ()
    piping: Piping | None = None
    chute: Chute | None = None
    slope_screening: SlopeScreening | None = None
    slope: SlopeCase | None = None
    par: People | None = None
    fatality_rate: Probability | None = None
    scenario: Name | None = None
    warning_minutes: Amount | None = None
    flood_warning_minutes: Amount | None = None
    warning_issued: float | None = None
    warning: Cause | None = None
    observers: bool = False
    breach_minutes: Amount | None = None
    understanding: Literal["vague", "precise"] = "vague"
    sudden: bool = False
    damage: Amount | None = None

    @field_validator("events", mode="before")
    @classmethod
    def _steps(cls, events: Any) -> list[Any]:
        """A step is a probability, {name = ..., probability = ...}, or {its name = its probability}."""
        steps: list[Any] = []
        for event in events if isinstance(events, list) else [events]:
            if not isinstance(event, dict):
                steps.append({"probability": event})
            elif {"name", "probability"} & {plain(key) for key in event}:
                steps.append(event)
            else:
                steps += [{"name": name, "probability": chance} for name, chance in event.items()]
        return steps

    @model_validator(mode="after")
    def _has_likelihood(self) -> Self:
        sources = ("probability", "likelihood", "piping", "chute", "slope_screening", "slope")
        _at_most_one(self, "events", "probability", "likelihood")
        source = (_at_most_one(self, *sources) or [_exactly_one(self, "events", *sources)])[0]
        if source == "chute" and self.load:
            raise ValueError("The probability of a 'chute' holds that of its flood already. Remove 'load'.")
        if source not in ("probability", "likelihood", "chute") and not self.load:
            raise ValueError(
                f"'load' is required with '{source}'. Name the [[load]] that the mode starts from."
            )
        return self

    @model_validator(mode="after")
    def _has_consequence(self) -> Self:
        source = _exactly_one(self, "life_loss", "par", "scenario", "consequence_level")
        _at_most_one(self, "fatality_rate", "scenario", "consequence_level")
        _at_most_one(self, "warning_minutes", "warning_issued", "warning")
        if source == "par" and self.fatality_rate is None:
            raise ValueError("'par' needs a 'fatality_rate'. Add it.")
        for keys, used, needs in (
            (
                "warning_minutes flood_warning_minutes warning_issued warning understanding sudden",
                self.scenario,
                "'scenario'",
            ),
            ("observers", self.warning, "'warning'"),
            (
                "breach_minutes",
                self.warning or self.warning_issued is not None,
                "'warning' or 'warning_issued'",
            ),
        ):
            if not used and (idle := sorted(self.model_fields_set.intersection(keys.split()))):
                raise ValueError(f"'{idle[0]}' has no effect without {needs}. Add that, or remove it.")
        return self


class Change(Section):
    mode: Annotated[tuple[Name, ...], _LISTED, Field(min_length=1)]
    load: Name | None = None
    factor: Amount = 1.0
    life_loss: People | None = None
    warning_minutes: Amount | None = None

    @model_validator(mode="after")
    def _changes(self) -> Self:
        if not _at_most_one(self, "life_loss", "warning_minutes") and "factor" not in self.model_fields_set:
            raise ValueError("Give one of: factor, life_loss, warning_minutes.")
        return self

    def touches(self, mode: Mode) -> bool:
        in_load = self.load is None or plain(self.load) == plain(mode.load or "")
        return in_load and plain(mode.name) in map(plain, self.mode)


class Option(Section):
    name: Name
    cost: Amount
    annual_cost: float = Field(0, ge=-1e18, le=1e18)
    changes: tuple[Change, ...] = Field(alias="change", min_length=1)


class Alarp(Section):
    present_value_factor: float = Field(ge=1, le=1000)
    value_of_life: float | None = Field(None, ge=1)
    currency: str = ""


class RiskFile(Section):
    settings: Settings = Field(default_factory=Settings, alias="risk")
    loads: tuple[Load, ...] = Field((), alias="load", max_length=MOST_MODES)
    modes: tuple[Mode, ...] = Field(alias="mode", min_length=1, max_length=MOST_MODES)
    non_breach: tuple[NonBreach, ...] = Field((), max_length=MOST_MODES)
    limits: tuple[Limit, ...] = Field((), alias="limit", max_length=MOST_OPTIONS)
    options: tuple[Option, ...] = Field((), alias="option", max_length=MOST_OPTIONS)
    alarp: Alarp | None = None
    condition: Condition | None = None

    def load_of(self, mode: Mode) -> Load | None:
        return next((load for load in self.loads if plain(load.name) == plain(mode.load or "")), None)
