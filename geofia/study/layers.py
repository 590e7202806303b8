"""The tables of a study file that name its places, roads and exclusions."""

from typing import Annotated, Literal

from pydantic import (
    AfterValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
)

from geofia.errors import nearest
from geofia.guideline.occupancy import OCCUPANCY, known_type
from geofia.study.toml import LocalPath, Section


def _place_type(text: str) -> str:
    if found := known_type(text):
        return found
    raise ValueError(f"'{text}' is not a type of place. {nearest(text, OCCUPANCY)}")


PlaceType = Annotated[str, AfterValidator(_place_type)]


class LayerInput(Section):
    path: LocalPath
    layer: str | None = None
    where: str | None = None


class PlaceColumns(Section):
    id: str | None = None
    type: str | None = None
    count: str | None = None
    staff: str | None = None
    population: str | None = None
    plinth: str | None = None
    plinth_offset: str | None = None
    exclude: str | None = None
    height: str | None = None
    address: str | None = None
    reason: str | None = None
    x: str | None = None
    y: str | None = None


class Buildings(LayerInput):
    survey: LocalPath | None = None
    default_type: PlaceType = "detached_house"
    slope_guard: bool = True
    columns: PlaceColumns = Field(default_factory=PlaceColumns)
    types: dict[str, PlaceType] = Field(default_factory=dict)


class Exclusions(LayerInput):
    dam: LocalPath | None = None


class RoadColumns(Section):
    name: str | None = None
    aadt: str | None = None
    deck_level: str | None = None
    hazard_minutes: str | None = None
    people_per_vehicle: str | None = None
    road_class: str | None = None
    bridge: str | None = None
    x: str | None = None
    y: str | None = None


class Roads(LayerInput):
    counts: LocalPath | None = None
    people_per_vehicle: PositiveFloat = 1.0
    vehicle: Literal["small", "large"] = "small"
    hazard_minutes: PositiveFloat | None = None
    count_in_rating: bool = True
    aadt_by_class: dict[str, NonNegativeFloat] = Field(default_factory=dict)
    columns: RoadColumns = Field(default_factory=RoadColumns)
