"""Zoning, or the lots' own land use, and the types that it stands for."""

import re
from collections.abc import Mapping
from dataclasses import replace

from geofia.errors import InputError, nearest, some
from geofia.inventory.evidence.lots import read_polygons
from geofia.readers.features import column_key, find_column, first_column, texts
from geofia.sources import Features
from geofia.study.inventory import Inventory
from geofia.study.layers import LayerInput
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

USE_NAMES = ("land_use", "zone", "zoning", "zone_name", "lvl1_zone", "use")
# Industry and trade need no mapping, unless the name says that people live there too.
_BY_WORD = {
    "industrial": r"industr|warehous|factor(?:y|ies)|manufactur",
    "shop": r"retail|\bshop",
    "office": r"commerc|\bbusiness|\boffice",
}
_LIVED_IN = r"resid|mixed|\bhous|dwelling|\bhome|living|rural|farm|investigation|future"


def type_of_use(use: str, mapped: Mapping[str, str]) -> str:
    """The type that a land use stands for, or "" if it says nothing."""
    for theirs, ours in mapped.items():
        if column_key(theirs) == column_key(use):
            return ours
    if re.search(_LIVED_IN, use, re.IGNORECASE):
        return ""
    return next((kind for kind, words in _BY_WORD.items() if re.search(words, use, re.IGNORECASE)), "")


def read_land_use(inventory: Inventory, lots: Features | None, settings: Settings) -> Features | None:
    """Polygons, with `use` as it is written and `type` as it is read. None if it is a column of lots that failed."""
    spec, parcels = inventory.land_use, inventory.parcels
    assert spec is not None
    layer = LayerInput(path=spec.path, layer=spec.layer, where=spec.where) if spec.path else parcels
    assert layer is not None
    source = lots if layer == parcels else read_polygons(layer, settings)
    if source is None:
        return None
    cells = source.attributes
    column = find_column(cells, spec.column) if spec.column else first_column(cells, USE_NAMES)
    if column is None and spec.column:
        raise InputError(f"{layer.path} has no column '{spec.column}'. {nearest(spec.column, cells)}")
    if column is None:
        raise InputError(
            f'{layer.path}: say which column holds the land use, as in land_use = {{ path = "...", column = "ZONE" }}. '
            f"It has: {some(cells, 30)}."
        )
    frame = source.frame[["geometry"]].assign(use=texts(cells[column]))
    frame = frame[(frame["use"] != "") & frame.geometry.notna()].reset_index(drop=True)
    if frame.empty:
        raise InputError(
            f"{layer.path}: the column '{column}' is blank. Name the column that holds the land use."
        )
    uses = list(frame["use"].unique())
    frame["type"] = frame["use"].map({use: type_of_use(use, inventory.uses) for use in uses})
    warnings = source.warnings
    if unknown := [name for name in inventory.uses if column_key(name) not in set(map(column_key, uses))]:
        message = f"inventory.uses: no land use in {layer.path.name} is called {some(unknown)}. "
        message += nearest(unknown[0], uses)
        warnings += (StudyWarning("land_use_unknown", message, len(unknown)),)
    return replace(source, frame=frame, attributes=frame[[]], warnings=warnings)
