"""Warnings about risk and slope analyses."""

from geofia.warnings.kind import Kind, Weight

KINDS: dict[str, Kind] = {
    "assessment_warnings": Kind(
        Weight.RATING,
        "The assessment's warnings",
        "Those that could change its rating bear on life loss too.",
    ),
    "people_unknown": Kind(
        Weight.RATING,
        "People not counted",
        "An exposed place lacks its numbers, so life loss is a lower bound.",
    ),
    "warning_assumed": Kind(
        Weight.RATING,
        "No warning time",
        "No one is taken to be warned of the failure.",
    ),
    "flood_warning_assumed": Kind(
        Weight.RATING,
        "The flood's own warning assumed",
        "People whom the flood alone endangers are taken to have over an hour's warning of it. Give "
        "flood_warning_minutes.",
    ),
    "breach_time_assumed": Kind(
        Weight.RATING,
        "The time of the breach assumed",
        "It is taken to begin as its water first reaches people. Give the scenario a failure_time.",
    ),
    "breach_after_arrival": Kind(
        Weight.RATING,
        "Water before the breach",
        "The breach is later than the first arrival. Check that both count from the model's time zero.",
    ),
    "no_arrival_time": Kind(
        Weight.RATING,
        "No arrival time",
        "The water is taken to reach such places at once.",
    ),
    "excluded_places": Kind(
        Weight.RATING,
        "Excluded people endangered",
        "They count in life loss unless count_excluded is false.",
    ),
    "high_severity": Kind(
        Weight.RATING,
        "A flood of high severity",
        "The source does not say how many escape one when warned, so none do.",
    ),
    "road_users_only": Kind(
        Weight.RATING,
        "Only road users at risk",
        "Individual risk does not count them.",
    ),
    "individual_risk_bound": Kind(
        Weight.RATING,
        "Individual risk is an upper bound",
        "A mode gives life_loss with no fatality_rate.",
    ),
    "category_only": Kind(
        Weight.RATING,
        "A mode left out of the totals",
        "It is given only by category.",
    ),
    "flood_gap": Kind(
        Weight.RATING,
        "Floods with no load",
        "They add no risk.",
    ),
    "load_unused": Kind(
        Weight.RATING,
        "A load with no mode",
        "It adds no risk.",
    ),
    "chute_not_credible": Kind(
        Weight.RATING,
        "The chute cannot overtop",
        "That needs more head than the reservoir has, so its probability is 0.",
    ),
    "chute_beyond_floods": Kind(
        Weight.RATING,
        "The chute outlasts the floods listed",
        "It takes the rarest one's probability, as an upper bound.",
    ),
    "slope_warnings": Kind(
        Weight.RATING,
        "The slope analysis's warnings",
        "They bear on the mode that uses it.",
    ),
    "slide_beyond_model": Kind(
        Weight.RATING,
        "A slide beyond the model",
        "The mode uses a slope case whose probability is only remote.",
    ),
    "rain_every_year": Kind(
        Weight.RATING,
        "The slope's rain falls every year",
        "Its load has a probability of 1. Give a load with that rain's annual probability.",
    ),
    "slide_is_breach": Kind(
        Weight.RATING,
        "Every slide breaches the dam",
        "The mode has no events after its slope case.",
    ),
    "no_lives_saved": Kind(
        Weight.RATING,
        "An option saves no lives",
        "It has no cost per life.",
    ),
    "condition_incomplete": Kind(
        Weight.RATING,
        "Features not scored",
        "The condition scores are lower bounds.",
    ),
    "not_converged": Kind(
        Weight.RATING,
        "No index for the block",
        "FORM found no design point. Often the uncertain values cannot make that face slide.",
    ),
    "slides_at_mean": Kind(
        Weight.RATING,
        "The face slides at the mean values",
        "The factor of safety is below 1. If the dam has stood in that state, the inputs are wrong.",
    ),
    "circle_is_weaker": Kind(
        Weight.RATING,
        "A slip circle governs",
        "Its index is over 0.15 below the block's. Confirm it by a full slip analysis.",
    ),
    "circle_not_found": Kind(
        Weight.RATING,
        "No index for slip circles",
        "The block's alone is given.",
    ),
    "beyond_model": Kind(
        Weight.NOTE,
        "Beyond what the slope model can tell",
        "The index is above 4.75. Read the probability only as remote.",
    ),
    "form_differs": Kind(
        Weight.RATING,
        "FORM and Monte Carlo differ",
        "They are over 0.15 apart in the block's index.",
    ),
    "form_unchecked": Kind(
        Weight.RATING,
        "FORM is unchecked",
        "Fewer than 10 Monte Carlo draws counted, in effect. Raise samples.",
    ),
    "truncated_at_zero": Kind(
        Weight.RATING,
        "A distribution is truncated",
        "Cutting it at 0 removes over 1% of it.",
    ),
    "overtopping_possible": Kind(
        Weight.RATING,
        "Water above the crest",
        "It is so in over 0.1% of draws, which are assessed with it at the crest.",
    ),
    "strength_is_certain": Kind(
        Weight.RATING,
        "Strength has no uncertainty",
        "Cohesion or the friction angle has no sd, so the probabilities may be far too small.",
    ),
}
