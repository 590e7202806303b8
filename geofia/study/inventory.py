"""The [inventory] table of a study file. `docs/guides/inventory.md` describes each key."""

from pathlib import PurePath
from typing import Any, Self

from pydantic import Field, NonNegativeFloat, field_validator, model_validator

from geofia.study.layers import LayerInput, PlaceType
from geofia.study.toml import LocalPath, Section


class Sizes(Section):
    """The sizes in the inventory's rules. They are GeoFIA's own, and not the guideline's."""

    empty_under: NonNegativeFloat = 20  # m2. A tank or a garden shed, whatever else is known.
    home_from: NonNegativeFloat = (
        30  # m2. The least outline that is taken for a home with no address inside it.
    )
    doubt_from: NonNegativeFloat = 60  # m2. An outbuilding this large may be a home.
    address_reach: NonNegativeFloat = 25  # m from an address to its outline, where there is no lot to go by.
    edge_error: NonNegativeFloat = 4  # m by which an outline may stray onto the next lot.
    shared_wall: NonNegativeFloat = 3  # m along which two homes must touch to be attached.
    low_under: NonNegativeFloat = 2  # m high. Too low to live in: a slab, a pool, a stack.
    tall_from: NonNegativeFloat = 10  # m high. About three storeys.
    block_from: NonNegativeFloat = 200  # m2. A tall outline this large may be a block of flats.

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.empty_under <= self.home_from <= self.doubt_from:
            raise ValueError(
                f"empty_under ({self.empty_under:g}), home_from ({self.home_from:g}) and doubt_from "
                f"({self.doubt_from:g}) must not fall from one to the next. Change them together."
            )
        return self


class AddressColumns(Section):
    address: str | None = None
    unit: str | None = None
    number: str | None = None
    street: str | None = None
    status: str | None = None


class Addresses(LayerInput):
    columns: AddressColumns = Field(default_factory=AddressColumns)


class LandUse(Section):
    path: LocalPath | None = None  # Without it, the column is one of the lots'.
    layer: str | None = None
    where: str | None = None
    column: str | None = None


class Inventory(Section):
    """Even empty, it turns the inventory on."""

    addresses: Addresses | None = None
    parcels: LayerInput | None = None
    land_use: LandUse | None = None
    uses: dict[str, PlaceType] = Field(default_factory=dict)
    sizes: Sizes = Field(default_factory=Sizes)

    @field_validator("addresses", "parcels", "land_use", mode="before")
    @classmethod
    def _path_alone(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str | PurePath) else value

    @model_validator(mode="after")
    def _has_land_use(self) -> Self:
        if self.land_use and not (self.land_use.path or self.parcels):
            raise ValueError(
                "land_use has no 'path', and there are no 'parcels' to hold its column. Add one."
            )
        if self.uses and not self.land_use:
            raise ValueError(
                "[inventory.uses] maps land uses, but there is no 'land_use'. Add land_use = { path = ..., "
                "column = ... }, or land_use = { column = ... } for a column of the parcels."
            )
        return self
