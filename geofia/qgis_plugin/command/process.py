"""Starts programs apart from QGIS, and speaks the command's machine mode."""

from __future__ import annotations

import json
import os
import queue
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

PROTOCOL = 1
GRACE_SECONDS = 10  # For a cancelled command to unwind, before it is killed.
_POLL_SECONDS = 0.05
# QGIS sets these for its own Python, PROJ, GDAL and Qt. In GeoFIA's they would load the wrong files.
_QGIS_OWN = (
    "PYTHON",
    "__PYVENV",
    "PROJ_",
    "GDAL_",
    "CPL_",
    "OGR_",
    "GEOTIFF_",
    "QT_",
    "PIP_USER",
    "HDF5_PLUGIN",
)

Event = dict[str, Any]


def child_environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_OWN)}


def start(command: Sequence[str], stderr: Any = subprocess.STDOUT) -> subprocess.Popen[bytes]:
    """With no console window, and in a folder that nobody will want to move."""
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=child_environment(),
        cwd=os.path.abspath(os.sep),
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


class Lines:
    """What a process prints. While it is silent, gives "" now and then, so that the reader can see Cancel."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._ended = False
        threading.Thread(target=self._read, args=(process.stdout,), daemon=True).start()

    def _read(self, stream: Any) -> None:
        with stream:
            for line in stream:
                self._lines.put(line.decode("utf-8", "replace").strip())
        self._lines.put(None)

    def __iter__(self) -> Iterator[str]:
        while not self._ended:
            try:
                line = self._lines.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                line = ""
            self._ended = line is None
            yield line or ""


@dataclass
class Outcome:
    status: str = "failed"  # done, wrong_input, cancelled or failed
    result: Event = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    warnings: list[Event] = field(default_factory=list)
    log: list[str] = field(default_factory=list)

    @property
    def done(self) -> bool:
        return self.status == "done"

    def note(self, event: Event) -> None:
        kind = event["event"]
        if kind == "result":
            self.result = event
        elif kind == "problem":
            self.problems.append("\n".join(filter(None, [event["message"], event.get("traceback")])))
        elif kind == "warning":
            self.warnings.append(event)
        elif kind == "log":
            self.log.append(event["message"])
        elif kind == "end":
            self.status = event["status"]


class Session:
    """One `geofia --machine session`, which runs a command at a time. Raises OSError if it cannot start."""

    def __init__(self, geofia: Sequence[str], warm: bool = False) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = start([*geofia, "--machine", "session", *["--warm"] * warm], self._errors)
        self._lines = Lines(self._process)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def run(
        self, words: Sequence[object], heard: Callable[[Event], None], cancelled: Callable[[], bool]
    ) -> Outcome:
        """Waits for the command's end. After a `writing` event, it goes on once `heard` has returned."""
        outcome, deadline = Outcome(), None
        with tempfile.TemporaryDirectory(prefix="geofia-") as folder:
            cancel = Path(folder, "cancel")
            self._say(json.dumps([str(word) for word in ("--cancel-file", cancel, *words)]))
            for line in self._lines:
                event = _event(line)
                if event.get("protocol", PROTOCOL) != PROTOCOL:
                    self.close()
                    return Outcome(
                        problems=["This plugin does not fit this GeoFIA. Install the plugin again."]
                    )
                if event:
                    outcome.note(event)
                    heard(event)
                if event.get("event") == "end":
                    return outcome
                if deadline is None and cancelled():
                    cancel.touch()
                    deadline = time.monotonic() + GRACE_SECONDS
                if event.get("event") == "writing":
                    self._say("") if deadline is None else self._hang_up()
                if deadline is not None and time.monotonic() > deadline:
                    self._process.kill()
                    break
        if deadline is not None:
            return Outcome("cancelled")
        self._process.wait()
        self._errors.seek(0)
        last = self._errors.read()[-1000:].decode("utf-8", "replace")
        return Outcome(
            problems=[f"GeoFIA ended without an answer. It may have run out of memory.\n{last}".strip()]
        )

    def _say(self, line: str) -> None:
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):  # It has died, which the reader will find.
            self._process.stdin.write(line.encode() + b"\n")
            self._process.stdin.flush()

    def _hang_up(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()

    def close(self) -> None:
        """It ends by itself once nobody is left to ask it."""
        self._hang_up()
        self._errors.close()
        threading.Thread(target=self._process.wait, daemon=True).start()


def _event(line: str) -> Event:
    """A library may print, too."""
    try:
        return json.loads(line) if line.startswith('{"event"') else {}
    except ValueError:
        return {}
