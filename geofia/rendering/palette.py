"""The house colours. The bright ones are Okabe and Ito's, which stay distinct under colour blindness."""

from typing import NamedTuple

INK = "#1d2733"
MUTED = "#5b6672"
RULE = "#d3d9df"
PANEL = "#f1f4f7"
NAVY = "#17405f"
CAUTION = "#fff3d6"

BLUE = "#0072b2"
VERMILION = "#d55e00"
GREEN = "#009e73"
ORANGE = "#e69f00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
YELLOW = "#f0e442"
GREY = "#9aa1a8"
VIOLET = "#5e2590"
# For the series of a chart, in this order.
SERIES = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK)


class Symbol(NamedTuple):
    label: str
    colour: str
    marker: str = "circle"  # As QGIS names it.
    meaning: str = ""


class Band(NamedTuple):
    """Values from `lowest` up to the next band's."""

    lowest: float
    label: str
    colour: str


# The most important first.
def rgb(colour: str) -> tuple[int, int, int]:
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue


def pale(colour: str, strength: float) -> str:
    """The colour mixed with white."""
    return "#" + bytes(round(255 - (255 - part) * strength) for part in rgb(colour)).hex()
