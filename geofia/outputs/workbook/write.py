"""assessment.xlsx: the calculation as live formulas, so that a reviewer can change a plinth and see the result."""

from pathlib import Path

import numpy as np
import pandas as pd

from geofia.assessment.certainty.meanings import OPENING
from geofia.assessment.result import Assessment
from geofia.outputs.workbook import reference
from geofia.outputs.workbook.layout import Listing
from geofia.outputs.workbook.listed import write_places, write_roads
from geofia.outputs.workbook.scenario import write_scenario
from geofia.outputs.workbook.summary import Part, write_summary
from geofia.rendering.sheets import open_book

MOST_ROWS = (
    20_000  # Over all the scenarios' sheets. More would make a workbook that is slow to write and to use.
)
MOST_SHEETS_SHOWN = 12  # With more scenarios, only each flood's critical one is in view. All stay live.
# The names by which the scenarios' formulas know the columns of the sheet Places.
_NAMES = {
    "Place_people": "people",
    "Place_people_as_run": "people_run",
    "Place_low": "low",
    "Place_high": "high",
    "Place_plinth": "plinth",
    "Place_plinth_as_run": "plinth_run",
    "Place_source": "source",
    "Place_source_as_run": "source_run",
    "Place_excluded": "excluded",
    "Place_key": "key",
}
_HIDDEN = (
    "Only each flood's critical scenario has its sheet in view. To see another, right-click a tab and Unhide."
)


def write(assessment: Assessment, folder: Path) -> None:
    places = pd.DataFrame(assessment.places).copy(deep=False)
    results = pd.DataFrame(assessment.place_results)
    place = pd.Index(places["id"]).get_indexer(results["id"])
    listed = _listed(place, results["margin"].to_numpy(), len(places))
    results = results.assign(
        **{name: places[name].to_numpy()[place] for name in ("plinth", "exclusion")},
        key=np.cumsum(listed)[place],
        listed=listed[place],
    )
    detail, wet = assessment.detail, len(np.unique(place))
    by_scenario = {name: np.flatnonzero(results["scenario"] == name) for name in assessment.scenarios["name"]}
    beyond = {name: detail.water_doubts[name] & OPENING.value != 0 for name in by_scenario}
    for name, rows in by_scenario.items():
        beyond[name][place[rows]] = False
    places["beyond"] = np.any(list(beyond.values()), axis=0)
    occupied = (places["population_high"] != 0).to_numpy()
    note = (
        f"Of {wet:,} wet places, the {listed.sum():,} that are nearest to a threshold have rows. The others are "
        "in these totals as fixed numbers, and in results.gpkg."
    )
    with open_book(folder / "assessment.xlsx", f"{assessment.name}: failure impact assessment") as book:
        summary, listing = book.sheet("Summary"), book.sheet("Places")
        later = ["Roads"] * bool(len(assessment.road_results)) + ["How sure", "Rules", "Inputs"]
        sheets = [book.sheet(name, reserved=later) for name in assessment.scenarios["name"]]
        of_places = write_places(book, listing, places[listed])
        for name, column in _NAMES.items():
            book.workbook.define_name(name, f"={of_places.cells(column)}")
        parts = []
        for sheet, scenario in zip(sheets, assessment.scenarios.itertuples(), strict=True):
            name, at = scenario.name, by_scenario[scenario.name]
            found = results.iloc[at].assign(water=detail.water_doubts[name][place[at]])
            table = write_scenario(book, sheet, scenario, detail.ranges[name].total, found[found["listed"]])
            left_open = bool(detail.opened_by[name] or (beyond[name] & occupied).any())
            parts.append(_part(table, found[~found["listed"]], left_open))
            if len(sheets) > MOST_SHEETS_SHOWN and name not in detail.shown:
                sheet.hide()
        roads = write_roads(book, book.sheet("Roads"), assessment) if "Roads" in later else None
        notes = [note] * bool(listed.sum() < wet) + [_HIDDEN] * any(sheet.hidden for sheet in sheets)
        write_summary(book, summary, assessment, parts, of_places, roads, notes)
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


def _part(table: Listing, others: pd.DataFrame, left_open: bool) -> Part:
    """`others` are the scenario's wet places that have no rows."""
    return Part(
        table=table,
        unlisted_people=others.groupby("status")["population"].sum().to_dict(),
        unlisted_at_risk=int(((others["status"] == "at_risk") & (others["par_high"] != 0)).sum()),
        unlisted_low=others["par_low"].sum(),
        unlisted_high=np.nan if left_open else others["par_high"].sum(skipna=False),
    )
