"""A ring on the place under review, and the map tool that picks another."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapToolPan, QgsVertexMarker
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

SCALE = 1000  # A roof can be told from a shed's, with its neighbours in view.
_CLICK_PIXELS = 5  # A click may slip, and may miss, by this much.


class Pointer(QgsMapToolPan):
    """Dragging pans, as usual. Points come and go in `crs`, that of the results."""

    clicked = pyqtSignal(QgsPointXY, float)  # Where, and how far away a thing may be.

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.crs = QgsCoordinateReferenceSystem()
        self._pressed = QPoint()
        self._marked: QgsPointXY | None = None
        self._rings: list[QgsVertexMarker] = []
        self._zoomed = False
        canvas.destinationCrsChanged.connect(self._move_rings)

    def _transform(self) -> QgsCoordinateTransform:
        return QgsCoordinateTransform(
            self.canvas().mapSettings().destinationCrs(), self.crs, QgsProject.instance()
        )

    def _on_map(self, point: QgsPointXY) -> QgsPointXY:
        there = QgsCoordinateTransform(
            self.crs, self.canvas().mapSettings().destinationCrs(), QgsProject.instance()
        )
        return there.transform(point)

    def canvasPressEvent(self, event: Any) -> None:
        self._pressed = event.pixelPoint()
        super().canvasPressEvent(event)

    def canvasMoveEvent(self, event: Any) -> None:
        if self.isDragging() or (event.pixelPoint() - self._pressed).manhattanLength() > _CLICK_PIXELS:
            super().canvasMoveEvent(event)

    def canvasReleaseEvent(self, event: Any) -> None:
        if self.isDragging():
            super().canvasReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            pixels = (event.pixelPoint(), event.pixelPoint() + QPoint(_CLICK_PIXELS, 0))
            point, beside = (self._transform().transform(self.toMapCoordinates(pixel)) for pixel in pixels)
            self.clicked.emit(point, point.distance(beside))
        self.canvas().setCursor(Qt.CursorShape.ArrowCursor)

    def mark(self, point: QgsPointXY | None) -> None:
        for ring in self._rings:
            self.canvas().scene().removeItem(ring)
        self._marked, self._rings = point, []
        for colour, width in (
            (("black", 6), ("yellow", 3)) if point is not None else ()
        ):  # Seen on any imagery.
            ring = QgsVertexMarker(self.canvas())
            ring.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
            ring.setIconSize(70)
            ring.setColor(QColor(colour))
            ring.setPenWidth(width)
            ring.setCenter(self._on_map(point))
            self._rings.append(ring)

    def _move_rings(self) -> None:
        self.mark(self._marked)

    def go_to(self, point: QgsPointXY) -> None:
        """After the first place, a scale that the user has chosen is kept, unless it is far out."""
        self.canvas().setCenter(self._on_map(point))
        if not self._zoomed or self.canvas().scale() > 5 * SCALE:
            self.canvas().zoomScale(SCALE)
        self._zoomed = True
        self.canvas().refresh()
