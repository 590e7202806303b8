"""The words and tables of an emergency sheet."""

from collections.abc import Sequence

import numpy as np

from geofia.outputs.emergency import Plan
from geofia.outputs.maps.paper import Box, Paper, Pen, line_step, text_width, wrapped
from geofia.rendering import palette
from geofia.rendering.document import Table

_PAD = 4
_POINTS = 6.5
_ROW = 3.3  # Millimetres, like the rest.
_CAPTION = 5
_HEADER = 6.8
_GAP = 2


def rows_that_fit(box: Box) -> int:
    return max(int((box.size[1] - 2 * _PAD - _CAPTION - _HEADER) / _ROW), 0)


def draw_plan(paper: Paper, roads: Box, places: Sequence[Box], plan: Plan) -> None:
    paper.boxes([roads, places[0]._replace(right=places[-1].right)], Pen(palette.INK, 0.3))
    left, width = roads.left + _PAD, roads.size[0] - 2 * _PAD
    y = paper.paragraph(left, roads.top - _PAD, width, plan.totals, 8, bold=True, most=6)
    y = paper.paragraph(left, y - 1, width, plan.note, _POINTS, palette.MUTED, most=6)
    if len(plan.roads):
        below = roads._replace(top=y + 1)
        _draw_table(paper, [below], plan.road_table(rows_that_fit(below)))
    if len(plan.places):
        most = sum(map(rows_that_fit, places))
        table = plan.place_table(most)
        rest = ". All are in results.gpkg" * (len(plan.places) > most)
        _draw_table(paper, places, Table(table.caption + rest, table.header, table.rows))


def _heading(name: str) -> list[str]:
    """On two lines, as nearly equal as they can be."""
    parts = name.split()
    splits = ([" ".join(parts[:at]), " ".join(parts[at:])] for at in range(len(parts)))
    return min(splits, key=lambda lines: max(map(len, lines)))


def _widths(table: Table, room: float) -> np.ndarray:
    """What each column needs. Where that is too much, the widest give way."""
    needs = np.array(
        [
            max(
                *(text_width(line, _POINTS, True) for line in _heading(name)),
                *(text_width(cell, _POINTS) for cell in cells),
            )
            for name, *cells in zip(table.header, *table.rows, strict=True)
        ]
    )
    room -= _GAP * len(needs)
    cap = next(cap for cap in np.arange(room, -1, -0.5) if np.minimum(needs, cap).sum() <= room)
    widths = np.minimum(needs, cap)
    return widths + (room - widths.sum()) / len(widths)


def _draw_table(paper: Paper, boxes: Sequence[Box], table: Table) -> None:
    """Its rows run on from one box to the next."""
    rows, numeric, widths = list(table.rows), table.numeric, _widths(table, boxes[0].size[0] - 2 * _PAD)
    paper.text(boxes[0].left + _PAD, boxes[0].top - _PAD - 3, table.caption, 8, palette.NAVY, bold=True)
    for box in boxes:
        own, rows = rows[: rows_that_fit(box)], rows[rows_that_fit(box) :]
        if not own:
            break
        left, right, top = box.left + _PAD, box.right - _PAD, box.top - _PAD - _CAPTION - _HEADER
        stripes = [Box(left, top - _ROW * (at + 1), right, top - _ROW * at) for at in range(1, len(own), 2)]
        paper.boxes(stripes, Pen(fill=palette.PANEL))
        paper.boxes([Box(left, top, right, top + _HEADER)], Pen(fill=palette.RULE))
        starts = left + _GAP / 2 + np.cumsum([0, *(widths[:-1] + _GAP)])
        for name, start, width, is_number, *cells in zip(
            table.header, starts, widths, numeric, *own, strict=True
        ):
            x = start + width * is_number
            for at, line in enumerate(reversed(_heading(name))):
                paper.text(
                    x, top + 1.1 + at * line_step(_POINTS) * 0.92, line, _POINTS, bold=True, align=is_number
                )
            for at, cell in enumerate(cells, 1):
                fitting = (
                    cell
                    if text_width(cell, _POINTS) <= width
                    else "".join(wrapped(cell, width, _POINTS, most=1))
                )
                paper.text(x, top - _ROW * at + 0.85, fitting, _POINTS, align=is_number)
