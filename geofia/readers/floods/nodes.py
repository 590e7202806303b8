"""Results at the nodes of a mesh, turned into one value an element.

An element's level and depth are the mean of its wet nodes, and its speed and DV their highest. Dry nodes hold
plausible levels, which must not count.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from geofia.readers.floods.peaks import Once, Stored
from geofia.readers.floods.series import WET_ABOVE, Clock, Steps, Values
from geofia.sources import Mesh

# Saved quantities -> at each step their whole rows, in metres; and `active`, by element, if the format has it.
NodeRows = Callable[[Collection[str]], Iterator[Values]]


@dataclass(frozen=True, eq=False)
class NodeMesh:
    mesh: Mesh
    positions: np.ndarray  # For each of mesh.corners, where its value lies in a row.
    flags: np.ndarray  # For each element, where its flag lies in `active`.
    heights: np.ndarray | None = (
        None  # Of mesh.nodes, in metres. They tell wet nodes where no depth is saved.
    )

    def steps(self, clock: Clock, saved: Collection[str], rows: NodeRows) -> Steps:
        # DV is worked out at the nodes, before the highest is taken.
        derived = {"dv"} if {"depth", "speed"} <= set(saved) else set()
        return Steps(self.mesh, clock, {*saved, *derived}, partial(self._elements, saved, rows))

    def stored(self, saved: Collection[str], rows: NodeRows) -> Stored:
        """Of the model's maximums, given as one step. They may include `peak_time`."""

        def read() -> Values:
            (values,) = self._elements(saved, rows, np.arange(self.mesh.size), saved)
            return {key: np.where(values["wet"], values[key], np.nan).astype(np.float32) for key in saved}

        values = Once(read)
        return {key: partial(lambda key: values().pop(key), key) for key in saved}

    def _elements(
        self, saved: Collection[str], rows: NodeRows, cells: np.ndarray, keys: Collection[str]
    ) -> Iterator[Values]:
        first, sides = self.mesh.offsets[cells], np.diff(self.mesh.offsets)[cells]
        rank = np.arange(sides.max(initial=1))[:, None]
        corners, real = first + np.minimum(rank, sides - 1), rank < sides
        positions, flags = self.positions[corners], self.flags[cells]
        product = "dv" in keys and "dv" not in saved
        for row in rows([key for key in saved if key in keys or (product and key == "speed")]):
            active = row.pop("active", None)
            values = {key: each[positions] for key, each in row.items()}
            if "depth" in values:
                wet_nodes = real & (values["depth"] > 0)
            else:
                assert self.heights is not None
                wet_nodes = real & (values["level"] > self.heights[self.mesh.corners[corners]] + WET_ABOVE)
                if active is not None:  # An active element is wet somewhere: at its lowest level.
                    wet_nodes |= ~wet_nodes.any(axis=0) & (values["level"] == values["level"].min(axis=0))
            if product:
                values["dv"] = values["depth"] * values["speed"]
            wet = wet_nodes.any(axis=0) & (True if active is None else active[flags] > 0)
            yield {"wet": wet} | {key: _of_nodes(key, each, wet_nodes) for key, each in values.items()}


def _of_nodes(key: str, values: np.ndarray, wet: np.ndarray) -> np.ndarray:
    if key in ("speed", "dv"):
        return np.fmax.reduce(np.where(wet, values, np.float32("nan")), axis=0)
    return np.where(wet, values, 0).sum(axis=0, dtype=np.float64) / np.maximum(wet.sum(axis=0), 1)
