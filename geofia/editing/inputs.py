"""A study's inputs by the part that each plays: to list them, and to change them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from geofia.editing.study_file import StudyFile, lookup
from geofia.errors import InputError, nearest
from geofia.guideline.occupancy import OCCUPANCY
from geofia.study.layers import PlaceColumns, RoadColumns
from geofia.study.model import RunGrids
from geofia.study.toml import path_as_meant


class Role(NamedTuple):
    title: str
    key: str  # Of the table that holds a layer's `path`; or of the path itself, for the kind "file".
    kind: str  # "terrain", "layer" or "file"
    columns: tuple[str, ...] = ()  # The keys that name its columns.
    needs: str = ""  # The role without which it means nothing.


def _columns(table: str, names: Sequence[str]) -> tuple[str, ...]:
    return tuple(f"{table}.columns.{name}" for name in names)


ROLES = {
    "terrain": Role("Terrain", "terrain", "terrain"),
    "buildings": Role(
        "Buildings", "buildings", "layer", _columns("buildings", list(PlaceColumns.model_fields))
    ),
    "survey": Role("Survey", "buildings.survey", "file", needs="buildings"),
    "addresses": Role("Addresses", "inventory.addresses", "layer"),
    "parcels": Role("Lots", "inventory.parcels", "layer"),
    "land_use": Role("Land use", "inventory.land_use", "layer", ("inventory.land_use.column",)),
    "roads": Role("Roads", "roads", "layer", _columns("roads", list(RoadColumns.model_fields))),
    "counts": Role("Traffic counts", "roads.counts", "file", needs="roads"),
    "exclusions": Role("Exclusions", "exclusions", "layer"),
    "dam": Role("Dam wall", "exclusions.dam", "file", needs="exclusions"),
}


def _role(name: str) -> Role:
    if name not in ROLES:
        raise InputError(f"'{name}' is not an input. {nearest(name, ROLES)}")
    return ROLES[name]


def _paths(study: StudyFile, role: Role) -> list[str]:
    given = lookup(study.tables, role.key)
    given = lookup(given, "path") if isinstance(given, dict) else given
    return [
        path_as_meant(each)
        for each in (given if isinstance(given, list) else [given])
        if isinstance(each, str)
    ]


def use(study: StudyFile, name: str, files: Sequence[Path], layer: str | None, where: str | None) -> None:
    """Take an input from these files. The layer and filter of its earlier file go."""
    role = _role(name)
    if role.needs and not _paths(study, ROLES[role.needs]):
        raise InputError(f"Give the study its {ROLES[role.needs].title.lower()} first.")
    if len(files) > 1 and role.kind != "terrain":
        raise InputError(f"{role.title}: give one file. Merge the layers first.")
    if (layer or where) and role.kind != "layer":
        raise InputError(
            f"{role.title} takes a whole file. Save the layer, as filtered, in a file of its own."
        )
    paths = [study.relative(file) for file in files]
    study.set(role.key if role.kind == "file" else f"{role.key}.path", paths if paths[1:] else paths[0])
    for key, value in {"layer": layer, "where": where}.items():
        if value:
            study.set(f"{role.key}.{key}", value)
        else:
            study.remove(f"{role.key}.{key}")


def drop(study: StudyFile, name: str) -> None:
    study.remove(_role(name).key)


def outline(study: StudyFile) -> dict[str, Any]:
    """What the file names, whether or not it is ready to run."""
    scenarios = lookup(study.tables, "scenario")
    return {
        "study": study.path.absolute(),
        **{key: _text(study.tables, f"study.{key}") for key in ("name", "crs", "units", "review")},
        "inputs": [_input(study, name, role) for name, role in ROLES.items()],
        "scenarios": [_scenario(each) for each in (scenarios if isinstance(scenarios, list) else ())],
        "grids": list(RunGrids.model_fields),
        "types": [
            {"name": name, "counts": each.counts, "staff": each.per_staff > 0}
            for name, each in OCCUPANCY.items()
        ],
    }


def _text(table: Any, key: str) -> str:
    value = lookup(table, key)
    return "" if value is None else str(value)


def _input(study: StudyFile, name: str, role: Role) -> dict[str, Any]:
    return {
        "role": name,
        "title": role.title,
        "kind": role.kind,
        "paths": _paths(study, role),
        **{key: _text(study.tables, f"{role.key}.{key}") for key in ("layer", "where")},
        "columns": {key: _text(study.tables, key) for key in role.columns},
    }


def _scenario(table: Any) -> dict[str, Any]:
    def run(key: str) -> str | dict[str, str]:
        if isinstance(grids := lookup(table, key), dict):
            return {
                name: path_as_meant(_text(grids, name))
                for name in RunGrids.model_fields
                if lookup(grids, name)
            }
        return path_as_meant(_text(table, key))

    return {
        **{key: _text(table, key) for key in ("name", "aep")},
        **{key: run(key) for key in ("failure", "no_failure")},
        "breach": lookup(table, "breach") is not None,
    }
