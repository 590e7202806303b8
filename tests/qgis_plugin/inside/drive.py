"""Runs inside the real QGIS window: leads the panel from an untouched folder to the deliverables.

It notes what it sees in `seen.json`, and saves a picture of each step.
"""

import json
import os
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import Qgis, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog

HOME = Path(os.environ["DRIVE_HOME"])
JOB = HOME / "job"
seen = {"qgis": Qgis.QGIS_VERSION}
iface = qgis.utils.iface


def until(test, seconds=90):
    deadline = time.monotonic() + seconds
    while not test():
        assert time.monotonic() < deadline, "timed out"
        QTest.qWait(20)


def picture(name):
    QTest.qWait(100)
    until(lambda: not iface.mapCanvas().isDrawing())
    iface.messageBar().clearWidgets()  # QGIS's own notices, such as of a font that it could not download.
    QTest.qWait(200)
    iface.mainWindow().grab().save(str(HOME / f"{name}.png"))


def choose(menu_button, text):
    menu_button.menu().aboutToShow.emit()
    next(action for action in menu_button.menu().actions() if text in action.text()).trigger()


def drive():
    window, canvas, panel = iface.mainWindow(), iface.mapCanvas(), qgis.utils.plugins["geofia_qgis"].panel
    job, review = panel.job, panel.review

    def rest():
        until(lambda: not (job.slow.busy or job.quick.busy or job.running))

    def typed(field, text):
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        rest()

    def rows():
        return (JOB / "review.csv").read_text(encoding="utf-8-sig").splitlines()[1:]

    def click(point):
        pixel = canvas.getCoordinateTransform().transform(point)
        QTest.mouseClick(
            canvas.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(round(pixel.x()), round(pixel.y()))
        )
        rest()

    window.resize(1400, 900)
    qgis.utils.plugins["geofia_qgis"].action.trigger()
    window.resizeDocks([panel], [440], Qt.Orientation.Horizontal)
    window.activateWindow()
    picture("start")
    QFileDialog.getExistingDirectory = lambda *_: str(JOB)
    panel.inputs.folder_button.click()
    until(lambda: job.outline)
    rest()
    seen["scenarios"] = panel.inputs.scenarios.table.rowCount()
    picture("inputs")

    # A layer that is already open takes the place of a file; a wrong AEP is a problem, and is then mended.
    outlines = QgsVectorLayer(str(JOB / "gis/building_outlines.gpkg"), "<b>mine</b>", "ogr")
    outlines.setSubsetString("fid > 0")
    QgsProject.instance().addMapLayer(outlines)
    choose(panel.inputs.changers["buildings"], "<b>mine</b>")
    rest()
    QgsProject.instance().removeMapLayer(outlines)
    for aep, name in (("often", "problems"), ("1%", "checked")):
        panel.inputs.scenarios.table.item(1, 1).setText(aep)
        rest()
        panel.steps.setCurrentIndex(1)
        panel.running.check_button.click()
        rest()
        seen[name] = panel.running.verdict.text() + panel.running.notes.toPlainText()
        picture(name)

    panel.running.run_button.click()
    rest()
    seen["first"] = job.summary["range"]
    group = QgsProject.instance().layerTreeRoot().children()[0]
    seen["group"] = group.name()
    seen["invalid"] = [
        layer.name() for layer in QgsProject.instance().mapLayers().values() if not layer.isValid()
    ]
    seen["messages"] = [item.text() for item in iface.messageBar().items()]
    picture("run")
    unticked = next(node for node in group.findLayers() if node.name() == "Review list")
    unticked.setItemVisibilityChecked(False)
    unticked = unticked.name()

    panel.steps.setCurrentIndex(2)
    rest()
    review.reason.setText("Aerial photo")
    review.by.setText("A. Engineer")
    picture("review")
    seen["answers"], seen["seconds"] = [], []
    while not job.summary["range"]["settled"] and len(seen["answers"]) < 25:
        subject = review.subject
        seen["answers"].append([subject.layer, subject.id, subject.kind])
        QTest.qWait(1500)  # As long as a person takes to look.
        started = time.monotonic()
        if subject.layer == "road":
            typed(review.roads.fields["deck_level" if "deck" in subject.kind else "aadt"], "140")
        elif subject.kind == "numbers_missing":
            typed(review.places.fields["population"], "3")
        else:
            assert subject.layer == "place", subject
            review.places.buttons["House"].click()
            rest()
        seen["seconds"].append(time.monotonic() - started)
    seen["settled"] = panel.rating.text()
    picture("settled")

    # Any other place is corrected by a click and a key, and a missed house is added. Both are taken back.
    before = len(rows()), job.summary["par"]
    places = QgsVectorLayer(
        f"{job.results / 'results.gpkg'}|layername=places|geometrytype=Polygon", "", "ogr"
    )
    listed = {each.id for each in review.listed}
    others = (each for each in places.getFeatures() if each["id"] not in listed)
    house = next(each for each in others if each["type"] == "detached_house")
    point, name = house.geometry().pointOnSurface().asPoint(), house["id"]
    others.close()
    del places, others, house
    review.reason.setText("<i>aerial photo</i>")
    review.pointer.go_to(point)
    click(point)
    seen["clicked"] = [review.subject.id, name, review.why.toPlainText()]
    extent = canvas.extent().toString(1)
    QApplication.setActiveWindow(window)
    review.setFocus()
    QTest.keyClick(review, Qt.Key.Key_S)
    rest()
    seen["view_kept"] = canvas.extent().toString(1) == extent
    review.adding.setChecked(True)
    click(point)
    seen["corrected"] = rows()[-2:]
    for _ in range(2):
        review.undo_button.click()
        rest()
    seen["undone"] = before == (len(rows()), job.summary["par"])
    group = QgsProject.instance().layerTreeRoot().children()[0]
    seen["still_unticked"] = not next(
        n for n in group.findLayers() if n.name() == unticked
    ).itemVisibilityChecked()

    panel.steps.setCurrentIndex(3)
    panel.deliver.write_button.click()
    panel.cancel_button.click()
    rest()
    seen["cancelled"] = [panel.problems.toPlainText(), (job.results / "results.gpkg").exists()]
    panel.deliver.write_button.click()
    rest()
    seen["deliverables"] = [name for name, opener in panel.deliver.openers.items() if opener.isEnabled()]
    seen["left_over"] = panel.problems.toPlainText()
    seen["par"] = job.summary["par"]
    picture("deliver")
    qgis.utils.unloadPlugin("geofia_qgis")


def main():
    try:
        drive()
    except Exception:
        seen["failure"] = traceback.format_exc()
        iface.mainWindow().grab().save(str(HOME / "failure.png"))
    (HOME / "seen.json").write_text(json.dumps(seen, indent=1), encoding="utf-8")
    os._exit(0)


def unhandled(*error):
    seen.setdefault("unhandled", []).append("".join(traceback.format_exception(*error[:3])))


qgis.utils.showException = lambda *error, **_: unhandled(*error)
QTimer.singleShot(0, main)
