"""Step 2: check the inputs, and run."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.PyQt.QtWidgets import QWidget

from ..command.process import Event, Outcome
from ..job import Job
from .widgets import Notes, button, column, label, row


def _warnings(warnings: Iterable[Event]) -> list[tuple[str, str]]:
    """They come heaviest first."""
    return [
        (f"{'Note: ' * (each['weight'] == 'note')}{each['title']}.", each["message"]) for each in warnings
    ]


class RunPage(QWidget):
    def __init__(self, job: Job, go_on: QWidget) -> None:
        super().__init__()
        self._job, self._go_on = job, go_on
        self.check_button, self.run_button = button("Check the inputs", self.check), button("Run", job.run)
        self.verdict, self.notes = label(bold=True), Notes()
        about = label(
            "Checking reads every file, and lists each problem with its remedy. Running puts the results on the map."
        )
        column(about, row(self.check_button, self.run_button), self.verdict, self.notes, go_on, inside=self)
        job.opened.connect(self._show_results)
        job.loaded.connect(self._show_results)
        job.slow.busy_changed.connect(self._enable)
        job.outlined.connect(self._enable)

    def _enable(self) -> None:
        for each in (self.check_button, self.run_button):
            each.setEnabled(bool(self._job.outline) and not self._job.slow.busy)
        self._go_on.setVisible(bool(self._job.summary))

    def check(self) -> None:
        self._job.check(self._checked)

    def _checked(self, outcome: Outcome) -> None:
        if outcome.done:
            self.verdict.setText(outcome.result["words"])
            self.notes.say(
                [*_warnings(outcome.warnings), *(("Read:", line) for line in outcome.result["account"])]
            )
        elif outcome.problems:
            self.verdict.setText("Mend these under Inputs, or in the files, and check again.")
            self.notes.say((f"{number}.", text) for number, text in enumerate(outcome.problems, 1))

    def _show_results(self) -> None:
        warnings = self._job.summary.get("warnings", [])
        self.verdict.setText(
            "The run's warnings, with those that could change the rating first:" * bool(warnings)
        )
        self.notes.say(_warnings(warnings))
        self._enable()
