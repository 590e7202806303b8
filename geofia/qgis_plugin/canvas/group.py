"""Shows GeoFIA's own QGIS project as one group of the open project, and lets go of its files for a run."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataProvider,
    QgsLayerDefinition,
    QgsLayerTreeGroup,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsPathResolver,
    QgsProject,
    QgsRasterLayer,
    QgsReadWriteContext,
    QgsReferencedRectangle,
    QgsVectorLayer,
    QgsXmlUtils,
)
from qgis.PyQt.QtXml import QDomDocument

from .sources import file_of

_MARK = "geofia/results"  # On the group and its layers: their folder. It is saved with the user's project.
_FIGURES = re.compile(r": PAR .*|(?<=^Warnings) \(\d+\)$", re.S)  # What a rerun changes in a name.


def _named(
    group: QgsLayerTreeGroup, above: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], QgsLayerTreeNode]]:
    for node in group.children():
        key = (*above, _FIGURES.sub("", node.name()))
        yield key, node
        if isinstance(node, QgsLayerTreeGroup):
            yield from _named(node, key)


class ResultsGroup:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._ticks: dict[tuple[str, ...], tuple[bool, bool, float]] = {}  # Ticked, expanded, opacity.
        self._detached: dict[str, tuple[Path, str, QgsMapLayerStyle]] = {}  # By layer id.
        self._seeing_through = False
        self._hidden: set[tuple[str, ...]] = set()  # Grids unticked to show the imagery.

    def _find(self, folder: Path) -> QgsLayerTreeGroup | None:
        nodes = (node for _, node in _named(QgsProject.instance().layerTreeRoot()))
        return next((node for node in nodes if node.customProperty(_MARK) == str(folder)), None)

    def holds(self, folder: Path) -> bool:
        return self._find(folder) is not None

    def release(self, folder: Path) -> None:
        """Close every file of the folder that a layer has open. Windows cannot replace an open file."""
        self._iface.mapCanvas().stopRendering()
        self._empty(folder)
        for layer in QgsProject.instance().mapLayers().values():
            file = file_of(layer)
            edited = isinstance(layer, QgsVectorLayer) and layer.isEditable()
            if file and folder.resolve() in file.resolve().parents and not edited:
                style = QgsMapLayerStyle()
                style.readFromLayer(layer)
                self._detached[layer.id()] = (folder, layer.source(), style)
                _point(layer, "")

    def reattach(self, folder: Path) -> None:
        """Open again the layers that the user added from the folder."""
        for key, (home, source, style) in list(self._detached.items()):
            if home == folder:
                del self._detached[key]
                if (layer := QgsProject.instance().mapLayer(key)) is not None:
                    _point(layer, source)
                    style.writeToLayer(layer)

    def _empty(self, folder: Path) -> None:
        """Note what is ticked, and remove our layers. Any of the user's move out of the group."""
        group, project = self._find(folder), QgsProject.instance()
        if group is None:
            return
        ours = []
        for key, node in list(_named(group)):
            layer = None if isinstance(node, QgsLayerTreeGroup) else node.layer()
            self._ticks[key] = (
                node.itemVisibilityChecked(),
                node.isExpanded(),
                1 if layer is None else layer.opacity(),
            )
            if layer is not None and layer.customProperty(_MARK):
                ours.append(layer.id())
            elif layer is not None:
                group.parent().insertChildNode(group.parent().children().index(group), node.clone())
        project.removeMapLayers(ours)
        group.removeAllChildren()

    def show(self, folder: Path, title: str) -> None:
        """Load the results, keeping the view and what was ticked. The first time, go to them."""
        project, bridge = QgsProject.instance(), self._iface.layerTreeCanvasBridge()
        self._empty(folder)
        document, file = QDomDocument(), folder / "results.qgz"
        group = self._find(folder)
        if group is not None:
            group.setName(title)
        try:
            with zipfile.ZipFile(file) as archive:
                document.setContent(archive.read("results.qgs"))
        except (OSError, KeyError, zipfile.BadZipFile):
            return  # The run wrote no project.
        first, bare = group is None, not project.mapLayers()
        imagery = any(isinstance(layer, QgsRasterLayer) for layer in project.mapLayers().values())
        if group is None:
            self._ticks, self._hidden = {}, set()
            group = project.layerTreeRoot().insertGroup(0, title)
            group.setCustomProperty(_MARK, str(folder))
        context = QgsReadWriteContext()
        context.setPathResolver(QgsPathResolver(str(file)))
        automatic = bridge.autoSetupOnFirstLayer()
        bridge.setAutoSetupOnFirstLayer(False)  # It would zoom out after every rerun.
        QgsLayerDefinition.loadLayerDefinition(document, project, group, context)
        self._dress(group, folder, hide_hillshade=imagery)
        self.see_through(folder, self._seeing_through)
        bridge.setCanvasLayers()
        bridge.setAutoSetupOnFirstLayer(automatic)
        if first:
            self._go_to(document, take_crs=bare)

    def _dress(self, group: QgsLayerTreeGroup, folder: Path, hide_hillshade: bool) -> None:
        for key, node in _named(group):
            layer = None if isinstance(node, QgsLayerTreeGroup) else node.layer()
            if layer is not None:
                layer.setCustomProperty(_MARK, str(folder))
            if isinstance(layer, QgsVectorLayer):
                layer.setReadOnly(True)  # An edit here would be lost at the next run.
            if key in self._ticks:
                ticked, expanded, opacity = self._ticks[key]
                node.setItemVisibilityChecked(ticked)
                node.setExpanded(expanded)
                if layer is not None:
                    layer.setOpacity(opacity)
            elif hide_hillshade and layer is not None and layer.source().endswith("hillshade.tif"):
                node.setItemVisibilityChecked(False)  # It is opaque.

    def see_through(self, folder: Path, on: bool) -> None:
        """Untick our grids, which lie over the user's imagery; or tick them again."""
        self._seeing_through, group = on, self._find(folder)
        for key, node in _named(group) if group is not None else ():
            if isinstance(node, QgsLayerTreeGroup) or not isinstance(node.layer(), QgsRasterLayer):
                continue
            if on and node.itemVisibilityChecked():
                self._hidden.add(key)
                node.setItemVisibilityChecked(False)
            elif not on and key in self._hidden:
                self._hidden.remove(key)
                node.setItemVisibilityChecked(True)

    def _go_to(self, document: QDomDocument, take_crs: bool) -> None:
        view, crs = document.documentElement().firstChildElement("mapcanvas"), QgsCoordinateReferenceSystem()
        crs.readXml(view.firstChildElement("destinationsrs"))
        if take_crs or not QgsProject.instance().crs().isValid():
            QgsProject.instance().setCrs(crs)
        extent = QgsXmlUtils.readRectangle(view.firstChildElement("extent"))
        self._iface.mapCanvas().setReferencedExtent(QgsReferencedRectangle(extent, crs))
        self._iface.mapCanvas().refresh()


def _point(layer: QgsMapLayer, source: str) -> None:
    layer.setDataSource(source, layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())
