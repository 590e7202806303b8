"""changes.json, changes.html and changes.gpkg."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import tostring

import geopandas as gpd
import pandas as pd

from geofia import __version__
from geofia.changes.causes import CAUSES, Changes, changed_inputs
from geofia.changes.sides import rating_of
from geofia.changes.words import signed, what_moved
from geofia.guideline.range import Range
from geofia.guideline.rating import par_words
from geofia.rendering import palette
from geofia.rendering.document import Block, Document, Heading, Paragraph, Table
from geofia.rendering.html import write_html
from geofia.rendering.json_file import write_json
from geofia.rendering.publish import publishing
from geofia.rendering.qgis.renderers import Rule, by_rules, labels
from geofia.rendering.qgis.stored_styles import GPKG_VERSION, QGIS_VERSION, store_styles, write_errors
from geofia.rendering.qgis.symbols import element, marker

MOST_ROWS = 100  # On the page.
_COLOURS = (
    palette.GREEN,
    palette.GREY,
    palette.ORANGE,
    palette.PURPLE,
    palette.BLUE,
    palette.INK,
    palette.VERMILION,
)


def write_changes(changes: Changes, folder: Path) -> None:
    with publishing(folder, "changes") as new:
        write_json(new / "changes.json", _summary(changes))
        write_html(
            Document(changes.after["study"], "What changed", list(_blocks(changes))), new / "changes.html"
        )
        _write_layer(changes, new / "changes.gpkg")


def _records(rows: gpd.GeoDataFrame, key: str) -> list[dict[str, Any]]:
    table = pd.DataFrame(rows.drop(columns="geometry")).rename(
        columns={"id": key, "id_before": f"{key}_before"}
    )
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _summary(changes: Changes) -> dict[str, Any]:
    sides = {"before": changes.before, "after": changes.after}
    return {
        "format": 1,
        "geofia": __version__,
        **{
            f"{key}_{when}": side[key]
            for key in ("par", "rating", "critical_scenario")
            for when, side in sides.items()
        },
        **{f"settled_{when}": Range.stored(side).settled for when, side in sides.items()},
        "rating_changed": changes.before["rating"] != changes.after["rating"],
        "words": what_moved(changes.before, changes.after, changes),
        "by_cause": changes.by_cause,
        "inputs": changed_inputs(changes.before, changes.after),
        "places": _records(changes.places, "id"),
        "roads": _records(changes.roads, "name"),
    }


def _blocks(changes: Changes) -> Iterator[Block]:
    sides = {"Before": changes.before, "After": changes.after}
    yield Paragraph(what_moved(changes.before, changes.after, changes))
    yield Table(
        "The two results",
        ["Result", "Rating", "PAR", "Critical scenario"],
        [
            [when, rating_of(side), Range.stored(side).par_words, side["critical_scenario"]]
            for when, side in sides.items()
        ],
    )
    if changes.by_cause:
        yield Heading("Why the PAR moved")
        rows = [[CAUSES[cause].capitalize(), signed(change)] for cause, change in changes.by_cause.items()]
        yield Table("The change by cause", ["Cause", "People"], rows)
        yield Paragraph(
            "Each result is taken in its own critical scenario. Another scenario is other water.", "note"
        )
    for noun, table in (("Place", changes.places), ("Road", changes.roads)):
        if len(table):
            rest = f" (the largest {MOST_ROWS} of {len(table):,}; changes.json has all)" * (
                len(table) > MOST_ROWS
            )
            yield Table(
                f"{noun}s whose PAR changed{rest}",
                [noun, "Before", "After", "Change", "Cause"],
                [
                    [
                        _named(row),
                        par_words(row.par_before),
                        par_words(row.par_after),
                        signed(row.change),
                        row.cause,
                    ]
                    for row in table.head(MOST_ROWS).itertuples()
                ],
            )
    inputs = changed_inputs(changes.before, changes.after)
    if files := [[path, how] for how, paths in inputs.items() for path in paths]:
        yield Heading("Inputs")
        yield Table("Files whose checksums differ", ["File", "How"], files)


def _named(row: Any) -> str:
    return row.id if pd.isna(row.id_before) or row.id_before == row.id else f"{row.id} (was {row.id_before})"


def _write_layer(changes: Changes, path: Path) -> None:
    """A point on each place and road: coloured by cause, a triangle where its PAR rose and a square where it fell."""
    rows = pd.concat(
        [changes.places.assign(layer="place"), changes.roads.assign(layer="road")], ignore_index=True
    )
    rules = [
        Rule(
            f"{way}: {CAUSES[cause]}",
            f'"cause" = \'{cause}\' AND "change" {test} 0',
            marker(colour, shape, 3.2),
        )
        for cause, colour in zip(CAUSES, _COLOURS, strict=True)
        for way, test, shape, used in (
            ("More", ">", "triangle", rows["change"] > 0),
            ("Fewer", "<", "square", rows["change"] < 0),
        )
        if (used & (rows["cause"] == cause)).any()
    ]
    style = element(
        "qgis",
        [by_rules(rules), labels('round("change", 1)', 0, 5000)],
        version=QGIS_VERSION,
        labelsEnabled=1,
    )
    with write_errors(path):
        points = rows.set_geometry(rows.geometry.representative_point())
        points.to_file(path, layer="changes", driver="GPKG", geometry_type="Point", VERSION=GPKG_VERSION)
        store_styles(path, [("changes", "geom", "Changes", tostring(style, "unicode"), True)])
