"""The report's map in a real browser."""

import io
import shutil

import numpy as np
import pytest
from PIL import Image

from geofia.outputs import legend
from geofia.outputs.maps import web
from geofia.outputs.maps.scene import Scene
from geofia.rendering import palette
from tests.outputs.studies import NAMES, SCENARIOS


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium")
    if not program:
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture
def visit(browser):
    """Opens a report. The test fails on any console message, script error or request beyond the file."""
    page, faults = browser.new_page(viewport={"width": 1300, "height": 900}), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))

    def opened(folder):
        page.goto((folder / "report.html").as_uri())
        return page

    yield opened
    page.close()
    assert faults == []


def pixels_of(page, status):
    """Where on the map a status's colour is, as x and y."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    picture = np.asarray(Image.open(io.BytesIO(page.locator("#map-canvas").screenshot())).convert("RGB"))
    return np.argwhere((picture == palette.rgb(legend.PLACES[status].colour)).all(axis=2))[:, ::-1]


def test_click_a_place_and_switch_scenario(visit, awkward_results):
    page = visit(awkward_results)
    assert page.locator("#map-scenario option").count() == len(SCENARIOS)
    assert page.inner_text("#map-par") == "PAR at least 26.2"
    x, y = pixels_of(page, "excluded").mean(axis=0)
    page.click("#map-canvas", position={"x": x, "y": y})
    assert page.inner_text("#map-place h4") == NAMES[1]
    assert "<i>owner</i>" in page.inner_text("#map-place")
    assert "Depth with failure\t1.000 m" in page.inner_text("#map-place")

    page.select_option("#map-scenario", index=0)
    assert page.inner_text("#map-par") == "PAR at least 0"
    assert "Depth with failure\t0.100 m" in page.inner_text("#map-place")
    assert len(pixels_of(page, "excluded")) == 0 < len(pixels_of(page, "shallow"))


def test_pan_and_zoom(visit, awkward_results):
    page = visit(awkward_results)
    start = pixels_of(page, "excluded").mean(axis=0)
    frame = page.locator("#map-canvas").bounding_box()
    page.mouse.move(frame["x"] + 400, frame["y"] + 100)
    page.mouse.down()
    page.mouse.move(frame["x"] + 460, frame["y"] + 130, steps=3)
    page.mouse.up()
    moved = pixels_of(page, "excluded").mean(axis=0)
    assert moved - start == pytest.approx([60, 30], abs=1)
    assert page.locator("#map-place").is_hidden()
    page.click("#map-in")
    middle = np.array([frame["width"], frame["height"]]) / 2
    assert pixels_of(page, "excluded").mean(axis=0) - middle == pytest.approx((moved - middle) * 1.6, abs=2)


def test_find_a_place_in_the_sample(visit, sample, sample_results):
    page, place = visit(sample_results), sample.places.query("status == 'at_risk'").iloc[0]
    page.fill("#map-find", place["id"].lower())
    page.press("#map-find", "Enter")
    assert "At risk." in page.inner_text("#map-place")
    assert f"{place['depth_failure']:.3f} m" in page.inner_text("#map-place")
    for index in range(len(sample.scenarios)):
        page.select_option("#map-scenario", index=index)
    page.emulate_media(media="print")
    assert page.locator("#map-still").is_visible()


def test_a_capped_map_keeps_the_places_at_risk(sample, monkeypatch):
    at_risk = sample.places.query("status == 'at_risk'")["id"]
    monkeypatch.setattr(web, "MOST_PLACES", len(at_risk))
    scene = web.web_scene(Scene(sample))
    assert scene["places"]["id"] == list(at_risk)
    assert f"{len(at_risk)} are shown" in scene["note"]
