"""Times as an emergency plan needs them: minutes from the failure. `method.md`, "Timing"."""

import numpy as np

from geofia.study.model import Scenario


def from_failure(minutes: np.ndarray, scenario: Scenario) -> np.ndarray:
    """Of minutes from the model's time zero. They stay so where the scenario gives no `failure_time`."""
    return minutes - 60 * (scenario.failure_time or 0)


def time_origin(scenario: Scenario) -> str:
    """What `from_failure` counts from, in words."""
    return "the model's time zero" if scenario.failure_time is None else "the failure"
