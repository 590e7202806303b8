"""Puts new files in place only once all are complete, and touches no file that GeoFIA did not write."""

import errno
import hashlib
import json
import logging
import os
import shutil
import sys
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from geofia.errors import InputError
from geofia.folders import ledger_name, plainly_named

log = logging.getLogger(__name__)


@contextmanager
def publishing(folder: Path, kind: str, inputs: Collection[Path] = ()) -> Iterator[Path]:
    """Yield an empty folder to write in; if the block ends well, its files replace the earlier ones.

    `kind` ("results", "risk", ...) names a set of files, so that sets can share a folder. Earlier files of
    the set that are not written again are removed, since they would show a stale result. Those among
    `inputs`, which are resolved paths, have become the user's.
    """
    ledger = ledger_name(kind)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _recover(folder, kind)
        work = Path(tempfile.mkdtemp(prefix=f".geofia-{kind}-", dir=folder))
    except OSError as error:
        if error.errno == errno.ENOSPC:
            raise
        raise InputError(
            f"{folder} cannot hold results: {error.strerror}. Choose another with --out."
        ) from None
    new = work / "new"
    lock = _hold(work)
    try:
        new.mkdir()
        with plainly_named(new) as staging:
            yield staging
        written = {name: _checksum(new / name, flush=True) for name in _files(new)}
        (new / ledger).write_text(json.dumps(written, indent=1), encoding="utf-8")
        try:
            _swap(folder, work, ledger, inputs)
        except _Blocked as blocked:
            kept = _free_name(folder / f"new-{kind}")
            new.rename(kept)
            raise InputError(
                f"{blocked} The earlier files are unchanged, and the new ones are in {kept}."
            ) from None
    finally:
        lock.close()
        _clear(folder, work)


def spare_name(folder: Path, kind: str, name: str, inputs: Collection[Path]) -> str:
    """`name`, numbered if a file of the user's has it: for an output that users fill in and give back."""
    return _free_name(folder / name, _earlier(folder, ledger_name(kind), inputs)).name


def intact_files(folder: Path, kind: str) -> list[str]:
    """The files of a set, if every one is still as it was written; otherwise none."""
    listed = _listed(folder, ledger_name(kind))
    intact = all(
        (folder / name).is_file() and _checksum(folder / name) == value for name, value in listed.items()
    )
    return list(listed) if intact else []


class _Blocked(Exception):
    """A file cannot be replaced."""


def _files(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def _checksum(path: Path, flush: bool = False) -> str:
    with path.open("r+b") if flush else path.open("rb") as file:
        if flush:
            os.fsync(file.fileno())
        return hashlib.file_digest(file, "sha256").hexdigest()


def _free_name(path: Path, ours: Collection[str] = ()) -> Path:
    names = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in range(1, 10**6))
    return next(name for name in names if name.name in ours or not name.exists())


def _listed(folder: Path, ledger: str) -> dict[str, str]:
    """The files that we wrote, with their checksums."""
    try:
        listed = json.loads((folder / ledger).read_text(encoding="utf-8")).items()
    except (OSError, ValueError, AttributeError):
        return {}
    return {name: value for name, value in listed if ".." not in Path(name).parts and not Path(name).anchor}


def _earlier(folder: Path, ledger: str, inputs: Collection[Path]) -> dict[str, str]:
    """Those that are still there, and still ours."""
    there = {name: value for name, value in _listed(folder, ledger).items() if (folder / name).is_file()}
    return {name: value for name, value in there.items() if (folder / name).resolve() not in inputs}


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    os.replace(source, target)


def _swap(folder: Path, work: Path, ledger: str, inputs: Collection[Path]) -> None:
    earlier, incoming = _earlier(folder, ledger, inputs), _files(work / "new")
    for name in incoming:
        if name != ledger and name not in earlier and (folder / name).exists():
            raise _Blocked(f"{folder / name} is not GeoFIA's to replace. Move it, or choose another --out.")
        if (folder / f"{name}-wal").exists():  # SQLite would apply this journal to the new file.
            raise _Blocked(
                f"{folder / name} is open in another program, such as QGIS. Close it and run again; "
                f"if nothing has it open, delete {name}-wal."
            )
    try:
        edited = [name for name, checksum in earlier.items() if _checksum(folder / name) != checksum]
        # Windows refuses to move an open file, so all the old ones go aside before any new one comes.
        for name in [*earlier, ledger] if (folder / ledger).exists() else earlier:
            _move(folder / name, work / "old" / name)
        (work / "incoming.json").write_text(json.dumps(incoming), encoding="utf-8")
        for name in incoming:
            _move(work / "new" / name, folder / name)
    except PermissionError as error:
        _undo(folder, work)
        raise _Blocked(
            f"{error.filename or folder} is open in another program, such as QGIS or Excel. Close it and run again."
        ) from None
    for name in edited:
        kept = _free_name((folder / name).with_stem(f"{Path(name).stem}-edited"))
        _move(work / "old" / name, kept)
        log.warning("%s was edited after GeoFIA wrote it, so it is kept as %s.", name, kept.name)
    (work / "done").touch()
    for parent in {(folder / name).parent for name in earlier} - {folder}:
        with suppress(OSError):
            parent.rmdir()


def _undo(folder: Path, work: Path) -> None:
    """Put back the files that an unfinished swap moved."""
    with suppress(FileNotFoundError, ValueError):
        for name in json.loads((work / "incoming.json").read_text(encoding="utf-8")):
            if not (work / "new" / name).exists() and (folder / name).exists():
                _move(folder / name, work / "new" / name)
    (work / "incoming.json").unlink(missing_ok=True)
    for name in _files(work / "old"):
        _move(work / "old" / name, folder / name)


def _clear(folder: Path, work: Path) -> None:
    if not (work / "done").exists():
        _undo(folder, work)
    shutil.rmtree(work, ignore_errors=True)


def _hold(work: Path) -> BinaryIO:
    """Lock a work folder until the file is closed or the process ends. Raises OSError if another has it."""
    if sys.platform == "win32":
        (work / "lock").unlink(missing_ok=True)  # Windows refuses while the file is open.
        return (work / "lock").open("wb")
    else:
        import fcntl

        file = (work / "lock").open("wb")
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.close()
            raise
        except OSError:  # Some network drives have no locks.
            pass
        return file


def _recover(folder: Path, kind: str) -> None:
    """Tidy up after runs that were killed, but not after one that is still writing."""
    for work in folder.glob(f".geofia-{kind}-*"):
        with suppress(OSError):
            _hold(work).close()
            _clear(folder, work)
