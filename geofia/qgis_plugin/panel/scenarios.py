"""The table of scenarios, each with its pair of runs."""

from __future__ import annotations

from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QFileDialog,
    QHeaderView,
    QMenu,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ..canvas.sources import file_of
from ..job import Job
from .widgets import button, choice, column, menu_button, row

_COLUMNS = {"name": "Scenario", "aep": "AEP", "failure": "With failure", "no_failure": "Without"}
_TYPED = ("name", "aep")
_MOST_RUNS_OFFERED = 30
_MOST_ROWS_IN_VIEW = 7


def _words(run: Any) -> str:
    return ", ".join(Path(path).name for path in (run.values() if isinstance(run, dict) else [run]))


class Scenarios(QWidget):
    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job = job
        self.table = QTableWidget(0, len(_COLUMNS))
        self.table.setHorizontalHeaderLabels(list(_COLUMNS.values()))
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        for across, key in enumerate(_COLUMNS):
            mode = (
                QHeaderView.ResizeMode.ResizeToContents if key in _TYPED else QHeaderView.ResizeMode.Stretch
            )
            self.table.horizontalHeader().setSectionResizeMode(across, mode)
        self.table.setWordWrap(False)
        self.table.setTextElideMode(
            Qt.TextElideMode.ElideLeft
        )  # A job's runs differ at the ends of their names.
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.itemChanged.connect(self._typed)
        self.changers = {
            key: menu_button(_COLUMNS[key], partial(self._runs, key)) for key in ("failure", "no_failure")
        }
        self._remove = button("Remove", lambda: job.edit(["--remove", self._key()]))
        buttons = row(button("Add", self._add), self._remove, *self.changers.values())
        column(self.table, buttons, inside=self).layout().setContentsMargins(0, 0, 0, 0)
        job.outlined.connect(self._refresh)

    def _key(self, *more: str) -> str:
        return ".".join(["scenario", str(self.table.currentRow() + 1), *more])

    def _refresh(self) -> None:
        scenarios, before = self._job.outline.get("scenarios", []), self.table.rowCount()
        chosen = before if len(scenarios) == before + 1 else max(self.table.currentRow(), 0)
        self.table.blockSignals(True)
        self.table.setRowCount(len(scenarios))
        for down, scenario in enumerate(scenarios):
            for across, key in enumerate(_COLUMNS):
                own = scenario[key] if key in _TYPED else _words(scenario[key])
                item = QTableWidgetItem(
                    "a breach, with no model" if key == "failure" and scenario["breach"] else own
                )
                item.setToolTip(f"<p>{escape(item.text())}</p>")
                if key not in _TYPED:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                self.table.setItem(down, across, item)
        self.table.blockSignals(False)
        rows = min(max(len(scenarios), 2), _MOST_ROWS_IN_VIEW) + 1.5
        self.table.setFixedHeight(round(rows * self.table.verticalHeader().defaultSectionSize()))
        self.table.selectRow(min(chosen, len(scenarios) - 1))
        for each in (self._remove, *self.changers.values()):
            each.setEnabled(bool(scenarios))

    def _typed(self, item: QTableWidgetItem) -> None:
        key, text = f"scenario.{item.row() + 1}.{list(_COLUMNS)[item.column()]}", item.text().strip()
        self._job.edit(["--set", key, text] if text else ["--remove", key])

    def _add(self) -> None:
        number = self.table.rowCount() + 1
        self._job.edit(["--set", f"scenario.{number}.name", f"Scenario {number}"])

    def _runs(self, key: str, menu: QMenu) -> None:
        job = self._job
        choice(menu, "A model's result file…", partial(self._choose, self._key(key)))
        grids = menu.addMenu("One grid at a time")
        for name in job.outline["grids"]:
            own, target = grids.addMenu(name.replace("_", " ")), self._key(key, name)
            choice(own, "From a file…", partial(self._choose, target))
            for layer in QgsProject.instance().mapLayers().values():
                if (
                    isinstance(layer, QgsRasterLayer)
                    and (file := file_of(layer))
                    and job.results not in file.parents
                ):
                    choice(
                        own,
                        f"From the open layer “{layer.name()}”",
                        partial(job.edit, ["--file", target, file]),
                    )
        if key == "no_failure":
            choice(
                menu,
                "None: a sunny day",
                partial(job.edit, ["--remove", self._key(key), "--remove", self._key("aep")]),
            )
        menu.addSeparator()
        known = dict.fromkeys(
            each[key] for each in job.outline["scenarios"] if each[key] and isinstance(each[key], str)
        )
        for run in list(known)[:_MOST_RUNS_OFFERED]:
            choice(menu, _words(run), partial(job.edit, ["--set", self._key(key), run]))

    def _choose(self, key: str) -> None:
        title = "A result file, or any one of a TUFLOW or RAS Mapper run's grids"
        if file := QFileDialog.getOpenFileName(self, title, str(self._job.results.parent))[0]:
            self._job.edit(["--file", key, file])
