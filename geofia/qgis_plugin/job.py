"""The study that the panel has open, and all that is asked of GeoFIA about it."""

from __future__ import annotations

import json
import os
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QFileSystemWatcher, QObject, pyqtSignal

from .canvas.group import ResultsGroup
from .command.process import Event, Outcome
from .command.worker import Then, Worker

_RELEASE_SECONDS = 5


class Job(QObject):
    opened = pyqtSignal()  # Another study, or none.
    outlined = pyqtSignal()  # `outline` is new.
    loaded = pyqtSignal()  # `summary` and the layers are new.
    changed = pyqtSignal()  # `current` may be.
    told = pyqtSignal(object)  # An Outcome with problems or remarks for the user.
    handed_back = pyqtSignal(object)  # From any thread: an algorithm has finished with the folder.
    _wanted = pyqtSignal(object, object)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.group = ResultsGroup(iface)
        self.slow = Worker(fresh=True, before_writing=self.hand_over)
        self.quick = Worker(fresh=False)
        self.study: Path | None = None
        self._forget()
        self._released: set[Path] = set()
        self._watcher = QFileSystemWatcher(self)
        self._watcher.fileChanged.connect(self._notice_edit)
        self._wanted.connect(self._release)
        self.handed_back.connect(self._processed)

    def _forget(self) -> None:
        self.outline: Event = {}
        self.findings: Event = {}  # Of `init`, if the study was drafted here.
        self.undrafted = False  # `init` found nothing to draft.
        self.summary: Event = {}
        self.moved = ""  # What the last run changed.
        self.running = False
        self.ran = False
        self._changes, self._changes_run = 0, -1
        self._again = self._run_told = False
        self._seen: dict[Path, bytes] = {}
        self._readers: list[Callable[[], None]] = []

    @property
    def results(self) -> Path:
        assert self.study is not None
        return self.study.parent / "results"

    @property
    def current(self) -> bool:
        """The results were run here, and hold every change since made to the study and its review table."""
        return self._changes_run == self._changes

    def close(self) -> None:
        self.slow.close()
        self.quick.close()

    def _ask(self, worker: Worker, words: Sequence[object], then: Then, tell: bool = True) -> None:
        """The answer is dropped if another study has been opened meanwhile."""
        study = self.study

        def answered(outcome: Outcome) -> None:
            if study == self.study:
                if tell:
                    self.told.emit(outcome)
                then(outcome)

        worker.ask(words, answered)

    # The study.

    def open(self, path: Path | None, create: bool = False) -> None:
        """A study file, or a project folder. A folder with no study has one drafted."""
        self._forget()
        self.study = path and (path / "study.toml" if path.is_dir() else path).absolute()
        self.opened.emit()
        self.changed.emit()
        if self.study is None:
            return
        self.quick.warm_up()
        if self.study.exists() or create:
            self.edit(["--create"] * create)
            self.slow.warm_up()
            self._reload(self.results)
        else:
            self._ask(self.slow, ["init", self.study.parent], self._drafted)

    def open_sample(self, folder: Path) -> None:
        def written(outcome: Outcome) -> None:
            if outcome.done:
                self.open(folder)

        self._ask(self.slow, ["demo", folder, "--raw"], written)

    def _drafted(self, outcome: Outcome) -> None:
        self.findings, self.undrafted = outcome.result, not outcome.done
        if outcome.done:
            self.edit([])
        else:
            self.outlined.emit()

    def edit(self, options: Sequence[object], tell: bool = True) -> None:
        def edited(outcome: Outcome) -> None:
            self.outline = outcome.result or self.outline
            self._notice_change()
            self.outlined.emit()
            if outcome.problems and not tell:
                self.told.emit(outcome)

        self._ask(self.quick, ["edit", self.study, *options], edited, tell)

    def _notice_change(self) -> bool:
        """Whether the study file or the review table differs from when it was last looked at."""
        assert self.study is not None
        files = [self.study, *(self.study.parent / name for name in [self.outline.get("review")] if name)]
        now = {}
        for file in files:
            with suppress(OSError):
                now[file] = file.read_bytes()
                self._watcher.addPath(str(file))  # A file that is replaced drops out of the watch.
        differs, self._seen = now != self._seen, now
        if differs:
            self._changes += 1
            self.changed.emit()
        return differs

    def _notice_edit(self) -> None:
        if self.study and self._notice_change():
            self.edit([], tell=False)

    def check(self, then: Then) -> None:
        self._ask(self.slow, ["check", self.study], then, tell=False)

    # The review.

    def answer(self, options: Sequence[object], then: Then) -> None:
        """Add to the review table, or with --undo take from it, and let the rating follow."""

        def saved(outcome: Outcome) -> None:
            if outcome.done:
                self.outline["review"] = self.outline.get("review") or Path(outcome.result["table"]).name
                self._notice_change()
                self.run()
            then(outcome)

        self._ask(self.quick, ["review", self.study, *options], saved)

    def explain(self, layer: str, name: str, then: Then) -> None:
        words = ["explain", *["--road"] * (layer == "road"), "--", self.results, name]
        self.when_readable(lambda: self._ask(self.quick, words, then, tell=False))

    def when_readable(self, read: Callable[[], None]) -> None:
        """Now, or once the run that is replacing the results has finished."""
        if self.results in self._released:
            self._readers.append(read)
        else:
            read()

    # Runs.

    def run(self, deliverables: bool = False) -> None:
        """Answers given during a run are gathered into one more."""
        if self.running:
            self._again = True
            return
        self._notice_change()
        self.running, self._again = True, False
        study, results, changes = self.study, self.results, self._changes

        def finished(outcome: Outcome) -> None:
            if study == self.study:
                self.running, self.moved = False, outcome.result.get("moved", "")
                if outcome.done:
                    self.ran, self._changes_run = True, changes
                # A quiet run takes away what was said of the last one, but not a remark on an answer.
                was_told, self._run_told = self._run_told, bool(outcome.log) or not outcome.done
                if was_told or self._run_told:
                    self.told.emit(outcome)
                if self._again and outcome.status != "cancelled":
                    self.run()
            if results in self._released:
                self._reload(results)
            self.changed.emit()

        only = [] if deliverables else ["--only", "qgis"]
        self.slow.ask(["run", study, *only], finished)
        self.changed.emit()

    def hand_over(self, folder: Path) -> None:
        """Return once QGIS has closed the folder's files. It may be called from any thread."""
        released, deadline = threading.Event(), time.monotonic() + _RELEASE_SECONDS
        self._wanted.emit(folder, released)
        released.wait(_RELEASE_SECONDS)
        self.quick.resting.wait(_RELEASE_SECONDS)
        while _held(folder) and time.monotonic() < deadline:  # If it stays so, the run says which file.
            time.sleep(0.05)

    def _release(self, folder: Path, released: threading.Event) -> None:
        try:
            self._released.add(folder)
            self.group.release(folder)
        finally:
            released.set()

    def _reload(self, folder: Path) -> None:
        was_released = folder in self._released
        self._released.discard(folder)
        self.group.reattach(folder)
        ours, summary = self.study is not None and folder == self.results, _summary(folder)
        if summary and (ours or (was_released and self.group.holds(folder))):
            self.group.show(
                folder, f"{summary['study']}: {summary['rating_words']}, PAR {summary['par_words']}"
            )
        if ours:
            self.summary, readers, self._readers = summary, self._readers, []
            self.loaded.emit()
            self.changed.emit()
            for read in readers:
                read()

    def _processed(self, folder: Path) -> None:
        """A Processing algorithm has written here, perhaps for another study."""
        if self.study and folder == self.results:
            self.ran, self._changes_run = False, -1
        self._reload(folder)


def _summary(folder: Path) -> Event:
    """Results too old to have a headline are not shown: the study must be run again."""
    try:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return summary if isinstance(summary, dict) and "headline" in summary else {}


def _held(folder: Path) -> bool:
    """A map that was being drawn keeps its files for a moment. Windows will not rename an open file."""
    try:
        for file in (*folder.glob("results.gpkg"), *folder.glob("grids/*.tif")):
            os.rename(file, file)
    except PermissionError:
        return True
    return (folder / "results.gpkg-wal").exists()
