"""The Processing algorithms, for models, batches and `qgis_process`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterString,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon

from .command.location import PLUGIN, NotSetUp, geofia_command
from .command.process import Event, Outcome, Session

if TYPE_CHECKING:
    from .job import Job

_STUDY_FILES = "Study files (*.toml)"


class Provider(QgsProcessingProvider):
    job: Job | None = None  # The panel's, where QGIS has a window.

    def id(self) -> str:
        return "geofia"

    def name(self) -> str:
        return "GeoFIA"

    def icon(self) -> QIcon:
        return QIcon(str(PLUGIN / "icon.svg"))

    def loadAlgorithms(self) -> None:
        for kind in (Init, Check, Run, Compare):
            self.addAlgorithm(kind(self))


def _folder(name: str, title: str) -> QgsProcessingParameterFile:
    return QgsProcessingParameterFile(name, title, QgsProcessingParameterFile.Behavior.Folder)


def _study() -> QgsProcessingParameterFile:
    return QgsProcessingParameterFile("STUDY", "Study file", fileFilter=_STUDY_FILES)


def _output(default: str) -> QgsProcessingParameterFolderDestination:
    title = f"Output folder (if left out: {default})"
    return QgsProcessingParameterFolderDestination("OUTPUT", title, optional=True, createByDefault=False)


class _Command(QgsProcessingAlgorithm):
    """One command of GeoFIA's, named by its class. The docstring is its help."""

    title = ""

    def __init__(self, owner: Provider) -> None:
        super().__init__()
        self._owner = owner

    def name(self) -> str:
        return type(self).__name__.lower()

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return " ".join((self.__doc__ or "").split())

    def icon(self) -> QIcon:
        return self._owner.icon()

    def createInstance(self) -> _Command:
        return type(self)(self._owner)

    def path(self, parameters: dict[str, Any], name: str, context: Any) -> Path:
        return Path(self.parameterAsFile(parameters, name, context)).absolute()

    def out(self, parameters: dict[str, Any], context: Any) -> list[object]:
        given = parameters.get("OUTPUT") and self.parameterAsFileOutput(parameters, "OUTPUT", context)
        return ["--out", Path(given).absolute()] if given else []

    def command(self, words: Sequence[object], feedback: Any) -> Outcome:
        job, released = self._owner.job, []

        def heard(event: Event) -> None:
            if event["event"] == "progress":
                if not event["done"]:
                    feedback.setProgressText(event["label"])
                feedback.setProgress(100 * event["done"] / max(event["total"], 1))
            elif event["event"] == "warning" and event["weight"] != "note":
                feedback.pushWarning(f"{event['title']}: {event['message']}")
            elif event["event"] in ("warning", "log"):
                feedback.pushInfo(event["message"])
            elif event["event"] == "writing" and job:
                released.append(Path(event["folder"]))
                job.hand_over(released[0])

        try:
            session = Session(geofia_command())
        except (NotSetUp, OSError) as error:
            raise QgsProcessingException(str(error)) from None
        try:
            outcome = session.run([self.name(), *words], heard, feedback.isCanceled)
        finally:
            session.close()
            if job and released:
                job.handed_back.emit(released[0])
        if not outcome.done:
            raise QgsProcessingException(
                "\n".join(outcome.problems) or "Cancelled. No result is half written."
            )
        return outcome


class Init(_Command):
    """Finds the model runs, terrain, buildings and roads in a project folder, and drafts a study file.
    Confirm each of its guesses. No file is ever replaced."""

    title = "Draft a study"

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(_folder("FOLDER", "Project folder"))
        title = "Study file (if left out: study.toml in the folder)"
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "OUTPUT", title, _STUDY_FILES, optional=True, createByDefault=False
            )
        )

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        found = self.command(
            [self.path(parameters, "FOLDER", context), *self.out(parameters, context)], feedback
        ).result
        for guess in found["guesses"]:
            feedback.pushInfo(f"Guess: {guess}")
        for gap in found["gaps"]:
            feedback.pushWarning(gap)
        return {"OUTPUT": found["study"]}


class Check(_Command):
    """Reads all of a study's inputs. Fails, and lists every problem with its remedy, if the study cannot run."""

    title = "Check a study"

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(_study())
        self.addOutput(QgsProcessingOutputNumber("WARNINGS", "Number of warnings"))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        outcome = self.command([self.path(parameters, "STUDY", context)], feedback)
        for line in (*outcome.result["account"], outcome.result["words"]):
            feedback.pushInfo(line)
        return {"WARNINGS": len(outcome.warnings)}


class Run(_Command):
    """Finds a study's population at risk (PAR) and rating, and writes its layers, maps, workbook and report.
    Rely on the rating only if it is settled."""

    title = "Run a study"

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(_study())
        only = "Write only these (gpkg, qgis, xlsx, maps, report, shp, kml)"
        self.addParameter(QgsProcessingParameterString("ONLY", only, optional=True))
        self.addParameter(QgsProcessingParameterBoolean("FRESH", "Read every grid again", False))
        self.addParameter(_output("results, beside the study"))
        self.addOutput(QgsProcessingOutputNumber("PAR", "Population at risk"))
        self.addOutput(QgsProcessingOutputString("RATING", "Rating"))
        self.addOutput(QgsProcessingOutputBoolean("SETTLED", "The rating is settled"))
        self.addOutput(QgsProcessingOutputString("HEADLINE", "Headline"))
        self.addOutput(QgsProcessingOutputVectorLayer("PLACES", "Places"))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        words = [self.path(parameters, "STUDY", context), *self.out(parameters, context)]
        if only := self.parameterAsString(parameters, "ONLY", context).strip():
            words += ["--only", only]
        words += ["--fresh"] * self.parameterAsBoolean(parameters, "FRESH", context)
        result = self.command(words, feedback).result
        summary, layers = result["summary"], Path(result["folder"], "results.gpkg")
        feedback.pushInfo(summary["headline"])
        return {
            "OUTPUT": result["folder"],
            "PAR": summary["par"],
            "RATING": summary["rating_words"],
            "SETTLED": summary["range"]["settled"],
            "HEADLINE": summary["headline"],
            "PLACES": f"{layers}|layername=places" if layers.is_file() else None,
        }


class Compare(_Command):
    """Says whether the rating changed between two results folders, and splits the change of PAR by cause."""

    title = "Compare two results"

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(_folder("OLD", "Earlier results"))
        self.addParameter(_folder("NEW", "Later results"))
        self.addParameter(_output("with the later results"))
        self.addOutput(QgsProcessingOutputNumber("PAR_BEFORE", "PAR before"))
        self.addOutput(QgsProcessingOutputNumber("PAR_AFTER", "PAR after"))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        folders = [self.path(parameters, name, context) for name in ("OLD", "NEW")]
        result = self.command([*folders, *self.out(parameters, context)], feedback).result
        feedback.pushInfo(result["words"])
        return {
            "OUTPUT": result["folder"],
            "PAR_BEFORE": result["par_before"],
            "PAR_AFTER": result["par_after"],
        }
