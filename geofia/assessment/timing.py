"""Times as an emergency plan needs them: minutes from the failure. `method.md`, "Timing"."""

import numpy as np

from geofia.study.model import Scenario


def from_failure(minutes: np.ndarray, scenario: Scenario) -> np.ndarray:
    """Of minutes from the model's time zero. They stay so where the scenario gives no `failure_time`."""
    return minutes - 60 * (scenario.failure_time or 0)
