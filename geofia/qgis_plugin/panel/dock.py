"""The panel itself: the headline, the four steps, and what GeoFIA is doing."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import QDockWidget, QFrame, QProgressBar, QTabWidget, QWidget

from ..command import location
from ..command.first_use import set_up
from ..command.process import Outcome
from ..job import Job
from .deliver import DeliverPage
from .inputs import InputsPage
from .review import ReviewPage
from .running import RunPage
from .widgets import Notes, button, column, filler, label, row, scrolling

INPUTS, RUN, REVIEW, DELIVER = range(4)
_FIRST_USE = (
    "GeoFIA works in a Python environment of its own, so that QGIS is left as it is. Setting that up downloads a few "
    "hundred megabytes from pypi.org, once."
)
_COLOURS = {"settled": "#dff0e3", "open": "#fff1cc", "stale": "#e6e6e6"}


class Panel(QDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("GeoFIA")
        self.setObjectName("GeoFIA")
        self.job = job = Job(iface)
        self.steps = QTabWidget()
        self.inputs = InputsPage(job, button("Next: check these inputs", self._check))
        self.running = RunPage(job, button("Next: review", partial(self.steps.setCurrentIndex, REVIEW)))
        self.review, self.deliver = ReviewPage(job, iface), DeliverPage(job)
        pages = {
            "1 Inputs": self.inputs,
            "2 Run": self.running,
            "3 Review": self.review,
            "4 Deliver": self.deliver,
        }
        for title, page in pages.items():
            self.steps.addTab(scrolling(page), title)

        self.rating, self.headline, self.state = label(bold=True, larger=2), label(), label()
        self._result = column(self.rating, self.headline, self.state, inside=QFrame())
        self.problems, self.progress = Notes(70), QProgressBar()
        self.problems.setMaximumHeight(150)
        self.problems.hide()
        self.cancel_button = button("Cancel", job.slow.cancel)
        self._working = row(self.progress, self.cancel_button)
        self.set_up_button, self._lacking = button("Set up", self._set_up), label()
        self._first_use = column(self._lacking, self.set_up_button, filler())
        whole = QWidget()
        whole.setMinimumWidth(380)
        self.setWidget(
            column(self._first_use, self._result, self.steps, self.problems, self._working, inside=whole)
        )

        job.changed.connect(self._show_result)
        job.outlined.connect(self._show_result)
        job.opened.connect(self.problems.hide)
        job.told.connect(self._tell)
        job.slow.progress.connect(self._show_progress)
        job.slow.busy_changed.connect(self._show_busy)
        self.steps.currentChanged.connect(self._follow_step)
        self.visibilityChanged.connect(self._follow_step)
        self._show_result()
        self._show_busy()

    def shut_down(self) -> None:
        self.review.activate(False)
        self.job.close()

    def _check(self) -> None:
        self.steps.setCurrentIndex(RUN)
        self.running.check()

    def _follow_step(self) -> None:
        self.review.activate(self.isVisible() and self.steps.currentIndex() == REVIEW)

    def _set_up(self) -> None:
        self.job.slow.do(set_up, self._tell)

    def _show_busy(self) -> None:
        busy = self.job.slow.busy
        self._working.setVisible(busy)
        self._show_progress("Starting", 0, 0)
        try:
            location.geofia_command()
            lacking = ""
        except location.NotSetUp as why:
            lacking = _FIRST_USE if location.wheel() else str(why)
        self._lacking.setText(lacking)
        self._first_use.setVisible(bool(lacking))
        self.set_up_button.setVisible(bool(location.wheel()))
        self.set_up_button.setEnabled(not busy)
        self.steps.setVisible(not lacking)

    def _show_progress(self, what: str, done: int, total: int) -> None:
        # A bar with no end shows no text, so a step of unknown length stands at 0.
        self.progress.setRange(0, max(total, 1))
        self.progress.setValue(done)
        self.progress.setFormat(what + "…")

    def _tell(self, outcome: Outcome) -> None:
        said = [("Problem:", text) for text in outcome.problems] + [("", text) for text in outcome.log]
        if outcome.status == "cancelled":
            said.append(("Cancelled.", "Any earlier results are as they were."))
        self.problems.say(said)
        self.problems.setVisible(bool(said))

    def _show_result(self) -> None:
        job, summary = self.job, self.job.summary
        for step, ready in ((RUN, job.outline), (REVIEW, summary), (DELIVER, summary)):
            self.steps.setTabEnabled(step, bool(ready))
        self._result.setVisible(bool(summary))
        if not summary:
            return
        settled = summary["range"]["settled"]
        self.rating.setText(f"{summary['rating_words']}: {'settled' if settled else 'not settled'}")
        self.headline.setText(summary["headline"])
        if job.running:
            state = "Working out the rating again…"
        elif not job.current:
            state = (
                "The study has changed since. Run it again."
                if job.ran
                else "From an earlier run. Run to confirm it."
            )
        else:
            state = " ".join(filter(None, [summary["checks_words"] * (not settled), job.moved]))
        self.state.setText(state)
        self.state.setVisible(bool(state))
        colour = _COLOURS["stale" if not job.current else "settled" if settled else "open"]
        self._result.setStyleSheet(f"QFrame {{ background: {colour}; color: black; border-radius: 4px }}")
