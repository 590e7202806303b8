"""The content of risk.json. `docs/guides/risk.md` describes each key."""

from typing import Any

from geofia import __version__
from geofia.risk.categories import LIKELIHOODS, Span
from geofia.risk.findings import ModeRisk, OptionRisk, Risk, Totals, non_breach_cells
from geofia.risk.model import Categorised
from geofia.risk.piping import erosion_class
from geofia.risk.screening import chute_flow

RISK_FORMAT = 1


def summarise(risk: Risk) -> dict[str, Any]:
    totals = risk.totals
    return {
        "format": RISK_FORMAT,
        "geofia": __version__,
        "name": risk.file.settings.name,
        **_totals(totals),
        "loads": [
            {
                "name": load.name or None,
                "probability": load.probability,
                "conditional_upper": load.upper,
                "conditional_lower": load.lower,
            }
            for load in totals.loads
        ],
        "modes": [_mode(mode) for mode in totals.modes],
        "limits": [one._asdict() for one in risk.checks],
        "untested": risk.untested,
        "options": [_option(option) for option in risk.options],
        "non_breach": [
            {"name": flood.name, "aep": flood.aep, "life_loss": flood.life_loss}
            | _categories(flood, *non_breach_cells(flood))
            for flood in risk.file.non_breach
        ],
        "condition": [score._asdict() for score in risk.scores],
        "warnings": [warning.record for warning in risk.warnings],
    }


def _totals(totals: Totals) -> dict[str, Any]:
    return {
        "complete": totals.complete,
        "annual_failure_probability": totals.failure_probability,
        "annual_failure_probability_lower": totals.failure_probability_lower,
        "annual_life_loss": totals.life_loss,
        "annual_life_loss_range": totals.life_loss_range,
        "individual_risk": totals.individual_risk,
        "individual_risk_is_upper_bound": totals.individual_is_upper_bound,
        "most_at_risk": totals.most_at_risk,
        "fn_curve": totals.fn_curve,
    }


def _categories(given: Categorised, likelihood: Span, level: Span) -> dict[str, Any]:
    return {
        "likelihood": LIKELIHOODS[likelihood[1]],
        "likelihood_lowest": LIKELIHOODS[likelihood[0]],
        "likelihood_confidence": given.likelihood_confidence,
        "consequence_level": level[1],
        "consequence_level_lowest": level[0],
        "consequence_confidence": given.consequence_confidence,
    }


def _mode(mode: ModeRisk) -> dict[str, Any]:
    given, loss = mode.given, mode.loss
    parts = ("low", "high", "day", "night", "no_failure")
    return {
        "name": given.name,
        "load": mode.load or None,
        "conditional_probability": mode.tree.chance,
        "probability": mode.probability,
        "adjusted_probability": mode.adjusted,
        "life_loss": loss.best if loss else None,
        **{f"life_loss_{part}": getattr(loss, part) if loss else None for part in parts},
        "annual_life_loss": mode.annual_life_loss,
        **_categories(given, mode.likelihood, mode.level),
        "position": mode.position,
        "highlighted": mode.highlighted,
        "events": [{"name": name, "probability": chance} for name, chance in mode.tree.steps],
        **({"chute": chute_flow(given.chute)._asdict()} if given.chute else {}),
        **({"filter": erosion_class(given.piping.filter)} if given.piping and given.piping.filter else {}),
    }


def _option(option: OptionRisk) -> dict[str, Any]:
    near_limit, near_acceptable = option.justification or (None, None)
    figures = {key: value for key, value in vars(option).items() if key not in ("after", "justification")}
    ratings = {"justification_near_limit": near_limit, "justification_near_acceptable": near_acceptable}
    return figures | ratings | _totals(option.after)
