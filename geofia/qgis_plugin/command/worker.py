"""Does the waiting on a thread of its own, so that QGIS never freezes."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from qgis.PyQt.QtCore import QObject, pyqtSignal

from .location import NotSetUp, geofia_command
from .process import Event, Outcome, Session

Task = Callable[[Callable[[Event], None], Callable[[], bool]], Outcome]
Then = Callable[[Outcome], None]


class Worker(QObject):
    """Runs tasks one after another. Each one's `then` is called on QGIS's main thread.

    With `fresh`, every command has a new process, which has loaded its libraries by the time it is wanted.
    """

    progress = pyqtSignal(str, int, int)
    busy_changed = pyqtSignal()
    _ended = pyqtSignal(object)

    def __init__(self, fresh: bool, before_writing: Callable[[Path], None] = lambda folder: None) -> None:
        super().__init__()
        self._fresh, self._before_writing = fresh, before_writing
        self._waiting: deque[tuple[Task, Then]] = deque()
        self._session: Session | None = None
        self._cancel = threading.Event()
        self._closed = False
        self.resting = threading.Event()  # For other threads to wait on.
        self.resting.set()
        self._ended.connect(self._finish)

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def ask(self, words: Sequence[object], then: Then) -> None:
        """Run a command of GeoFIA's."""
        self.do(lambda heard, cancelled: self._command(words, heard, cancelled), then)

    def do(self, task: Task, then: Then) -> None:
        self._waiting.append((task, then))
        if len(self._waiting) == 1:
            self._begin()
        self.busy_changed.emit()

    def warm_up(self) -> None:
        if not (self.busy or self._closed):
            with suppress(NotSetUp, OSError):  # The first command will say so.
                self._ready_session()

    def cancel(self) -> None:
        self._cancel.set()

    def close(self) -> None:
        self._closed = True
        self.cancel()
        if not self.busy:
            self._retire()

    def _ready_session(self) -> Session:
        if not (self._session and self._session.alive):
            self._retire()
            self._session = Session(geofia_command(), warm=True)
        return self._session

    def _retire(self) -> None:
        if self._session:
            self._session.close()
        self._session = None

    def _command(
        self, words: Sequence[object], heard: Callable[[Event], None], cancelled: Callable[[], bool]
    ) -> Outcome:
        outcome = self._ready_session().run(words, heard, cancelled)
        if self._fresh or self._closed or outcome.status == "failed":
            self._retire()
        return outcome

    def _begin(self) -> None:
        self._cancel.clear()
        self.resting.clear()
        threading.Thread(target=self._work, args=(self._waiting[0][0],), daemon=True).start()

    def _work(self, task: Task) -> None:
        try:
            outcome = task(self._hear, self._cancel.is_set)
        except Exception as error:  # Whatever it is, the panel must not wait for ever.
            outcome = Outcome(
                problems=[str(error) if isinstance(error, NotSetUp) else f"GeoFIA cannot run: {error}"]
            )
        self.resting.set()
        if not self._closed:
            self._ended.emit(outcome)

    def _hear(self, event: Event) -> None:
        if event["event"] == "progress" and not self._closed:
            self.progress.emit(event["label"], event["done"], event["total"])
        elif event["event"] == "writing" and not self._cancel.is_set():
            self._before_writing(Path(event["folder"]))

    def _finish(self, outcome: Outcome) -> None:
        if self._closed:
            return
        _, then = self._waiting.popleft()
        if self._waiting:
            self._begin()
        then(outcome)
        self.warm_up()
        self.busy_changed.emit()
