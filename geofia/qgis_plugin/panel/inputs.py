"""Step 1: the project folder, and what the study takes from it."""

from __future__ import annotations

from functools import partial
from html import escape
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsProjectionSelectionDialog
from qgis.PyQt.QtWidgets import QFileDialog, QGridLayout, QMenu, QWidget

from ..canvas.sources import Source, Unusable, columns_in, file_of, layers_in, source_of
from ..command.process import Event, Outcome
from ..job import Job
from .scenarios import Scenarios
from .widgets import Notes, button, choice, column, filler, label, menu_button, row

_START = (
    "Choose the folder that holds the flood model's results, the terrain, the buildings and the roads. GeoFIA looks "
    "through it, and drafts a study for you to confirm."
)


class InputsPage(QWidget):
    def __init__(self, job: Job, go_on: QWidget) -> None:
        super().__init__()
        self._job = job
        self.where = label(_START)
        self.folder_button = button("Choose a project folder…", self._choose_folder)
        self.by_hand = button("Start an empty study here", lambda: job.open(job.study, create=True))
        self._grid = QGridLayout()
        self._grid.setColumnStretch(1, 1)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(1)
        self.changers: dict[str, QWidget] = {}
        self._shown: dict[str, QWidget] = {}
        inputs = QWidget()
        inputs.setLayout(self._grid)
        self.scenarios, self.findings = Scenarios(job), Notes()
        self._found = column(inputs, self.scenarios, go_on, self.findings)
        buttons = row(self.folder_button, menu_button("More", self._more))
        column(self.where, buttons, self.by_hand, self._found, filler(), inside=self)
        job.opened.connect(self._refresh)
        job.outlined.connect(self._refresh)
        self._refresh()

    def _choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "The project folder"):
            self._job.open(Path(folder))

    def _more(self, menu: QMenu) -> None:
        choice(menu, "Open a study file…", self._choose_study)
        choice(menu, "Try the sample job…", self._choose_sample)
        if self._job.outline:
            choice(menu, "Set the CRS of files that state none…", self._choose_crs)
            other = ("metres", "m") if self._job.outline["units"] == "ft" else ("feet", "ft")
            edit = partial(self._job.edit, ["--set", "study.units", other[1]])
            choice(menu, f"Take levels that state no unit as {other[0]}", edit)

    def _choose_study(self) -> None:
        if file := QFileDialog.getOpenFileName(self, "The study file", "", "Study files (*.toml)")[0]:
            self._job.open(Path(file))

    def _choose_sample(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Where to put the sample"):
            self._job.open_sample(Path(folder, "Example Creek"))

    def _choose_crs(self) -> None:
        dialog = QgsProjectionSelectionDialog(self)
        if dialog.exec() and (crs := dialog.crs()).isValid():
            own = crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt()
            self._job.edit(["--set", "study.crs", own])

    def _refresh(self) -> None:
        job = self._job
        self.where.setText(str(Path(*job.study.parts[-2:])) if job.study else _START)
        self.where.setToolTip(f"<p>{escape(str(job.study))}</p>" if job.study else "")
        self._found.setVisible(bool(job.outline))
        self.by_hand.setVisible(bool(job.study) and not job.outline and job.undrafted)
        for each in job.outline.get("inputs", ()):
            if each["role"] not in self._shown:
                self._add_row(each)
            names = ", ".join(Path(path).name for path in each["paths"][:2]) + ", …" * (
                len(each["paths"]) > 2
            )
            self._shown[each["role"]].setText(
                " ".join(filter(None, [names, each["layer"], each["where"]])) or "none"
            )
            self._shown[each["role"]].setEnabled(bool(each["paths"]))
        said = [("Check:", gap) for gap in job.findings.get("gaps", ())]
        said += [("Guess:", guess) for guess in job.findings.get("guesses", ()) if not guess.startswith("[")]
        self.findings.say(said)
        self.findings.setVisible(bool(said))

    def _add_row(self, given: Event) -> None:
        role, at = given["role"], len(self._shown)
        self._shown[role], self.changers[role] = label(), menu_button("Change", partial(self._choices, role))
        title = label(given["title"], bold=True)
        title.setWordWrap(False)
        title.setMinimumWidth(title.sizeHint().width())
        for across, part in enumerate((title, self._shown[role], self.changers[role])):
            self._grid.addWidget(part, at, across)

    def _choices(self, role: str, menu: QMenu) -> None:
        given = next(each for each in self._job.outline["inputs"] if each["role"] == role)
        choice(menu, "From a file…", partial(self._choose_file, given))
        kind = QgsRasterLayer if given["kind"] == "terrain" else QgsVectorLayer
        for layer in QgsProject.instance().mapLayers().values():
            file = file_of(layer)
            if isinstance(layer, kind) and not (file and self._job.results in file.parents):
                choice(menu, f"From the open layer “{layer.name()}”", partial(self._use_layer, role, layer))
        if not given["paths"]:
            return
        menu.addSeparator()
        source = Source((self._job.results.parent / given["paths"][0],), given["layer"])
        if given["kind"] == "layer" and len(names := layers_in(source.paths[0])) > 1:
            layers = menu.addMenu("Its layer")
            for name in names:
                choice(layers, name, partial(self._use, role, source._replace(layer=name)))
        if given["columns"]:
            self._column_choices(menu.addMenu("Its columns"), given, columns_in(source))
        if role != "buildings":
            choice(menu, "Do without", partial(self._job.edit, ["--drop", role]))

    def _column_choices(self, menu: QMenu, given: Event, names: list[str]) -> None:
        for key, now in given["columns"].items():
            own = menu.addMenu(
                key.rpartition(".")[2].replace("_", " ") + f": {now}".replace("&", "&&") * bool(now)
            )
            choice(own, "Find it by its name", partial(self._job.edit, ["--remove", key]))
            choice(own, "There is none", partial(self._job.edit, ["--set", key, ""]))
            for name in names:
                choice(own, name, partial(self._job.edit, ["--set", key, name]))

    def _choose_file(self, given: Event) -> None:
        home = str(self._job.results.parent)
        if given["kind"] == "terrain":
            files = QFileDialog.getOpenFileNames(self, "Terrain: a DEM, its tiles, or LiDAR", home)[0]
        else:
            files = [QFileDialog.getOpenFileName(self, given["title"], home)[0]]
        if any(files):
            self._use(given["role"], Source(tuple(map(Path, files))))

    def _use_layer(self, role: str, layer: QgsMapLayer) -> None:
        try:
            self._use(role, source_of(layer))
        except Unusable as why:
            self._job.told.emit(Outcome(problems=[str(why)]))

    def _use(self, role: str, source: Source) -> None:
        options: list[object] = [word for path in source.paths for word in ("--use", role, path)]
        for option, value in (("--layer", source.layer), ("--where", source.where)):
            options += [option, value] if value else []
        self._job.edit(options)
