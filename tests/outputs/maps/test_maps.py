import re
import shutil
import subprocess
from itertools import combinations

import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS

from geofia import InputError, load_study
from geofia.outputs.maps import drawing
from geofia.outputs.maps.aerial import check_aerial, read_aerial
from geofia.outputs.maps.figure import map_figure
from geofia.outputs.maps.labels import Label, Room
from geofia.outputs.maps.paper import Box
from geofia.outputs.maps.relief import FLAT, hillshade
from geofia.outputs.maps.scene import AT_RISK, Scene
from geofia.outputs.maps.sheets import best_layout, plan_sheets
from geofia.outputs.maps.themes import DEPTH
from geofia.outputs.maps.views import MOST_DETAIL_VIEWS, detail_views, ground_metres, overview
from geofia.sampling.pictures import Picture
from geofia.sources import Grid
from tests.outputs.studies import DRY, NAMES, SCENARIOS
from tests.valley import NORTH, TRANSFORM, WEST

MGA = CRS.from_epsg(28356)
FRAME = Box(0, 0, 300, 200)


def pages(path):
    if not shutil.which("pdftotext"):
        pytest.skip("Poppler is not installed")
    text = subprocess.run(["pdftotext", "-raw", path, "-"], capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def test_every_sheet_has_what_the_guideline_asks_for(sample, sample_results):
    sheets = pages(sample_results / "maps.pdf")
    assert sum("Overview" in sheet for sheet in sheets) == len(sample.scenarios) < len(sheets)
    for sheet in sheets:
        assert re.search(
            r"Scale 1:[\d,]+ at A3.* Date \d+ \w+ \d{4} CRS .*EPSG:28356.* Height accuracy ±0.15 m", sheet
        )
        assert re.search(r"Map \d\.\d+ Sheet \d+ of", sheet)
        assert all(warning.title in sheet for warning in sample.warnings if warning.matters)
    for subject in (
        "Peak velocity",
        "Peak DV",
        "Time to peak",
        "Rise caused by",
        "Hazard class",
        "Time until the",
    ):
        assert any(subject in sheet for sheet in sheets)


def test_names_stay_text_and_an_incomplete_result_says_so(awkward_results):
    sheets = pages(awkward_results / "maps.pdf")
    sheets = [sheet for sheet in sheets if "Overview" in sheet]
    assert all(name in sheet for name, sheet in zip(SCENARIOS, sheets, strict=True))
    assert all(name in sheets[1] for name in NAMES)
    assert "at least 26.2" in sheets[1]
    assert "At least Category 1" in sheets[1]
    assert "±0.15 m; datum AHD" in sheets[1]


def test_closer_sheets_show_every_place_at_risk(sample):
    scene = Scene(sample)
    sheets = plan_sheets(scene, best_layout(scene))
    for name in scene.critical:
        xy = scene.xy[(scene.statuses(name) == AT_RISK) & scene.occupied]
        closer = [
            sheet.map.view for sheet in sheets if (sheet.map.scenario, sheet.subject) == (name, "Closer view")
        ]
        assert np.any([view.holds(xy) for view in closer], axis=0).all()


def test_sixty_scenarios_of_three_floods_make_few_sheets(valley):
    runs = [valley.run(level=[11 + n / 10] * 11 + [DRY], dv=0.5, velocity=1) for n in range(3)]
    flood = valley.run(level=[10.1] * 11 + [DRY])
    for number in range(60):
        valley.scenario(runs[number % 3], flood, flood=f"Flood {number // 20}")
    scene = Scene(valley.assess())
    sheets = plan_sheets(scene, best_layout(scene))
    assert len({sheet.map.scenario for sheet in sheets}) == 3 and len(sheets) <= 30


def test_scattered_places_get_few_sheets_and_the_weightiest_is_on_one():
    whole = overview((WEST, NORTH, WEST + 60_000, NORTH + 40_000), MGA, *FRAME.size)
    xy = np.random.default_rng(0).random((500, 2)) * (60_000, 40_000) + (WEST, NORTH)
    views = detail_views(whole, xy, np.r_[1000, np.ones(499)])
    assert 0 < len(views) <= MOST_DETAIL_VIEWS
    assert any(view.holds(xy[:1])[0] for view in views)


def test_the_scale_is_true_on_the_ground():
    view = overview((WEST, NORTH, WEST + 2800, NORTH + 100), MGA, *FRAME.size)
    assert view.scale == 10_000
    assert np.diff(view.on_paper(np.array([[WEST, NORTH], [WEST + 1000, NORTH]])), axis=0)[
        0
    ] == pytest.approx([100, 0])
    # The lengths of a degree at 60 degrees of latitude on WGS 84; Web Mercator doubles lengths there.
    assert ground_metres(CRS.from_epsg(4326), 150, -60) == pytest.approx((55_800, 111_412), rel=1e-4)
    assert ground_metres(CRS.from_epsg(3857), 0, 8_399_738) == pytest.approx((0.5, 0.5), rel=0.005)


@given(
    st.lists(
        st.tuples(st.floats(0, 60), st.floats(0, 40), st.none() | st.floats(-85, 95)), min_size=1, max_size=25
    )
)
def test_labels_touch_nothing(anchors):
    room, xy = Room(60, 40), np.array([anchor[:2] for anchor in anchors])
    room.take_points(xy, 1.1)
    labels = [
        Label("B012", np.array([[x, y]]), angles=None if a is None else np.array([a])) for x, y, a in anchors
    ]
    texts = [shapely.Polygon(spot.corners).buffer(-0.3) for label in labels if (spot := room.find(label))]
    assert not any(first.intersects(second) for first, second in combinations(texts, 2))
    assert not any(text.dwithin(shapely.multipoints(xy), 1) for text in texts)
    assert all(shapely.box(0, 0, 60, 40).contains(text) for text in texts)


def test_relief_is_lit_from_the_north_west():
    ridge = np.tile([0, 1, 2, 3, 4, 5, 5, 4, 3, 2, 1, 0], (3, 1)).astype("float32")
    shade = hillshade(ridge, Grid(TRANSFORM, 12, 3, MGA))
    assert shade[1, 2] > FLAT > shade[1, 9]


@pytest.mark.parametrize("kept", [4, 1000])
def test_water_is_drawn_where_it_lies(valley, kept, monkeypatch):
    monkeypatch.setattr("geofia.assessment.surfaces.MOST_CELLS", kept)
    scene = Scene(valley.scenario([10.1, 10.3, 10.5, 11, 12, 14] + [DRY] * 6).assess())
    view = overview((WEST - 10, NORTH - 30, WEST + 130, NORTH), MGA, 145, 40)
    assert view.scale == 1000
    image, grid = scene.water(view, "Scenario 1", DEPTH, 1)
    bands = np.nan_to_num(Picture(grid, np.asarray(image, "float32")).on(view.grid(1)))
    assert list(bands[20, 7::10]) == [0, 1, 2, 3, 4, 5, 6] + [0] * 7


def test_crowded_places_become_dots(sample, monkeypatch):
    scene = Scene(sample)
    with_markers = map_figure(scene, sample.critical_scenario)
    monkeypatch.setattr(drawing, "MOST_MARKERS", 10)
    assert map_figure(scene, sample.critical_scenario) != with_markers


def aerial(valley, name, pixels, **profile):
    shape = {"count": len(pixels), "height": 3, "width": 12, "dtype": pixels.dtype}
    with rasterio.open(valley.folder / name, "w", **shape, **profile) as file:
        file.write(pixels)
    valley.tables["report"] = {"aerial": name}
    return valley.scenario([11] + [DRY] * 11)


def test_an_aerial_image_lies_under_the_map(valley):
    red = np.zeros((3, 3, 12), "uint8") + np.array([200, 0, 0], "uint8")[:, None, None]
    scene = Scene(aerial(valley, "photo.tif", red, crs=MGA, transform=TRANSFORM).assess())
    view = overview((WEST - 100, NORTH - 30, WEST + 120, NORTH), MGA, 230, 40)
    picture = np.asarray(scene.ground(view, 1).convert("RGB")).astype(int)
    assert picture[20, 200] == pytest.approx([213, 63, 63], abs=8)  # Made a quarter paler.
    assert picture[20, 10] == pytest.approx([FLAT] * 3, abs=8)


@pytest.mark.parametrize("kind", ["jpg", "png", "jp2", "16 bit", "palette"])
def test_aerial_images_of_each_kind_are_read(valley, kind):
    dark, light = (1000, 9000) if kind == "16 bit" else (0, 255)
    pixels = (
        np.zeros((1 if kind == "palette" else 3, 3, 12), "uint16" if kind == "16 bit" else "uint8") + dark
    )
    pixels[..., 6:] = 1 if kind == "palette" else light
    name = f"photo.{kind}" if len(kind) == 3 else "photo.tif"
    aerial(
        valley, name, pixels, transform=TRANSFORM, **({"worldfile": "yes"} if kind in ("jpg", "png") else {})
    )
    (valley.folder / f"{name}.aux.xml").unlink(missing_ok=True)
    if kind == "palette":
        with rasterio.open(valley.folder / name, "r+") as file:
            file.write_colormap(1, {0: (0, 0, 0, 255), 1: (255, 255, 255, 255)})
    read, covered = read_aerial(valley.folder / name, MGA, Grid(TRANSFORM, 14, 3, MGA))
    assert read[1, [1, 10]].ravel().tolist() == pytest.approx([0] * 3 + [255] * 3, abs=20)
    assert list(covered[1]) == [True] * 12 + [False] * 2


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("photo.png", "has no position"),
        ("gone.tif", "does not exist"),
        ("bad.tif", "cannot be read"),
        ("a.vrt", "is not"),
    ],
)
def test_an_unusable_aerial_image_is_refused(valley, name, fault):
    aerial(valley, "photo.png", np.zeros((3, 3, 12), "uint8"))
    for damaged in ("bad.tif", "a.vrt"):
        (valley.folder / damaged).write_text("text")
    valley.tables["report"]["aerial"] = name
    with pytest.raises(InputError, match=f"report.aerial: .*{name} {fault}"):
        check_aerial(load_study(valley.study))
