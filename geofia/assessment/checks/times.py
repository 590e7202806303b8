"""Warnings about when a run ends, and what its times count from."""

from collections.abc import Iterator

import numpy as np

from geofia.assessment.scenario import Judged, Outcome
from geofia.errors import some
from geofia.guideline.flags import Flag, has
from geofia.warnings import StudyWarning, Weight


def ending_warnings(outcome: Outcome) -> Iterator[StudyWarning]:
    """The places and roads that rising water could yet reach carry the flag that opens the range."""
    flags = np.append(outcome.places.flags, outcome.roads.table["flags"] if outcome.roads else []).astype(int)
    runs = (
        (outcome.pair.failure, has(flags, Flag.STILL_RISING).any(), "so its peaks are too low"),
        (outcome.pair.no_failure, outcome.par > 0, "so the failure's effect may be overstated"),
    )
    for measured, matters, consequence in runs:
        if measured and (share := measured.ending.rising):
            part = f"{share:.0%}" if share >= 0.01 else "under 1%"
            message = (
                f"{measured.run.water.name} ends while the water is still rising, in {part} of its wet cells, "
                f"{consequence}. Run the model until the water has peaked everywhere."
            )
            yield StudyWarning("run_ends_rising", message, weight=Weight.RATING if matters else Weight.NOTE)
    failure, hour = outcome.pair.failure.run, outcome.scenario.failure_time
    if hour and failure.series and 60 * hour >= failure.series.minutes[-1]:
        message = (
            f"'{outcome.scenario.name}' fails at hour {hour:g}, but its run ends at hour "
            f"{failure.series.minutes[-1] / 60:.4g}. Give failure_time in hours, or run the model for longer."
        )
        yield StudyWarning("failure_after_run", message)


def time_warnings(judged: Judged) -> Iterator[StudyWarning]:
    unset = [
        f"'{each.scenario.name}'"
        for each in judged.outcomes
        if each.scenario.failure_time is None and each.pair.no_failure and not each.scenario.breach
        if each.pair.failure.run.arrival or each.pair.failure.run.peak_time
    ]
    if unset:
        message = (
            f"{some(unset)}: with no failure_time, times run from the model's time zero, not from the breach."
        )
        yield StudyWarning("no_failure_time", message, len(unset))
    found = [each.roads.timed_under_deck for each in judged.outcomes if each.roads]
    if judged.network and len(names := judged.network.names[np.any(found, axis=0)]):
        message = (
            f"{some(names)}: the duration grid times the water on the ground beneath the deck, so the measured "
            "minutes are too long. Give hazard_minutes, or a run with time steps."
        )
        yield StudyWarning("timed_under_deck", message, len(names))
