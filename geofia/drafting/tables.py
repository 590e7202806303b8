"""The [buildings], [exclusions] and [roads] tables of a draft."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from geofia.drafting.lines import Draft, quoted
from geofia.drafting.roles import Candidate, Roles
from geofia.errors import InputError, some
from geofia.guideline.occupancy import OCCUPANCY, known_type
from geofia.readers.features import (
    SAME_NAMES,
    TEXTS,
    find_column,
    first_column,
    is_path,
    lookalikes,
    loose_id,
    numbers,
    read_layer,
    texts,
)
from geofia.warnings import counted

MOST_TYPES_LISTED = 100
_UNTOLD = ("", "yes", "building", "Building")


def draft_buildings(draft: Draft, roles: Roles) -> bool:
    """Returns whether most of the places say what they are."""
    if not roles["buildings"]:
        draft.table("[buildings]")
        draft.gap("No layer of buildings was found. Name yours.")
        draft.offer("path", "buildings.gpkg")
        return True
    chosen = _draft_layer(draft, "[buildings]", roles["buildings"], "buildings")
    cells = read_layer(chosen.spec, {}).table.cells
    if status := find_column(cells, "status"):
        values = texts(cells[status])
        current = [value for value in dict.fromkeys(values) if value.casefold() == "current"]
        if len(current) == 1 and len(set(values) - {""}) > 1 and not chosen.spec.where:
            column = status if status.isidentifier() else f'"{status}"'
            blank = f" OR {column} IS NULL OR {column} = ''" if "" in values else ""
            draft.set("where", f"{column} = '{current[0]}'{blank}", "superseded outlines would count twice")
            cells = cells[(values == current[0]) | (values == "")]
    columns = _guess_columns(cells, ("count", "staff", "population", "plinth", "plinth_offset"))
    columns = {"id": _id_column(cells, roles["survey"]), "type": _type_column(cells)} | columns
    if roles["survey"]:
        survey = roles["survey"][0]
        if first_column(survey.cells, [columns["id"], "id"]):
            draft.found.append(("Survey", survey.label))
            draft.set("survey", survey.spec.path, "a table with ids; its filled cells win")
            wanted = [name for name, column in columns.items() if not column and name != "id"]
            columns |= _guess_columns(survey.cells, wanted)
        else:
            draft.offer("survey", survey.spec.path)
            draft.gap(f"{survey.label} looks like a survey, but shares no id column with the buildings.")
    draft.offer("default_type", "detached_house", "for a place whose type is blank or unknown")
    _draft_columns(draft, "buildings", columns)
    if typed := first_column(cells, [columns["type"]]):
        _draft_types(draft, cells[typed])
    told = [
        texts(cells[own]) for key in ("type", "population") if (own := first_column(cells, [columns[key]]))
    ]
    return bool(told) and bool((~np.isin(told, _UNTOLD)).any(axis=0).mean() > 0.5)


def draft_exclusions(draft: Draft, roles: Roles) -> None:
    if roles["exclusions"]:
        _draft_layer(draft, "[exclusions]", roles["exclusions"], "excluded areas")
    elif roles["cadastre"] and roles["dam"] and not roles["dam"][0].spec.layer:
        _draft_layer(draft, "[exclusions]", roles["cadastre"], "a cadastre")
        draft.set("dam", roles["dam"][0].spec.path, "people on the lots under this wall are excluded")
        mention_others(draft, roles["dam"], "the dam wall")
    elif roles["cadastre"]:
        # Without the wall, every lot would be excluded.
        draft.table("[exclusions]", off=True)
        draft.offer("path", roles["cadastre"][0].spec.path)
        draft.offer("dam", "dam_wall.gpkg")
        draft.gap("A cadastre was found, but no file of the dam wall alone. No one is excluded.")


def draft_roads(draft: Draft, roles: Roles) -> None:
    if not roles["roads"]:
        draft.table("[roads]", off=True)
        draft.offer("path", "roads.gpkg")
        draft.gap("No layer of roads was found, so road users are not counted.")
        return
    chosen = _draft_layer(draft, "[roads]", roles["roads"], "roads")
    columns = _guess_columns(
        chosen.cells, ("name", "aadt", "deck_level", "hazard_minutes", "people_per_vehicle")
    )
    # The reader takes a full name before its stem.
    if first_column(chosen.cells, SAME_NAMES["name"]):
        columns["name"] = None
    if roles["counts"]:
        counts = roles["counts"][0]
        draft.found.append(("Traffic counts", counts.label))
        draft.set("counts", counts.spec.path, "traffic counts, joined by road name or position")
        if columns["aadt"] in (None, "aadt"):
            columns |= _guess_columns(counts.cells, ["aadt"])
        mention_others(draft, roles["counts"], "the traffic counts")
    elif not columns["aadt"]:
        draft.gap(f"No column of {chosen.label} looks like an AADT. Add one, or a table of counts.")
    draft.offer("people_per_vehicle", 1.0)
    draft.offer("hazard_minutes", 15, "without it, measured from the model where it can be")
    _draft_columns(draft, "roads", columns)
    if column := first_column(chosen.cells, SAME_NAMES["road_class"]):
        _draft_classes(draft, pd.Series(texts(read_layer(chosen.spec, {}).table.cells[column]), dtype=object))


def _draft_classes(draft: Draft, classes: pd.Series) -> None:
    draft.table("[roads.aadt_by_class]", off=True)
    draft.comment("For roads with no count, remove the # here and above, and give the council's usual AADT.")
    for name, n in Counter(classes[(classes != "") & ~is_path(classes)]).most_common(MOST_TYPES_LISTED):
        draft.offer(quoted(name), 0, counted(n, "feature"))


def _draft_layer(draft: Draft, heading: str, suited: list[Candidate], what: str) -> Candidate:
    spec = suited[0].spec
    draft.table(heading)
    draft.found.append((heading.strip("[]").capitalize(), suited[0].label))
    draft.set("path", spec.path, f"it looks like {what}")
    if spec.layer:
        draft.set("layer", spec.layer, "the likeliest of its layers")
    if spec.where:
        draft.set("where", spec.where, f"OpenStreetMap's tag for {what}")
    mention_others(draft, suited, what)
    return suited[0]


def mention_others(draft: Draft, suited: list[Candidate], what: str) -> None:
    if suited[1:]:
        draft.gap(f"{suited[0].label} was taken as {what}, not {some(each.label for each in suited[1:])}.")


def _guess_columns(cells: pd.DataFrame, names: Iterable[str]) -> dict[str, str | None]:
    """Our name -> itself where the table has it, else a column that looks like it and reads as it."""
    names = list(names)
    spare = [column for column in cells if not any(find_column([column], name) for name in names)]
    guesses: dict[str, str | None] = {}
    for name in reversed(names):  # plinth_offset has first claim on PLINTH_OFFSET_M.
        alike = [column for column in lookalikes(spare, name) if _reads_as(cells[column], name)]
        dated = sorted(column for column in alike if re.search(r"(19|20)\d\d", column))
        guesses[name] = name if find_column(cells, name) else next(iter(dated[::-1] + alike), None)
        spare = [column for column in spare if column != guesses[name]]
    return {name: guesses[name] for name in names}


def _reads_as(column: pd.Series, name: str) -> bool:
    if name not in TEXTS:
        try:
            numbers(column, Path(), kind="whole")
        except InputError:
            return False
    return any(texts(column))


def _id_column(cells: pd.DataFrame, surveys: list[Candidate]) -> str | None:
    if find_column(cells, "id"):
        return "id"
    named = [*lookalikes(cells, "id"), *(name for name in cells if name.casefold().endswith("id"))]
    shared = [name for name in cells for each in surveys[:1] if _same_ids(cells[name], each.cells)]
    whole = (
        name for name in (*shared, *named) if all(ids := texts(cells[name])) and len(set(ids)) == len(ids)
    )
    return next(whole, None)


def _same_ids(column: pd.Series, survey: pd.DataFrame) -> bool:
    theirs = find_column(survey, str(column.name))
    return bool(theirs and set(map(loose_id, texts(column))) & set(map(loose_id, texts(survey[theirs]))))


def _type_column(cells: pd.DataFrame) -> str | None:
    """The column that holds the most types we know, else the one whose name suggests it."""
    known = {}
    for name in cells:
        if cells[name].dtype.kind not in "iufbM" and cells[name].nunique() < 1000:
            known[name] = sum(n for value, n in Counter(texts(cells[name])).items() if known_type(value))
    own = find_column(cells, "type")
    best = max(known, key=known.__getitem__, default=None)
    if best and not known.get(own) and (known[best] > len(cells) / 5 or best in lookalikes(cells, "type")):
        return best if known[best] else own or best
    return own or next((name for name in lookalikes(cells, "type") if any(texts(cells[name]))), None)


def _draft_columns(draft: Draft, table: str, columns: dict[str, str | None]) -> None:
    guessed = {ours: theirs for ours, theirs in columns.items() if theirs and not find_column([theirs], ours)}
    if guessed:
        draft.table(f"[{table}.columns]")
    for ours, theirs in guessed.items():
        draft.set(ours, theirs, "by its name and its values")


def _draft_types(draft: Draft, column: pd.Series) -> None:
    unknown = [(name, n) for name, n in Counter(texts(column)).most_common() if name and not known_type(name)]
    if not unknown:
        return
    draft.table("[buildings.types]")
    draft.gap(
        f"{counted(len(unknown), 'building type')} could not be mapped, and will count as default_type: "
        f"{some((f'{name} ({n:,})' for name, n in unknown), 15)}."
    )
    draft.comment(f"For each, remove the # and choose from: {', '.join(OCCUPANCY)}.")
    for name, n in unknown[:MOST_TYPES_LISTED]:
        draft.offer(quoted(name), "", counted(n, "place"))
