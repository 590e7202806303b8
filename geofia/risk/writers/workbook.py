"""The risk workbook. The sums from events to totals are formulas, so that a reviewer can trace them."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from geofia.rendering.sheets import Book, Column, Formula, open_book, put
from geofia.risk.findings import Risk
from geofia.risk.writers import tables
from geofia.risk.writers.tables import CHANCE, LIVES, WHOLE, Figures

MOST_PLACE_ROWS = 50_000  # Beyond this a sheet is slow to write and of no use to read; the map layer has all.
_PLACE_COLUMNS = {
    "id": Column("Place or road", 22),
    "depth": Column("Depth (m)", 9, "0.00_0"),
    "dv": Column("DV (m²/s)", 9, "0.00_0"),
    "severity": Column("Severity", 10),
    "severity_no_failure": Column("Severity without failure", 12),
    "warning_day": Column("Warning by day (min)", 11, WHOLE),
    "warning_night": Column("Warning by night (min)", 11, WHOLE),
    "people_day": Column("People by day", 10, "0.0"),
    "people_night": Column("People by night", 10, "0.0"),
    "life_loss": Column("Life loss", 10, LIVES),
    "life_loss_low": Column("Low", 10, LIVES),
    "life_loss_high": Column("High", 10, LIVES),
}


def write_workbook(risk: Risk, path: Path) -> None:
    modes, loads = _with_formulas(risk)
    with open_book(path, risk.file.settings.name) as book:
        _summary(book, risk)
        for name, table in {
            "Limits": tables.limits(risk),
            "Loads": loads,
            "Modes": modes,
            "Events": tables.events(risk),
            "Life loss": tables.life_loss(risk),
            "Places": _places(risk),
            "F-N curve": tables.fn_points(risk),
            "Categories": tables.categories(risk),
            "Non-breach": tables.non_breach(risk),
            "Options": tables.option_effects(risk),
            "Cost per life": tables.option_worth(risk),
            "Condition": tables.condition(risk),
        }.items():
            if table.rows:
                sheet = book.sheet(name)
                put(sheet, 0, 0, table.caption, book.format("heading"))
                book.table(sheet, 1, table.columns, table.rows)
                sheet.freeze_panes(2, 0)
                sheet.repeat_rows(1)


def _summary(book: Book, risk: Risk) -> None:
    totals, sheet = risk.totals, book.sheet("Summary")
    put(sheet, 0, 0, f"{risk.file.settings.name}: risk analysis", book.format("title"))
    values = [
        totals.failure_probability and Formula("=SUM(Loads!E:E)", totals.failure_probability),
        totals.life_loss and Formula("=SUM(Modes!H:H)", totals.life_loss),
        totals.individual_risk,
    ]
    rows = [
        (label, value, text) for (label, text), value in zip(tables.key_figures(risk), values, strict=True)
    ]
    row = book.table(
        sheet, 2, [Column("Measure", 34), Column("Value", 14, CHANCE), Column("As reported", 80)], rows
    )
    note = (
        "Loads, Modes and the first two values here are formulas. To change a result, "
        "edit the risk file and run again."
    )
    put(sheet, row, 0, note, book.format("note"))
    said = [
        *(("Not tested", text) for text in risk.untested),
        *((each.title, each.message) for each in risk.warnings),
    ]
    for at, (heading, message) in enumerate(said, row + 2):
        put(sheet, at, 0, heading, book.format("warning"))
        sheet.merge_range(at, 1, at, 2, "", book.format("warning"))
        put(sheet, at, 1, message, book.format("warning"))
        sheet.set_row(at, min(14 * (len(message) // 95 + 1) + 3, 400))


def _with_formulas(risk: Risk) -> tuple[Figures, Figures]:
    """The tables of modes and of loads. On each sheet the first row of values is row 3."""
    modes, loads = tables.modes(risk), tables.loads(risk)
    load_rows = {load.name: row for row, load in enumerate(risk.totals.loads, 3)}
    members: dict[str, list[str]] = {name: [] for name in load_rows}
    for row, mode in enumerate(risk.totals.modes, 3):
        if mode.tree.steps:
            members[mode.load].append(f"D{row}")
    live_modes, event = [], 3
    for row, (mode, values) in enumerate(zip(risk.totals.modes, modes.rows, strict=True), 3):
        formulas = {}
        if steps := len(mode.tree.steps):
            load, summed = load_rows[mode.load], "+".join(members[mode.load])
            formulas = {
                3: f"=PRODUCT(Events!D{event}:D{event + steps - 1})",
                4: f"=Loads!B{load}*D{row}",
                5: f"=IF(E{row}=0,0,E{row}*Loads!C{load}/({summed}))",
                7: f"=F{row}*G{row}",
            }
        live_modes.append(_live(values, formulas))
        event += steps
    live_loads = []
    for (name, row), values in zip(load_rows.items(), loads.rows, strict=True):
        cells = [f"Modes!{cell}" for cell in members[name]]
        upper = "=1-" + "*".join(f"(1-{cell})" for cell in cells)
        live_loads.append(
            _live(
                values, {2: upper, 3: f"=MAX({','.join(cells)})", 4: f"=B{row}*C{row}", 5: f"=B{row}*D{row}"}
            )
        )
    return modes._replace(rows=live_modes), loads._replace(rows=live_loads)


def _live(values: Sequence[Any], formulas: dict[int, str]) -> list[Any]:
    return [
        Formula(formulas[at], value) if at in formulas and value is not None else value
        for at, value in enumerate(values)
    ]


def _places(risk: Risk) -> Figures:
    def rows() -> Iterator[tuple[Any, ...]]:
        for number, mode in enumerate(risk.totals.modes, 1):
            for kind, table in (("Road", mode.loss.roads), ("Place", mode.loss.places)) if mode.loss else ():
                if table is not None:
                    worst_first = table.sort_values("life_loss", ascending=False, kind="stable")[
                        list(_PLACE_COLUMNS)
                    ]
                    yield from ((number, kind, *row) for row in worst_first.itertuples(index=False))

    kept = list(islice(rows(), MOST_PLACE_ROWS))
    cut = f": the first {MOST_PLACE_ROWS:,} rows. See life_loss.gpkg" if len(kept) == MOST_PLACE_ROWS else ""
    return Figures(
        f"Life loss by place and road{cut}",
        [Column("Mode", 7, WHOLE), Column("Kind", 7), *_PLACE_COLUMNS.values()],
        kept,
    )
