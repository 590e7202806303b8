"""Layers and tables, read in three steps with no way back: `opening`, `columns`, `joining`.

`cells` and `names` serve all three, and `read` takes a layer through them. Other packages import from here.
"""

from geofia.readers.features.cells import Layer, Table, cell_problems, row_name, texts
from geofia.readers.features.columns.numbers import decimal_mark, numbers
from geofia.readers.features.columns.positions import locate, read_layer
from geofia.readers.features.columns.shapes import clean, fill_outlines
from geofia.readers.features.columns.values import TEXTS, find_columns, read_columns
from geofia.readers.features.joining.matching import loose_id, road_key
from geofia.readers.features.joining.roads import is_path
from geofia.readers.features.names import (
    OTHER_NAMES,
    SAME_NAMES,
    X_NAMES,
    Y_NAMES,
    column_key,
    find_column,
    first_column,
    lookalikes,
)
from geofia.readers.features.opening.files import VECTOR_SUFFIXES
from geofia.readers.features.opening.table import TABLE_SUFFIXES, read_rows, read_table
from geofia.readers.features.opening.vector import layer_names, read_vector
from geofia.readers.features.read import read_areas, read_places, read_roads
from geofia.readers.features.units import LENGTHS

__all__ = [
    "LENGTHS",
    "OTHER_NAMES",
    "SAME_NAMES",
    "TABLE_SUFFIXES",
    "TEXTS",
    "VECTOR_SUFFIXES",
    "X_NAMES",
    "Y_NAMES",
    "Layer",
    "Table",
    "cell_problems",
    "clean",
    "column_key",
    "decimal_mark",
    "fill_outlines",
    "find_column",
    "find_columns",
    "first_column",
    "is_path",
    "layer_names",
    "locate",
    "lookalikes",
    "loose_id",
    "numbers",
    "read_areas",
    "read_columns",
    "read_layer",
    "read_places",
    "read_roads",
    "read_rows",
    "read_table",
    "read_vector",
    "road_key",
    "row_name",
    "texts",
]
