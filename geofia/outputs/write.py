"""Writes an assessment's outputs, all or nothing."""

from collections.abc import Iterable, Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from geofia.errors import InputError, nearest
from geofia.outputs.helper import Helper, helping
from geofia.progress import track
from geofia.rendering.publish import publishing, spare_name

if TYPE_CHECKING:
    from geofia.assessment.result import Assessment

MANY_PLACES = 10_000


class Writer(NamedTuple):
    module: str  # In this package, with `write(assessment, folder)`.
    suffix: str  # Of a file that it always writes.


WRITERS = {
    "gpkg": Writer("gis.geopackage", ".gpkg"),
    "qgis": Writer("gis.project", ".qgz"),
    "xlsx": Writer("workbook.write", ".xlsx"),
    "maps": Writer("maps.pdf", ".pdf"),
    "report": Writer("report.write", ".html"),
    "shp": Writer("gis.shapefile", ".shp"),
    "kml": Writer("gis.kml", ".kml"),
}


def chosen_outputs(only: Iterable[str] | str | None) -> list[str]:
    """The outputs to write, from names or a comma list of them. The QGIS project brings its GeoPackage."""
    if only is None:
        return list(WRITERS)
    names = {name.strip().casefold() for name in (only.split(",") if isinstance(only, str) else only)} - {""}
    if unknown := sorted(names - WRITERS.keys()):
        raise InputError(
            *(f"--only: '{name}' is not an output. {nearest(name, WRITERS)}" for name in unknown)
        )
    return [name for name in WRITERS if name in names or (name == "gpkg" and "qgis" in names)]


def write_results(
    assessment: "Assessment", folder: str | PathLike[str], only: Iterable[str] | str | None = None
) -> None:
    """Write `summary.json` and the outputs named in `only` (default: all) into a folder.

    Earlier results are replaced only once the new ones are complete.

    Parameters:
        assessment: From `assess`.
        folder: It is made if need be. Files that GeoFIA did not write are left alone.
        only: Names among `gpkg`, `qgis`, `xlsx`, `maps`, `report`, `shp` and `kml`, or a comma list of them.

    Raises:
        InputError: If a name is unknown, or a file is open in another program.

    Example:
        ```python
        geofia.write_results(assessment, "results", only=["gpkg", "report"])
        ```
    """
    outputs = chosen_outputs(only)
    # In a smaller study, a helper would spend the time that it saves on loading its libraries.
    with helping(shared_out(outputs) if len(assessment.places) >= MANY_PLACES else ()) as helper:
        write_outputs(assessment, Path(folder), outputs, helper)


def shared_out(outputs: Sequence[str]) -> list[str]:
    """The modules that a helper may take, while the rest are written."""
    slow = [WRITERS[name].module for name in ("xlsx", "report") if name in outputs]
    return slow if len(slow) < len(outputs) else slow[1:]


def write_outputs(
    assessment: "Assessment", folder: Path, outputs: Sequence[str], helper: Helper | None
) -> None:
    detail = assessment.detail
    inputs = {(detail.study.file.parent / file.path).resolve() for file in detail.inputs}
    # With many places, the workbook alone takes as long as all the rest.
    theirs = shared_out(outputs)[: 1 if len(assessment.places) >= MANY_PLACES else None] if helper else []
    ours = [WRITERS[name].module for name in outputs if WRITERS[name].module not in theirs]
    modules = [*ours, "summary", *theirs]
    with publishing(folder, "results", inputs) as staging:
        try:
            if helper:
                helper.give(assessment, theirs, staging)
            for module in track("Writing results", modules, len(modules)):
                if not (helper and module in theirs and helper.succeeded()):
                    import_module(f"geofia.outputs.{module}").write(assessment, staging)
        finally:
            if helper:  # It must let go of its files before they are moved, or deleted.
                helper.stop()
        if "gpkg" in outputs:
            from geofia.outputs.forms import write_forms

            write_forms(detail, lambda name: staging / spare_name(folder, "results", name, inputs))
