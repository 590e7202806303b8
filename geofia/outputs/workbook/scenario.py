"""A scenario's sheet: the rules of Appendix 9, as formulas."""

from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.worksheet import Worksheet

from geofia.assessment.certainty.meanings import OPENING
from geofia.assessment.place_outcome import SUSPECT_PLINTH_METRES
from geofia.guideline.range import Range
from geofia.guideline.thresholds import LARGE_PLACE, thousandths
from geofia.outputs.workbook.layout import METRES, PEOPLE, TRUTH, Listing, bound, title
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
    "edited": Column("Edited", 9, TRUTH, "note"),
    "water_run": Column("Status in doubt, as run", 9, style="note"),
    "water": Column("Status in doubt", 9, style="note"),
    "low": Column("PAR, at least", 9, PEOPLE, "note"),
    "high": Column("PAR, at most", 9, PEOPLE, "note"),
    "row": Column("Row in Places", 8, "0", "note"),
}
_STATUS = (
    '=IF(N({depth_before})>=Flooded_mm,"already_flooded",IF({depth}="dry","dry",'
    'IF({depth}="unknown","not_assessed",IF({depth}<Flooded_mm,"shallow",'
    'IF({depth}-MAX(N({depth_before}),0)<Rise_mm,"small_rise",'
    'IF(AND($B$3="comprehensive",{depth}<Deep_mm,ROUND(N({dv}),3)>0,ROUND(N({dv}),3)<Hazardous_DV),"low_hazard",'
    'IF({excluded},"excluded","at_risk")))))))'
)
# These read the doubts that the run stored. An edit adds what only a rerun can rule out: that a large place is
# flooded only in part, and that a new plinth is far from the ground.
_WATER = (
    '=IF({excluded},"",IF(AND({status}<>"at_risk",OR({water_run}="open",{status}="not_assessed",'
    f'AND({{status}}="already_flooded",{{people}}>{LARGE_PLACE},{{edited}}))),"open",'
    f'IF(OR({{water_run}}="doubt",AND({{changed}},ISNUMBER(AS_RUN),'
    f'ABS(N({{plinth}})-N(AS_RUN))>{SUSPECT_PLINTH_METRES})),"doubt","")))'
)
_LOW = '=IF(AND({status}="at_risk",{water}=""),INDEX(Place_low,{row}),0)'
_HIGH = (
    '=IF(AND({water}="open",INDEX(Place_high,{row})<>0),"open",'
    'IF(OR({status}="at_risk",{water}<>""),INDEX(Place_high,{row}),0))'
)
_EDITED = "=OR({changed},{people}<>INDEX(Place_people_as_run,{row}),{status}<>{status_run})"


def write_scenario(book: Book, sheet: Worksheet, scenario: Any, as_run: Range, rows: pd.DataFrame) -> Listing:
    """`rows` are of `place_results`, with each place's `plinth`, `exclusion`, `key` and its `water` doubts."""
    note = "Places that are wet in either run. Change them on the sheet Places; totals are on Summary."
    title(book, sheet, scenario.name, note)
    put(sheet, 2, 0, "Method", book.format("bold"))
    put(sheet, 2, 1, scenario.method, book.format())
    put(sheet, 2, 2, f"PAR as run: {as_run.par_words}", book.format("note"))
    table = Listing(sheet, 4, _COLUMNS, len(rows))
    plinth = "INDEX(Place_plinth,{row})"
    plinth_run = "INDEX(Place_plinth_as_run,{row})"
    changed = (
        f"=OR(N({{plinth}})<>N({plinth_run}),"
        'AND(INDEX(Place_source,{row})="surveyed",INDEX(Place_source_as_run,{row})<>"surveyed"))'
    )
    keys, bits = rows["key"].tolist(), rows["water"].to_numpy(int)
    water = np.select([bits & OPENING.value != 0, bits != 0], ["open", "doubt"], "").tolist()
    values = {
        "id": rows["id"],
        "status": table.live(_STATUS, rows["status"]),
        "par": table.live('=IF({status}="at_risk",{people},0)', rows["par"]),
        "people": table.live("=INDEX(Place_people,{row})", rows["population"]),
        "plinth": table.live(
            f'=IF(ISNUMBER({plinth}),{plinth},IF(ISNUMBER({plinth_run}),{plinth_run},"none"))',
            rows["plinth"].astype(object).fillna("none"),
        ),
        "dv": rows["dv"],
        "flags": rows["flags"].str.replace(",", ", "),
        "status_run": rows["status"],
        "margin": rows["margin"],
        "hazard_class": rows["hazard_class"],
        "changed": table.live(changed, [False] * len(rows)),
        "excluded": table.live("=INDEX(Place_excluded,{row})", rows["exclusion"].notna().tolist()),
        "edited": table.live(_EDITED, [False] * len(rows)),
        "water_run": water,
        "water": table.live(_WATER.replace("AS_RUN", plinth_run), water),
        "low": table.live(_LOW, rows["par_low"]),
        "high": table.live(_HIGH, map(bound, rows["par_high"])),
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
