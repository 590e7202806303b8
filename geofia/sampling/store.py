"""A folder of arrays, each set under a key that stands for all that it was made from.

Nothing here raises: whatever is missing, damaged or cannot be written only costs the time to make it again.
"""

import hashlib
import io
import os
import re
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

Arrays = dict[str, np.ndarray]

MOST_BYTES = 2_000_000_000
# Of what the latest run did not use, the newest is kept up to these, so that an edit is quick to undo.
MOST_UNUSED_BYTES, MOST_UNUSED_FILES = 200_000_000, 1000
_ABANDONED_SECONDS = 3600  # A half-written file this old was left by a run that was killed.
_OURS = re.compile(r"[0-9a-f]{40}(\.kept|-\w+\.part)")
_SEAL_BYTES = 32
_NOTES = {
    "README.txt": "GeoFIA keeps sampled water here to make the next run quick. These are not results.\n"
    "You may delete this folder at any time.\n",
    ".gitignore": "*\n",
}


def digest(*parts: object) -> str:
    """One name for these arrays and plain values."""
    found = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            found.update(f"{part.dtype}{part.shape}".encode())
            found.update(np.ascontiguousarray(part).tobytes())
        else:
            found.update(ascii(part).encode() + b"\0")
    return found.hexdigest()[:40]


def _seal(key: str, body: bytes | memoryview) -> bytes:
    """It covers the key too, so that a file under another's name is not believed."""
    found = hashlib.sha256(key.encode())
    found.update(body)
    return found.digest()


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._used: dict[str, int] = {}  # The sizes of the files that this run has read or written.
        self._lock = threading.Lock()

    def load(self, key: str) -> Arrays | None:
        path = self._folder / f"{key}.kept"
        try:
            with path.open("rb") as file:
                if os.fstat(file.fileno()).st_size > MOST_BYTES:
                    return None
                seal, body = file.read(_SEAL_BYTES), file.read()
        except OSError:
            return None
        if seal != _seal(key, body):
            return None
        with suppress(OSError):
            os.utime(path)
        with self._lock:
            self._used[path.name] = len(body)
        stream = io.BytesIO(body)
        try:
            names = np.lib.format.read_array(stream, allow_pickle=False).tolist()
            return {name: np.lib.format.read_array(stream, allow_pickle=False) for name in names}
        except (ValueError, TypeError):
            return None

    def save(self, key: str, arrays: Arrays) -> None:
        stream, name = io.BytesIO(), f"{key}.kept"
        for each in (np.array(list(arrays), str), *arrays.values()):
            np.lib.format.write_array(stream, each, allow_pickle=False)
        body = stream.getbuffer()
        with self._lock:
            if sum(self._used.values()) + len(body) > MOST_BYTES - MOST_UNUSED_BYTES:
                return
            self._used[name] = len(body)
        with suppress(OSError):
            self._prepare()
            handle, part = tempfile.mkstemp(".part", f"{key}-", self._folder)
            try:
                with open(handle, "wb") as file:
                    file.write(_seal(key, body))
                    file.write(body)
                os.replace(part, self._folder / name)
            finally:
                Path(part).unlink(missing_ok=True)

    def _prepare(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        if not any(self._folder.iterdir()):  # A folder that holds the user's files gets no notes.
            for name, text in _NOTES.items():
                (self._folder / name).write_text(text, encoding="utf-8")

    def trim(self) -> None:
        """Delete the oldest of what this run has not used. Only files with names like ours are touched."""
        found = []
        with suppress(OSError), os.scandir(self._folder) as entries:
            for entry in entries:
                if _OURS.fullmatch(entry.name) and entry.name not in self._used:
                    with suppress(OSError):
                        found.append((entry.stat().st_mtime, entry.stat().st_size, entry.name))
        room = MOST_UNUSED_BYTES
        for count, (changed, size, name) in enumerate(sorted(found, reverse=True), 1):
            room -= size
            abandoned = name.endswith(".part") and time.time() - changed > _ABANDONED_SECONDS
            if room < 0 or count > MOST_UNUSED_FILES or abandoned:
                with suppress(OSError):
                    (self._folder / name).unlink()
