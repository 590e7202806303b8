"""How well the inventory types a real town: `python -m benchmarks.kampen FOLDER`.

FOLDER holds `kampen.osm.pbf`, an extract of OpenStreetMap (c) its contributors. The mappers' own types are taken
off, inferred again, and used to judge the result.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from geofia.crs import area_m2
from geofia.errors import Problems
from geofia.inventory.sources import read_sources
from geofia.inventory.take import take_inventory
from geofia.readers.features import read_places
from geofia.sources import Features
from geofia.study.model import Study
from geofia.study.toml import validate

HOMES = ("detached_house", "semi_detached", "flat")


class Score(NamedTuple):
    share: float
    of: int


def infer(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The outlines, typed with addresses and land use, and by size alone. `mapped` is the mappers' type."""
    areas = {"path": "kampen.osm.pbf", "layer": "multipolygons"}
    land_use = areas | {"where": "landuse IS NOT NULL", "column": "landuse"}
    tables = {
        "buildings": areas | {"where": "building IS NOT NULL", "columns": {"type": "building"}},
        "scenario": [{"name": "Unused", "failure": "unused"}],
    }
    full, bare = (
        validate(tables | {"inventory": inventory}, Study, folder / "study.toml")
        for inventory in ({"addresses": areas["path"], "land_use": land_use}, {})
    )
    mapped = read_places(full.buildings, full.settings)
    blank = Features(mapped.frame.assign(type="", address=""), mapped.attributes)
    facts = {
        "mapped": mapped.frame["type"],
        "area": area_m2(mapped.frame.geometry.to_numpy(), mapped.frame.crs),
    }

    def typed(study: Study) -> pd.DataFrame:
        assert study.inventory is not None
        problems = Problems()
        sources = read_sources(study.inventory, study.settings, problems)
        problems.raise_any()
        taken = take_inventory(study, blank, None, None, sources, None, [], blank.frame.crs)
        return taken.places.frame.iloc[: len(blank.frame)].assign(**facts)

    return typed(full), typed(bare)


def scores(folder: Path) -> dict[str, Score]:
    places, by_size = infer(folder)
    mapped, kind, area, addressed = places["mapped"], places["type"], places["area"], places["address"] != ""

    def score(right: pd.Series, among: pd.Series) -> Score:
        return Score(float(np.mean(right[among])), int(among.sum()))

    return {
        "houses that are homes": score(kind.isin(HOMES), mapped == "house"),
        "houses that are homes, or may be": score(places["population_high"] > 0, mapped == "house"),
        "apartment blocks over 200 m2 that are flats": score(
            kind == "flat", (mapped == "apartments") & (area > 200)
        ),
        "industrial buildings that are not homes": score(~kind.isin(HOMES), mapped == "industrial"),
        "outlines under 30 m2 with no address that are empty": score(
            kind == "unoccupied", (area < 30) & ~addressed
        ),
        "by size alone, outlines that agree with whether they have an address": score(
            (by_size["type"] != "unoccupied") == addressed, area > 0
        ),
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print("| measure | share | of |\n| --- | --- | --- |")
    for label, each in scores(Path(sys.argv[1])).items():
        print(f"| {label} | {each.share:.1%} | {each.of:,} |")
