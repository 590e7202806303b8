"""assessment.xlsx: the calculation as live formulas, so that a reviewer can change a plinth and see the result."""

from pathlib import Path

import numpy as np
import pandas as pd

from geofia.assessment.result import Assessment
from geofia.outputs.bounds import has_flag, incomplete_places, incomplete_roads
from geofia.outputs.workbook import reference
from geofia.outputs.workbook.layout import Listing
from geofia.outputs.workbook.listed import write_places, write_roads
from geofia.outputs.workbook.scenario import write_scenario
from geofia.outputs.workbook.summary import Part, write_summary
from geofia.rendering.sheets import open_book

MOST_ROWS = (
    40_000  # Over all the scenarios' sheets. More would make a workbook that is slow to write and to use.
)
# The names by which the scenarios' formulas know the columns of the sheet Places.
_NAMES = {
    "Place_people": "people",
    "Place_plinth": "plinth",
    "Place_plinth_as_run": "plinth_run",
    "Place_source": "source",
    "Place_source_as_run": "source_run",
    "Place_excluded": "excluded",
    "Place_incomplete": "short",
    "Place_key": "key",
}


def write(assessment: Assessment, folder: Path) -> None:
    places = pd.DataFrame(assessment.places)
    results = pd.DataFrame(assessment.place_results)
    place = pd.Index(places["id"]).get_indexer(results["id"])
    listed = _listed(place, results["margin"].to_numpy(), len(places))
    results = results.assign(
        **{name: places[name].to_numpy()[place] for name in ("plinth", "exclusion")},
        key=np.cumsum(listed)[place],
        listed=listed[place],
    )
    wet = len(np.unique(place))
    note = (
        f"Of {wet:,} wet places, the {listed.sum():,} that are nearest to a threshold have rows. The others are "
        "in these totals as fixed numbers, and in results.gpkg."
    )
    with open_book(folder / "assessment.xlsx", f"{assessment.name}: failure impact assessment") as book:
        summary, listing = book.sheet("Summary"), book.sheet("Places")
        later = ["Roads"] * bool(len(assessment.road_results)) + ["How sure", "Rules", "Inputs"]
        sheets = [book.sheet(name, reserved=later) for name in assessment.scenarios["name"]]
        table = write_places(book, listing, places[listed])
        for name, column in _NAMES.items():
            book.workbook.define_name(name, f"={table.cells(column)}")
        parts = []
        for sheet, scenario in zip(sheets, assessment.scenarios.itertuples(), strict=True):
            rows = results[results["scenario"] == scenario.name]
            table = write_scenario(book, sheet, scenario, rows[rows["listed"]])
            parts.append(_part(assessment, scenario.name, scenario.complete, table, rows))
        roads = write_roads(book, book.sheet("Roads"), assessment) if "Roads" in later else None
        write_summary(book, summary, assessment, parts, roads, note if listed.sum() < wet else "")
        reference.write_certainty(book, book.sheet("How sure"), assessment)
        reference.write_rules(book, book.sheet("Rules"))
        reference.write_inputs(book, book.sheet("Inputs"), assessment)


def _listed(place: np.ndarray, margin: np.ndarray, size: int) -> np.ndarray:
    """Which places have rows: the wet ones; of too many, those that the least change of plinth would flip."""
    rows, nearest = np.bincount(place, minlength=size), np.full(size, np.inf)
    np.fmin.at(nearest, place, margin)
    order = np.argsort(nearest, kind="stable")
    listed = np.zeros(size, bool)
    listed[order[np.cumsum(rows[order]) <= MOST_ROWS]] = True
    return listed & (rows > 0)


def _part(assessment: Assessment, name: str, complete: bool, table: Listing, rows: pd.DataFrame) -> Part:
    others, roads, settings = rows[~rows["listed"]], assessment.road_results, assessment.detail.study.roads
    unlocated = assessment.places[has_flag(assessment.places, "no_geometry")]
    explained = incomplete_places(rows).any() or (
        settings and settings.count_in_rating and incomplete_roads(roads[roads["scenario"] == name]).any()
    )
    hidden = (
        incomplete_places(others).any() or incomplete_places(unlocated).any() or not (complete or explained)
    )
    people = others.groupby("status")["population"].sum().to_dict()
    return Part(table, people, int((others["status"] == "at_risk").sum()), bool(hidden))
