"""Opens everything that a study names, and reports all its problems at once."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import shapely
from pyproj import CRS

from geofia.assessment.checks.coverage import check_extents, extent_of
from geofia.assessment.supplied import Supplied, read_supplied
from geofia.crs import datum_warnings, same_crs
from geofia.errors import Problems
from geofia.inventory.review.table import ReviewTable, read_review
from geofia.inventory.sources import Sources, read_sources
from geofia.progress import track
from geofia.readers.features import read_areas, read_places, read_roads
from geofia.readers.floods.runs import read_run
from geofia.readers.terrain.ground import read_terrain
from geofia.sampling.sweep import Patch, in_threads, patches
from geofia.sources import Features, Field, Run, Terrain
from geofia.study.layers import LayerInput
from geofia.study.model import RunGrids, Study
from geofia.warnings import StudyWarning


@dataclass
class Inputs:
    """None stands for what the study does not have, or, until the problems are raised, for what is wrong."""

    places: Features | None = None
    terrain: Terrain | None = None
    roads: Features | None = None
    exclusions: Features | None = None
    dam: Features | None = None
    runs: dict[RunGrids | Path, Run] = field(default_factory=dict)
    inventory: Sources = field(default_factory=Sources)
    review: ReviewTable | None = None
    supplied: Supplied | None = None

    @property
    def parts(self) -> list[Features | Terrain | Run | ReviewTable | Supplied]:
        layers = (self.roads, self.exclusions, self.dam, *self.inventory.given.values())
        every = (self.places, self.terrain, *layers, self.review, *self.runs.values(), self.supplied)
        return [part for part in every if part is not None]

    @property
    def fields(self) -> list[Field]:
        ground: list[Field] = [self.terrain.ground] if self.terrain else []
        return ground + [each for run in self.runs.values() for each in run.fields]


def read_inputs(study: Study, problems: Problems) -> Inputs:
    inputs, settings = Inputs(), study.settings
    if study.buildings:  # A salvaged study may lack them.
        with problems.collect("buildings"):
            inputs.places = read_places(study.buildings, settings)
    if study.terrain:
        with problems.collect("terrain"):
            inputs.terrain = read_terrain(study.terrain.path, settings)
    if study.roads:
        with problems.collect("roads"):
            inputs.roads = read_roads(study.roads, settings)
    if study.exclusions:
        with problems.collect("exclusions"):
            inputs.exclusions = read_areas(study.exclusions, settings)
        if study.exclusions.dam:
            with problems.collect("exclusions.dam"):
                inputs.dam = read_areas(LayerInput(path=study.exclusions.dam), settings)
    if study.inventory:
        inputs.inventory = read_sources(study.inventory, settings, problems)
    if settings.review:
        with problems.collect("study.review"):
            inputs.review = read_review(settings.review, study)
    for scenario in study.scenarios:
        for key, spec in (("failure", scenario.failure), ("no_failure", scenario.no_failure)):
            if spec is not None and spec not in inputs.runs:
                with problems.collect(f"scenario '{scenario.name}', {key}"):
                    inputs.runs[spec] = read_run(spec, settings)
    inputs.supplied = read_supplied(study, problems)
    if inputs.places:
        check_extents(study, inputs.places, inputs.terrain, inputs.runs, problems)
    return inputs


def decode_everything(inputs: Inputs, problems: Problems) -> None:
    """Read every block of every grid, to find damage where a run would not look."""

    def decode(field: Field, patch: Patch) -> None:
        Patch(patch.lattice, patch.rows).at(field, None)

    for each in track("Checking the grids", inputs.fields, len(inputs.fields)):
        with problems.collect():
            for _ in in_threads(partial(decode, each), patches(each.lattice, [each])):
                pass


def input_warnings(inputs: Inputs, crs: CRS) -> list[StudyWarning]:
    """What the readers warned of, and the datum shifts that lead to the results' CRS."""
    warnings = [warning for part in inputs.parts for warning in part.warnings]
    extents = [(each.lattice.outline, each.lattice.crs) for each in inputs.fields]
    others = [
        part for part in inputs.parts if isinstance(part, Features) and not same_crs(part.frame.crs, crs)
    ]
    extents += [(extent_of(part), part.frame.crs) for part in others]
    for source, extent in {source: extent for extent, source in extents}.items():
        warnings += datum_warnings(source, crs, *shapely.get_coordinates(extent).mean(axis=0))
    return warnings
