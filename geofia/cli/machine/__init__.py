"""`geofia --machine`: progress, problems and results as lines of JSON, for a program to read.

Each function here does nothing outside that mode. `docs/reference/machine-mode.md` describes the events.
"""

import json
import math
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import asdict, dataclass, is_dataclass
from pathlib import Path
from typing import Any, TextIO

from geofia import __version__

PROTOCOL = 1  # Raised only when an event or field is removed, or changes its meaning.


@dataclass
class _Channel:
    events: TextIO | None = None
    replies: TextIO | None = None  # Only in a session does the caller answer.


_channel = _Channel()
_one_at_a_time = threading.Lock()


def active() -> bool:
    return _channel.events is not None


def emit(event: str, /, **fields: Any) -> None:
    if _channel.events is not None:
        line = json.dumps({"event": event} | _plain(fields))
        with _one_at_a_time:
            _channel.events.write(line + "\n")
            _channel.events.flush()


def result(**fields: Any) -> None:
    """A command's result. Dataclasses, named tuples, paths and NumPy's numbers may be among the fields."""
    emit("result", **fields)


def before_writing(folder: Path) -> None:
    """Tell the caller to let go of the results. In a session, wait until it has."""
    emit("writing", folder=folder.absolute())
    if _channel.replies is not None and not _channel.replies.readline():
        raise KeyboardInterrupt  # The caller has gone.


@contextmanager
def speaking() -> Iterator[None]:
    """Keep standard output for the events. What is printed for people goes to standard error."""
    outer = _channel.events
    _channel.events = outer or sys.stdout
    try:
        with redirect_stdout(sys.stderr):
            emit("start", protocol=PROTOCOL, geofia=__version__)
            yield
    finally:
        _channel.events = outer


def requests() -> Iterator[str]:
    """The lines of a session's standard input."""
    _channel.replies = sys.stdin
    try:
        yield from filter(str.strip, iter(sys.stdin.readline, ""))
    finally:
        _channel.replies = None


def _plain(value: Any) -> Any:
    """What strict JSON can hold. NaN and infinity become null."""
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
