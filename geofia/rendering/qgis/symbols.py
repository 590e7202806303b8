"""Symbols. Sizes are millimetres on the screen or page."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from geofia.rendering import palette
from geofia.rendering.safe_text import printable


def element(
    tag: str, children: Iterable[Element] = (), text: object = None, /, **attributes: object
) -> Element:
    made = Element(tag, {name: printable(value) for name, value in attributes.items()})
    made.extend(children)
    made.text = None if text is None else printable(text)
    return made


def leaf(tag: str, text: object) -> Element:
    return element(tag, (), text)


def colour(code: str, opacity: float = 1) -> str:
    return ",".join(map(str, (*palette.rgb(code), round(opacity * 255))))


def _layer(kind: str, *inner: Element, **options: object) -> Element:
    values = (element("Option", type="QString", name=name, value=value) for name, value in options.items())
    return element("layer", [element("Option", values, type="Map"), *inner], enabled=1, **{"class": kind})


def _symbol(kind: str, *layers: Element) -> Element:
    return element("symbol", layers, type=kind, name="0", alpha=1, clip_to_extent=1)


def marker(shade: str, shape: str = "circle", size: float = 2.4, hollow: bool = False) -> Element:
    return _symbol(
        "marker",
        _layer(
            "SimpleMarker",
            name=shape,
            color=colour(shade, not hollow),
            size=size,
            outline_color=colour(shade if hollow else palette.INK),
            outline_width=0.4 if hollow else 0.15,
        ),
    )


def line(shade: str, width: float, style: str = "solid") -> Element:
    return _symbol(
        "line",
        _layer("SimpleLine", line_color=colour(shade), line_width=width, line_style=style, capstyle="flat"),
    )


def area(shade: str, opacity: float, width: float = 0.4, style: str = "solid") -> Element:
    return _symbol(
        "fill",
        _layer(
            "SimpleFill",
            color=colour(shade, opacity),
            style=style,
            outline_color=colour(shade),
            outline_width=width,
        ),
    )


def place(dimension: int, shade: str, shape: str = "circle", size: float = 2.4) -> Element:
    """For points (0), lines (1) or footprints (2). A footprint has the marker too, to be seen from afar."""
    if dimension == 0:
        return marker(shade, shape, size)
    if dimension == 1:
        return line(shade, 0.8)
    footprint, centre = area(shade, 0.55, 0.2), marker(shade, shape, size)
    centre.set("name", "@0@1")
    footprint.append(_layer("CentroidFill", centre, point_on_surface=1, point_on_all_parts=0))
    return footprint
