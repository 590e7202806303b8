"""Styles inside the GeoPackage, so that it needs no project to be read in QGIS."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import tostring

import geopandas as gpd
import pandas as pd

from geofia.assessment.result import Assessment
from geofia.outputs.gis import looks
from geofia.outputs.gis.layers import by_scenario, layers
from geofia.rendering.qgis.renderers import Rule, by_rules, literal
from geofia.rendering.qgis.stored_styles import QGIS_VERSION, store_styles
from geofia.rendering.qgis.symbols import element

_KINDS = ("Point", "Line", "Polygon")


def add_styles(assessment: Assessment, gpkg: Path) -> None:
    """Give each layer its default style, and places their other styles too."""
    store_styles(
        gpkg, [row for name, frame in layers(assessment).items() for row in _styles(assessment, name, frame)]
    )


def _styles(
    assessment: Assessment, name: str, frame: pd.DataFrame
) -> Iterator[tuple[str, str, str, str, bool]]:
    described = looks.describe(name, frame.columns)
    if not isinstance(frame, gpd.GeoDataFrame):
        yield name, "", name, tostring(element("qgis", described, version=QGIS_VERSION), "unicode"), True
        return
    kinds = looks.dimensions(name, frame)
    styles: dict[str, Callable[[int], list[Rule]]] = {name: partial(looks.default_rules, name)}
    if name in ("places", "place_results"):
        styles |= {style.title: style.rules for style in looks.PLACE_STYLES if style.column in frame}
    for title, rules in styles.items():
        drawn = partial(_for_kinds, rules, kinds)
        labels = looks.default_labels(name, kinds[0]) if name != "place_results" else []
        renderer = by_rules(_for_scenarios(assessment, drawn) if by_scenario(name, frame) else drawn())
        style = element(
            "qgis", [renderer, *labels, *described], version=QGIS_VERSION, labelsEnabled=len(labels)
        )
        yield name, "geom", title, tostring(style, "unicode"), title == name


def _for_kinds(rules: Callable[[int], list[Rule]], kinds: list[int]) -> list[Rule]:
    """QGIS opens a layer of mixed geometry once for each kind, and gives them all the one style."""
    if len(kinds) == 1:
        return rules(kinds[0])
    tests = {kind: f"geometry_type($geometry) = '{_KINDS[kind]}'" for kind in kinds}
    return [Rule(f"{_KINDS[kind]}s", test, within=rules(kind)) for kind, test in tests.items()]


def _for_scenarios(assessment: Assessment, rules: Callable[[], list[Rule]]) -> list[Rule]:
    """Scenarios lie on top of each other, so only the critical one is ticked. Each flood's own has a rule."""
    shown = assessment.detail.shown
    found = [
        Rule(
            name, f'"scenario" = {literal(name)}', within=rules(), shown=name == assessment.critical_scenario
        )
        for name in shown
    ]
    if len(shown) < len(assessment.scenarios):
        found.append(Rule("Other scenarios", "ELSE", within=rules(), shown=False))
    return found
