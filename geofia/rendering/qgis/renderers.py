"""Which symbol each feature takes, and its label."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple
from uuid import UUID
from xml.etree.ElementTree import Element

from geofia.rendering import palette
from geofia.rendering.qgis.symbols import colour, element

# QGIS takes the first that the computer has, and warns only if it has none of them.
_FONTS = ("Arial", "Helvetica", "Liberation Sans", "DejaVu Sans", "FreeSans", "Sans Serif")


class Rule(NamedTuple):
    label: str
    test: str  # A QGIS expression; "ELSE" for what no other rule takes.
    symbol: Element | None = None
    within: Sequence["Rule"] = ()
    shown: bool = True


def literal(text: str) -> str:
    """Text as a QGIS expression."""
    return "'" + text.replace("\\", "\\\\").replace("'", "''").replace("\n", "\\n") + "'"


def by_rules(rules: Sequence[Rule]) -> Element:
    """Earlier rules are drawn over later ones."""
    symbols: list[Element] = []
    keys = (f"{{{UUID(int=number)}}}" for number in count(1))

    def written(rule: Rule, level: int) -> Element:
        made = element("rule", _each(rule.within), key=next(keys), label=rule.label, filter=rule.test)
        made.set("checkstate", str(int(rule.shown)))
        if rule.symbol is not None:
            made.set("symbol", str(len(symbols)))
            rule.symbol.set("name", str(len(symbols)))
            for layer in rule.symbol:
                layer.set("pass", str(level))
            symbols.append(rule.symbol)
        return made

    def _each(some: Sequence[Rule]) -> list[Element]:
        return [written(rule, len(some) - at) for at, rule in enumerate(some)]

    root = element("rules", _each(rules), key=next(keys))
    return element("renderer-v2", [root, element("symbols", symbols)], type="RuleRenderer", symbollevels=1)


def single(symbol: Element) -> Element:
    return element("renderer-v2", [element("symbols", [symbol])], type="singleSymbol")


def band_tests(column: str, bands: Sequence[palette.Band]) -> Mapping[palette.Band, str]:
    above = [f' AND "{column}" < {band.lowest}' for band in bands[1:]]
    return {b: f'"{column}" >= {b.lowest}{top}' for b, top in zip(bands, [*above, ""], strict=True)}


def labels(expression: str, dimension: int, within_scale: int = 0) -> Element:
    """Labels with a white halo, which QGIS keeps apart; from 1:`within_scale` inwards if that is given."""
    halo = element(
        "text-buffer", bufferDraw=1, bufferSize=0.8, bufferSizeUnits="MM", bufferColor=colour("#ffffff")
    )
    style = element(
        "text-style",
        [element("families", (element("family", name=name) for name in _FONTS[1:])), halo],
        fieldName=expression,
        isExpression=1,
        fontFamily=_FONTS[0],
        fontSize=8,
        textColor=colour(palette.INK),
    )
    along_line = dimension == 1
    placement = element("placement", placement=2 if along_line else 0, placementFlags=10, dist=1.5)
    rendering = element(
        "rendering", drawLabels=1, scaleVisibility=int(bool(within_scale)), scaleMin=0, scaleMax=within_scale
    )
    return element("labeling", [element("settings", [style, placement, rendering])], type="simple")
