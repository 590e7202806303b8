"""The parts of a study file that serve the simplified method. `docs/guides/simplified.md` describes each key.

Lengths are metres and flows m3/s, whatever the study's `units`.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from geofia.guideline.breach import WEIR_COEFFICIENT, spillway_flow
from geofia.guideline.requirement import catchment_decides, exclusion
from geofia.study.toml import LocalPath, Section

# Beyond any dam, so that a slip of the unit is refused and no formula overflows.
MOST_HEIGHT = 350
MOST_ML = 1e9
Height = Annotated[float, Field(gt=0, le=MOST_HEIGHT)]
Megalitres = Annotated[float, Field(gt=0, le=MOST_ML)]
Fraction = Annotated[float, Field(gt=0, lt=1)]


class Dam(Section):
    height: Height
    capacity_ml: Megalitres
    catchment_ha: NonNegativeFloat | None = None
    surface_ha: PositiveFloat | None = None
    proposed_height: Height | None = None
    proposed_capacity_ml: Megalitres | None = None
    status: Literal["unassessed", "not_referable", "referable"] = "unassessed"
    notice: bool = False
    kind: Literal["dam", "weir", "gated_weir"] = "dam"
    hazardous_waste: bool = False
    material: Literal["earthfill", "rockfill", "non_cohesive", "concrete"] = "earthfill"

    @property
    def after_works(self) -> tuple[float, float]:
        """The height and the capacity."""
        return self.proposed_height or self.height, self.proposed_capacity_ml or self.capacity_ml

    @model_validator(mode="after")
    def _has_areas(self) -> Self:
        needed = catchment_decides(self.height, self.capacity_ml) or catchment_decides(*self.after_works)
        excluded = exclusion(self.hazardous_waste, self.kind == "weir")
        if needed and not excluded and None in (self.catchment_ha, self.surface_ha):
            raise ValueError(
                "for a dam of this height and capacity the catchment decides whether an assessment is "
                "required. Add 'catchment_ha' and 'surface_ha'."
            )
        return self


class Sections(Section):
    path: LocalPath | None = None
    layer: str | None = None
    where: str | None = None
    centreline: LocalPath | None = None
    spacing: Annotated[float, Field(ge=1)] | None = None
    roughness: Fraction | None = None
    slope: Fraction | None = None

    @model_validator(mode="after")
    def _has_lines(self) -> Self:
        if self.path and self.spacing:
            raise ValueError("'spacing' is for sections laid out from a 'centreline'. Remove it, or 'path'.")
        if not (self.path or self.centreline):
            raise ValueError("give a 'path' of lines across the valley, or the stream's 'centreline'.")
        if not (self.path or self.roughness):
            raise ValueError(
                "sections laid out from a 'centreline' need a 'roughness' (Manning's n). Add it."
            )
        return self


class Spillway(Section):
    width: Annotated[float, Field(gt=0, le=100_000)]
    head: Annotated[float, Field(ge=0, le=MOST_HEIGHT)]
    coefficient: Annotated[float, Field(gt=0, le=5)] = WEIR_COEFFICIENT


class Breach(Section):
    volume_ml: Megalitres
    head: Height
    no_failure_flow: NonNegativeFloat = 0
    spillway: Spillway | None = None
    worst_case: bool = False
    pmf_flow: PositiveFloat | None = None

    @property
    def flood_flow(self) -> float:
        """The no-failure flow as given."""
        if self.spillway:
            return spillway_flow(self.spillway.width, self.spillway.head, self.spillway.coefficient)
        return self.no_failure_flow

    @model_validator(mode="after")
    def _has_one_flood(self) -> Self:
        if self.spillway and self.no_failure_flow:
            raise ValueError(
                "both 'no_failure_flow' and 'spillway' are given. Keep one; for a spillway and other inflows "
                "together, give their sum as 'no_failure_flow'."
            )
        if self.pmf_flow and self.flood_flow > self.pmf_flow:
            raise ValueError(
                f"the no-failure flow, {self.flood_flow:g} m3/s, is above 'pmf_flow'. Correct one of them."
            )
        return self
