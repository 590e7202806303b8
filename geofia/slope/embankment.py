"""The section of a homogeneous embankment without a drain, and the water in it.

x runs downstream from the upstream toe, and levels up from the dam's base. Units are metres, kPa and kN/m3.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from geofia.slope.infiltration import Values

Face = Literal["upstream", "downstream"]
FACES: tuple[Face, Face] = ("upstream", "downstream")
WATER_WEIGHT = 9.81


@dataclass(frozen=True)
class Embankment:
    """One embankment, or many where the fields are arrays. `wetted_*` are vertical depths of soaked fill."""

    height: Values
    crest_width: Values
    upstream_slope: Values
    downstream_slope: Values
    foundation_depth: Values
    water_depth: Values
    cohesion: Values
    tan_friction: Values
    moist_weight: Values
    buoyant_weight: Values
    wetted_upstream: Values = 0.0
    wetted_crest: Values = 0.0
    wetted_downstream: Values = 0.0

    @property
    def width(self) -> Values:
        return self.crest_width + self.height * (self.upstream_slope + self.downstream_slope)

    def first(self) -> "Embankment":
        return Embankment(**{name: float(np.ravel(values)[0]) for name, values in vars(self).items()})

    def slope(self, face: Face) -> Values:
        return self.upstream_slope if face == "upstream" else self.downstream_slope

    def wetted(self, face: Face) -> Values:
        return self.wetted_upstream if face == "upstream" else self.wetted_downstream

    def from_toe(self, face: Face, distance: Values) -> Values:
        """The x that lies `distance` into the dam from a face's toe."""
        return distance if face == "upstream" else self.width - distance

    def outside_water(self, face: Face) -> Values:
        """The level of the water beyond a face's toe. Downstream it stands at the ground."""
        return self.water_depth if face == "upstream" else 0.0

    def ground(self, x: Values) -> Values:
        faces = np.minimum(x / self.upstream_slope, (self.width - x) / self.downstream_slope)
        return np.clip(faces, 0, self.height)

    @property
    def exit_level(self) -> Values:
        """Where the phreatic line meets the downstream face, at a tangent (Schaffernak and van Iterson)."""
        reach = (self.width - self.upstream_slope * self.water_depth) / self.downstream_slope
        return reach - np.sqrt(reach**2 - self.water_depth**2)

    def phreatic(self, x: Values) -> Values:
        """The steady water level: the reservoir, Dupuit's parabola from its edge, then the seepage face."""
        exit_level = self.exit_level
        beyond_edge = np.maximum(x - self.upstream_slope * self.water_depth, 0)
        squared = self.water_depth**2 - 2 * exit_level / self.downstream_slope * beyond_edge
        parabola = np.sqrt(np.maximum(squared, exit_level**2))
        return np.minimum(parabola, np.maximum(self.width - x, 0) / self.downstream_slope)

    def wetted_at(self, x: Values) -> Values:
        shoulder = self.upstream_slope * self.height
        rest = np.where(x > shoulder + self.crest_width, self.wetted_downstream, self.wetted_crest)
        return np.where(x < shoulder, self.wetted_upstream, rest)

    def water_table(self, x: Values, wetted: Values) -> Values:
        """The level that sets pore pressures: the phreatic line, raised by the rain as far as the ground."""
        steady = self.phreatic(x)
        return np.maximum(steady, np.minimum(steady + wetted, self.ground(x)))
