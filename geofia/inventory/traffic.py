"""Traffic by class of road, for roads that have no count."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geofia.errors import some
from geofia.readers.features import column_key
from geofia.sources import Features
from geofia.warnings import StudyWarning


def with_class_traffic(roads: Features, by_class: Mapping[str, float]) -> tuple[Features, list[StudyWarning]]:
    """Each road with no count on any of its features takes the study's figure for its class."""
    frame, figures = roads.frame, {column_key(name): aadt for name, aadt in by_class.items()}
    classes = frame["road_class"].unique()
    usual = frame["road_class"].map({name: figures.get(column_key(name), np.nan) for name in classes})
    assumed = usual.notna() & ~frame["aadt"].notna().groupby(frame["name"]).transform("any")
    frame = frame.assign(aadt=frame["aadt"].mask(assumed, usual), aadt_by_class=assumed)
    warnings = []
    if unknown := [name for name in by_class if column_key(name) not in set(map(column_key, classes))]:
        known = some(sorted(filter(None, classes)), 20)
        hint = (
            f"Their classes are: {known}."
            if known
            else "They have no class: name its column as road_class under [roads.columns]."
        )
        message = f"roads.aadt_by_class: no road is of the class {some(unknown)}. {hint}"
        warnings.append(StudyWarning("road_class_unknown", message, len(unknown)))
    return replace(roads, frame=frame), warnings
