"""Places' ids, and the survey table that joins to them."""

import numpy as np
import pandas as pd

from geofia.errors import InputError, some
from geofia.readers.features.cells import Table, row_name
from geofia.readers.features.joining.matching import (
    filled,
    loose_id,
    match,
    one_row_each,
    overlay,
    unmatched,
)
from geofia.study.layers import Buildings
from geofia.warnings import StudyWarning, counted


def distinct_ids(
    given: np.ndarray, positions: np.ndarray, file: str
) -> tuple[np.ndarray, list[StudyWarning]]:
    """An id of its own for each place: a blank takes its position, and repeats gain #1, #2 and so on."""
    blank = given == ""
    ids = given.copy()
    ids[blank] = positions[blank].astype(str)
    repeated = pd.Index(ids).duplicated(keep=False)
    if not repeated.any():
        return ids, []
    # A position that equals another place's real id must not take that id away.
    repeated &= blank | pd.Index(given).duplicated(keep=False)
    names = dict.fromkeys(ids[repeated], 0)
    taken = set(ids)
    for row in np.flatnonzero(repeated):
        name = ids[row]
        while ids[row] in taken:
            names[name] += 1
            ids[row] = f"{name}#{names[name]}"
        taken.add(ids[row])
    count = int(repeated.sum())
    message = (
        f"{file}: {counted(count, 'place')} had a repeated id ({some(names)}). Each is assessed, under an id "
        f"such as {ids[repeated][0]}. If one building is drawn twice, its people are counted twice."
    )
    return ids, [StudyWarning("duplicate_id", message, count)]


def join_survey(
    places: pd.DataFrame, given: np.ndarray, table: Table, values: pd.DataFrame, buildings: Buildings
) -> list[StudyWarning]:
    """Write the survey's filled cells into `places`. `given` are their ids as the file has them."""
    keys = values["id"].to_numpy(object)
    values = filled(values.drop(columns="id"))
    ids = places["id"].to_numpy(object)
    known = np.concatenate([ids, np.where(given == ids, "", given)])
    found = match(keys, known, [str, loose_id])
    used = values.notna().any(axis=1).to_numpy()
    if doubtful := [row for row, each in enumerate(found) if len(each) > 1 and used[row]]:
        raise InputError(
            *(
                f"{table.path}, {row_name(values.index, row)}: the id '{keys[row]}' fits several places "
                f"({some(ids[position % len(ids)] for position in found[row])}). Use one of those ids, "
                "or give each place an id of its own."
                for row in doubtful[:5]
            )
        )
    hit = np.array([bool(each) for each in found])
    targets = np.array([each[0] % len(ids) for each in found if each], int)
    rows = one_row_each(values[hit], targets, keys[hit], table.path)
    overlay(places, rows)
    if "type" in rows:
        places.loc[rows.index[rows["type"].notna()], "type_from_survey"] = True
    warnings = unmatched("survey_unmatched", table, pd.Series(keys, values.index)[~hit], "place")
    if by_position := int((given[targets] == "").sum()):
        message = (
            f"{table.path.name}: {counted(by_position, 'row')} joined by position, as {buildings.path.name} "
            "gives those places no id. That is right only while the file keeps its order. If it has an id "
            "column, name it under [buildings.columns]."
        )
        warnings.append(StudyWarning("survey_by_position", message, by_position))
    return warnings
