"""Lays cross-sections out along a stream's centreline. Lengths are metres."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from geofia.crs import metres_per_unit
from geofia.errors import InputError, some
from geofia.simplified.normal_depth import normal_depth
from geofia.simplified.profile import Profile, channel_of, cut, points_along, stretch
from geofia.simplified.valley import LEAST_SLOPE, CrossSection, crossings
from geofia.sources import GridField
from geofia.warnings import StudyWarning, counted

DEFAULT_SPACING = 100
MOST_SECTIONS = 1000
LONGEST_SIDE = 1000
# A flood follows the valley and not each meander, so a section is square to a chord this far each way.
HALF_CHORD = 200
# The slopes are not known yet, so each side must hold this many times the flow on the mean slope.
SPARE_FLOW = 1.5
# Where there is room a side climbs this far above that water, so that places on the hillside are assessed.
FREEBOARD = 10
# A side that meets another section stops at this part of the way.
CLEARANCE = 0.9


@dataclass(eq=False)
class _Draft:
    chainage: float
    origin: np.ndarray
    direction: np.ndarray  # Coordinate units in a metre.
    bed: float
    needed: np.ndarray  # The least length of each side.
    sides: np.ndarray  # Their lengths: against the direction, and with it.

    @property
    def line(self) -> shapely.LineString:
        return shapely.LineString(self.origin + np.outer(self.sides * [-1, 1], self.direction))

    def offsets(self, points: np.ndarray) -> np.ndarray:
        return (points - self.origin) @ self.direction / (self.direction @ self.direction)

    def stop_short_of(self, point: np.ndarray) -> None:
        offset = float(self.offsets(point))
        side = int(offset > 0)
        self.sides[side] = min(self.sides[side], max(abs(offset) * CLEARANCE, self.needed[side]))


def lay_out(
    stream: shapely.LineString,
    ground: GridField,
    spacing: float,
    roughness: float,
    slope: float | None,
    flow: float,
) -> tuple[list[CrossSection], list[StudyWarning]]:
    """Straight sections from one end of the stream to the other, named by their distance from its top.

    One that would cross another, or whose bed breaks the fall of the stream, is left out with a warning.
    """
    grid = ground.lattice
    length = stream.length * metres_per_unit(grid.crs)
    count = int(np.ceil(round(length / spacing, 3))) + 1
    if not 2 <= count <= MOST_SECTIONS:
        raise InputError(
            f"a spacing of {spacing:g} m along {length:,.0f} m of centreline does not give from 2 to "
            f"{MOST_SECTIONS:,} sections. Change 'spacing', or the line's length."
        )
    station, levels = cut(ground, stream)
    if (missing := np.isnan(levels))[[0, -1]].any():
        x, y = points_along(stream, station[missing][:1], grid)[0]
        raise InputError(
            f"the centreline runs off the terrain ({ground.name}) at ({x:.0f}, {y:.0f}). Shorten it, or "
            "check its CRS."
        )
    if levels[0] < levels[-1]:
        stream = stream.reverse()
    mean_slope = slope or abs(levels[0] - levels[-1]) / length
    if mean_slope < LEAST_SLOPE:
        raise InputError(
            "the stream is flat from end to end, so it gives Manning's formula no slope. Give a 'slope'."
        )
    chainages = np.linspace(0, length, count)
    needed = SPARE_FLOW * flow * roughness / mean_slope**0.5
    drafts = [draft for at in chainages if (draft := _draft(stream, at, length, ground, needed))]
    drafts = _uncrossed(_advancing(drafts if slope else _falling(drafts)))
    if len(drafts) < 2:
        raise InputError(
            "fewer than two sections fit along the centreline. Lengthen it, or draw the sections."
        )
    sections = [_finish(draft, ground, roughness, slope or np.nan) for draft in drafts]
    left_out = np.setdiff1d(chainages, [draft.chainage for draft in drafts])
    message = (
        f"{counted(len(left_out), 'section')} along the centreline could not be used: at "
        f"{some(f'{at:.0f} m' for at in left_out)}. The bed is flat or uphill there, the terrain has a gap, "
        "or the section would cross another. The water surface is interpolated past them, with no "
        "backwater."
    )
    return sections, [StudyWarning("sections_left_out", message, len(left_out))] if len(left_out) else []


def _draft(
    stream: shapely.LineString, chainage: float, length: float, ground: GridField, conveyance: float
) -> _Draft | None:
    along = np.clip(chainage + np.array([-HALF_CHORD, 0, HALF_CHORD]), 0, length)
    behind, origin, ahead = points_along(stream, along, ground.lattice)
    east, north = ahead - behind
    direction = np.array([north, -east]) / np.hypot(east, north) / metres_per_unit(ground.lattice.crs)
    draft = _Draft(chainage, origin, direction, np.nan, np.zeros(2), np.full(2, float(LONGEST_SIDE)))
    station, levels = cut(ground, draft.line)
    crossing = int(np.abs(station - LONGEST_SIDE).argmin())
    if np.isnan(levels[crossing - 1 : crossing + 2]).any():
        return None
    known = stretch(~np.isnan(levels), crossing)
    station, levels = station[known] - LONGEST_SIDE, levels[known]
    profile = Profile(station, levels, channel_of(station, levels, 0))
    depth = np.fmin(normal_depth(profile, np.array([conveyance]))[0], profile.brim)
    # Each end is just beyond the water, but never on the very edge of the terrain.
    needed, sides = (
        np.abs(
            station[np.clip(np.add(station.searchsorted(profile.edges(level)), [-1, 1]), 1, len(station) - 2)]
        )
        for level in profile.bed + depth + np.array([0, FREEBOARD])
    )
    # Beyond a ridge, or half way to another limb of the stream, the ground belongs to other sections.
    ridges = [side[heights.argmax()] for side, heights in _halves(station, levels)]
    met = draft.offsets(shapely.get_coordinates(draft.line.intersection(stream)))
    limbs = [
        away[away > least].min(initial=np.inf) / 2 for away, least in zip((-met, met), needed, strict=True)
    ]
    sides = np.maximum(np.min([sides, ridges, limbs], axis=0), needed)
    return replace(draft, bed=profile.bed, needed=needed, sides=sides)


def _halves(station: np.ndarray, levels: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Distances from the stream and levels on each side, farthest first."""
    return [
        (-station[station < 0], levels[station < 0]),
        (station[station > 0][::-1], levels[station > 0][::-1]),
    ]


def _advancing(drafts: list[_Draft]) -> list[_Draft]:
    """Without the sections where a meander doubles back up the valley."""
    kept = drafts[:1]
    for draft in drafts[1:]:
        east, north = draft.origin - kept[-1].origin
        if all(each.direction[0] * north > each.direction[1] * east for each in (kept[-1], draft)):
            kept.append(draft)
    return kept


def _falling(drafts: list[_Draft]) -> list[_Draft]:
    """As many of the sections as can be kept with the bed falling from each to the next."""
    height = np.array([draft.bed + 2 * LEAST_SLOPE * draft.chainage for draft in drafts])
    chains: list[list[_Draft]] = []
    for index, draft in enumerate(drafts):
        higher = np.flatnonzero(height[:index] > height[index])
        chains.append([*max((chains[other] for other in higher), key=len, default=[]), draft])
    return max(chains, key=len, default=[])


def _uncrossed(drafts: list[_Draft]) -> list[_Draft]:
    """Shorten the sections that cross, and drop the worst of those that the water keeps too long."""
    for first, second in crossings(np.array([draft.line for draft in drafts], dtype=object)):
        for point in shapely.get_coordinates(drafts[first].line.intersection(drafts[second].line)):
            drafts[first].stop_short_of(point)
            drafts[second].stop_short_of(point)
    while pairs := crossings(np.array([draft.line for draft in drafts], dtype=object)):
        crossed = np.bincount(np.ravel(pairs), minlength=len(drafts)).astype(float)
        crossed[[0, -1]] -= 0.5  # On a tie the ends stay, since they bound what is assessed.
        del drafts[int(crossed.argmax())]
    return drafts


def _finish(draft: _Draft, ground: GridField, roughness: float, slope: float) -> CrossSection:
    station, levels = cut(ground, draft.line)
    known = ~np.isnan(levels)
    station, levels = station[known], levels[known]
    profile = Profile(station, levels, channel_of(station, levels, draft.sides[0]))
    centre = points_along(draft.line, np.array([profile.middle]), ground.lattice)[0]
    return CrossSection(
        f"{draft.chainage:.0f} m", draft.line, profile, centre, roughness, slope, draft.chainage
    )
