"""Writes an assessment's outputs, all or nothing."""

from collections.abc import Iterable
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from geofia.errors import InputError, nearest
from geofia.progress import track
from geofia.rendering.publish import publishing, spare_name

if TYPE_CHECKING:
    from geofia.assessment.result import Assessment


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
    folder, outputs, detail = Path(folder), chosen_outputs(only), assessment.detail
    inputs = {(detail.study.file.parent / file.path).resolve() for file in detail.inputs}
    modules = [*(WRITERS[name].module for name in outputs), "summary"]
    with publishing(folder, "results", inputs) as staging:
        for module in track("Writing results", modules, len(modules)):
            import_module(f"geofia.outputs.{module}").write(assessment, staging)
        if "gpkg" in outputs:
            from geofia.outputs.forms import write_forms

            write_forms(detail, lambda name: staging / spare_name(folder, "results", name, inputs))
