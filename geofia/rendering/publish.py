"""Puts new files in place only once all are complete, and touches no file that GeoFIA did not write.

Runs may write at the same time, each in a work folder of its own. They take turns to move their files in, and
the last to do so wins. A run that is killed leaves its work folder, which the next one clears.
"""

import errno
import hashlib
import json
import logging
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from geofia.errors import InputError
from geofia.folders import ledger_name, plainly_named
from geofia.rendering.lock import Lock, locked

log = logging.getLogger(__name__)
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# What a GIS works out from a file, and keeps beside it. Beside a new file it would show the old one's contents.
_INDEXES = {
    ".shp": (".qix", ".sbn", ".sbx", ".fbn", ".fbx", ".ain", ".aih", ".ixs", ".mxs", ".idm", ".ind"),
    ".tif": (".tif.ovr", ".tif.aux.xml"),
}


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
        with locked(folder):
            _recover(folder, kind)
            work = Path(tempfile.mkdtemp(prefix=f".geofia-{kind}-", dir=folder))
            in_use = Lock(work / "lock")
    except OSError as error:
        if error.errno == errno.ENOSPC:
            raise
        raise InputError(
            f"{folder} cannot hold results: {error.strerror}. Choose another with --out."
        ) from None
    new = work / "new"
    try:
        new.mkdir()
        with plainly_named(new) as staging:
            yield staging
        written = {name: _checksum(new / name, flush=True) for name in _files(new)}
        (new / ledger).write_text(json.dumps(written, indent=1), encoding="utf-8")
        with locked(folder):
            _recover(folder, kind, ours=work)
            try:
                _swap(folder, work, ledger, inputs)
            except _Blocked as blocked:
                kept = _free_name(folder / f"new-{kind}")
                new.rename(kept)
                raise InputError(
                    f"{blocked} The earlier files are unchanged, and the new ones are in {kept}."
                ) from None
    finally:
        with suppress(OSError):
            _clear(work)
        in_use.release()
        with suppress(OSError):
            work.rmdir()


def spare_name(folder: Path, kind: str, name: str, inputs: Collection[Path]) -> str:
    """`name`, numbered if a file of the user's has it: for an output that users fill in and give back."""
    with locked(folder):
        return _free_name(folder / name, _earlier(folder, ledger_name(kind), inputs)).name


def intact_files(folder: Path, kind: str) -> list[str]:
    """The files of a set, if every one is still as it was written; otherwise none."""
    if not folder.is_dir():
        return []
    with locked(folder):
        listed = _listed(folder, ledger_name(kind))
        intact = all(
            (folder / name).is_file() and _checksum(folder / name) == value for name, value in listed.items()
        )
    return list(listed) if intact else []


def recover(folder: Path, kind: str) -> None:
    """Clear what a killed run left, and put back any files that it had moved. Publishing does so itself."""
    if folder.is_dir():
        with locked(folder):
            _recover(folder, kind)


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


def _main_file(name: str) -> str:
    """The file that stands for the whole: a Shapefile's parts are one."""
    stem, suffix = os.path.splitext(name)
    return f"{stem}.shp" if suffix in _SHAPEFILE_PARTS else name


def _earlier(folder: Path, ledger: str, inputs: Collection[Path]) -> dict[str, str]:
    """Those that are still there, and still ours."""
    there = {name: value for name, value in _listed(folder, ledger).items() if (folder / name).is_file()}
    theirs = {_main_file(name) for name in there if (folder / name).resolve() in inputs}
    return {name: value for name, value in there.items() if _main_file(name) not in theirs}


def _with_indexes(folder: Path, names: Collection[str]) -> dict[str, list[str]]:
    """By main file: its parts, and any indexes that a GIS has made of it."""
    parts: dict[str, list[str]] = {}
    for name in names:
        parts.setdefault(_main_file(name), []).append(name)
    for main, found in parts.items():
        stem, suffix = os.path.splitext(main)
        found += [
            stem + ending for ending in _INDEXES.get(suffix, ()) if (folder / (stem + ending)).is_file()
        ]
    return parts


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
    parts = _with_indexes(folder, earlier)
    outgoing = [*(name for names in parts.values() for name in names), *[ledger] * (folder / ledger).exists()]
    try:
        edited = {_main_file(name) for name, value in earlier.items() if _checksum(folder / name) != value}
        # Windows refuses to move an open file, so all the old ones go aside before any new one comes.
        # Summaries leave first and come last, so that a folder caught halfway is never taken for results.
        for name in sorted(outgoing, key=lambda name: not name.endswith(".json")):
            _move(folder / name, work / "old" / name)
        (work / "incoming.json").write_text(json.dumps(incoming), encoding="utf-8")
        for name in sorted(incoming, key=lambda name: name.endswith(".json")):
            _move(work / "new" / name, folder / name)
        for main in sorted(edited):
            _keep_edited(folder, work, main, parts[main])
        (work / "done").touch()
    except PermissionError as error:
        raise _Blocked(
            f"{error.filename or folder} is open in another program, such as QGIS or Excel. Close it and run again."
        ) from None
    finally:
        if not (work / "done").exists():
            _undo(folder, work)
    for parent in {(folder / name).parent for name in earlier} - {folder}:
        with suppress(OSError):
            parent.rmdir()


def _keep_edited(folder: Path, work: Path, main: str, parts: list[str]) -> None:
    """Under one new stem. They are copied, so that the swap can still be undone."""
    stem, suffix = os.path.splitext(main)
    endings = [name[len(stem) :] for name in parts]
    needed = {*endings, *_INDEXES.get(suffix, ())}
    stems = (f"{stem}-edited" + (f"-{number}" if number > 1 else "") for number in count(1))
    kept = next(each for each in stems if not any((folder / (each + ending)).exists() for ending in needed))
    for name, ending in zip(parts, endings, strict=True):
        shutil.copy2(work / "old" / name, folder / (kept + ending))
    log.warning("%s was edited after GeoFIA wrote it, so it is kept as %s.", main, Path(kept + suffix).name)


def _undo(folder: Path, work: Path) -> None:
    """Put back the files that an unfinished swap moved."""
    with suppress(FileNotFoundError, ValueError):
        for name in json.loads((work / "incoming.json").read_text(encoding="utf-8")):
            if not (work / "new" / name).exists() and (folder / name).exists():
                _move(folder / name, work / "new" / name)
    (work / "incoming.json").unlink(missing_ok=True)
    for name in _files(work / "old"):
        _move(work / "old" / name, folder / name)


def _clear(work: Path) -> None:
    """Empty a work folder, but for its lock. What tells of a swap goes in an order that a kill cannot spoil."""
    if (work / "done").exists():
        (work / "incoming.json").unlink(missing_ok=True)
        shutil.rmtree(work / "old", ignore_errors=True)
    shutil.rmtree(work / "new", ignore_errors=True)
    if not _files(work / "old"):
        shutil.rmtree(work / "old", ignore_errors=True)
        (work / "done").unlink(missing_ok=True)


def _recover(folder: Path, kind: str, ours: Path | None = None) -> None:
    """Tidy up after runs that were killed, but not after one that is still writing. The folder is locked."""
    for work in set(folder.glob(f".geofia-{kind}-*")) - {ours}:
        with suppress(OSError):
            Lock(work / "lock").release()
            if not (work / "done").exists():
                _undo(folder, work)
            _clear(work)
            work.rmdir()
