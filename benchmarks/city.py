"""A generated city in a flooded valley: footprints, roads, terrain and compressed flood grids."""

import os
from contextlib import ExitStack
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from affine import Affine

from benchmarks.grids import GRIDS, QUANTITIES, STAGES

CRS = "EPSG:28356"
WEST, NORTH, CELL = 480_000.0, 7_010_000.0, 2.0


def floor_level(x: np.ndarray) -> np.ndarray:
    """Of the valley, `x` metres east."""
    return 100 - x / 1000


def ground(x: np.ndarray, y: np.ndarray, side: float) -> np.ndarray:
    """A winding valley with hummocks, `x` metres east and `y` south, in a square of this side."""
    across = np.abs(y / side - 0.5 - 0.08 * np.sin(x / side * 9))
    return floor_level(x) + 24 * across + 0.5 * np.sin(x / 47) * np.sin(y / 61)


def write_grids(folder: Path, cells: int, names: list[str] = GRIDS, cell: float = CELL) -> None:
    random = np.random.default_rng(0)
    profile = {"width": cells, "height": cells, "count": 1, "dtype": "float32", "nodata": -999, "crs": CRS}
    profile |= {"transform": Affine(cell, 0, WEST, 0, -cell, NORTH), "tiled": True, "compress": "deflate"}
    profile |= {"predictor": 3, "zlevel": 1, "num_threads": "all_cpus"}
    with ExitStack() as stack:
        files = {
            name: stack.enter_context(rasterio.open(folder / f"{name}.tif", "w", **profile)) for name in names
        }
        for top in range(0, cells, 256):
            bottom = min(top + 256, cells)
            x, y = (np.arange(cells) + 0.5) * cell, (np.arange(top, bottom)[:, None] + 0.5) * cell
            bed = (ground(x, y, cells * cell) + random.normal(0, 0.02, (bottom - top, cells))).round(2)
            values = {"terrain": bed}
            for run, stage in STAGES.items():
                level = (floor_level(x) + stage + 0.05 * np.sin(y / 300)).round(3)
                depth = level - bed
                for quantity, grid in zip(QUANTITIES, (level, depth, (0.7 * depth).round(3)), strict=True):
                    values[f"{run}_{quantity}"] = np.where(depth > 0, grid, -999)
            for name, file in files.items():
                file.write(values[name].astype("float32"), 1, window=((top, bottom), (0, cells)))


def write_vectors(folder: Path, places: int, side: float) -> None:
    """Rotated houses of 8 to 20 m, as their lots allow, in no order; and a road every 300 m each way."""
    random = np.random.default_rng(1)
    across = int(np.ceil(places**0.5))
    lots = np.stack(np.divmod(random.permutation(across**2)[:places], across), axis=1)
    lot = side / across
    centres = (lots + random.uniform(0.4, 0.6, (places, 2))) * lot
    size, turn = (
        random.uniform(4, min(10, lot * 0.37), (places, 1, 2)),
        np.exp(1j * random.uniform(0, np.pi, (places, 1))),
    )
    geometry = np.empty(places, object)
    outlines = [[(-1, -1), (1, -1), (1, 1), (-1, 1)], [(-1, -1), (1, -1), (1, 0), (0, 0), (0, 1), (-1, 1)]]
    for outline, chosen in zip(
        outlines, (np.arange(places) % 3 > 0, np.arange(places) % 3 == 0), strict=True
    ):
        corners = (np.array(outline) * size[chosen]) @ [1, 1j] * turn[chosen]
        x, y = centres[chosen, :1] + corners.real, centres[chosen, 1:] + corners.imag
        geometry[chosen] = shapely.polygons(np.stack([WEST + x, NORTH - y], axis=-1))
    types = random.choice(
        ["detached_house", "shed", "shop", "aged_care"], places, p=[0.8, 0.15, 0.048, 0.002]
    )
    columns = {"id": np.char.add("B", np.arange(places).astype(str)), "type": types}
    columns |= {key: np.where(types == "aged_care", 30.0, np.nan) for key in ("count", "staff")}
    gpd.GeoDataFrame(columns, geometry=geometry, crs=CRS).to_file(folder / "buildings.gpkg")

    along = np.linspace(0, side, int(side / 50))
    offsets = np.arange(150, side, 300)[:, None] + 20 * np.sin(along / 400)
    pairs = np.stack(np.broadcast_arrays(along, offsets), axis=-1)
    lines = shapely.linestrings(np.concatenate([pairs, pairs[..., ::-1]]) * [1, -1] + [WEST, NORTH])
    roads = {"name": [f"Road {number}" for number in range(len(lines))], "aadt": 500}
    gpd.GeoDataFrame(roads, geometry=lines, crs=CRS).to_file(folder / "roads.gpkg")


def run_table(run: str) -> str:
    return "{" + ", ".join(f'{quantity} = "{run}_{quantity}.tif"' for quantity in QUANTITIES) + "}"


def study_text(scenarios: list[tuple[str, str, float]], terrain: str = "terrain.tif") -> str:
    """Each scenario is its failure, its no-failure run ("" for a sunny day) and its AEP."""
    text = f'[study]\ncrs = "{CRS}"\n[terrain]\npath = "{terrain}"\n'
    text += '[buildings]\npath = "buildings.gpkg"\n[roads]\npath = "roads.gpkg"\n'
    for number, (failure, no_failure, aep) in enumerate(scenarios, 1):
        text += f'[[scenario]]\nname = "Scenario {number}"\nfailure = {failure}\n'
        text += f"aep = {aep}\nno_failure = {no_failure}\n" if no_failure else ""
    return text


def write_city(folder: Path, scale: float, cell: float) -> None:
    """`scale` times 100,000 places and 6000 x 6000 cells."""
    cells = round(6000 * scale**0.5)
    write_grids(folder, cells, cell=cell)
    write_vectors(folder, round(100_000 * scale), cells * cell)
    sunny, flood, alone = map(run_table, STAGES)
    two = [(sunny, "", 0.0), (flood, alone, 0.001)]
    four = study_text([*two, (alone, sunny, 0.01), (flood, sunny, 0.005)])
    texts = {"study": study_text(two), "four": four, "simulated": four + "[uncertainty]\nsamples = 2000\n"}
    for name, text in texts.items():
        (folder / f"{name}.toml").write_text(text, encoding="utf-8")


def write_job(folder: Path, places: int) -> None:
    """Eight floods, with and without failure, in 49 grids of 6000 x 6000; and a survey of one place."""
    write_grids(folder, 6000, [name for name in GRIDS if not name.startswith("sunny")], cell=1)
    write_vectors(folder, places, 6000)
    _, *runs = STAGES
    for number in range(8):
        for name in (f"{run}_{quantity}.tif" for run in runs for quantity in QUANTITIES):
            os.link(folder / name, folder / f"q{number}_{name}")
    floods = [
        (*(run_table(f"q{number}_{run}") for run in runs), 0.1 ** (1 + number / 2)) for number in range(8)
    ]
    text = study_text(floods).replace('"buildings.gpkg"\n', '"buildings.gpkg"\nsurvey = "survey.csv"\n')
    (folder / "study.toml").write_text(text, encoding="utf-8")
