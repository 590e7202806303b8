"""The scanline against shapely's own overlaps, and against exactextract."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio.features
import shapely
from affine import Affine
from exactextract import exact_extract
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pyproj import CRS
from scipy.ndimage import binary_dilation

from geofia.readers.features.read import read_places
from geofia.readers.grids.handles import reading
from geofia.readers.grids.raster import read_grid
from geofia.sampling import sweep
from geofia.sampling.cells.edges import edges_of
from geofia.sampling.cells.footprints import Footprints
from geofia.sampling.cells.mesh import elements_under, mesh_cells
from geofia.sampling.cells.outline import row_spans, trace
from geofia.sampling.cells.points import values_at
from geofia.sampling.cells.scanline import GridCover
from geofia.sampling.ground import InnerExtreme
from geofia.sampling.places import RunAtPlaces
from geofia.sources import Grid, GridField, Mesh, Run, apply
from geofia.study.model import load_study

MGA = CRS.from_epsg(28356)
WIDTH, HEIGHT = 9, 7
NORTH_UP = Affine(2, 0, 500_000, 0, -2, 7_000_000)
TRANSFORMS = [
    NORTH_UP,
    NORTH_UP @ Affine.scale(0.35, 1.7),
    NORTH_UP @ Affine.rotation(27) @ Affine.scale(1, 2.5),
]
TRANSFORMS.append(Affine(2, 0, 500_000, 0, 2, 7_000_000))

# Quarters of a cell put many vertices and edges right on the grid lines, and some off the grid.
quarters = st.integers(-8, 4 * WIDTH + 8).map(lambda number: number / 4)
rings = st.lists(st.tuples(quarters, quarters), min_size=3, max_size=7)


@st.composite
def footprints(draw):
    outer, other = (
        shapely.make_valid(shapely.Polygon(draw(rings)), method="structure", keep_collapsed=False)
        for _ in "ab"
    )
    shape = draw(st.sampled_from([outer, outer - other, outer | other]))
    return shape if shape.area > 0.01 else shapely.box(1, 1, 2, 2)


def on_ground(shapes, transform):
    return shapely.transform(np.array(shapes), lambda xy: np.column_stack(apply(transform, *xy.T)))


def masks(found, count, first=0, size=WIDTH * HEIGHT):
    mask = np.zeros((2 * count, size), int)
    np.add.at(mask, (np.repeat(found.owners, found.counts), found.cells + first), 1)
    return mask.reshape(2, count, size)


def expected_masks(shapes):
    rows, columns = np.divmod(np.arange(WIDTH * HEIGHT), WIDTH)
    boxes = shapely.box(columns, rows, columns + 1, rows + 1)
    inner = shapely.area(shapely.intersection(np.array(shapes)[:, None], boxes)) > 1e-11
    zone = binary_dilation(inner.reshape(-1, HEIGHT, WIDTH), np.ones((1, 3, 3))).reshape(inner.shape)
    return np.array([inner, zone & ~inner])


def lattice_mesh(transform):
    rows, columns = np.divmod(np.arange((WIDTH + 1) * (HEIGHT + 1)), WIDTH + 1)
    first = np.flatnonzero((rows < HEIGHT) & (columns < WIDTH))
    corners = first[:, None] + [0, 1, WIDTH + 2, WIDTH + 1]
    return Mesh(
        np.column_stack(apply(transform, columns, rows)), corners.ravel(), np.arange(len(first) + 1) * 4, MGA
    )


@given(st.lists(footprints(), min_size=1, max_size=4), st.sampled_from(TRANSFORMS), st.integers(1, HEIGHT))
def test_inner_and_zone_cells_are_those_of_true_overlap_in_strips_of_any_height(shapes, transform, strip):
    cover = GridCover(edges_of(on_ground(shapes, transform), MGA), Grid(transform, WIDTH, HEIGHT, MGA))
    strips = [slice(top, min(top + strip, HEIGHT)) for top in range(0, HEIGHT, strip)]
    found = sum(masks(cover.cells(rows), len(shapes), rows.start * WIDTH) for rows in strips)
    assert (found == expected_masks(shapes)).all()


@given(st.lists(footprints(), min_size=1, max_size=3), st.sampled_from(TRANSFORMS))
def test_a_mesh_of_squares_gives_the_same_cells(shapes, transform):
    found = masks(mesh_cells(on_ground(shapes, transform), lattice_mesh(transform)), len(shapes))
    assert (found == expected_masks(shapes)).all()


def test_a_mesh_draped_on_a_finer_grid():
    grid = Grid(NORTH_UP @ Affine.scale(0.5), 2 * WIDTH + 1, 2 * HEIGHT, MGA)
    under = elements_under(lattice_mesh(NORTH_UP), grid, slice(2, 4)).reshape(2, -1)
    assert under.tolist() == [[*np.repeat(np.arange(WIDTH, 2 * WIDTH), 2), -1]] * 2


@pytest.mark.parametrize(
    ("shape", "cells"),
    [
        (shapely.Point(2.5, 1.5), [11]),
        (shapely.Point(2, 1), [11]),
        (shapely.MultiPoint([(0.5, 0.5), (3.5, 0.5)]), [0, 3]),
        (shapely.box(2.4, 1.4, 2.41, 1.41), [11]),
        (shapely.LineString([(0.5, 1), (2.5, 1)]), [9, 10, 11]),
        (shapely.box(-3, 0, 0, 2), []),
        (None, []),
    ],
)
def test_small_and_thin_shapes_keep_their_cell(shape, cells):
    cover = GridCover(edges_of(on_ground([shape], NORTH_UP), MGA), Grid(NORTH_UP, WIDTH, HEIGHT, MGA))
    found = cover.cells(slice(0, HEIGHT))
    assert found.cells[: found.inner].tolist() == cells


def in_memory(values, transform, reads=None, block=(4, 64)):
    def read(rows, columns):
        if reads is not None:
            reads[rows, columns] += 1
        return values[rows, columns]

    return GridField("grid", Grid(transform, values.shape[1], values.shape[0], MGA), read, block)


@pytest.mark.parametrize("transform", TRANSFORMS)
def test_extremes_agree_with_exactextract_on_random_footprints(transform, monkeypatch):
    from exactextract.raster import NumPyRasterSource

    monkeypatch.setattr(sweep, "STRIP_CELLS", 2000)
    random = np.random.default_rng(1)
    values = random.uniform(1, 9, (150, 200)).astype("float32")
    values[random.random(values.shape) < 0.2] = np.nan
    corners = random.uniform(-5, [205, 155], (300, 1, 2)) + random.normal(size=(300, 6, 2)) * random.uniform(
        0.05, 6, (300, 1, 1)
    )
    shapes = shapely.make_valid(shapely.polygons(corners), method="structure")
    # exactextract knows no rotation, so it works in the grid's own coordinates.
    flipped = gpd.GeoDataFrame(geometry=on_ground(shapes, Affine.scale(1, -1)), crs=MGA)
    peer = exact_extract(NumPyRasterSource(values, 0, -150, 200, 0), flipped, ["max", "min"], output="pandas")

    field, places = in_memory(values, transform), Footprints(on_ground(shapes, transform), MGA)
    sampled, lowest = RunAtPlaces(places, Run(level=field), None), InnerExtreme(places, field, np.fmin)
    sweep.sweep([*sampled.jobs, lowest], [field])
    water = sampled.water(MGA)
    np.testing.assert_array_equal(np.where(water.adjoining_only, np.nan, water.level), peer["max"])
    np.testing.assert_array_equal(lowest.values, peer["min"])
    np.testing.assert_array_equal(values_at(field, water.source_x, water.source_y, MGA), water.level)


@pytest.mark.parametrize(("case", "pattern"), [("canflood", "*.tif"), ("kampen", "*.tif")])
def test_extremes_agree_with_exactextract_on_real_files(shared, case, pattern):
    study = load_study(shared / "data" / case / "study.toml")
    frame = read_places(study.buildings, study.settings).frame
    frame = frame[shapely.get_dimensions(frame.geometry) == 2].iloc[:: 5 if case == "kampen" else 1]
    for path in (shared / "data" / case).glob(pattern):
        with reading():
            field = read_grid(path, study.settings, "level").field
            sampled = RunAtPlaces(Footprints(frame.geometry.to_numpy(), frame.crs), Run(level=field), None)
            sweep.sweep(sampled.jobs, [field])
        water = sampled.water(frame.crs)
        with rasterio.open(path) as file:
            peer = exact_extract(file, frame[["geometry"]].to_crs(file.crs), ["max"], output="pandas")["max"]
        assert np.isfinite(peer).any()
        np.testing.assert_allclose(np.where(water.adjoining_only, np.nan, water.level), peer, rtol=1e-6)


def test_only_needed_blocks_are_decoded_and_each_once(monkeypatch):
    monkeypatch.setattr(sweep, "STRIP_CELLS", 1024)
    reads = np.zeros((16, 256), int)
    field = in_memory(np.ones(reads.shape, "float32"), NORTH_UP, reads)
    places = Footprints(on_ground([shapely.box(70, 5.2, 72, 5.8)], NORTH_UP), MGA)
    sweep.sweep(
        [*RunAtPlaces(places, Run(depth=field), None).jobs, InnerExtreme(places, field, np.fmin)], [field]
    )
    assert (reads[4:8, 64:128] == 1).all()
    assert reads.sum() == 4 * 64


@given(arrays(bool, (8, 9), elements=st.booleans(), fill=st.nothing()), st.sampled_from(TRANSFORMS))
def test_outlines_are_valid_and_equal_those_of_gdal(mask, transform):
    spans = row_spans(mask)
    ours = trace(spans, Affine.identity())
    theirs = [
        shapely.geometry.shape(shape) for shape, _ in rasterio.features.shapes(mask.astype("uint8"), mask)
    ]
    assert ours.is_valid
    assert len(ours.geoms) == len(theirs)
    assert ours.symmetric_difference(shapely.union_all(theirs)).is_empty
    assert trace(spans, transform).area == pytest.approx(mask.sum() * abs(transform.determinant))
