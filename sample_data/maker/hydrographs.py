"""Water levels through time at a few points."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from maker import layers, roads, town
from maker.grid import Array, X, Y

# Near the dam, the caravan park, the lowest street and the main street.
PLACES = ("B003", "B026", "B041", "B135")
CROSSINGS = ("Bridge Road", "Stony Ford Road")
INTERVAL = 60.0  # seconds between rows


def plot_cells(ground: Array) -> dict[str, int]:
    """Each point's cell, as a flat index: the lowest under the place, or along the road."""
    network = roads.network()
    footprints = layers.buildings_table(town.lay_out(network).buildings, ground).set_index("id").geometry
    shapes = {place: footprints[place] for place in PLACES}
    for name in CROSSINGS:
        shapes[name] = shapely.union_all([road.line for road in network if road.name == name]).buffer(3)
    return {
        name: int(np.where(shapely.contains_xy(shape, X, Y), ground, np.inf).argmin())
        for name, shape in shapes.items()
    }


def write_plot(path: Path, table: pd.DataFrame) -> None:
    """Write a table that is indexed by seconds, with a blank where a point is dry."""
    rows = table[table.index % INTERVAL == 0].round(2)
    path.parent.mkdir(parents=True, exist_ok=True)
    rows.set_axis((rows.index / 3600).round(4)).to_csv(path, index_label="Time (h)", lineterminator="\n")
