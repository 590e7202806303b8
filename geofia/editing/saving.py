"""Saves a user's file whole, or not at all."""

import os
import shutil
import time
from pathlib import Path

from geofia.errors import InputError

_TRIES, _PAUSE_SECONDS = 10, 0.1


def save(path: Path, data: bytes) -> None:
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        _replace(draft, path)
    except PermissionError:
        raise InputError(
            f"{path} is open in another program, such as Excel, or is read-only. Close it and try again."
        ) from None
    finally:
        draft.unlink(missing_ok=True)


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while a run, or a virus scanner, is reading the file."""
    for _ in range(_TRIES):
        try:
            return os.replace(draft, path)
        except PermissionError:
            time.sleep(_PAUSE_SECONDS)
    os.replace(draft, path)
