"""Life loss place by place: a GeoPackage for QGIS, and a picture for the report."""

from pathlib import Path
from xml.etree.ElementTree import tostring

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.collections import LineCollection

from geofia.rendering import palette
from geofia.rendering.charts import house_style, new_chart, png
from geofia.rendering.palette import Band
from geofia.rendering.qgis.renderers import Rule, band_tests, by_rules
from geofia.rendering.qgis.stored_styles import GPKG_VERSION, QGIS_VERSION, store_styles, write_errors
from geofia.rendering.qgis.symbols import element, marker
from geofia.rendering.safe_text import file_stems
from geofia.risk.findings import Risk

BANDS = (
    Band(0, "Under 0.001", "#fff0e0"),
    Band(0.001, "0.001 to 0.01", "#fdc997"),
    Band(0.01, "0.01 to 0.1", "#f6923f"),
    Band(0.1, "0.1 to 1", palette.VERMILION),
    Band(1, "1 or more", "#7f2704"),
)


def write_layers(risk: Risk, path: Path) -> None:
    """A styled layer of points for each mode that names a scenario. With no such mode, no file."""
    modes = risk.totals.modes
    stems = file_stems(f"mode {number} {mode.given.name}" for number, mode in enumerate(modes, 1))
    layers = {
        stem: mode.loss.places
        for stem, mode in zip(stems, modes, strict=True)
        if mode.loss and mode.loss.places is not None
    }
    if not layers:
        return
    rules = [
        Rule(band.label, test, marker(band.colour, size=1.6 + 0.5 * number))
        for number, (band, test) in enumerate(band_tests("life_loss", BANDS).items())
    ]
    style = tostring(element("qgis", [by_rules(rules[::-1])], version=QGIS_VERSION), "unicode")
    with write_errors(path):
        for name, places in layers.items():
            places.to_file(path, layer=name, driver="GPKG", geometry_type="Point", VERSION=GPKG_VERSION)
        store_styles(path, [(name, "geom", "Life loss", style, True) for name in layers])


@house_style()
def life_loss_map(places: gpd.GeoDataFrame, zone: gpd.GeoSeries) -> bytes:
    figure, axes = new_chart(height=3.8)
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(zone.to_numpy()))]
    outline = LineCollection(rings, color=palette.VIOLET, lw=0.4, zorder=0.9)
    outline.set_label("Failure impact zone")
    axes.add_collection(outline)
    bands = np.digitize(places["life_loss"], [band.lowest for band in BANDS]) - 1
    for number, band in enumerate(BANDS):
        points = places.geometry[bands == number]
        axes.scatter(
            points.x,
            points.y,
            10 + 9 * number,
            band.colour,
            edgecolors=palette.INK,
            linewidths=0.3,
            label=band.label,
        )
    axes.locator_params(nbins=5)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel=places.crs.name if places.crs else "")
    figure.legend(loc="outside lower center", title="Lives lost at each place", ncols=3)
    return png(figure)
