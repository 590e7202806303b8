"""The files that a study reads, and their checksums."""

import hashlib
import os
from pathlib import Path

from geofia.assessment.inputs import Inputs
from geofia.assessment.result import InputFile
from geofia.errors import InputError
from geofia.study.model import Study


def checksum(study: Study, path: Path) -> InputFile:
    try:
        name = Path(os.path.relpath(path, study.file.parent)).as_posix()
    except ValueError:  # On another drive.
        name = path.as_posix()
    try:
        with path.open("rb") as file:
            return InputFile(name, hashlib.file_digest(file, "sha256").hexdigest())
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Close any program that holds it."
        ) from None


def files_of(study: Study, inputs: Inputs) -> list[Path]:
    """Every file that the readers use. A folder, such as a geodatabase, stands for the files in it."""
    named = [study.file, *(path for part in inputs.parts for path in part.files)]
    found = [file for path in named for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return [file for file in dict.fromkeys(found) if file.is_file()]
