"""Make the Example Creek sample: `python make_sample.py [grids] [gis] [raw]`, by default all."""

import sys
from pathlib import Path

from maker import dam, valley
from maker.grid import Array, write_grid

OUT = Path(__file__).parent / "example_creek"
# Each flood's flow without failure, in m3/s.
FLOODS = {"SunnyDay": 0.0, "Q100": 140.0, "Q2000": 320.0, "Q9200": 527.0, "Q100000": 1150.0}


def make_grids(ground: Array) -> None:
    """Write the terrain, and run and write every flood."""
    from maker.hydrographs import plot_cells, write_plot
    from maker.peaks import simulate  # only this step needs ANUGA

    terrain = dam.with_dam(ground).round(2)
    write_grid(OUT / "terrain" / "ExampleCreek_DEM.tif", terrain)
    points = plot_cells(ground)
    for event, flood in FLOODS.items():
        breach = dam.breach_in(flood, ground)
        print(f"{event}: head {breach.head:.1f} m, {breach.volume_ml:.0f} ML, {breach.peak:.0f} m3/s")
        for run, (grids, plot) in simulate(terrain, breach, points).items():
            write_plot(OUT / "plot" / f"ExampleCreek_{event}_{run}_PO.csv", plot)
            for suffix, values in grids.items():
                write_grid(OUT / "grids" / f"ExampleCreek_{event}_{run}_{suffix}.tif", values)


def make_gis(ground: Array) -> None:
    """Write the buildings, roads, lots, wall and creek."""
    from maker.layers import write_layers

    write_layers(OUT / "gis", ground)


def make_raw(ground: Array) -> None:
    """Write the untyped layers, from the typed ones."""
    from maker.published import write_published

    write_published(OUT / "gis", OUT.with_name("example_creek_raw"), ground)


def main(names: list[str]) -> None:
    """Run the named steps."""
    steps = {"grids": make_grids, "gis": make_gis, "raw": make_raw}
    if not set(names) <= set(steps):
        sys.exit(__doc__)
    ground = valley.natural_ground()
    for name in names or steps:
        steps[name](ground)


if __name__ == "__main__":
    main(sys.argv[1:])
