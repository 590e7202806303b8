"""Sets up an environment for the wheel that the plugin carries. QGIS's own Python is left as it is."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from . import location
from .process import Event, Lines, Outcome, start

_SUITABLE = (
    "import ensurepip, sqlite3, ssl, sys, venv; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32)"
)
_NO_PYTHON = (
    "GeoFIA needs a 64-bit Python, 3.11 or later, and none was found. Install one from python.org (on Debian or "
    "Ubuntu, the package python3-venv), and press Set up again."
)
_NOT_INSTALLED = (
    "GeoFIA's libraries could not be installed. They come from pypi.org: check the connection and the free disk "
    "space, and press Set up again. Behind a firm's proxy, ask its IT staff to set HTTPS_PROXY or pip's index-url."
)


class _Cancelled(Exception):
    pass


def _pythons() -> Iterator[str]:
    """Those that stand alone come first, since QGIS's own goes when QGIS is upgraded."""
    if sys.platform == "win32":
        folders = [
            Path(os.environ.get("LOCALAPPDATA", ""), "Programs/Python"),
            Path(os.environ.get("PROGRAMFILES", "")),
        ]
        yield from (str(each) for folder in folders for each in sorted(folder.glob("Python3*/python.exe")))
    usual = ("/usr/local/bin", "/opt/homebrew/bin") if sys.platform == "darwin" else ()
    path = os.pathsep.join([os.environ.get("PATH", ""), *usual])
    names = ("py", "python3", "python", *(f"python3.{minor}" for minor in range(11, 16)))
    yield from filter(None, (shutil.which(name, path=path) for name in names))
    yield from (
        str(each) for name in ("python.exe", "bin/python3") if (each := Path(sys.prefix, name)).is_file()
    )


def set_up(heard: Callable[[Event], None], cancelled: Callable[[], bool]) -> Outcome:
    """Waits until it is done. An environment counts as ready only once GeoFIA has started in it."""
    folder, wheel = location.environment(), location.wheel()
    assert wheel is not None
    python = str(location.python_of(folder))

    def fault(label: str, command: Sequence[str]) -> str:
        """The last lines of a program that fails, or ""."""
        heard({"event": "progress", "label": label, "done": 0, "total": 0})
        try:
            process, said = start(command), []
        except OSError as error:
            return str(error)
        assert process.stdin is not None
        process.stdin.close()
        for line in Lines(process):
            if cancelled():
                process.kill()
                process.wait()
                raise _Cancelled
            said += [line] if line else []
            if line.startswith(("Collecting", "Installing")):
                heard({"event": "progress", "label": " ".join(line.split()[:2]), "done": 0, "total": 0})
        return "\n".join(said[-4:] or ["It gave no reason."]) if process.wait() else ""

    try:
        suitable = (
            each for each in _pythons() if not fault("Looking for Python", [each, "-I", "-c", _SUITABLE])
        )
        if (base := next(suitable, None)) is None:
            return Outcome(problems=[_NO_PYTHON])
        (folder / location.READY).unlink(missing_ok=True)
        install = [
            "-m",
            "pip",
            "install",
            "--only-binary",
            ":all:",
            "--no-input",
            "--disable-pip-version-check",
        ]
        for label, command, remedy in (
            (
                "Making its folder",
                [base, "-I", "-m", "venv", "--clear", str(folder)],
                f"{folder} cannot be set up.",
            ),
            ("Downloading its libraries", [python, "-I", *install, str(wheel)], _NOT_INSTALLED),
            (
                "Trying it",
                [python, "-I", "-c", "from geofia import assess"],
                "GeoFIA is installed, but cannot start.",
            ),
        ):
            if why := fault(label, command):
                return Outcome(problems=[f"{remedy}\n\n{why}"])
    except _Cancelled:
        return Outcome("cancelled")
    (folder / location.READY).write_text(location.fingerprint(wheel), encoding="utf-8")
    return Outcome("done")
