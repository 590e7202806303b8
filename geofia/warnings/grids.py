"""Warnings about grids, terrain and coordinate systems."""

from geofia.warnings.kind import Kind, Weight

KINDS: dict[str, Kind] = {
    "run_is_dry": Kind(
        Weight.OPEN,
        "A run has no water",
        "No cell of the run is wet. Check the file and its unit. A dry no-failure run cannot hide anyone, so it "
        "leaves the range closed.",
    ),
    "runs_swapped": Kind(
        Weight.OPEN,
        "The two runs may be swapped",
        "The failure run lies below the no-failure run at most wet places. Check which is which.",
    ),
    "runs_identical": Kind(
        Weight.OPEN,
        "The two runs are the same",
        "The failure and no-failure runs give the same water wherever they were compared. Name two runs.",
    ),
    "depth_looks_like_level": Kind(
        Weight.OPEN,
        "A depth grid looks like levels",
        "The depths equal the levels or the terrain, or are over 5 m nearly everywhere. Give the grid as `level`.",
    ),
    "level_misses_terrain": Kind(
        Weight.OPEN,
        "The levels do not meet the terrain",
        "The levels lie below the terrain, or over 5 m above it, nearly everywhere. The grid may hold depths, or "
        "have another datum or unit.",
    ),
    "unit_mismatch": Kind(
        Weight.OPEN,
        "The grids are in different units",
        "Level, depth and terrain agree only if one of them is in another unit. State each file's unit, or set "
        "`units` under `[study]`.",
    ),
    "datum_mismatch": Kind(
        Weight.OPEN,
        "The model and the terrain may have different datums",
        "Level minus depth lies steadily above or below the terrain: by 0.1 m on a grid, or 0.5 m on a mesh. Use "
        "the terrain that the model was built on.",
    ),
    "depth_disagrees": Kind(
        Weight.OPEN,
        "Depth is not level minus terrain",
        "In most wet cells the two differ by more than 1 m, and not steadily. The grids may be of different runs or "
        "quantities, or one may be misplaced.",
    ),
    "whole_numbers": Kind(
        Weight.OPEN,
        "A grid holds only whole numbers",
        "Whole metres or feet cannot decide a rule of 0.3 m. The grid may be in centimetres, or hold classes. Export "
        "the model's own values, or state the unit in the file.",
    ),
    "depth_looks_like_mask": Kind(
        Weight.RATING,
        "A depth grid looks like a flood extent",
        "Every wet cell is exactly 1 deep. Give the depths. In a no-failure run it leaves the range open.",
    ),
    "speed_implausible": Kind(
        Weight.RATING,
        "The water is too fast to be real",
        "Most wet places have a speed above 15 m/s. The grid may be in cm/s, or hold another quantity. In a "
        "no-failure run it leaves the range open.",
    ),
    "time_implausible": Kind(
        Weight.RATING,
        "A time grid runs to more than a day",
        "A road is under water for more than a day, or the water takes more than a week to arrive. A grid that states "
        "no unit is read as hours: if it holds seconds or minutes, state that in the file.",
    ),
    "ground_cliff": Kind(
        Weight.OPEN,
        "The terrain has a hole under a place",
        "A plinth was taken from a pit, or from a fill value such as 0, far below the ground around it. Mend the "
        "terrain or its no-data value, or give the plinth. If it clears no place as already flooded, the range stays "
        "closed.",
    ),
    "ground_raised": Kind(
        Weight.OPEN,
        "The terrain may show roofs",
        "The terrain under a place stands 2 m or more above flooded ground on all sides. Use a bare-earth terrain, "
        "not a surface model, or give the plinth.",
    ),
    "fill_value": Kind(
        Weight.NOTE,
        "A fill value was read as no data",
        "A grid declares no no-data value, but drops by a cliff to a constant such as 0 or 255. Those cells were read "
        "as empty. Declare the value to confirm it.",
    ),
    "units_assumed": Kind(
        Weight.OPEN,
        "Heights may be in feet",
        "A file states no unit and its CRS is in feet, but it was read as metres. Set `units` under `[study]`.",
    ),
    "crs_overruled": Kind(
        Weight.NOTE,
        "A file's CRS does not fit its coordinates",
        "A grid or cloud says degrees and holds metres, or the reverse. It was read in the study's `crs`.",
    ),
    "datum_grid_missing": Kind(
        Weight.RATING,
        "The layers may not line up",
        "The best transformation between two CRSs needs a datum grid that is not installed, and none is ever "
        "downloaded. Check that the layers line up, or reproject the input in a GIS.",
    ),
    "tiles_resampled": Kind(
        Weight.NOTE,
        "Some tiles have other cells",
        "Some tiles are not on the cells of the finest one, and were read at its cells' centres. Check that they "
        "belong together.",
    ),
    "lidar_unclassified": Kind(
        Weight.RATING,
        "Some LiDAR tiles have no ground",
        "No point of these tiles is classed as ground, so there is no terrain there. Get the classified tiles.",
    ),
    "lidar_coarsened": Kind(
        Weight.NOTE,
        "The LiDAR was gridded coarsely",
        "The ground grid is coarser than 1 m, though plinths still come from the returns. Name fewer tiles, or use "
        "DEM tiles.",
    ),
}
