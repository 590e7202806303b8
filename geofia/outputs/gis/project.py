"""results.qgz: a QGIS project over results.gpkg, with a group for each flood's critical scenario."""

import re
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

import geopandas as gpd
import numpy as np
from pyproj import CRS

from geofia.assessment.result import Assessment
from geofia.assessment.surfaces import Surface
from geofia.outputs import legend, words
from geofia.outputs.gis import grids, looks
from geofia.outputs.gis.layers import layers, scenario_stems
from geofia.outputs.maps import themes
from geofia.outputs.maps.relief import hillshade
from geofia.outputs.maps.views import study_bounds
from geofia.rendering import palette
from geofia.rendering.qgis.renderers import Rule, by_rules, single
from geofia.rendering.qgis.stored_styles import QGIS_VERSION
from geofia.rendering.qgis.symbols import element, leaf, line, place

_KINDS = ("Point", "LineString", "Polygon")
_TITLES = {"place_results": "Places by status", "crossings": "Hazardous stretches of road"} | {
    "road_results": "Roads by status",
    "section_results": "Cross-sections",
    "impact_zones": "Failure impact zone",
}


def write(assessment: Assessment, folder: Path) -> None:
    project = _Project(assessment)
    stems = scenario_stems(assessment)
    names = list(stems)
    scenarios = [_scenario_group(project, folder, name, stem) for name, stem in stems.items()]
    chosen = {"mutually-exclusive": 1, "mutually-exclusive-child": names.index(assessment.critical_scenario)}
    tree = [
        *project.tables(),
        *project.vector("review", "Review list", shown=not assessment.range.settled),
        _group("How sure is the rating", _certainty_layers(project), shown=False, expanded=False),
        element("layer-tree-group", scenarios, name="Scenarios", checked=_tick(True), expanded=1, **chosen),
        _group("Background", _background(project, folder), expanded=False),
    ]
    with zipfile.ZipFile(folder / "results.qgz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("results.qgs", tostring(project.document(tree), "utf-8", xml_declaration=True))


class _Project:
    """Gathers the map layers. Each method that adds some gives their entries for the layer tree."""

    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment
        self.frames = layers(assessment)
        self._crs = _crs(assessment.places.crs)
        self._layers: list[Element] = []

    def _add(self, title: str, source: str, parts: Iterable[Element], shown: bool, **kind: object) -> Element:
        key = f"geofia_layer_{len(self._layers) + 1:04}"
        provider = "gdal" if kind["type"] == "raster" else "ogr"
        about = [
            leaf("id", key),
            leaf("datasource", source),
            leaf("layername", title),
            leaf("provider", provider),
        ]
        self._layers.append(element("maplayer", [*about, element("srs", [self._crs]), *parts], **kind))
        return element(
            "layer-tree-layer",
            id=key,
            name=title,
            source=source,
            providerKey=provider,
            checked=_tick(shown),
            expanded=int(shown),
        )

    def vector(
        self,
        name: str,
        title: str,
        scenario: str | None = None,
        rules: Callable[[int], list[Rule]] | None = None,
        shown: bool = True,
        labelled: bool = True,
    ) -> list[Element]:
        """One layer for each kind of geometry that the named layer holds for the scenario."""
        frame = self.frames.get(name)
        if frame is None:
            return []
        rows = frame if scenario is None else frame[frame["scenario"] == scenario]
        if not rows.count_coordinates().any():
            return []
        mixed = frame.geom_type.nunique() > 1
        kinds = looks.dimensions(name, rows)
        entries = []
        for kind in kinds:
            source = f"./results.gpkg|layername={name}" + (f"|geometrytype={_KINDS[kind]}" if mixed else "")
            source += "" if scenario is None else f'|subset="scenario" = {_sql_text(scenario)}'
            drawn = (rules or partial(looks.default_rules, name))(kind)
            labels = looks.default_labels(name, kind) if labelled else []
            lone = drawn[0].symbol if len(drawn) == 1 else None
            parts = [
                by_rules(drawn) if lone is None else single(lone),
                *labels,
                *looks.describe(name, frame.columns),
            ]
            shown_as = f"{title} (points)" if len(kinds) > 1 and kind == 0 else title
            entries.append(
                self._add(shown_as, source, parts, shown, type="vector", labelsEnabled=len(labels))
            )
        return entries

    def raster(self, title: str, path: str, pipe: Element, shown: bool = True, about: str = "") -> Element:
        abstract = element("resourceMetadata", [leaf("abstract", about)])
        return self._add(title, f"./{path}", [pipe, abstract], shown, type="raster")

    def tables(self) -> list[Element]:
        titles = {
            "scenarios": words.result_words(self.assessment),
            "warnings": f"Warnings ({len(self.assessment.warnings)})",
        }
        return [
            self._add(
                title,
                f"./results.gpkg|layername={name}",
                looks.describe(name, self.frames[name].columns),
                True,
                type="vector",
            )
            for name, title in titles.items()
            if name in self.frames and not isinstance(self.frames[name], gpd.GeoDataFrame)
        ]

    def document(self, tree: list[Element]) -> Element:
        west, south, east, north = study_bounds(self.assessment)
        pad = 0.05 * max(east - west, north - south)
        corners = {"xmin": west - pad, "ymin": south - pad, "xmax": east + pad, "ymax": north + pad}
        extent = element("extent", (leaf(name, value) for name, value in corners.items()))
        canvas = element("mapcanvas", [extent, element("destinationsrs", [self._crs])], name="theMapCanvas")
        view = element("ProjectViewSettings", [element("DefaultViewExtent", [self._crs], **corners)])
        settings = [
            element("SpatialRefSys", [element("ProjectionsEnabled", (), 1, type="int")]),
            element("Paths", [element("Absolute", (), "false", type="bool")]),
        ]
        about = [
            leaf("title", self.assessment.name),
            leaf(
                "abstract", "\n".join([*words.cover_note(self.assessment), themes.left_out(self.assessment)])
            ),
        ]
        parts = [
            leaf("title", self.assessment.name),
            element("projectCrs", [self._crs]),
            element("layer-tree-group", tree),
            canvas,
            element("projectlayers", self._layers),
            element("properties", settings),
            element("projectMetadata", about),
            view,
        ]
        return element("qgis", parts, version=QGIS_VERSION, projectname=self.assessment.name)


def _scenario_group(project: _Project, folder: Path, name: str, stem: str) -> Element:
    assessment = project.assessment
    entries = [entry for layer, title in _TITLES.items() for entry in project.vector(layer, title, name)]
    surfaces = assessment.detail.surfaces
    for theme in (*themes.themes_of(surfaces, name), themes.NO_FAILURE_DEPTH, themes.DEPTH):
        picture = surfaces.picture(theme.surface, name) if surfaces.has(theme.surface, name) else None
        if picture and np.isfinite(picture.values).any():
            ending = "failure-depth" if theme is themes.DEPTH else theme.surface.replace("_", "-")
            path = f"grids/{stem}-{ending}.tif"
            grids.write_picture(folder / path, picture)
            title = f"{theme.title} ({theme.unit})" if theme.unit else theme.title
            about = themes.explained(theme, assessment, name)
            entries.append(project.raster(title, path, looks.ramp(theme.bands), theme is themes.DEPTH, about))
    critical = name == assessment.critical_scenario
    title = f"{name}: PAR {assessment.detail.ranges[name].total.par_words}{' (critical)' if critical else ''}"
    return _group(title, entries, shown=critical, expanded=critical)


def _certainty_layers(project: _Project) -> list[Element]:
    entries = project.vector("survey_first", "Plinths to survey first")
    for style in looks.PLACE_STYLES:
        if style.column in project.frames["places"]:
            first = style is looks.PLACE_STYLES[0]
            entries += project.vector("places", style.title, rules=style.rules, shown=first, labelled=False)
    return entries


def _background(project: _Project, folder: Path) -> list[Element]:
    def plain_place(kind: int) -> list[Rule]:
        return [Rule("", "", place(kind, palette.GREY, size=1))]

    def plain_road(kind: int) -> list[Rule]:
        return [Rule("", "", line(legend.ROADS["dry"].colour, 0.4))] if kind == 1 else plain_place(kind)

    entries = [
        *project.vector("dam", legend.DAM.label),
        *project.vector("exclusion_area", legend.EXCLUSION_AREA.label),
        *project.vector("places", "All places", rules=plain_place, labelled=False),
        *project.vector("roads", "All roads", rules=plain_road),
    ]
    surfaces = project.assessment.detail.surfaces
    if surfaces.has(Surface.GROUND):
        grid, ground = surfaces.picture(Surface.GROUND)
        grids.write_shade(folder / "grids/hillshade.tif", grid, hillshade(ground, grid))
        grey = element(
            "rasterrenderer", type="singlebandgray", grayBand=1, gradient="BlackToWhite", opacity=1
        )
        smooth = element("rasterresampler", zoomedInResampler="bilinear", maxOversampling=2)
        entries.append(project.raster("Hillshade", "grids/hillshade.tif", element("pipe", [grey, smooth])))
    return entries


def _tick(shown: bool) -> str:
    return "Qt::Checked" if shown else "Qt::Unchecked"


def _group(name: str, entries: list[Element], shown: bool = True, expanded: bool = True) -> Element:
    return element("layer-tree-group", entries, name=name, checked=_tick(shown), expanded=int(expanded))


def _sql_text(text: str) -> str:
    """Text in a layer's source, where QGIS would take a slash or a bar for part of the path."""
    return f"'{text}'" if re.fullmatch(r"[\w .,%()+-]*", text) else f"CAST(X'{text.encode().hex()}' AS TEXT)"


def _crs(crs: CRS) -> Element:
    code = crs.to_authority(min_confidence=100)
    parts = {"wkt": crs.to_wkt(), "authid": ":".join(code) if code else "", "description": crs.name}
    return element("spatialrefsys", (leaf(name, value) for name, value in parts.items()))
