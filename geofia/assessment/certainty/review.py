"""What a person should check, ranked so that the fewest checks settle the rating."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geofia.assessment.certainty.bounds import Bounded
from geofia.assessment.certainty.critical_flood import Missed
from geofia.assessment.certainty.doubts import Rows, doubtful_bridges_alone, people_doubts
from geofia.assessment.certainty.meanings import MEANINGS, Doubt
from geofia.assessment.result import CriticalFlood
from geofia.assessment.roads.outcome import RoadOutcome
from geofia.assessment.scenario import Judged
from geofia.guideline.range import Range
from geofia.guideline.rating import CATEGORY_2_ABOVE, REFERABLE_FROM, Rating, rate, rating_rank, rating_words
from geofia.guideline.roads import road_par
from geofia.guideline.thresholds import CLOSE_METRES, Status, margin

MOST_CHECKS = 1000  # The list is cut here; its count of checks is not.
COLUMNS = ("rank", "layer", "id", "kind", "question", "people", "address", "decisive")
CLOSE_PLINTH = "close_plinth"


class Review(NamedTuple):
    table: gpd.GeoDataFrame
    needed: pd.DataFrame  # `layer`, `kind` and `id` of every check that it takes to settle the rating.


def _joined(scenario: Bounded, name: str, roads: int) -> np.ndarray:
    """A column of the places, then of the roads. Roads that do not count towards the rating hold nobody."""
    rated = scenario.rated_roads
    return np.concatenate(
        [getattr(scenario.places, name), getattr(rated, name) if rated else np.zeros(roads, int)]
    )


def _until(amounts: np.ndarray, start: float, rank: np.ndarray) -> np.ndarray:
    """The fewest positions whose amounts, all of one sign, bring `start` to the rating of this rank."""
    order = np.argsort(-np.abs(amounts), kind="stable")[: np.count_nonzero(amounts)]
    ranks = rating_rank(start + np.concatenate([[0], amounts[order].cumsum()]))
    reached = ranks >= rank if amounts.sum() > 0 else ranks <= rank
    return order[: int(reached.argmax()) if reached.any() else len(order)]


def _needed(rows: Sequence[Rows], critical: Rows, par: float) -> np.ndarray:
    """The checks that settle the rating if each finds what the study assumes."""
    rank, needed = rating_rank(par), np.zeros(len(critical.par), bool)
    if max(rating_rank(each.low.sum()) for each in rows) < rank:
        needed[_until(critical.par - critical.low, critical.low.sum(), rank)] = True
    if rate(par) == Rating.CATEGORY_2:
        return needed
    for each in rows:
        needed |= np.isinf(each.high)
    for each in sorted(rows, key=lambda each: -each.high[~needed].sum()):
        excess = np.where(needed, 0, each.high - each.par)
        needed[_until(-excess, each.par.sum() + excess.sum(), rank)] = True
    return needed


def _in_missed_flood(judged: Judged, missed: Missed, roads: int) -> Rows:
    """The people in doubt at the places of the missed flood. Everyone else there is one sum, put on the first row."""
    places, size = judged.places, len(judged.places.ids) + roads
    par, high, doubts = np.zeros(size), np.zeros(size), np.zeros(size, int)
    rows = missed.places
    par[rows], high[rows], doubts[rows] = (
        places.population[rows],
        places.population_high[rows],
        people_doubts(places)[rows],
    )
    others = max(missed.as_counted - par.sum(), 0)
    par[0] += others
    high[0] += others
    return Rows(par, np.zeros(size), high, doubts)


def _close_plinths(judged: Judged) -> tuple[np.ndarray, np.ndarray]:
    """Places with a plinth near a threshold, where that bears on the PAR; and those that alone turn the rating."""
    places, par = judged.places, judged.critical.par
    close, turns = np.zeros((2, len(places.ids)), bool)
    unsurveyed = np.flatnonzero(~judged.plinths.surveyed & ~places.excluded & (places.population > 0))
    for outcome in judged.outcomes:
        found = outcome.places
        rows = unsurveyed[found.failure.water.wet[unsurveyed]]
        depths = found.failure.over_plinth[rows], found.no_failure.over_plinth[rows]
        rows = rows[margin(*depths, found.clearing_dv[rows]) < CLOSE_METRES]
        flipped = outcome.par + places.population[rows] * np.where(
            found.status[rows] == Status.AT_RISK, -1, 1
        )
        others = max((each.par for each in judged.outcomes if each is not outcome), default=0)
        turning = rating_rank(np.maximum(flipped, others)) != rating_rank(par)
        close[rows[turning | (outcome is judged.critical)]] = True
        turns[rows[turning]] = True
    return close, turns


def _deciding_aadt(scenarios: Sequence[Bounded], road: int, par: float) -> str:
    """A sentence on the count at which the road alone would change the rating."""
    if rate(par) == Rating.CATEGORY_2:
        return ""
    limit, counts = REFERABLE_FROM if rate(par) == Rating.NONE else CATEGORY_2_ABOVE + 0.001, []
    for each in scenarios:
        if each.roads and each.outcome.roads and each.roads.doubts[road] & Doubt.COUNT_MISSING.value:
            row = each.outcome.roads.table.iloc[road]
            a_vehicle = road_par(np.array(1.0), row["people_per_vehicle"], row["hazard_minutes"])
            counts += [np.ceil(round((limit - each.outcome.par) / a_vehicle, 6))] if a_vehicle > 0 else []
    return (
        f" From {min(counts):,.0f} vehicles a day, the dam is {rating_words(rate(limit))}." if counts else ""
    )


def _question(judged: Judged, scenarios: Sequence[Bounded], row: int, doubts: int, close: bool) -> str:
    places = judged.places
    road = row - len(places.ids)
    own = places.question[row] if road < 0 and doubts & (Doubt.WHO_IS_THERE | Doubt.NUMBERS_MISSING) else ""
    asked = [
        own if own and doubt in Doubt.WHO_IS_THERE | Doubt.NUMBERS_MISSING else MEANINGS[doubt].question
        for doubt in Doubt(doubts)
    ]
    if close:
        asked.append(
            f"What is its plinth level? An error of under {CLOSE_METRES} m would change whether it is at risk."
        )
    more = _deciding_aadt(scenarios, road, judged.critical.par) if doubts & Doubt.COUNT_MISSING else ""
    return " ".join(dict.fromkeys(asked)) + more


def _whole_study(
    judged: Judged, scenarios: Sequence[Bounded], peak: CriticalFlood | None, missed: Missed
) -> Iterator[dict[str, object]]:
    """The checks that are of no one place: what was misread or left unused, and the flood to model."""
    par = judged.critical.par
    for warning in dict.fromkeys(warning for each in scenarios for warning in each.opened_by):
        decisive = rate(par) != Rating.CATEGORY_2
        yield {
            "layer": "study",
            "id": warning.title,
            "kind": warning.code,
            "question": warning.message,
            "decisive": decisive,
        }
    if peak and not peak.modelled:
        yield {
            "layer": "flood",
            "id": "Missed flood",
            "kind": "missed_flood",
            "question": peak.advice,
            "people": max(peak.par, missed.as_counted) - par,
            "decisive": bool(rating_rank(missed.as_counted) > rating_rank(par)),
            "geometry": next(
                iter(judged.places.geometry[(judged.places.ids == peak.place).to_numpy()]), None
            ),
        }


def review_list(
    judged: Judged,
    scenarios: Sequence[Bounded],
    peak: CriticalFlood | None,
    missed: Missed,
    bounds: Range,
    crs: CRS,
) -> Review:
    places, network = judged.places, judged.network
    names, lines = (network.names, network.geometry) if network else (np.empty(0, object),) * 2
    rows = [
        Rows(*(_joined(each, name, len(names)) for name in ("par", "low", "high", "doubts")))
        for each in scenarios
    ]
    critical = rows[list(judged.outcomes).index(judged.critical)]
    people = np.maximum.reduce([each.high - each.low for each in rows])
    in_missed = _in_missed_flood(judged, missed, len(names))
    people = np.maximum(people, in_missed.high - in_missed.par)
    doubts = np.bitwise_or.reduce([each.doubts for each in (*rows, in_missed)]) * (people > 0)
    # Where the missed flood would change the rating whoever is there, modelling it is the check.
    rows += [in_missed] if rating_rank(missed.as_counted) <= rating_rank(bounds.par) else []
    needed = _needed(rows, critical, bounds.par) & (not bounds.settled)

    close, turns = (np.concatenate([each, np.zeros(len(names), bool)]) for each in _close_plinths(judged))
    people = np.where(
        close, np.maximum(people, np.concatenate([places.population, np.zeros(len(names))])), people
    )
    listed = np.flatnonzero((doubts > 0) | close)
    listed = listed[np.lexsort((-people[listed], doubts[listed] == 0, ~turns[listed], ~needed[listed]))]
    kinds, kind = np.unique(doubts[listed], return_inverse=True)
    kind_names = [str(next(iter(Doubt(int(bits)))).name).lower() if bits else CLOSE_PLINTH for bits in kinds]
    table = pd.DataFrame(
        {
            "layer": np.where(listed < len(places.ids), "place", "road"),
            "id": np.concatenate([places.ids.to_numpy(object), names])[listed],
            "kind": np.array(kind_names, object)[kind],
            "people": people[listed],
            "address": np.concatenate([places.address, np.full(len(names), "", object)])[listed],
            "decisive": needed[listed],
            "geometry": np.concatenate([places.geometry, lines])[listed],
        }
    )
    first = listed[:MOST_CHECKS]
    table["question"] = pd.Series(
        [_question(judged, scenarios, row, int(doubts[row]), close[row]) for row in first], dtype=object
    )
    roads = np.flatnonzero(first >= len(places.ids))
    if len(roads):
        of_deck = doubts[first[roads]] & Doubt.DECK_IN_DOUBT.value > 0
        table.loc[roads, "geometry"] = _where_to_look(judged, table.loc[roads], of_deck)
    whole = pd.DataFrame(list(_whole_study(judged, scenarios, peak, missed)), columns=table.columns)
    table = pd.concat([whole.astype(object), table.astype(object)]).astype(
        {"decisive": bool, "people": float}
    )
    table = table.sort_values("decisive", ascending=False, kind="stable")
    return Review(
        _as_layer(table.head(MOST_CHECKS), crs), table.loc[table["decisive"], ["layer", "kind", "id"]]
    )


def _where_to_look(judged: Judged, roads: pd.DataFrame, of_deck: np.ndarray) -> np.ndarray:
    """Each road's deepest crossing, which may be kilometres from its middle; for a deck, that of a bridge in doubt."""
    assert judged.network is not None

    def deepest(found: Iterable[RoadOutcome | None], otherwise: pd.Series) -> pd.Series:
        cuts = pd.concat([pd.DataFrame(each.crossings) for each in found if each]).sort_values("depth")
        lines = cuts.drop_duplicates("name", keep="last").set_index("name")["geometry"].astype(object)
        return roads["id"].map(lines).where(roads["id"].isin(lines.index), otherwise)

    shapes = deepest((each.roads for each in judged.outcomes), roads["geometry"])
    if of_deck.any():
        bridges = (doubtful_bridges_alone(judged.network, each) for each in judged.outcomes)
        shapes = shapes.mask(of_deck, deepest(bridges, shapes))
    return shapes.to_numpy(object)


def _as_layer(table: pd.DataFrame, crs: CRS) -> gpd.GeoDataFrame:
    shapes = table["geometry"].to_numpy(object, na_value=None)
    lines = shapely.get_dimensions(shapes) == 1
    points = shapely.point_on_surface(shapes)
    points[lines] = shapely.line_interpolate_point(shapes[lines], 0.5, normalized=True)
    text = pd.StringDtype(na_value=np.nan)
    table = table.reset_index(drop=True).assign(rank=np.arange(1, len(table) + 1))
    table = table.astype(dict.fromkeys(("layer", "id", "kind", "question", "address"), text))
    table = table.assign(
        people=table["people"].replace(np.inf, np.nan).round(3), address=table["address"].replace("", np.nan)
    )
    return gpd.GeoDataFrame(table[list(COLUMNS)], geometry=gpd.GeoSeries(points, crs=crs))
