"""A second process that writes the slowest outputs while this one writes the rest.

It is a plain child process, and not one of `multiprocessing`, so the caller's script needs no `__main__` guard. If
it fails in any way, its outputs are written here instead, and that raises the real error.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from geofia.workers import cores

if TYPE_CHECKING:
    from geofia.assessment.result import Assessment

_START = "import sys; sys.path[:] = {!r}; from geofia.outputs.helper import serve; serve({!r})"


class Helper:
    """It loads the libraries of `modules` as soon as it is made."""

    def __init__(self, modules: Sequence[str]) -> None:
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-c",
                _START.format([os.path.abspath(each) for each in sys.path], list(modules)),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def give(self, assessment: "Assessment", modules: Sequence[str], folder: Path) -> None:
        surfaces = assessment.detail.surfaces.depths_only(None if "report.write" in modules else ())
        lighter = replace(assessment, detail=replace(assessment.detail, surfaces=surfaces))
        work = pickle.dumps((lighter, list(modules), folder.absolute()), pickle.HIGHEST_PROTOCOL)
        threading.Thread(target=self._send, args=(work,), daemon=True).start()

    def _send(self, work: bytes) -> None:
        assert self._process.stdin is not None
        with suppress(OSError, ValueError), self._process.stdin as pipe:
            pipe.write(work)

    def succeeded(self) -> bool:
        while True:
            with suppress(subprocess.TimeoutExpired):  # On Windows, Ctrl-C cannot end a wait.
                return self._process.wait(0.1) == 0

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            assert self._process.stdin is not None
            self._process.stdin.close()


@contextmanager
def helping(modules: Sequence[str]) -> Iterator[Helper | None]:
    """None with nothing to do or one core; and inside a program, such as a GIS, that only embeds Python."""
    helper = None
    if modules and cores() > 1 and Path(sys.executable or "").name.casefold().startswith("python"):
        with suppress(OSError):
            helper = Helper(modules)
    try:
        yield helper
    finally:
        if helper:
            helper.stop()


def serve(likely: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides when to stop.
    gc.disable()
    for module in likely:
        import_module(f"geofia.outputs.{module}")
    assessment, modules, folder = pickle.load(sys.stdin.buffer)
    gc.enable()
    gc.set_threshold(200_000)
    for module in modules:
        import_module(f"geofia.outputs.{module}").write(assessment, folder)
    os._exit(0)  # Its files are closed, and a tidy exit would only keep the parent waiting.
