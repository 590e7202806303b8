"""The places, roads and questions of a results folder. No file is left open."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsVectorLayer,
)


@dataclass(frozen=True)
class Subject:
    """What an answer is about."""

    layer: str  # place, road, flood or study
    id: str
    point: QgsPointXY | None  # In the results' CRS.
    kind: str = ""
    question: str = ""
    address: str = ""
    people: float | None = None  # None where nothing bounds them.
    decisive: bool = False

    @property
    def key(self) -> tuple[str, str]:
        return self.layer, self.id

    @property
    def title(self) -> str:
        return ", ".join(filter(None, [self.id, self.address]))


def _open(folder: Path, name: str) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    return QgsVectorLayer(f"{folder / 'results.gpkg'}|layername={name}", name, "ogr", options)


def results_crs(folder: Path) -> QgsCoordinateReferenceSystem:
    return _open(folder, "places").crs()


def review_list(folder: Path) -> list[Subject]:
    layer = _open(folder, "review")
    return [
        Subject(
            row["layer"],
            row["id"],
            row.geometry().asPoint() if row.hasGeometry() and not row.geometry().isEmpty() else None,
            row["kind"],
            row["question"] or "",
            row["address"] or "",
            row["people"] if isinstance(row["people"], float) else None,
            bool(row["decisive"]),
        )
        for row in sorted(layer.getFeatures(), key=lambda row: row["rank"])
    ]


def _near(folder: Path, name: str, point: QgsGeometry, reach: float) -> Iterator[tuple[float, QgsFeature]]:
    request = QgsFeatureRequest(point.boundingBox().buffered(reach))
    for shape in ("Point", "LineString", "Polygon"):  # QGIS opens one kind of geometry at a time.
        layer = _open(folder, f"{name}|geometrytype={shape}")
        for row in layer.getFeatures(request):
            if 0 <= (distance := row.geometry().distance(point)) <= reach:
                yield distance, row


def subject_at(folder: Path, point: QgsPointXY, reach: float) -> Subject | None:
    """The nearest place or road within reach. Of places that overlap, the smallest."""
    clicked = QgsGeometry.fromPointXY(point)
    found = [
        (*each, layer) for layer in ("place", "road") for each in _near(folder, f"{layer}s", clicked, reach)
    ]
    if not found:
        return None
    _, row, layer = min(found, key=lambda each: (each[0], each[1].geometry().area()))
    if layer == "road":
        return Subject(layer, row["name"], row.geometry().nearestPoint(clicked).asPoint())
    return Subject(layer, row["id"], row.geometry().pointOnSurface().asPoint())
