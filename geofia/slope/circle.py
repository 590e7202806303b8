"""Bishop's (1955) simplified method of slices. The block has only one shape, and a circle is often weaker."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geofia.slope.embankment import WATER_WEIGHT, Embankment, Face

SLICES = 24
# The search is a grid of exits, entries and arcs, drawn again at half the size about its best circle.
FIRST_GRID, LATER_GRID, ROUNDS = 11, 5, 7
ITERATIONS = 20
# Below this m-alpha the method's normal forces are known to be unsound.
LEAST_M_ALPHA = 0.2
# Of the dam's height: a smaller slip is a scar, not a failure of the face.
LEAST_RISE = 0.1
# Stands for the factor of safety of a circle that cannot be.
UNSOLVED = 1e3


class Circle(NamedTuple):
    """Its ends are distances in from the toe, in lengths of the face, so that it fits a dam of any size."""

    exit: float
    entry: float
    angle: float  # Half that of its arc.


def least_factors(dams: Embankment, face: Face, circles: Sequence[Circle]) -> np.ndarray:
    """The factor of safety of each of many embankments, on the worst of these circles."""
    length = dams.slope(face) * dams.height
    exit_, entry, angle = np.array(circles).T[..., None]
    exit_, entry = exit_ * length, entry * length
    # A circle that would cut the firm layer is flattened to touch it.
    low, high = dams.ground(dams.from_toe(face, exit_)), dams.ground(dams.from_toe(face, entry))
    run, room = entry - exit_, low + high + 2 * dams.foundation_depth
    touching = np.arctan2(room, run) + np.arccos(
        np.minimum(np.hypot(run, high - low) / np.hypot(run, room), 1)
    )
    factors = _bishop(dams, face, exit_, entry, np.minimum(angle, touching - 1e-9))
    return np.clip(factors.min(axis=0), 1 / UNSOLVED, UNSOLVED)


def circle_factor_of_safety(dam: Embankment, face: Face) -> float | None:
    found = worst_circle(dam, face)
    return found[0] if found else None


def worst_circle(dam: Embankment, face: Face) -> tuple[float, Circle] | None:
    """One embankment's least factor of safety, and its circle. None if no circle can be solved."""
    length = dam.slope(face) * dam.height
    # The exit and the entry, as distances in from the toe, and half the angle of the arc.
    least = np.array([-min(3 * dam.foundation_depth, 2 * dam.height), 0, 0.02])
    most = np.array([0.9 * length, length + min(dam.crest_width, dam.height) + dam.height, 1.3])
    best, circle = np.inf, (least + most) / 2
    reach, points = (most - least) / 2, FIRST_GRID
    for _ in range(ROUNDS):
        axes = np.clip(np.linspace(circle - reach, circle + reach, points), least, most).T
        if points == FIRST_GRID:
            axes[0, np.abs(axes[0]).argmin()] = 0  # The worst circle often leaves at the toe.
        trials = np.stack(np.meshgrid(*axes)).reshape(3, -1)
        factors = _bishop(dam, face, *trials)
        if factors.min() < best:
            best, circle = factors.min(), trials[:, factors.argmin()]
        reach, points = reach * 2 / (points - 1) * (2 if points == FIRST_GRID else 1), LATER_GRID
    return (
        (float(best), Circle(circle[0] / length, circle[1] / length, circle[2]))
        if np.isfinite(best)
        else None
    )


def _bishop(
    dam: Embankment, face: Face, exit_: np.ndarray, entry: np.ndarray, angle: np.ndarray
) -> np.ndarray:
    """Each circle's factor of safety; infinite for one that cannot be."""
    low, high = dam.ground(dam.from_toe(face, exit_)), dam.ground(dam.from_toe(face, entry))
    run, rise = entry - exit_, high - low
    with np.errstate(all="ignore"):
        radius = np.hypot(run, rise) / (2 * np.sin(angle))
        centre = (exit_ + entry - rise / np.tan(angle)) / 2
        centre_level = (low + high + run / np.tan(angle)) / 2
        distance = exit_ + np.multiply.outer((np.arange(SLICES) + 0.5) / SLICES, run)
        sine = (distance - centre) / radius
        cosine = np.sqrt(1 - sine**2)
        base = centre_level - radius * cosine

        x = dam.from_toe(face, distance)
        ground, table = dam.ground(x), dam.water_table(x, dam.wetted_at(x))
        saturated = np.maximum(np.minimum(table, ground) - base, 0)
        effective = dam.moist_weight * (ground - base - saturated) + dam.buoyant_weight * saturated
        # Still water balances itself, so what lies below the outside level drives by its buoyant weight.
        drowned = np.maximum(np.minimum(dam.outside_water(face), ground) - base, 0)
        driving = ((effective + WATER_WEIGHT * (saturated - drowned)) * sine).sum(axis=0)
        strength = dam.cohesion + effective * dam.tan_friction

        factor = (strength / cosine).sum(axis=0) / driving
        for _ in range(ITERATIONS):
            m_alpha = cosine + sine * (dam.tan_friction / factor)
            factor = (strength / m_alpha).sum(axis=0) / driving
        sound = (m_alpha >= LEAST_M_ALPHA) & (base <= ground) & (base >= -dam.foundation_depth)
    possible = (run > 0) & (rise >= LEAST_RISE * dam.height) & (centre_level >= high) & (driving > 0)
    return np.where(possible & sound.all(axis=0), factor, np.inf)
