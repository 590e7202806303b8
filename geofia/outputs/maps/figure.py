"""A map as a figure of the report."""

import numpy as np

from geofia.outputs.maps.drawing import draw_map
from geofia.outputs.maps.furniture import draw_depth_key, draw_line_key, draw_place_key
from geofia.outputs.maps.paper import Box, Paper
from geofia.outputs.maps.scene import Scene
from geofia.outputs.maps.views import ground_metres, overview
from geofia.rendering.charts import house_style, png

WIDTH = 168  # Millimetres.
_KEY_HEIGHT = 39
_POINTS = 7


@house_style()
def map_figure(scene: Scene, scenario: str) -> bytes:
    """A PNG of the whole study area, about as tall as its shape needs."""
    west, south, east, north = scene.bounds
    across, up = ground_metres(scene.crs, (west + east) / 2, (south + north) / 2)
    height = round(np.clip(1.15 * WIDTH * (north - south) * up / ((east - west) * across), 70, 165))
    paper = Paper(WIDTH + 1, height + _KEY_HEIGHT + 0.5)
    frame = Box(0.5, _KEY_HEIGHT, WIDTH + 0.5, _KEY_HEIGHT + height)
    used = draw_map(paper, frame, scene, overview(scene.bounds, scene.crs, WIDTH, height), scenario)
    top = _KEY_HEIGHT - 1
    draw_place_key(paper, 2, top, used, _POINTS)
    draw_line_key(paper, 52, top, used, _POINTS)
    draw_depth_key(paper, 122, top, _POINTS)
    return png(paper.figure)
