"""How each layer of the results looks: its symbols, labels, aliases and map tip."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import NamedTuple
from xml.etree.ElementTree import Element

import geopandas as gpd
import numpy as np
import shapely

from geofia.assessment.certainty.meanings import OPENING, doubt_list
from geofia.outputs import legend
from geofia.outputs.columns import titles_of
from geofia.outputs.maps.themes import band_starts
from geofia.rendering import palette
from geofia.rendering.qgis import symbols
from geofia.rendering.qgis.renderers import Rule, band_tests, labels, literal
from geofia.rendering.qgis.symbols import element, leaf

LABELS_WITHIN_SCALE = 5000
_TIP_COLUMNS = (
    "scenario address question people type type_reason status population par plinth depth_failure depth "
    "depth_no_failure dv hazard_class rise_minutes closes_minutes opens_minutes margin p_at_risk aadt "
    "hazard_minutes length_m area_ha rank flow_failure exclusion doubt flags"
)
_TIP_TEXTS = "id name title scenario address question type_reason hazard_class exclusion"
_TIP_CODES = "type status doubt flags"
_USUAL_DIMENSION = {
    "roads": 1,
    "road_results": 1,
    "crossings": 1,
    "section_results": 1,
    "survey_first": 0,
    "review": 0,
}


class Style(NamedTuple):
    """A way to colour places, by one column."""

    title: str
    column: str
    rules: Callable[[int], list[Rule]]


def dimensions(name: str, frame: gpd.GeoDataFrame) -> list[int]:
    """Which of footprints (2), lines (1) and points (0) a layer holds."""
    found = np.unique(shapely.get_dimensions(frame.geometry.to_numpy()))[::-1]
    return [int(one) for one in found if one >= 0] or [_USUAL_DIMENSION.get(name, 2)]


def _rest(dimension: int, label: str) -> Rule:
    return Rule(label, "ELSE", symbols.place(dimension, palette.GREY, size=1.2))


def _by_status(dimension: int) -> list[Rule]:
    sizes = {"at_risk": 2.8, "dry": 1.2}
    return [
        Rule(
            look.label,
            f'"status" = {literal(status)}',
            symbols.place(dimension, look.colour, look.marker, sizes.get(status, 2.3)),
        )
        for status, look in legend.PLACES.items()
    ]


def _by_hazard(dimension: int) -> list[Rule]:
    rules = [
        Rule(
            f"{name}: {look.meaning}",
            f'"hazard_class" = {literal(name)}',
            symbols.place(dimension, look.colour),
        )
        for name, look in reversed(legend.HAZARDS.items())
    ]
    return [*rules, _rest(dimension, "Dry, or not known")]


def _by_bands(
    column: str, bands: Sequence[palette.Band], rest: str, step: int
) -> Callable[[int], list[Rule]]:
    tests = list(band_tests(column, bands).items())[::step]
    return lambda dimension: [
        *(Rule(band.label, test, symbols.place(dimension, band.colour)) for band, test in tests),
        _rest(dimension, rest),
    ]


def _by_type(dimension: int) -> list[Rule]:
    rules = [
        Rule(
            look.label,
            f'"type" IN ({", ".join(map(literal, types.split()))})',
            symbols.place(dimension, look.colour, look.marker),
        )
        for look, types in legend.TYPES.items()
    ]
    return [*rules, _rest(dimension, "Nobody: a shed or the like")]


def _by_doubt(dimension: int) -> list[Rule]:
    """A place with several doubts takes the first that is listed here."""
    rules, earlier = [], ""
    for names, look in {doubt_list(OPENING): legend.OPEN, **legend.DOUBTS}.items():
        test = f"""regexp_match(coalesce("doubt", ''), '{names.replace(",", "|")}')"""
        rules.append(
            Rule(look.label, f"{earlier}{test} > 0", symbols.place(dimension, look.colour, look.marker))
        )
        earlier += f"{test} = 0 AND "
    return [*rules, _rest(dimension, "No doubt that bears on the PAR")]


PLACE_STYLES = (
    Style("Doubt", "doubt", _by_doubt),
    Style("Type of place", "type", _by_type),
    Style("Margin", "margin", _by_bands("margin", legend.MARGINS, "No plinth would flip it", 1)),
    Style("Hazard class", "hazard_class", _by_hazard),
    Style("Chance of being at risk", "p_at_risk", _by_bands("p_at_risk", legend.CHANCES, "Not known", -1)),
)


def _road_rules(dimension: int, widths: dict[str, float]) -> list[Rule]:
    return [
        Rule(
            legend.ROADS[status].label,
            f'"status" = {literal(status)}',
            symbols.line(legend.ROADS[status].colour, width)
            if dimension == 1
            else symbols.place(dimension, legend.ROADS[status].colour, "diamond", 2 + width),
        )
        for status, width in widths.items()
    ]


def default_rules(name: str, dimension: int) -> list[Rule]:
    """The usual look of the named layer."""
    match name:
        case "places" | "place_results":
            return _by_status(dimension)
        case "roads" | "road_results":
            return _road_rules(dimension, dict.fromkeys(legend.ROADS, 0.5))
        case "crossings":
            return _road_rules(dimension, {"at_risk": 1.5, "already_flooded": 1.5})
        case "impact_zones":
            return [Rule(legend.IMPACT_ZONE.label, "", symbols.area(legend.IMPACT_ZONE.colour, 0.06))]
        case "exclusion_area":
            hatch = symbols.area(legend.EXCLUSION_AREA.colour, 0.7, style="b_diagonal")
            return [Rule(legend.EXCLUSION_AREA.label, "", hatch)]
        case "dam":
            return [Rule(legend.DAM.label, "", symbols.line(legend.DAM.colour, 0.8))]
        case "survey_first":
            return [
                Rule(legend.SURVEY.label, "", symbols.marker(legend.SURVEY.colour, size=4.6, hollow=True))
            ]
        case "review":
            rings = ((legend.DECISIVE_CHECK, '"decisive"', 6), (legend.OTHER_CHECK, "ELSE", 4.2))
            return [
                Rule(look.label, test, symbols.marker(look.colour, size=size, hollow=True))
                for look, test, size in rings
            ]
        case "section_results":
            return [Rule(legend.SECTION.label, "", symbols.line(legend.SECTION.colour, 0.4, "dash"))]
    return [Rule(name, "", symbols.place(dimension, palette.GREY))]


def default_labels(name: str, dimension: int) -> list[Element]:
    match name:
        case "places" | "place_results":
            return [labels("""if("status" = 'at_risk', "id", NULL)""", dimension, LABELS_WITHIN_SCALE)]
        case "roads" | "section_results":
            return [labels('"name"', dimension)]
        case "survey_first":
            return [labels('"rank"', dimension)]
        case "review":
            return [labels('if("decisive", "rank", NULL)', dimension)]
    return []


def _as_html(column: str) -> str:
    if column in _TIP_CODES.split():
        return f"""replace(replace("{column}", '_', ' '), ',', ', ')"""
    if column in _TIP_TEXTS.split():
        return f"""replace(replace(to_string("{column}"), '&', '&amp;'), '<', '&lt;')"""
    return f'to_string(round("{column}", 3))'


def describe(layer: str, columns: Iterable[str]) -> list[Element]:
    """Aliases with units, the column that names a feature, and the map tip."""
    titles = titles_of(layer)
    names = [str(column) for column in columns if column in titles]
    aliases = (element("alias", field=name, name=titles[name].alias) for name in names)
    title = next((name for name in ("id", "name", "scenario", "title") if name in names), "")
    # A line whose value is NULL is NULL as a whole, so it is left out.
    lines = (
        f"[% '<br>{escape(titles[name].alias)}: ' || {_as_html(name)} %]"
        for name in _TIP_COLUMNS.split()
        if name in names and name != title
    )
    naming = [
        leaf("previewExpression", f'"{title}"'),
        leaf("mapTip", f"<b>[% {_as_html(title)} %]</b>{''.join(lines)}"),
    ]
    return [element("aliases", aliases), *(naming if title else ())]


def ramp(bands: Sequence[palette.Band]) -> Element:
    """For a grid."""
    items = (
        element("item", value=top, label=band.label, color=band.colour, alpha=255)
        for band, top in zip(bands, [*band_starts(bands), "inf"], strict=True)
    )
    classes = element("rampLegendSettings", useContinuousLegend=0)
    shader = element(
        "colorrampshader", [*items, classes], colorRampType="DISCRETE", classificationMode=2, clip=0
    )
    renderer = element(
        "rasterrenderer",
        [element("rastershader", [shader])],
        type="singlebandpseudocolor",
        band=1,
        opacity=legend.WATER_OPACITY,
        classificationMin=bands[0].lowest,
        classificationMax=bands[-1].lowest,
    )
    return element("pipe", [renderer])
