"""From a study to its assessment, in the order of `docs/reference/method.md`."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from geofia.assessment.certainty.trust import Trust, find_trust
from geofia.assessment.checks.assumptions import water_warnings
from geofia.assessment.checks.coverage import check_measured
from geofia.assessment.checks.gather import gather_warnings, noted_if_dry
from geofia.assessment.checks.ground import ground_warnings
from geofia.assessment.checks.model_extent import beyond_model, extent_warnings
from geofia.assessment.checksums import Checksums, checksum
from geofia.assessment.inputs import Inputs, read_inputs
from geofia.assessment.measure import Pair, Sampler
from geofia.assessment.places import find_plinths
from geofia.assessment.reruns import Reruns
from geofia.assessment.result import Assessment
from geofia.assessment.scenario import Judged, judge, with_overlaps
from geofia.assessment.site import Site, describe_site
from geofia.assessment.surfaces import surfaces_of
from geofia.assessment.tables.assemble import assemble
from geofia.crs import move_geometry
from geofia.errors import Problems
from geofia.guideline.thresholds import LARGE_PLACE
from geofia.network import proj_offline
from geofia.readers.grids.handles import reading
from geofia.sources import Run, Terrain
from geofia.study.in_memory import GridsByScenario, with_data
from geofia.study.model import Study
from geofia.warnings import StudyWarning
from geofia.workers import cores

if TYPE_CHECKING:
    from geofia.simplified.routed import Simplified


def assess(
    study: Study,
    *,
    buildings: Any = None,
    roads: Any = None,
    grids: GridsByScenario | None = None,
    store: str | PathLike[str] | None = None,
) -> Assessment:
    """Read a study's inputs and apply the guideline.

    Parameters:
        study: From `load_study`.
        buildings: Used in place of the file of `[buildings]`, with the same settings and checks: a GeoDataFrame, a
            fiona collection, or anything with `__geo_interface__`.
        roads: The same, for `[roads]`.
        grids: xarray DataArrays, used in place of a scenario's runs:
            `{scenario: {"failure" or "no_failure": {"level", "depth", "dv", ...: array}}}`.
        store: A folder in which to keep the sampled water for the next call. Without it, nothing is written.

    Returns:
        The PAR, the rating, how far they can be trusted, and the tables behind them.

    Raises:
        InputError: With every problem that was found in the inputs.

    Example:
        ```python
        study = geofia.load_study("study.toml")
        print(geofia.assess(study).headline)

        homes = geopandas.read_file("gis/buildings.gpkg").query("type == 'house'")
        print(geofia.assess(study, buildings=homes).par)
        ```
    """
    study = with_data(study, buildings, roads, grids)
    with reading(), _background() as background:
        background.submit(import_module, "scipy.sparse.csgraph")  # While this thread waits on the files.
        problems = Problems()
        inputs = read_inputs(study, problems)
        problems.raise_any()
        checksums = Checksums(study, inputs, background)
        reruns = Reruns(Path(store) if store else None, checksums)

        site = describe_site(study, inputs)
        judged, simplified = _judge_scenarios(study, inputs, site, reruns)
        reruns.trim()
        trust, warnings = _how_sure(judged, site, inputs.terrain, simplified)

        files = checksums.all()
        files += [
            checksum(study, path) for path in (simplified.files if simplified else ()) if path.is_file()
        ]
        pairs = _pairs(study, inputs, simplified)
        surfaces = partial(surfaces_of, study, pairs, inputs.terrain, site.crs, kept=reruns.kept)
        return assemble(judged, trust, warnings, inputs, site, simplified, files, surfaces)


@contextmanager
def _background() -> Iterator[ThreadPoolExecutor]:
    pool = ThreadPoolExecutor(min(cores(), 4))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _judge_scenarios(
    study: Study, inputs: Inputs, site: Site, reruns: Reruns
) -> tuple[Judged, "Simplified | None"]:
    """Find the plinths, and the water at each place and on each road; then apply the guideline's tests."""
    places, network = site.places, site.network
    large = places.population > LARGE_PLACE
    sampler = Sampler(site.features, large, site.roads, inputs.terrain, site.crs, reruns)
    simplified = _simplified(study, inputs, site, sampler)
    measured = sampler.measure(_pairs(study, inputs, simplified))
    plinths = find_plinths(site.features, sampler.ground())
    del sampler  # Its footprints' edges are large, and done with.
    check_measured(study, site.features, inputs.terrain, plinths, measured)
    flows = {name: case.flow_no_failure for name, case in simplified.cases.items()} if simplified else {}
    outcomes = [
        judge(study, scenario, places, plinths, network, pair, flows.get(scenario.name))
        for scenario, pair in zip(study.scenarios, measured, strict=True)
    ]
    return Judged(study, places, plinths, network, with_overlaps(places, outcomes)), simplified


def _how_sure(
    judged: Judged, site: Site, terrain: Terrain | None, simplified: "Simplified | None"
) -> tuple[Trust, tuple[StudyWarning, ...]]:
    """The range, and every warning. A warning that leaves people uncounted opens the scenarios that it bears on."""
    beyond = [beyond_model(judged, outcome, simplified, site.crs) for outcome in judged.outcomes]
    of_site = [*noted_if_dry(judged, site.warnings), *ground_warnings(judged, terrain, site.crs)]
    of_method = list(simplified.warnings) if simplified else []
    of_water = water_warnings(judged)
    by_scenario = [
        [*of_site, *(of_method if outcome.scenario.breach else own)]
        for outcome, own in zip(judged.outcomes, of_water, strict=True)
    ]
    trust = find_trust(judged, beyond, by_scenario, site.crs)
    found = [
        *extent_warnings(judged, beyond),
        *of_method,
        *of_site,
        *(each for own in of_water for each in own),
    ]
    return trust, gather_warnings(judged, trust, found, site.features.frame["type"])


def _pairs(study: Study, inputs: Inputs, simplified: "Simplified | None") -> list[Pair]:
    made = simplified.runs if simplified else {}
    return [
        (inputs.runs[each.failure], inputs.runs[each.no_failure] if each.no_failure else None)
        if each.failure
        else made[each.name]
        for each in study.scenarios
    ]


def _simplified(study: Study, inputs: Inputs, site: Site, sampler: Sampler) -> "Simplified | None":
    """The runs of the scenarios that have a breach and no model, and whether the law asks for an assessment."""
    breach = next((scenario for scenario in study.scenarios if scenario.breach), None)
    if not (breach or study.dam):
        return None
    from geofia.assessment.breach_runs import prepare

    places, terrain = site.places, inputs.terrain
    plinths = find_plinths(site.features, sampler.ground())

    def par_of(failure: Run, no_failure: Run | None) -> float:
        assert breach is not None
        (pair,) = sampler.measure([(failure, no_failure)], par_only=True)
        return judge(study, breach, places, plinths, site.network, pair).par

    geometry = move_geometry(places.geometry, site.crs, terrain.ground.lattice.crs if terrain else site.crs)
    people = np.where(places.excluded, 0, places.population)
    found = prepare(study, terrain, par_of, geometry, plinths.level, people)
    sections = found.section_results
    with proj_offline():
        return found if sections is None else replace(found, section_results=sections.to_crs(site.crs))
