"""Joins addresses, lots and land use to the outlines. All geometry here is on one plane, in metres."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geofia.inventory.evidence.lots import Standing, holding, standing
from geofia.inventory.evidence.walls import share_a_wall
from geofia.inventory.plane import best_for_each
from geofia.study.inventory import Sizes

PEER_SHARE = (
    0.5  # An outline with no address may hold some of a lot's units if it is this large beside theirs.
)


@dataclass(frozen=True, eq=False)
class Lots:
    tree: shapely.STRtree
    number: np.ndarray  # By polygon: the parts of one lot share it.

    @property
    def size(self) -> int:
        return int(self.number.max(initial=-1)) + 1

    def at(self, points: np.ndarray) -> np.ndarray:
        """The lot of each point, or -1."""
        return np.append(self.number, -1)[holding(self.tree, points, -shapely.area(self.tree.geometries))]


@dataclass(frozen=True, eq=False)
class Evidence:
    """By outline."""

    area: np.ndarray  # NaN for a point or a line.
    height: np.ndarray
    use_type: np.ndarray  # The type that its land use stands for, or "".
    addresses_given: bool
    dwellings: np.ndarray  # The addresses that belong to it.
    holds_address: np.ndarray  # One lies inside it.
    own_lots: np.ndarray  # Each of its dwellings is on a lot of its own.
    attached: np.ndarray  # It shares a wall with another outline that has an address.
    on_lot: np.ndarray
    largest: np.ndarray  # On a lot that it stands on.
    rivalled: (
        np.ndarray
    )  # Such a lot has another outline that is large enough for a home, and has no address.
    fair_units: (
        np.ndarray
    )  # Its share by area, where a lot's units may be spread over several outlines; else NaN.


def gather(
    outlines: np.ndarray,
    height: np.ndarray,
    known_empty: np.ndarray,
    use_type: np.ndarray,
    addresses: np.ndarray | None,
    lots: Lots,
    sizes: Sizes,
) -> tuple[Evidence, np.ndarray]:
    """The evidence, and the outline of each address: -1 where it finds none."""
    count = len(outlines)
    area = np.where(shapely.get_dimensions(outlines) == 2, shapely.area(outlines).round(3), np.nan)
    could_be_home = ~(area < sizes.home_from) & ~(height < sizes.low_under) & ~known_empty
    homes = np.where(could_be_home, outlines, np.array(None))
    stands = standing(homes, lots.tree, sizes.edge_error)
    stands = stands._replace(lot=lots.number[stands.lot])
    largest = best_for_each(lots.size, stands.lot, stands.outline, stands.area)

    points = np.empty(0, object) if addresses is None else addresses
    lot = lots.at(points)
    inside = holding(
        shapely.STRtree(np.where(known_empty, np.array(None), outlines)), points, np.nan_to_num(area)
    )
    holds_address = _times(inside, count) > 0
    owner = _owners(points, inside, lot, largest, homes, area < sizes.empty_under, sizes.address_reach)
    dwellings = _times(owner, count)
    on_lots = pd.DataFrame({"owner": owner, "lot": lot})[lot >= 0].drop_duplicates()

    addressed = np.flatnonzero((dwellings > 0) & (area >= sizes.empty_under))
    attached = np.zeros(count, bool)
    attached[addressed] = share_a_wall(outlines[addressed], sizes.shared_wall)
    own_lots = _times(on_lots["owner"].to_numpy(), count) == dwellings
    spare = (area >= sizes.doubt_from) & (dwellings == 0)
    rivals = np.bincount(stands.lot, spare[stands.outline], lots.size)[stands.lot] - spare[stands.outline]
    evidence = Evidence(
        area=area,
        height=height,
        use_type=use_type,
        addresses_given=addresses is not None,
        dwellings=dwellings,
        holds_address=holds_address,
        own_lots=own_lots,
        attached=attached,
        on_lot=_times(stands.outline, count) > 0,
        largest=_times(largest, count) > 0,
        rivalled=_times(stands.outline[rivals > 0], count) > 0,
        fair_units=_fair_units(stands, area, np.where(own_lots, 0, dwellings), spare, lots.size),
    )
    return evidence, owner


def _times(chosen: np.ndarray, count: int) -> np.ndarray:
    """How often each outline is among these; -1 is none."""
    return np.bincount(chosen[chosen >= 0], minlength=count)


def _owners(
    points: np.ndarray,
    inside: np.ndarray,
    lot: np.ndarray,
    largest: np.ndarray,
    homes: np.ndarray,
    tiny: np.ndarray,
    reach: float,
) -> np.ndarray:
    """The outline that each address lies in; else the largest on its lot; else, on no lot, the nearest in reach."""
    in_tiny = (inside >= 0) & tiny[inside]
    beside = np.append(largest, -1)[lot]
    if len(rows := np.flatnonzero(((inside < 0) | in_tiny) & (lot < 0))) and reach > 0:
        point, outline = shapely.STRtree(homes).query_nearest(points[rows], reach, all_matches=False)
        beside[rows[point]] = outline
    # An address at the centre of a lot may fall in the garden shed. It is the house's, if that has none.
    passed_on = in_tiny & (beside >= 0) & ~np.isin(beside, inside)
    return np.where((inside < 0) | passed_on, beside, inside)


def _fair_units(
    stands: Standing, area: np.ndarray, units: np.ndarray, spare: np.ndarray, lots: int
) -> np.ndarray:
    """A complex's addresses are stacked at one point, so one of its blocks takes them all. Share them by area."""
    outline, lot = stands.outline, stands.lot
    has_units = (units[outline] > 1) & ~np.isnan(area[outline])
    holder = best_for_each(lots, lot[has_units], outline[has_units], units[outline[has_units]])[lot]
    peer = (holder >= 0) & spare[outline] & (area[outline] >= PEER_SHARE * area[holder])
    sharing = (peer | (outline == holder)) & (np.bincount(lot, peer, lots)[lot] > 0)
    outline, lot, holder = outline[sharing], lot[sharing], holder[sharing]
    fair = np.full(len(area), np.nan)
    fair[outline] = units[holder] * area[outline] / np.bincount(lot, area[outline], lots)[lot]
    return fair
