"""What an upgrade costs for each life that it saves [thesis, 8.1.1.2; UK guide's erratum, Box 10.1]."""

from bisect import bisect_right
from collections.abc import Sequence

from geofia.risk.findings import OptionRisk, Totals
from geofia.risk.likelihood import settled
from geofia.risk.limits import Check
from geofia.risk.model import Alarp, Option

JUSTIFICATIONS = ("very_strong", "strong", "moderate", "poor")
# Tables 8.1 and 8.2, in Australian dollars of 2003.
NEAR_LIMIT = (5e6, 20e6, 100e6)
NEAR_ACCEPTABLE = (1.5e6, 6e6, 30e6)


def justification(cost_per_life: float) -> tuple[str, str]:
    cost = settled(cost_per_life)
    return JUSTIFICATIONS[bisect_right(NEAR_LIMIT, cost)], JUSTIFICATIONS[bisect_right(NEAR_ACCEPTABLE, cost)]


def appraise(
    option: Option, alarp: Alarp, before: Totals, after: Totals, checks: Sequence[Check]
) -> OptionRisk:
    """The thesis works in annual values and the UK guide in present values; the ratio is the same."""
    saved = settled(before.life_loss or 0) - settled(after.life_loss or 0)
    avoided = before.damage - after.damage
    a_year = option.cost / alarp.present_value_factor + option.annual_cost
    plain = adjusted = factor = adjusted_factor = rating = None
    if saved > 0:
        plain, adjusted = max(a_year, 0) / saved, max(a_year - avoided, 0) / saved
        if alarp.value_of_life:
            factor, adjusted_factor = plain / alarp.value_of_life, adjusted / alarp.value_of_life
        if alarp.currency.upper() in ("AUD", "A$"):
            rating = justification(adjusted)
    verdicts = {one.verdict for one in checks} or {"unknown"}
    return OptionRisk(
        name=option.name,
        cost=option.cost,
        annual_cost=option.annual_cost,
        after=after,
        lives_saved=saved,
        damage_avoided=avoided,
        cost_per_life=plain,
        adjusted_cost_per_life=adjusted,
        proportion_factor=factor,
        adjusted_proportion_factor=adjusted_factor,
        justification=rating,
        verdict=next(word for word in ("exceeds", "unknown", "within") if word in verdicts),
    )


def ranked(options: Sequence[OptionRisk]) -> list[OptionRisk]:
    """The cheapest life first; on a tie, the most lives. Options that save none come last."""
    return sorted(
        options, key=lambda one: (one.lives_saved <= 0, one.adjusted_cost_per_life or 0, -one.lives_saved)
    )
