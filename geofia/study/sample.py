"""The sample that `geofia demo` writes out: a finished study, or the job folder that one starts from."""

from pathlib import Path

from geofia.errors import InputError

_PACKAGE = Path(__file__).resolve().parent.parent
_DATA = "sample_data/example_creek"
_TYPED = ("buildings", "roads", "creek_centreline")  # The layers that the published ones replace.


def write_sample(folder: Path) -> Path:
    """Copy the sample into a folder and return its study file. A file that differs is never overwritten."""
    text = (_home() / "pipelines/example_creek/study.toml").read_text(encoding="utf-8")
    study = folder / "study.toml"
    files = _files(_DATA, folder) | {study: text.replace(f"../../{_DATA}/", "").encode()}
    _write(folder, files, f", or run this one as it is with: geofia run {study}")
    return study


def write_raw_sample(folder: Path) -> None:
    """Copy the sample's model results, and its layers as they would be published, with no study file."""
    files = {path: content for path, content in _files(_DATA, folder).items() if path.stem not in _TYPED}
    _write(folder, files | _files(f"{_DATA}_raw", folder / "gis"), ".")


def _home() -> Path:
    """A wheel carries the sample inside the package; in a checkout it lies beside it."""
    return next(home for home in (_PACKAGE.parent, _PACKAGE / "_bundled") if (home / _DATA).is_dir())


def _files(data: str, folder: Path) -> dict[Path, bytes]:
    sources = [path for path in (_home() / data).rglob("*") if path.suffix in (".tif", ".gpkg", ".csv")]
    return {folder / path.relative_to(_home() / data): path.read_bytes() for path in sources}


def _write(folder: Path, files: dict[Path, bytes], otherwise: str) -> None:
    try:
        for path, content in files.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(
                    f"{path} exists and differs from the sample's. Give the demo a new folder{otherwise}"
                )
        for path, content in files.items():
            if not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
    except (PermissionError, NotADirectoryError, FileExistsError, IsADirectoryError) as error:
        raise InputError(f"{folder} cannot hold the demo: {error.strerror}. Choose another folder.") from None
