"""Writes all the files of a risk analysis, or none."""

from pathlib import Path

from geofia.rendering.html import write_html
from geofia.rendering.json_file import write_json
from geofia.rendering.publish import publishing
from geofia.risk.findings import Risk
from geofia.risk.writers.layer import write_layers
from geofia.risk.writers.report import report
from geofia.risk.writers.summary import summarise
from geofia.risk.writers.workbook import write_workbook


def write_risk(risk: Risk, folder: Path) -> None:
    with publishing(folder, "risk") as new:
        write_json(new / "risk.json", summarise(risk))
        write_html(report(risk), new / "risk.html")
        write_workbook(risk, new / "risk.xlsx")
        write_layers(risk, new / "life_loss.gpkg")
