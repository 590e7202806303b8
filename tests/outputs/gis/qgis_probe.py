"""Run by QGIS's own Python: opens each file given, and prints as JSON what a user would see of its layers."""

import json
import os
import sys

from qgis import core
from qgis.PyQt.QtCore import QSize


def colours(layer):
    """The colours in a picture of the layer alone."""
    settings = core.QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(300, 150))
    settings.setExtent(layer.extent().buffered(10))
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return sorted({f"#{image.pixel(x, y) & 0xFFFFFF:06x}" for x in range(300) for y in range(150)})


def complaints(layer):
    """What QGIS says when it reads the labels as GeoFIA wrote them, such as that a font is missing."""
    labelling = layer.labeling() if isinstance(layer, core.QgsVectorLayer) else None
    return [] if not labelling or labelling.settings().format().fontFound() else ["A font is missing."]


def seen(layer, group="", shown=True):
    found = {"name": layer.name(), "group": group, "shown": shown, "valid": layer.isValid()}
    found |= {"crs": layer.crs().authid(), "colours": colours(layer) if shown and layer.isSpatial() else []}
    found["messages"] = complaints(layer)
    if isinstance(layer, core.QgsVectorLayer):
        context = core.QgsExpressionContext(core.QgsExpressionContextUtils.globalProjectLayerScopes(layer))
        found["aliases"], found["tips"] = layer.attributeAliases(), []
        for feature in layer.getFeatures():
            context.setFeature(feature)
            found["tips"].append(core.QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context))
    return found


def layers(path):
    if path.endswith(".gpkg"):
        parts = core.QgsProviderRegistry.instance().querySublayers(
            path, core.Qgis.SublayerQueryFlag.ResolveGeometryType
        )
        return [seen(core.QgsVectorLayer(part.uri(), part.name(), "ogr")) for part in parts]
    project = core.QgsProject.instance()
    assert project.read(path), project.error()
    return [
        seen(node.layer(), node.parent().name(), node.isVisible())
        for node in project.layerTreeRoot().findLayers()
    ]


application = core.QgsApplication([], False)
application.initQgis()
sys.stdout.write(json.dumps([layers(path) for path in sys.argv[1:]]))
sys.stdout.flush()
os._exit(0)  # QGIS can crash while it shuts down.
