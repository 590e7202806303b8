"""Ctrl-C, and Cancel from another program. Both unwind the work, which leaves the results folder whole."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_POLL_SECONDS = 0.1
# Some libraries turn an interrupt into an error of their own, so it is noted as it arrives.
asked = threading.Event()


def listen() -> None:
    def stop(*_: object) -> None:
        asked.set()
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)


@contextmanager
def cancelled_by(file: Path | None) -> Iterator[None]:
    """Interrupt the block once the file exists. Windows has no Ctrl-C for a process without a console."""
    done = threading.Event()

    def watch() -> None:
        while file and not done.wait(_POLL_SECONDS):
            if file.exists():
                return _interrupt()

    if file and file.exists():
        raise KeyboardInterrupt
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _interrupt() -> None:
    if sys.platform == "win32":
        _thread.interrupt_main()
    else:  # A real signal also ends a wait.
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
