"""Step 4: write the deliverables, and open them."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QWidget

from ..job import Job
from .widgets import button, column, filler, label

_FILES = {
    "report.docx": "Open the report in Word",
    "report.html": "Open the report as a web page",
    "maps.pdf": "Open the maps",
    "assessment.xlsx": "Open the workbook",
    "review_sheet.csv": "Open the sheet for a site visit",
    "": "Open the results folder",
}


class DeliverPage(QWidget):
    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job = job
        self.write_button = button("Write the deliverables", partial(job.run, deliverables=True))
        self.openers = {name: button(title, partial(self._open, name)) for name, title in _FILES.items()}
        about = label(
            "This writes the report, maps, workbook and exports from the study as it stands. A later answer or run "
            "removes them, so that none is ever out of date. Close them before you run again."
        )
        column(about, self.write_button, *self.openers.values(), filler(), inside=self)
        job.changed.connect(self._refresh)
        job.slow.busy_changed.connect(self._refresh)

    def _refresh(self) -> None:
        job = self._job
        self.write_button.setEnabled(job.study is not None and not job.slow.busy)
        for name, opener in self.openers.items():
            opener.setEnabled(job.study is not None and not job.running and (job.results / name).exists())

    def _open(self, name: str) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._job.results / name)))
