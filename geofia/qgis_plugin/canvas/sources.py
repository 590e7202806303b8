"""The files behind layers."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsMapLayer, QgsProviderRegistry, QgsVectorLayer


class Source(NamedTuple):
    paths: tuple[Path, ...]
    layer: str = ""
    where: str = ""


class Unusable(Exception):
    """The message says what the user can do."""


def file_of(layer: QgsMapLayer) -> Path | None:
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return Path(path) if isinstance(path, str) and path else None


def layers_in(file: Path) -> list[str]:
    found = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(file))
    return list(dict.fromkeys(each.name() for each in found))


def columns_in(source: Source) -> list[str]:
    named = f"|layername={source.layer}" if source.layer else ""
    return QgsVectorLayer(f"{source.paths[0]}{named}", "", "ogr").fields().names() if source.paths else []


def source_of(layer: QgsMapLayer) -> Source:
    """GeoFIA reads the file, so the file must hold what the user sees. Raises Unusable."""
    file, vector = file_of(layer), isinstance(layer, QgsVectorLayer)
    export = "Right-click it, choose Export, and use the file that you save."
    if file is None or not file.exists():
        raise Unusable(f"“{layer.name()}” is not a file on this computer. {export}")
    if vector and layer.isModified():
        raise Unusable(f"“{layer.name()}” has edits that are not saved. Save them first.")
    if vector and layer.fields().count() > layer.dataProvider().fields().count():
        raise Unusable(f"“{layer.name()}” has joined or virtual fields, which its file lacks. {export}")
    if (own := layer.dataProvider().crs()).isValid() and own != layer.crs():
        raise Unusable(f"“{layer.name()}” was given another CRS in QGIS than its file states. {export}")
    if not vector:
        return Source((file,))
    parts, names = (
        QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()),
        layers_in(file),
    )
    name = (parts.get("layerName") or names[parts.get("layerId") or 0]) if len(names) > 1 else ""
    return Source((file,), name, layer.subsetString())
