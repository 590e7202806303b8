"""The flow out of a reservoir through a growing breach: a level pool, no inflow and no tailwater."""

from collections.abc import Sequence

import numpy as np
from scipy.integrate import solve_ivp

from geofia.breach.size import GRAVITY, Opening

# Critical flow over a broad crest, in SI units: through a rectangle, and through a V.
RECTANGLE = (2 / 3) ** 1.5 * GRAVITY**0.5
VEE = 0.8**2.5 * (GRAVITY / 2) ** 0.5
# A pool with upright sides never quite empties, so routing stops with this share left.
DREGS = 1e-3
# Rows are evenly spaced, as HEC-RAS needs, at the longest of these that resolves the fastest breach.
SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600)
ROWS_PER_EMPTYING = 100
MOST_ROWS = 20_000
_FINE = 20_001


def route(opening: Opening, volume: float, head: float, shape: float) -> tuple[np.ndarray, np.ndarray]:
    """Seconds from the start of the breach, and the flow in m3/s.

    The pool holds volume * (depth / head) ** shape m3. The breach grows from the crest at a steady rate in
    depth and in bottom width.
    """
    forming = opening.hours * 3600

    def flow(seconds: np.ndarray, left: np.ndarray) -> np.ndarray:
        grown = np.minimum(seconds / forming, 1) if forming else 1.0
        over = np.maximum(head * np.maximum(left, 0) ** (1 / shape) - opening.height * (1 - grown), 0)
        return RECTANGLE * opening.bottom_width * grown * over**1.5 + VEE * opening.side_slope * over**2.5

    def empty(seconds: float, left: np.ndarray) -> float:
        return float(left[0] - DREGS)

    empty.terminal = True  # type: ignore[attr-defined]
    start = forming * max(1 - head / opening.height, 0)  # When the floor comes down to the water.
    solution = solve_ivp(
        lambda seconds, left: -flow(seconds, left) / volume,
        (start, np.inf),
        [1.0],
        method="LSODA",
        events=empty,
        dense_output=True,
        rtol=1e-8,
        atol=1e-11,
        first_step=1e-3,
    )
    seconds = np.unique(np.r_[np.linspace(start, solution.t[-1], _FINE), solution.t])
    return seconds, flow(seconds, solution.sol(seconds)[0])


def tabulate(routed: Sequence[tuple[np.ndarray, np.ndarray]], volume: float) -> tuple[np.ndarray, np.ndarray]:
    """Even times in seconds, and a column of flows for each breach.

    Each column ends at 0, and is scaled so that straight lines between its rows release exactly `volume`.
    """
    fastest = min(volume / flow.max() for _, flow in routed)
    longest = max(seconds[-1] for seconds, _ in routed)
    step: float = max([SECONDS[0], *(step for step in SECONDS if step <= fastest / ROWS_PER_EMPTYING)])
    latest = max(seconds[flow.argmax()] for seconds, flow in routed)
    step = max(step, np.ceil(4 * latest / MOST_ROWS))  # A long tail may be cut off, but never a peak.
    times = np.arange(min(np.ceil(longest / step) + 2, MOST_ROWS)) * step
    flows = np.column_stack([np.interp(times, seconds, flow, left=0, right=0) for seconds, flow in routed])
    flows[-1] = 0
    return times, flows * volume / np.trapezoid(flows, times, axis=0)
