"""Places' ids, and the survey table that joins to them."""

import numpy as np
import pandas as pd

from geofia.errors import InputError, some
from geofia.readers.features.cells import Table, row_name, texts
from geofia.readers.features.columns.values import ADDED
from geofia.readers.features.joining.matching import (
    Joined,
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
) -> Joined:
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
    warnings = _repeats(table, values, np.flatnonzero(hit), targets, ids)
    overlay(places, rows)
    if "type" in rows:
        places.loc[rows.index[rows["type"].notna()], "type_from_survey"] = True
    if (lost := used & ~hit).any():
        message = unmatched(table, pd.Series(keys, values.index)[lost], "place")
        message += " Correct their ids, or delete the rows."
        warnings.append(StudyWarning("survey_unmatched", message, int(lost.sum())))
    if by_position := int((given[targets] == "").sum()):
        message = (
            f"{table.path.name}: {counted(by_position, 'row')} joined by position, as {buildings.path.name} "
            "gives those places no id. That is right only while the file keeps its order. If it has an id "
            "column, name it under [buildings.columns]."
        )
        warnings.append(StudyWarning("survey_by_position", message, by_position))
    return Joined(
        warnings, (("matched no place", int(lost.sum())), ("with nothing filled in", int((~used).sum())))
    )


def _repeats(
    table: Table, values: pd.DataFrame, rows: np.ndarray, targets: np.ndarray, ids: np.ndarray
) -> list[StudyWarning]:
    """Rows that each give one place the same number of people may be its flats, and not repeats."""
    counting = values.iloc[rows].filter(ADDED).gt(0).to_numpy(bool)
    again = (pd.DataFrame(counting).groupby(targets).transform("sum").gt(1).to_numpy(bool) & counting).any(
        axis=1
    )
    if not again.any():
        return []
    rows, targets = rows[again], targets[again]
    cells = pd.DataFrame({name: texts(column.iloc[rows]) for name, column in table.cells.items()})
    differs = cells.map(loose_id).groupby(targets).nunique() > 1
    if (several := differs.index[differs.any(axis=1)]).size:
        raise InputError(
            *(
                f"{table.path}: '{ids[place]}' has its numbers in several rows "
                f"({some(row_name(values.index, row) for row in rows[targets == place])}), which differ in "
                f"'{differs.loc[place].idxmax()}'. Keep one row for the place, with its total."
                for place in several[:5]
            )
        )
    names = tuple(ids[differs.index])
    message = (
        f"{table.path.name}: {some(names)} had the same numbers in several rows, which were counted once. If the rows "
        "are separate dwellings, keep one with their total."
    )
    return [StudyWarning("rows_repeated", message, len(names), about=names)]
