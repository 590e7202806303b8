"""Finds all of a study's problems in one go: those of the study file, and those of the data that it names."""

from pathlib import Path

from geofia.assessment.inputs import decode_everything, read_inputs
from geofia.assessment.pipeline import assess
from geofia.assessment.result import Assessment
from geofia.errors import Problems
from geofia.readers.grids.handles import reading
from geofia.study.model import load_study
from geofia.study.salvage import salvage


def check_study(path: Path) -> Assessment:
    """The study's assessment, if nothing is wrong. Every block of every grid is read first."""
    problems, study = Problems(), None
    with problems.collect():
        study = load_study(path)
    if study := study or salvage(path):
        with reading():
            decode_everything(read_inputs(study, problems), problems)
    problems.raise_any()
    assert study is not None
    return assess(study)
