"""The flood with the highest PAR, modelled or not [2.4.3, Table 8]. An estimate: it widens the range, never the PAR."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geofia.assessment.certainty.between_floods import SLACK, STEPS, Gap, gap_between
from geofia.assessment.certainty.bounds import Bounded
from geofia.assessment.place_outcome import PlaceOutcome, dry_places
from geofia.assessment.result import CriticalFlood
from geofia.assessment.scenario import Judged
from geofia.guideline.rating import aep_words, par_words, rate, rating_rank, rating_words, rough_par_words
from geofia.guideline.roads import road_par
from geofia.guideline.thresholds import RISE_MM, Status, thousandths
from geofia.warnings import StudyWarning


class _Flood(NamedTuple):
    """One no-failure run with its worst failure. The first of a series is the sunny day, or no water at all."""

    scenario: Bounded | None
    places: PlaceOutcome
    greatest_rise: np.ndarray
    flow: float  # NaN where it is not given, like the AEP.
    aep: float

    @property
    def name(self) -> str:
        return self.scenario.outcome.scenario.name if self.scenario else ""

    @property
    def par(self) -> float:
        return self.scenario.outcome.par if self.scenario else 0.0


@dataclass(frozen=True, eq=False)
class Missed:
    """What the floods that were not modelled add to the range."""

    high: float  # The most people that one could put at risk; 0 if no flood was missed.
    high_buildings: float
    as_counted: float  # The same, if everyone in doubt is as the study has them.
    places: np.ndarray  # Positions of those at risk in the flood of `high`.
    crossed: np.ndarray  # Positions of those whose own critical flood was missed.


class _Estimate(NamedTuple):
    small: _Flood
    large: _Flood
    gap: Gap
    par: np.ndarray  # At each step.
    missed: Missed


def _series(judged: Judged, scenarios: Sequence[Bounded]) -> list[_Flood]:
    """From no flood to the largest: by flow, else by AEP, else by the water itself."""
    by_run: dict[object, list[Bounded]] = {}
    for each in scenarios:
        before = each.outcome.pair.no_failure
        by_run.setdefault(before.run if before else None, []).append(each)
    floods = {run: _worst_of(group) for run, group in by_run.items()}
    dry = dry_places(len(judged.places.ids))
    sunny = floods.pop(None, _Flood(None, dry, dry.clearing_dv, 0, 1))._replace(flow=0, aep=1)
    by_flow, by_aep = (
        not np.isnan([getattr(each, key) for each in floods.values()]).any() for key in ("flow", "aep")
    )

    def size(flood: _Flood) -> tuple[float, float]:
        stated = flood.flow if by_flow else -flood.aep if by_aep else 0
        return stated, float(np.nansum(np.maximum(flood.places.no_failure.over_ground, 0)))

    return [sunny, *sorted(floods.values(), key=size)]


def _worst_of(group: Sequence[Bounded]) -> _Flood:
    worst = max(
        group, key=lambda each: (each.outcome.par, np.nansum(each.outcome.places.failure.over_ground))
    )
    rises = [
        each.outcome.places.failure.over_plinth - each.outcome.places.no_failure.over_plinth for each in group
    ]
    flow = next((each.outcome.flow for each in group if each.outcome.flow is not None), np.nan)
    aep = next((each.outcome.scenario.aep for each in group if each.outcome.scenario.aep), np.nan)
    return _Flood(worst, worst.outcome.places, np.fmax.reduce(rises), flow, aep)


def _roads_between(small: _Flood, large: _Flood) -> tuple[np.ndarray, float, float, bool]:
    """Road PAR at each step; the most that it could be, as counted and at all; and if a road's flood was missed."""
    assert large.scenario is not None
    after, found = large.scenario.rated_roads, large.scenario.outcome.roads
    if after is None or found is None:
        return np.zeros(STEPS + 1), 0, 0, False
    before, table = small.scenario.roads if small.scenario else None, found.table
    par, high = (before.par, before.high) if before else (np.zeros(len(table)),) * 2
    crossed = (table["status"] == Status.ALREADY_FLOODED).to_numpy()
    if small.scenario and small.scenario.outcome.roads:
        crossed = (
            crossed & (small.scenario.outcome.roads.table["status"] != Status.ALREADY_FLOODED).to_numpy()
        )
    adds = thousandths((table["depth"] - table["depth_no_failure"]).to_numpy()) >= RISE_MM
    people = np.nan_to_num(road_par(table["aadt"], table["people_per_vehicle"], table["hazard_minutes"]))
    # A road that is at risk in the smaller flood keeps that flood's minutes: in the larger it is cut for longer anyway.
    own = np.where(crossed & adds & (par == 0), people, 0)
    return (
        np.linspace(par.sum(), after.par.sum(), STEPS + 1),
        float(np.maximum.reduce([par, after.par, own]).sum()),
        float(np.maximum.reduce([high, after.high, own]).sum()),
        bool((crossed & ((own > 0) | (par > 0))).any()),
    )


def _estimate(judged: Judged, small: _Flood, large: _Flood) -> _Estimate:
    places = judged.places
    gap = gap_between(places, small.places, large.places, large.greatest_rise)
    roads, roads_counted, roads_high, road_crossed = _roads_between(small, large)
    par = np.round(gap.totals(places.population) + roads, 3)
    par[0], par[-1] = small.par, large.par
    missed = Missed(0, 0, 0, gap.rows[:0], gap.rows[:0])
    if gap.crossed.any() or road_crossed:
        high = gap.totals(places.population_high, SLACK)
        missed = Missed(
            high=high.max() + roads_high,
            high_buildings=high.max(),
            as_counted=gap.totals(places.population, SLACK).max() + roads_counted,
            places=gap.rows[gap.at(int(high.argmax()), SLACK)],
            crossed=gap.rows[gap.crossed],
        )
    else:  # No one drops out as the flood grows, so nothing between is worse than the two.
        par = np.minimum(par, max(small.par, large.par))
    return _Estimate(small, large, gap, par, missed)


def _aim(estimate: _Estimate) -> tuple[int, int | None]:
    """The step to model, and the position in the gap of a place at which to name its level."""
    gap, inner = estimate.gap, estimate.par[1:-1]
    best = np.flatnonzero(inner == inner.max()) + 1
    plateau = max(np.split(best, np.flatnonzero(np.diff(best) > 1) + 1), key=len)
    step = int(plateau[len(plateau) // 2])
    among = np.flatnonzero(gap.crossed & gap.at(step))
    if not len(among):
        return step, None
    start, end = gap.no_failure[:, among]
    deepest = np.argmax(start + (end - start) * step / STEPS)
    under_plinth = int(np.floor(STEPS * start[deepest] / (start[deepest] - end[deepest]) + 1e-3))
    return under_plinth if under_plinth in plateau else step, int(among[deepest])


def _to_model(judged: Judged, estimate: _Estimate, curve: dict[str, np.ndarray]) -> CriticalFlood:
    small, large, gap = estimate.small, estimate.large, estimate.gap
    step, where = _aim(estimate)
    flow, aep = (float(each[step]) for each in _axes(small, large))
    sizes = [] if np.isnan(flow) else [f"about {float(f'{flow:.2g}'):,g} m3/s"]
    sizes += [f"about {aep_words(aep, figures=2)}"] if small.aep < 1 and aep > 0 else []
    size = f" of {', or '.join(sizes)}," if sizes else ""
    which = f"between '{small.name}' and" if small.flow != 0 else "smaller than that of"
    advice, place, level = f"Model a flood{size} {which} '{large.name}'.", None, np.nan
    if where is not None:
        row, (start, end) = gap.rows[where], gap.no_failure[:, where]
        depth, place = start + (end - start) * step / STEPS, str(judged.places.ids.iloc[row])
        level = round(float(large.places.no_failure.water.level[row] - end + depth), 2)
        stands = f"{abs(depth):.2f} m {'over' if depth > 0 else 'under'} the plinth"
        advice += f" Without failure, aim for {'water ' + stands if np.isnan(level) else f'a level of {level:.2f} m'}"
        advice += f" at {place}."
    par, worst = float(estimate.par[step]), judged.critical.par
    if par > worst:
        advice += f" Its PAR would be {rough_par_words(par, worst)}"
    else:
        advice += f" Its PAR could be up to {rough_par_words(estimate.missed.as_counted, worst)}"
    advice += f", against {par_words(worst)} in the worst scenario modelled."
    return CriticalFlood(
        _known(aep), _known(flow), _known(level), place, par, rate(par), _mode(large), False, advice, **curve
    )


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _mode(flood: _Flood) -> str:
    return flood.scenario.outcome.scenario.failure_mode if flood.scenario else ""


def _axes(small: _Flood, large: _Flood) -> tuple[np.ndarray, np.ndarray]:
    """The flow and the AEP at each step. The water is taken to follow the flow, or without flows, log AEP."""
    share = np.linspace(0, 1, STEPS + 1)
    flow, aep = small.flow + share * (large.flow - small.flow), small.aep * (large.aep / small.aep) ** share
    if (
        small.flow > 0 and large.flow > small.flow
    ):  # Flows grow about evenly in their logarithm with that of the AEP.
        aep = small.aep * (large.aep / small.aep) ** (
            np.log(flow / small.flow) / np.log(large.flow / small.flow)
        )
    return flow, aep


def critical_flood(judged: Judged, scenarios: Sequence[Bounded]) -> tuple[CriticalFlood | None, Missed]:
    floods = _series(judged, scenarios)
    estimates = [_estimate(judged, small, large) for small, large in pairwise(floods)]
    none = np.empty(0, int)
    # The simplified method's own search for the worst case has tried the floods between.
    searched = any(each.breach and each.breach.worst_case for each in judged.study.scenarios)
    gaps = [] if searched else [each.missed for each in estimates]
    missed = Missed(
        high=max((each.high for each in gaps), default=0),
        high_buildings=max((each.high_buildings for each in gaps), default=0),
        as_counted=max((each.as_counted for each in gaps), default=0),
        places=max(gaps, key=lambda each: each.high).places if gaps else none,
        crossed=np.unique(np.concatenate([none, *(each.crossed for each in gaps)])),
    )
    if len(estimates) < 2 and not missed.high:
        return None, missed

    def joined(pieces: Sequence[np.ndarray]) -> np.ndarray:
        return np.concatenate([pieces[0][:1], *(piece[1:] for piece in pieces)])

    flows, aeps = zip(*(_axes(each.small, each.large) for each in estimates), strict=True)
    curve = {
        "curve_flow": joined(flows),
        "curve_aep": joined(aeps),
        "curve_par": joined([e.par for e in estimates]),
    }
    worst = judged.critical.par
    likeliest = max(estimates, key=lambda each: each.par[1:-1].max())
    widest = max(estimates, key=lambda each: each.missed.as_counted)
    if rating_rank(missed.as_counted) > rating_rank(max(worst, likeliest.par.max())):
        return _to_model(judged, widest, curve), missed
    if not searched and likeliest.par[1:-1].max() > worst:
        return _to_model(judged, likeliest, curve), missed
    flood = max(floods[1:], key=lambda each: each.par)
    advice = (
        f"No flood between the modelled ones is estimated to be worse than '{judged.critical.scenario.name}'."
    )
    aep, flow = _known(flood.aep), _known(flood.flow)
    return CriticalFlood(
        aep, flow, None, None, flood.par, rate(flood.par), _mode(flood), True, advice, **curve
    ), missed


def critical_flood_warnings(
    judged: Judged, peak: CriticalFlood | None, missed: Missed
) -> Iterator[StudyWarning]:
    if peak is None:
        return
    worst = judged.critical
    if not peak.modelled and rate(max(missed.as_counted, worst.par)) != rate(worst.par):
        words = rating_words(rate(missed.as_counted))
        yield StudyWarning(
            "critical_flood_rating", f"A flood that was not modelled may make the dam {words}. {peak.advice}"
        )
    if not peak.modelled or peak.par == 0 or len(peak.curve_par) <= STEPS + 1:
        return
    kinds = {each.kind for each in judged.study.scenarios}
    has_sunny_day = any(each.pair.no_failure is None for each in judged.outcomes)
    ends = {
        "critical_flood_smallest": (
            peak.curve_par[STEPS] == peak.par and not has_sunny_day,
            "smallest",
            "smaller",
        ),
        "critical_flood_largest": (
            peak.curve_par[-1] == peak.par and "pmf" not in kinds,
            "largest",
            "larger",
        ),
    }
    for code, (applies, which, further) in ends.items():
        if applies:
            message = (
                f"The flood with the highest PAR is the {which} modelled. "
                f"A {further} one may put more people at risk: model it, if there can be one."
            )
            yield StudyWarning(code, message)
