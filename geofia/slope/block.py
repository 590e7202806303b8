"""The sliding block: the fill under one face, between Rankine's active and passive wedges.

Forces are kN for each metre of the dam's length. docs/guides/slope.md draws the free body.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from geofia.slope.embankment import WATER_WEIGHT, Embankment, Face
from geofia.slope.infiltration import Values

# Enough to weigh the block to within 0.1%.
COLUMNS = 16
# Wider than any factor of safety that the slope file's bounds allow.
FACTOR_RANGE = (1e-4, 1e6)


@dataclass(frozen=True)
class Forces:
    """Earth forces are effective ones. `depth` is that of the sliding plane below the dam's base."""

    depth: Values
    active: Values
    water_behind: Values
    passive: Values
    water_in_front: Values
    effective_weight: Values
    base_shear: Values

    @property
    def margin(self) -> Values:
        """The limit state: the block slides where this is below 0."""
        return self.base_shear + self.passive + self.water_in_front - self.active - self.water_behind


def forces(dam: Embankment, face: Face) -> Forces:
    """The forces on the block, for the sliding plane within the foundation that has the least margin."""
    length = dam.slope(face) * dam.height
    buoyant = dam.buoyant_weight
    root_kp = np.hypot(1, dam.tan_friction) + dam.tan_friction
    kp, ka = root_kp**2, root_kp**-2

    # Earth pressures down the vertical under the crest's edge. Where they are negative, the fill cracks.
    table = dam.water_table(dam.from_toe(face, length), dam.wetted_crest)
    at_crest = -2 * dam.cohesion / root_kp
    at_table = at_crest + ka * dam.moist_weight * (dam.height - table)
    at_base = at_table + ka * buoyant * table

    # The margin is convex in the plane's depth, so it is least where its gradient passes through 0.
    outside = dam.outside_water(face)
    gradient = (
        buoyant * length * dam.tan_friction + 2 * dam.cohesion * root_kp + WATER_WEIGHT * (outside - table)
    )
    turns = np.maximum(-gradient / kp, (at_base - gradient) / np.maximum(kp - ka, 1e-12))
    depth = np.clip(turns / buoyant, 0, dam.foundation_depth)

    moist = _moist_area(dam, face)
    weight = dam.moist_weight * moist + buoyant * (length * (dam.height / 2 + depth) - moist)
    return Forces(
        depth=depth,
        active=_thrust(at_crest, at_table, ka * dam.moist_weight)
        + _thrust(at_table, at_base + ka * buoyant * depth, ka * buoyant),
        water_behind=WATER_WEIGHT * (table + depth) ** 2 / 2,
        passive=kp * buoyant * depth**2 / 2 + 2 * dam.cohesion * root_kp * depth,
        water_in_front=WATER_WEIGHT * (outside + depth) ** 2 / 2,
        effective_weight=weight,
        base_shear=dam.cohesion * length + weight * dam.tan_friction,
    )


def factor_of_safety(dam: Embankment, face: Face) -> float:
    """The number that divides cohesion and tan(friction) to bring one embankment's block to sliding."""

    def margin(log_factor: float) -> float:
        factor = np.exp(log_factor)
        weaker = replace(dam, cohesion=dam.cohesion / factor, tan_friction=dam.tan_friction / factor)
        return float(forces(weaker, face).margin)

    least, most = np.log(FACTOR_RANGE)
    return float(np.exp(brentq(margin, least, most))) if margin(least) > 0 else 0.0


def _thrust(top: Values, bottom: Values, gradient: Values) -> Values:
    """The force of a pressure that grows linearly from `top` to `bottom`, leaving out tension."""
    return (np.maximum(bottom, 0) ** 2 - np.maximum(top, 0) ** 2) / (2 * gradient)


def _moist_area(dam: Embankment, face: Face) -> Values:
    """The block's area above the water table."""
    # Below the water's edge or the exit of seepage there is none, so the columns start there.
    wet_to = dam.water_depth if face == "upstream" else dam.exit_level
    rise = dam.height - wet_to
    levels = wet_to + np.multiply.outer(np.linspace(0, 1, COLUMNS + 1), rise)
    x = dam.from_toe(face, levels * dam.slope(face))
    gap = levels - dam.phreatic(x) - dam.wetted(face)
    # The gap grows towards the crest. Cutting the column where it passes 0 keeps the area smooth for FORM.
    low, high = np.maximum(gap[:-1], 0), np.maximum(gap[1:], 0)
    share = np.where(gap[:-1] < 0, high / np.maximum(high - gap[:-1], 1e-300), 1)
    return ((low + high) / 2 * share).mean(axis=0) * rise * dam.slope(face)
