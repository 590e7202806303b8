"""Step 3: go through the review list on the map, and answer each question."""

from __future__ import annotations

import getpass
from contextlib import suppress
from functools import partial
from typing import Any

from qgis.core import QgsPointXY, QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit, QWidget

from ..canvas.pointer import Pointer
from ..canvas.subjects import Subject, results_crs, review_list, subject_at
from ..command.process import Outcome
from ..job import Job
from .answers import PlaceAnswers, RoadAnswers, key_for
from .widgets import Notes, button, column, label, row

_WHO = "geofia/reviewer"


class ReviewPage(QWidget):
    def __init__(self, job: Job, iface: Any) -> None:
        super().__init__()
        self._job, self._canvas, self._active = job, iface.mapCanvas(), False
        self.pointer = Pointer(self._canvas)
        self.pointer.clicked.connect(self._clicked)
        self.title, self.question, self.saved = label(bold=True, larger=1), label(), label()
        self.why = Notes()
        self.places, self.roads = PlaceAnswers(self, self.answer), RoadAnswers(self, self.answer)
        self.reason, self.by = QLineEdit(), QLineEdit(QgsSettings().value(_WHO, _user()))
        self.reason.setPlaceholderText("How you know, such as: aerial photo")
        self.by.setPlaceholderText("Your name")
        self.by.setMaximumWidth(110)
        self.adding = QCheckBox("My next click adds a missed house")
        self.undo_button = button("Undo (U)", self.undo)
        self._steps = [button("Back (B)", partial(self.step, -1)), button("Next (N)", partial(self.step, 1))]
        for key, each in zip("BNU", (*self._steps, self.undo_button)):
            key_for(self, key, each.click)
        hint = label("To correct any other place or road, click it.")
        parts = (self.title, self.question, self.places, self.roads, row(self.reason, self.by))
        column(
            *parts, row(*self._steps, self.undo_button), self.saved, hint, self.adding, self.why, inside=self
        )
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        job.opened.connect(self._forget)
        job.loaded.connect(self._reload)
        job.outlined.connect(lambda: self.places.offer(job.outline.get("types", ())))
        self._forget()

    def _forget(self) -> None:
        self.listed: list[Subject] = []
        self.subject: Subject | None = None
        self._given: list[tuple[Subject, list[object]]] = []  # For undoing, with each answer's options.
        self._pending: set[tuple[str, str]] = set()  # Answered since the list was made.
        self.saved.clear()
        self.show_subject(None)

    def activate(self, on: bool) -> None:
        """While the page is in view, the map is for picking places, over the user's own imagery."""
        if on == self._active or self._job.study is None:
            return
        self._active = on
        self._job.group.see_through(self._job.results, on)
        if on:
            self._canvas.setMapTool(self.pointer)
            self.show_subject(self.subject or self._first())
        else:
            self._canvas.unsetMapTool(self.pointer)
            self.pointer.mark(None)

    def _reload(self) -> None:
        job = self._job
        self.listed = review_list(job.results) if job.summary else []
        if job.summary:
            self.pointer.crs = results_crs(job.results)
        if job.current:
            self._pending.clear()
        # The place in view stays, unless it was only next on a list that no longer has it.
        now = self.subject
        again = next((each for each in self.listed if now and each.key == now.key), None)
        kept = again or (now if now and not now.kind else None)
        self.show_subject(kept or self._first(), go=kept is None, keep_typing=kept is not None)

    def _first(self, after: int = 0) -> Subject | None:
        turned = self.listed[after:] + self.listed[:after]
        return next((each for each in turned if each.key not in self._pending), None)

    def _position(self) -> int:
        return self.listed.index(self.subject) if self.subject in self.listed else -1

    def step(self, by: int) -> None:
        if self.listed:
            self.show_subject(
                self.listed[(max(self._position(), -1 if by > 0 else 0) + by) % len(self.listed)]
            )

    def show_subject(self, subject: Subject | None, go: bool = True, keep_typing: bool = False) -> None:
        self.subject, layer = subject, subject.layer if subject else ""
        self.places.setVisible(layer == "place")
        self.roads.setVisible(layer == "road")
        self.undo_button.setEnabled(bool(self._given))
        for each in self._steps:
            each.setEnabled(bool(self.listed))
        self._word(subject)
        if not keep_typing:
            self.places.clear()
            self.roads.clear()
            self.why.clear()
        if not self._active:
            return
        self.pointer.mark(subject.point if subject else None)
        if subject and subject.point is not None and go:
            self.pointer.go_to(subject.point)
        if subject and layer in ("place", "road"):
            self._job.explain(layer, subject.id, partial(self._explained, subject))
        if not keep_typing:
            self.setFocus()

    def _word(self, subject: Subject | None) -> None:
        if subject is None:
            self.title.setText(
                "Nothing is left on the review list." if self._job.summary else "Run the study first."
            )
            self.question.clear()
            return
        at = self._position()
        self.title.setText(f"{at + 1} of {len(self.listed)}: {subject.title}" if at >= 0 else subject.title)
        people = (
            "An unknown number of people" if subject.people is None else f"Up to {subject.people:,.1f} people"
        )
        need = "It is needed to settle the rating." if subject.decisive else "It only refines the result."
        self.question.setText(f"{subject.question}\n{people} hang on this. {need}" if subject.kind else "")

    def _explained(self, subject: Subject, outcome: Outcome) -> None:
        if self.subject and subject.key == self.subject.key:
            lines = [
                line
                for passage in outcome.result.get("passages", ())
                for line in (
                    (passage["title"], ""),
                    *(("", f"{name}: {text}" if name else text) for name, text in passage["lines"]),
                )
            ]
            self.why.say(lines or [("", text) for text in outcome.problems])

    def _clicked(self, point: QgsPointXY, reach: float) -> None:
        if self.adding.isChecked():
            self.adding.setChecked(False)
            self._send(Subject("new_place", "", point), {"type": "detached_house"})
            return

        def pick() -> None:
            if found := subject_at(self._job.results, point, reach):
                self.show_subject(
                    next((each for each in self.listed if each.key == found.key), found), go=False
                )

        self._job.when_readable(pick)

    def answer(self, answers: dict[str, str]) -> None:
        if self.subject:
            self._send(self.subject, answers)

    def _send(self, subject: Subject, answers: dict[str, str]) -> None:
        QgsSettings().setValue(_WHO, self.by.text())
        options: list[object] = ["--layer", subject.layer, f"--id={subject.id}"]
        if subject.point is not None:
            digits = 7 if self.pointer.crs.isGeographic() else 2
            options += ["--at", f"{subject.point.x():.{digits}f}", f"{subject.point.y():.{digits}f}"]
        options += [word for pair in answers.items() for word in ("--answer", *pair)]
        options += [f"--reason={self.reason.text()}", f"--by={self.by.text()}"]

        def saved(outcome: Outcome) -> None:
            if outcome.done:
                self._given.append((subject, options))
                self._pending.add(subject.key)
                said = ", ".join(f"{name} {value}".replace("_", " ") for name, value in answers.items())
                self.saved.setText(f"Saved for {outcome.result['row'].get('id', '')}: {said}.")
                moves_on = subject == self.subject and self._position() >= 0
                self.show_subject(self._first(self._position()) if moves_on else self.subject, go=moves_on)

        self._job.answer(options, saved)

    def undo(self) -> None:
        if not self._given:
            return
        subject, options = self._given.pop()

        def undone(outcome: Outcome) -> None:
            if outcome.done:
                self._pending.discard(subject.key)
                self.saved.setText(f"Took back the answer for {outcome.result['row'].get('id', '')}.")
                self.show_subject(self.subject if subject.layer == "new_place" else subject)

        self._job.answer([*options, "--undo"], undone)


def _user() -> str:
    with suppress(OSError, KeyError, ImportError):
        return getpass.getuser()
    return ""
