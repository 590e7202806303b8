"""The layers and tables of a project folder, and which is likeliest for each part of a study."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from geofia.drafting.names import words_of
from geofia.errors import InputError
from geofia.readers.features import (
    TABLE_SUFFIXES,
    VECTOR_SUFFIXES,
    find_column,
    layer_names,
    lookalikes,
    read_layer,
    read_table,
)
from geofia.study.layers import LayerInput

METRES_A_DEGREE = 100_000  # Roughly.
GLANCE_FEATURES = 2000
MOST_TABLE_BYTES = 50_000_000  # A larger table is a model's output, and slow to look into.
# TUFLOW's own layers and check files, which have names such as 2d_mat_buildings.
_MODEL_LAYER = re.compile(r"^[012] ?d\b|\b(?:check|plot|messages|empty|swmm|tsmb|subcatchments?)\b")
LARGEST_USUAL_BUILDING = 2000  # m2. A layer with no telling name is buildings only if most are smaller.
_NOT_A_WALL = re.compile(r"catchment|storage|reservoir|lake|extent|inundation|flood|boundary|retaining")
_OSM = {"multipolygons": ("buildings", "building IS NOT NULL"), "lines": ("roads", "highway IS NOT NULL")}
# For each role: words in a name, the dimensions of its geometry (None for none), and telling columns.
_ROLES: dict[str, tuple[str, tuple[int | None, ...], tuple[str, ...]]] = {
    "survey": (r"survey\w*|occupan\w+|plinths?", (None, 0), ()),
    "counts": (r"counts?|traffic|aadt|census", (None, 0), ()),
    "exclusions": (r"exclu\w+", (2,), ()),
    "cadastre": (r"cadast\w+|lots?|parcels?|dcdb", (2,), ("lotplan",)),
    "addresses": (r"address\w*|gnaf|g naf", (0,), ("address_status", "addr:housenumber", "street_number")),
    "land_use": (r"zon(?:e|es|ing)|land ?uses?|planning", (2,), ("land_use", "zoning")),
    "roads": (r"roads?|streets?|highways?|crossings?", (0, 1), ("aadt", "road_name", "deck_level")),
    "buildings": (
        r"buildings?|bldg?s?|footprints?|houses?|dwellings?|places|residences?|structures?",
        (0, 1, 2),
        ("population", "plinth", "building"),
    ),
    # Last, as any file may end in the dam's name.
    "dam": (r"(?:dam|wall|damwall|embankment|crest)(?: line| footprint| outline| \d+)*$", (0, 1, 2), ()),
}


@dataclass(frozen=True, eq=False)
class Candidate:
    spec: LayerInput
    words: str  # Of its name.
    cells: pd.DataFrame  # Its first rows.
    dimension: int | None = None
    crs: str | None = None
    usual_area: float = 0  # m2.

    @property
    def label(self) -> str:
        return self.spec.path.name + (f" ({self.spec.layer})" if self.spec.layer else "")


Roles = dict[str, list[Candidate]]


def candidates(files: list[Path]) -> tuple[list[Candidate], list[str]]:
    """Every layer and table; and the faults of those that look like inputs but cannot be read."""
    found, faults = [], []
    for path in files:
        suffix, words = path.suffix.lower(), words_of(path.stem)
        if _MODEL_LAYER.search(words):
            continue
        try:
            if suffix in VECTOR_SUFFIXES:
                found += _layers(path)
            elif suffix in TABLE_SUFFIXES and path.stat().st_size < MOST_TABLE_BYTES:
                found.append(_table(path))
        except (InputError, OSError) as error:
            if any(re.search(rf"\b(?:{pattern})\b", words) for pattern, _, _ in _ROLES.values()):
                faults.append(str(error))
    return found, faults


def _layers(path: Path) -> list[Candidate]:
    names, found = layer_names(path), []
    osm = path.suffix.lower() in (".pbf", ".osm")
    for name in _OSM if osm else names:
        words, where = _OSM[name] if osm else (words_of(f"{path.stem} {name}"), None)
        if len(names) > 1 and not osm:
            words = words_of(name)
        spec = LayerInput(path=path, layer=name if len(names) > 1 else None, where=where)
        if _MODEL_LAYER.search(words_of(name)) or "--" in name:  # SWMM's are named Group--Table.
            continue
        try:
            found.append(_glance(spec, words))
        except InputError:
            if len(names) == 1:
                raise
    return found


def _glance(spec: LayerInput, words: str) -> Candidate:
    layer = read_layer(spec, {}, GLANCE_FEATURES)
    dimension = int(pd.Series(shapely.get_dimensions(layer.geometry)).mode().max())
    area = float(np.nanmedian(shapely.area(layer.geometry))) if dimension == 2 else 0
    if np.nanmax(np.abs(shapely.bounds(layer.geometry)), initial=0) <= 360:
        area *= METRES_A_DEGREE**2
    return Candidate(
        spec, words, layer.table.cells, dimension, None if layer.crs_implied else layer.crs, area
    )


def _table(path: Path) -> Candidate:
    spec, words = LayerInput(path=path), words_of(path.stem)
    try:
        return _glance(spec, words)
    except InputError:
        return Candidate(spec, words, read_table(path).cells)


def assign(found: list[Candidate]) -> Roles:
    """For each role, the candidates that suit it, likeliest first. Each has one role at most."""
    roles: Roles = {role: [] for role in _ROLES}
    spare: list[Candidate] = []
    for each in found:
        scores = {role: _score(each, role) for role in _ROLES}
        role = max(scores, key=scores.__getitem__)
        (roles[role] if scores[role] else spare).append(each)
    for role, suited in roles.items():
        # Footprints are better than points, and a layer with more columns is likelier the worked one.
        suited.sort(
            key=lambda each: (_score(each, role), each.dimension == 2, each.cells.shape[1]), reverse=True
        )
    if not roles["buildings"]:
        areas = [
            each for each in spare if 0 < each.usual_area < LARGEST_USUAL_BUILDING and len(each.cells) > 1
        ]
        located = [each for each in roles["survey"] if each.dimension is not None]
        roles["buildings"] = located[:1] or sorted(areas, key=lambda each: -len(each.cells))
        roles["survey"] = [each for each in roles["survey"] if each not in roles["buildings"]]
    return roles


def _score(each: Candidate, role: str) -> int:
    pattern, dimensions, columns = _ROLES[role]
    if each.dimension not in dimensions or (role == "dam" and _NOT_A_WALL.search(each.words)):
        return 0
    named = bool(re.search(rf"\b(?:{pattern})\b", each.words))
    if role == "dam":
        return 3 if re.search(r"\b(?:dam ?wall|embankment)\b", each.words) else 2 * named
    if role in ("survey", "counts"):
        needs = ("aadt",) if role == "counts" else ("type", "count", "staff", "population", "plinth")
        useful = any(find_column(each.cells, name) or lookalikes(each.cells, name) for name in needs)
        return 4 * (named and useful and each.spec.layer is None)
    return 2 * named + any(find_column(each.cells, column) for column in columns)
