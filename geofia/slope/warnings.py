"""What the engineer must know before relying on a slope study's probabilities."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtr

from geofia.errors import some
from geofia.slope.analysis import HIGHEST_TOLD, Case
from geofia.slope.model import SlopeStudy
from geofia.slope.variables import JointDistribution, at_score
from geofia.warnings import StudyWarning, counted

# In the index. Near 3 it is a factor of about 1.6 in the probability.
FORM_TOLERANCE = 0.15
# Truncation that removes less of a distribution than this hardly moves it.
NOTABLE_TRUNCATION = 0.01
# Draws that test for overtopping, and the share of them that is worth a warning.
OVERTOPPING_DRAWS, NOTABLE_OVERTOPPING = 20_000, 0.001


def case_codes(case: Case) -> list[str]:
    """The codes of the warnings that concern one case."""
    circle, simulated = case.factor_of_safety_circle, case.beta_monte_carlo
    lower = np.inf if case.beta_circle is None else case.beta_circle
    holds = {
        "not_converged": case.beta is None,
        "slides_at_mean": case.factor_of_safety < 1,
        "beyond_model": case.beyond_model,
        "circle_is_weaker": not case.beyond_model
        and lower < (np.inf if case.beta is None else case.beta - FORM_TOLERANCE),
        "circle_not_found": circle is None or (case.beta_circle is None and not case.beyond_model),
        "form_unchecked": case.beta is not None and simulated is None,
        "form_differs": case.beta is not None
        and simulated is not None
        and abs(case.beta - simulated) > FORM_TOLERANCE,
    }
    return [code for code, concerns in holds.items() if concerns]


def slope_warnings(study: SlopeStudy, cases: Sequence[Case]) -> list[StudyWarning]:
    concerned: dict[str, list[Case]] = {}
    for case in cases:
        for code in case_codes(case):
            concerned.setdefault(code, []).append(case)
    warnings = [_about_cases(code, these) for code, these in concerned.items()]
    return [*warnings, *_about_inputs(study)]


def _about_cases(code: str, cases: Sequence[Case]) -> StudyWarning:
    if code == "circle_is_weaker":
        worst = min(cases, key=lambda case: case.beta_circle or 0)
        message = (
            "a slip circle is likelier to fail than the sliding block, so its probability is the one given. Its "
            f"lowest index is {worst.beta_circle:.2f}, in '{worst.name}'. The times to the limit are the block's, "
            "and so too long. Confirm these cases by a full slip analysis."
        )
    else:
        message = {
            "not_converged": "the search for the likeliest failure did not converge, so there is no "
            "probability for the block. The uncertain values may be unable to bring the face to the point of sliding.",
            "slides_at_mean": "the face slides at the mean values. If the dam has stood in that state, the "
            "inputs are wrong.",
            "circle_not_found": "no index could be found for slip circles, so the block's alone is given.",
            "beyond_model": f"the index is above {HIGHEST_TOLD}, which is beyond what the model can tell. Read the "
            "probability only as remote.",
            "form_unchecked": "too few Monte Carlo draws counted to check FORM. Raise 'samples'.",
            "form_differs": f"FORM and Monte Carlo differ by more than {FORM_TOLERANCE} in the index. "
            "Trust Monte Carlo's where its standard error is small.",
        }[code]
        message += f" See {some((repr(case.name) for case in cases), 3)}."
    return StudyWarning(code, f"In {counted(len(cases), 'case')}, {message}", len(cases))


def _about_inputs(study: SlopeStudy) -> Iterator[StudyWarning]:
    for name in study.uncertain:
        variable = study.variables[name]
        negative = ndtr(-variable.mean / variable.sd)
        if variable.distribution == "normal" and negative > NOTABLE_TRUNCATION:
            yield StudyWarning(
                "truncated_at_zero",
                f"{name} would be negative in {negative:.0%} of draws, so it is truncated at 0. That raises "
                f"its median from {variable.mean:g} to {at_score(variable, np.zeros(1))[0]:.3g}.",
            )
    draws = np.random.default_rng(study.settings.seed).standard_normal(
        (OVERTOPPING_DRAWS, len(study.uncertain))
    )
    values = JointDistribution.of(study).values(draws)
    if (share := np.mean(values["water_depth"] > values["height"])) > NOTABLE_OVERTOPPING:
        yield StudyWarning(
            "overtopping_possible",
            f"The water is above the crest in {share:.1%} of draws. They are assessed with it at the crest: "
            "overtopping is another failure mode, and is not in these probabilities.",
        )
    if fixed := [name for name in ("cohesion", "friction_angle") if _fixed(study, name)]:
        yield StudyWarning(
            "strength_is_certain",
            f"No 'sd' is given for {' or '.join(fixed)}. Strength is usually the largest uncertainty, so the "
            "probabilities may be far too small.",
            len(fixed),
        )


def _fixed(study: SlopeStudy, name: str) -> bool:
    return study.variables[name].mean > 0 and name not in study.uncertain
