"""A scenario's sheet: the rules of Appendix 9, as formulas."""

from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.worksheet import Worksheet

from geofia.guideline.rating import par_words
from geofia.guideline.thresholds import LARGE_PLACE, thousandths
from geofia.outputs.bounds import incomplete_places
from geofia.outputs.workbook.layout import METRES, PEOPLE, TRUTH, Listing, title
from geofia.rendering.sheets import Book, Column, Formula, put

_COLUMNS = {
    "id": Column("Place", 16),
    "status": Column("Status", 16),
    "par": Column("PAR", 9, PEOPLE),
    "people": Column("People", 9, PEOPLE),
    "plinth": Column("Plinth level (m)", 10, METRES),
    "level": Column("Level with failure (m)", 11, METRES),
    "level_before": Column("Level without failure (m)", 11, METRES),
    "dv": Column("DV with failure (m²/s)", 10, METRES),
    "depth": Column("Depth with failure (mm)", 11, "0"),
    "depth_before": Column("Depth without failure (mm)", 11, "0"),
    "guard": Column("Slope guard and rounding, with failure (mm)", 14, "0"),
    "guard_before": Column("Slope guard and rounding, without (mm)", 14, "0"),
    "flags": Column("Flags as run", 30),
    "status_run": Column("Status as run", 15, style="note"),
    "margin": Column("Margin as run (m)", 9, METRES, "note"),
    "hazard_class": Column("Hazard class as run", 9, style="note"),
    "changed": Column("New plinth", 9, TRUTH, "note"),
    "excluded": Column("Excluded", 11, TRUTH, "note"),
    "incomplete": Column("Incomplete", 12, TRUTH, "note"),
    "row": Column("Row in Places", 8, "0", "note"),
}
_STATUS = (
    '=IF(N({depth_before})>=Flooded_mm,"already_flooded",IF({depth}="dry","dry",'
    'IF({depth}="unknown","not_assessed",IF({depth}<Flooded_mm,"shallow",'
    'IF({depth}-MAX(N({depth_before}),0)<Rise_mm,"small_rise",'
    'IF(AND($B$3="comprehensive",{depth}<Deep_mm,ROUND(N({dv}),3)>0,ROUND(N({dv}),3)<Hazardous_DV),"low_hazard",'
    'IF({excluded},"excluded","at_risk")))))))'
)
# Only a rerun can tell whether a large place that an edit floods is flooded all over.
_INCOMPLETE = (
    '=IF({status}="at_risk",SHORT,IF({excluded},FALSE,IF({status}="not_assessed",OR({people}>0,SHORT),'
    'AND({status}="already_flooded",OR(ISNUMBER(SEARCH("partly_flooded",{flags})),'
    f"AND({{people}}>{LARGE_PLACE},{{status_run}}<>{{status}}))))))"
)


def write_scenario(book: Book, sheet: Worksheet, scenario: Any, rows: pd.DataFrame) -> Listing:
    """`rows` are of `place_results`, with each place's `plinth`, `exclusion` and `key`."""
    note = "Places that are wet in either run. Change them on the sheet Places; totals are on Summary."
    title(book, sheet, scenario.name, note)
    put(sheet, 2, 0, "Method", book.format("bold"))
    put(sheet, 2, 1, scenario.method, book.format())
    put(sheet, 2, 2, f"PAR as run: {par_words(scenario.par, scenario.complete)}", book.format("note"))
    table = Listing(sheet, 4, _COLUMNS, len(rows))
    plinth = "INDEX(Place_plinth,{row})"
    as_run = "INDEX(Place_plinth_as_run,{row})"
    changed = (
        f"=OR(N({{plinth}})<>N({as_run}),"
        'AND(INDEX(Place_source,{row})="surveyed",INDEX(Place_source_as_run,{row})<>"surveyed"))'
    )
    keys = rows["key"].tolist()
    values = {
        "id": rows["id"],
        "status": table.live(_STATUS, rows["status"]),
        "par": table.live('=IF({status}="at_risk",{people},0)', rows["par"]),
        "people": table.live("=INDEX(Place_people,{row})", rows["population"]),
        "plinth": table.live(
            f'=IF(ISNUMBER({plinth}),{plinth},IF(ISNUMBER({as_run}),{as_run},"none"))',
            rows["plinth"].astype(object).fillna("none"),
        ),
        "dv": rows["dv"],
        "flags": rows["flags"].str.replace(",", ", "),
        "status_run": rows["status"],
        "margin": rows["margin"],
        "hazard_class": rows["hazard_class"],
        "changed": table.live(changed, [False] * len(rows)),
        "excluded": table.live("=INDEX(Place_excluded,{row})", rows["exclusion"].notna().tolist()),
        "incomplete": table.live(
            _INCOMPLETE.replace("SHORT", "INDEX(Place_incomplete,{row})"), incomplete_places(rows).tolist()
        ),
        # The search is needed only once someone has sorted the places.
        "row": [Formula(f"=IF(INDEX(Place_key,{k})={k},{k},MATCH({k},Place_key,0))", k) for k in keys],
    }
    for run, suffix in (("failure", ""), ("no_failure", "_before")):
        values |= _depths(table, rows, run, suffix)
    table.write(book, values)
    table.colour_statuses(book)
    sheet.print_area(0, 0, table.header_row + len(rows), list(_COLUMNS).index("hazard_class"))
    return table


def _depths(table: Listing, rows: pd.DataFrame, run: str, suffix: str) -> dict[str, Any]:
    """A run's level, depth and guard columns. Without a level and a plinth, the depth is the model's own."""
    level, depth = rows[f"level_{run}"].to_numpy(), thousandths(rows[f"depth_{run}"].to_numpy())
    guard = depth - thousandths(level - rows["plinth"].to_numpy())
    wet = ~np.isnan(level) | ((rows["status"] == "not_assessed").to_numpy() & (run == "failure"))
    stored: list[int | str] = [
        ("unknown" if w else "dry") if np.isnan(mm) else int(mm) for mm, w in zip(depth, wet, strict=True)
    ]
    by_level = f"INT(({{level{suffix}}}-{{plinth}})*1000+0.500001)+IF({{changed}},0,N({{guard{suffix}}}))"

    def formula(water: float, guarded: float, as_run: int | str) -> str | None:
        if not np.isnan(guarded):
            return f"={by_level}"
        if not np.isnan(water):
            otherwise = f'"{as_run}"' if isinstance(as_run, str) else as_run
            return f"=IF(ISNUMBER({{plinth}}),{by_level},{otherwise})"
        return None  # A surveyed plinth is of no use without a level.

    formulas = list(map(formula, level, guard, stored))
    return {
        f"level{suffix}": level,
        f"depth{suffix}": table.live(formulas, stored),
        f"guard{suffix}": np.where(guard == 0, np.nan, guard),
    }
