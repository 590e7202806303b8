"""When the model has each road hazardous, and for how long."""

from typing import NamedTuple

import numpy as np

from geofia.assessment.measure import Measured
from geofia.assessment.roads.network import Network
from geofia.guideline.roads import VEHICLE_LIMITS, hazardous, over_deck
from geofia.sampling.roads import RunAlongLines, highest_by, lowest_by
from geofia.sampling.steps import share_to


class Closures(NamedTuple):
    """By road, in the run's own minutes. NaN where the run does not say."""

    minutes: np.ndarray
    closes: np.ndarray
    opens: np.ndarray  # NaN too if it is still cut.
    still_cut: np.ndarray
    from_duration: np.ndarray  # The minutes are those of a duration grid.


def measure_closures(
    failure: Measured, network: Network, pieces: np.ndarray, deck: np.ndarray, dry_before: np.ndarray
) -> Closures:
    """While any of these pieces of each road is hazardous: from the run's steps, or else from its grids."""
    along, vehicle, size = failure.roads, network.settings.vehicle, len(network.names)
    assert along is not None
    road = network.road[along.pieces.feature[pieces]]
    duration = highest_by(road, along.values("duration", pieces), size)
    if failure.run.series is not None and len(pieces):
        found = failure.store.arrays(
            [failure.run],
            ("closures", along.pieces.name, pieces, road, deck, vehicle, size),
            lambda: _from_steps(along, pieces, road, deck, vehicle, size),
        )
        minutes, closes, opens, still_cut = (found[key] for key in Closures._fields[:4])
    else:
        # An arrival grid times the failure's water only on ground that the flood alone leaves dry.
        arrival = np.where(dry_before & np.isnan(deck), along.values("arrival", pieces), np.nan)
        closes = lowest_by(road, arrival, size)
        opens = highest_by(road, arrival + along.values("duration", pieces), size)
        minutes, still_cut = np.zeros(size), np.zeros(size, bool)
    from_duration = ~(minutes > 0) & (duration > 0)
    minutes = np.where(from_duration, duration, minutes).round(1)
    return Closures(np.where(minutes > 0, minutes, np.nan), closes, opens, still_cut, from_duration)


def _from_steps(
    along: RunAlongLines, pieces: np.ndarray, road: np.ndarray, deck: np.ndarray, vehicle: str, size: int
) -> dict[str, np.ndarray]:
    limits = np.array(VEHICLE_LIMITS[vehicle])[:, None] / 1000
    minutes, closes, opens = np.zeros(size), np.full(size, np.nan), np.full(size, np.nan)
    was_closed, earlier = np.zeros(size, bool), None
    for now, water in along.steps(pieces):
        depth, dv = over_deck(*water, deck)
        hazard = np.nan_to_num([depth, dv])
        closed = np.bincount(road[hazardous(depth, dv, vehicle)], minlength=size) > 0
        if earlier is None:
            closes[closed] = now
        else:
            then, before = earlier
            minutes += (now - then) * (closed / 2 + was_closed / 2)  # A change counts for half the step.
            if (closing := closed & np.isnan(closes)).any():
                share = lowest_by(road, np.fmin(*share_to(limits, before, hazard)), size)
                closes[closing] = then + share[closing] * (now - then)
            if (opening := was_closed & ~closed).any():  # The same, with time run backwards.
                share = lowest_by(road, np.fmin(*share_to(limits, hazard, before)), size)
                opens[opening] = now - share[opening] * (now - then)
        was_closed, earlier = closed, (now, hazard)
    opens[was_closed] = np.nan
    return {"minutes": minutes, "closes": closes, "opens": opens, "still_cut": was_closed}
