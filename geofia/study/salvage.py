"""What can still be read of a faulty study file, so that `check` can go on to its data."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from geofia.errors import InputError
from geofia.study.layers import Buildings, Exclusions, Roads
from geofia.study.model import Scenario, Settings, Study, TerrainInput
from geofia.study.toml import Model, read_toml, validate

_SECTIONS = {"terrain": TerrainInput, "buildings": Buildings, "exclusions": Exclusions, "roads": Roads}


def _sound_part(table: Any, model: type[Model], path: Path, *needed: str) -> Model | None:
    """The table without those of its keys that are wrong. `needed` are tried together first."""
    if not isinstance(table, dict):
        return None
    found, kept = None, {key: value for key, value in table.items() if key.casefold() in needed}
    for key in table:
        with suppress(InputError):
            found = validate(kept | {key: table[key]}, model, path)
            kept[key] = table[key]
    return found


def salvage(path: Path) -> Study | None:
    """A study that is good for nothing but checking its inputs: any of its parts may be None."""
    try:
        tables = {key.casefold(): value for key, value in read_toml(path).items()}
    except InputError:
        return None
    parts: dict[str, Any] = {
        key: _sound_part(tables.get(key), model, path, "path") for key, model in _SECTIONS.items()
    }
    listed = tables.get("scenario")
    scenarios = (
        [_sound_part(each, Scenario, path, "name", "failure") for each in listed]
        if isinstance(listed, list)
        else []
    )
    settings = _sound_part(tables.get("study"), Settings, path) or Settings()
    return Study.model_construct(settings=settings, scenarios=tuple(filter(None, scenarios)), **parts)
