"""A map as a figure of the report."""

import numpy as np

from geofia.outputs.maps.drawing import Map, draw_map
from geofia.outputs.maps.key import draw_key
from geofia.outputs.maps.paper import Box
from geofia.outputs.maps.paper.png import PngPaper
from geofia.outputs.maps.scene import Scene
from geofia.outputs.maps.themes import DEPTH
from geofia.outputs.maps.views import ground_metres, overview
from geofia.rendering.charts import house_style

WIDTH = 168  # Millimetres.
_KEY_HEIGHT = 39
_POINTS = 7


@house_style()
def map_figure(scene: Scene, scenario: str) -> bytes:
    """A PNG of the whole study area, about as tall as its shape needs."""
    west, south, east, north = scene.bounds
    across, up = ground_metres(scene.crs, (west + east) / 2, (south + north) / 2)
    height = round(np.clip(1.15 * WIDTH * (north - south) * up / ((east - west) * across), 70, 165))
    paper = PngPaper(WIDTH + 1, height + _KEY_HEIGHT + 0.5)
    frame = Box(0.5, _KEY_HEIGHT, WIDTH + 0.5, _KEY_HEIGHT + height)
    used = draw_map(paper, frame, scene, Map(scenario, overview(scene.bounds, scene.crs, WIDTH, height)))
    draw_key(paper, Box(2, 0, WIDTH, _KEY_HEIGHT - 1), DEPTH, used, _POINTS)
    return paper.png()
