"""Locks that the operating system holds, so that one is free again the moment its owner dies."""

import errno
import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from geofia.errors import InputError

log = logging.getLogger(__name__)
LOCK_NAME = ".geofia-lock"
# A folder is locked only while files are moved into it, so a wait this long means that the owner is stuck.
MOST_SECONDS = 120
_QUIET_SECONDS = 2
_PAUSE_SECONDS = 0.05


class Lock:
    """A lock file, which is there only while it is held. Raises BlockingIOError if another holds it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            _take(self._file, path)
        except BaseException:
            os.close(self._file)
            raise

    def release(self) -> None:
        # Windows cannot delete an open file. Elsewhere the name must go while the lock is still ours.
        if sys.platform == "win32":
            os.close(self._file)
        with suppress(OSError):
            self._path.unlink()
        if sys.platform != "win32":
            os.close(self._file)


def _take(file: int, path: Path) -> None:
    """Some network drives have no locks. There, the lock is taken to be ours."""
    if sys.platform == "win32":
        import msvcrt

        try:
            msvcrt.locking(file, msvcrt.LK_NBLCK, 1)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EDEADLOCK):
                raise BlockingIOError from None
    else:
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            same = os.path.samestat(os.fstat(file), path.stat())
        except (BlockingIOError, FileNotFoundError):
            same = False
        except OSError as error:
            same = error.errno != errno.EACCES
        if not same:  # It is held, or its last owner deleted it after we opened it.
            raise BlockingIOError(errno.EAGAIN, "locked")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Have a folder to ourselves, among all the threads and processes that ask for it here."""
    lock = _wait_for(folder)
    try:
        yield
    finally:
        lock.release()


def _wait_for(folder: Path) -> Lock:
    start, told = time.monotonic(), False
    while (waited := time.monotonic() - start) < MOST_SECONDS:
        try:
            return Lock(folder / LOCK_NAME)
        except BlockingIOError:
            pass
        except PermissionError:  # Windows says this, too, of a file that is just being deleted.
            if sys.platform != "win32" or waited > _QUIET_SECONDS:
                raise
        if waited > _QUIET_SECONDS and not told:
            log.warning("Waiting for another run of GeoFIA to finish with %s.", folder)
            told = True
        time.sleep(_PAUSE_SECONDS)
    raise InputError(f"{folder} is held by another run of GeoFIA. End that run, or choose another --out.")
