"""The result of a risk analysis. Probabilities are a year; None is not known."""

from collections.abc import Sequence
from dataclasses import dataclass

from geofia.risk.categories import LEVELS, Span, cell_position, level_of, likelihood_of, point_position
from geofia.risk.condition import Score
from geofia.risk.consequence.life_loss import LifeLoss
from geofia.risk.limits import Check, Limit, untested
from geofia.risk.model import Mode, NonBreach, RiskFile
from geofia.risk.trees import Tree
from geofia.warnings import StudyWarning


@dataclass(frozen=True, eq=False)
class ModeRisk:
    given: Mode
    load: str  # As the load spells it; "" for none.
    load_probability: float
    tree: Tree
    loss: LifeLoss | None
    common_cause: float = 1.0

    @property
    def probability(self) -> float | None:
        """As if the dam had no other mode."""
        return None if self.tree.chance is None else self.load_probability * self.tree.chance

    @property
    def adjusted(self) -> float | None:
        """The mode's share of the dam's probability of failure."""
        return None if self.probability is None else self.probability * self.common_cause

    @property
    def annual_life_loss(self) -> float | None:
        return None if self.adjusted is None or self.loss is None else self.adjusted * self.loss.best

    @property
    def likelihood(self) -> Span:
        return self.given.likelihood or likelihood_of(self.probability or 0)

    @property
    def level(self) -> Span:
        return self.given.consequence_level or level_of(self.loss.best if self.loss else 0)

    @property
    def highlighted(self) -> bool:
        """It may be remote, and cost over 1,000 lives. The USBR chapter singles such modes out, wherever they lie."""
        return self.likelihood[0] == 0 and self.level[1] == len(LEVELS) - 1

    @property
    def position(self) -> str:
        """Against the matrix's guidelines: by the numbers where there are both, else by the worst cell."""
        if self.probability is None or self.loss is None:
            return cell_position(self.likelihood[1], self.level[1])
        return point_position(self.probability, self.loss.best)


def non_breach_cells(flood: NonBreach) -> tuple[Span, Span]:
    return flood.likelihood or likelihood_of(flood.aep or 0), flood.consequence_level or level_of(
        flood.life_loss or 0
    )


@dataclass(frozen=True)
class LoadRisk:
    name: str
    probability: float
    upper: float  # The chance of failure, given the load.
    lower: float


@dataclass(frozen=True, eq=False)
class Totals:
    """The dam as it is, or as an option would leave it."""

    modes: Sequence[ModeRisk]
    loads: Sequence[LoadRisk]
    failure_probability: float | None
    failure_probability_lower: float | None
    life_loss: float | None
    life_loss_range: tuple[float, float] | None
    damage: float
    individual_risk: float | None
    individual_is_upper_bound: bool
    most_at_risk: str | None  # A place's id.
    fn_curve: Sequence[tuple[float, float]]
    probability_complete: bool
    complete: bool  # Else life loss, individual risk and the F-N curve are lower bounds.


@dataclass(frozen=True, eq=False)
class OptionRisk:
    """Money is in the file's currency. Costs per life are None where no life is saved."""

    name: str
    cost: float
    annual_cost: float
    after: Totals
    lives_saved: float
    damage_avoided: float
    cost_per_life: float | None
    adjusted_cost_per_life: float | None
    proportion_factor: float | None
    adjusted_proportion_factor: float | None
    justification: (
        tuple[str, str] | None
    )  # For risks just below the limit, and just above broadly acceptable.
    verdict: str  # Of all the limits together.


@dataclass(frozen=True, eq=False)
class Risk:
    file: RiskFile
    totals: Totals
    limits: Sequence[Limit]
    checks: Sequence[Check]
    options: Sequence[OptionRisk]  # The cheapest life saved first.
    scores: Sequence[Score]
    warnings: Sequence[StudyWarning]

    @property
    def untested(self) -> list[str]:
        return untested(self.limits)
