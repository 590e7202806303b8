"""What QGIS calls: the menu entry, the panel and the Processing provider."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication

from .algorithms import Provider

if TYPE_CHECKING:
    from .panel.dock import Panel


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.panel: Panel | None = None

    def initProcessing(self) -> None:
        """All that `qgis_process` calls."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from qgis.PyQt.QtCore import Qt

        from .panel.dock import Panel

        self.initProcessing()
        assert self.provider is not None
        self.panel = Panel(self.iface)
        self.provider.job = self.panel.job
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.hide()
        self.action = self.panel.toggleViewAction()
        self.action.setIcon(self.provider.icon())
        self.iface.pluginMenu().addAction(self.action)
        self.iface.addToolBarIcon(self.action)

    def unload(self) -> None:
        if self.panel is not None:
            self.panel.shut_down()
            self.iface.pluginMenu().removeAction(self.action)
            self.iface.removeToolBarIcon(self.action)
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.panel = self.provider = None
