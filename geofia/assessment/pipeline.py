"""From a study to its assessment."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from pyproj import CRS

from geofia.assessment import tables
from geofia.assessment.certainty.critical_flood import critical_flood, critical_flood_warnings
from geofia.assessment.certainty.sensitivity import judgement_warnings, sensitivity
from geofia.assessment.certainty.simulation import simulate, survey_first
from geofia.assessment.checks import assumptions
from geofia.assessment.checks.coverage import check_measured
from geofia.assessment.checks.model_extent import with_reach
from geofia.assessment.checksums import checksum, files_of
from geofia.assessment.exclusions import find_exclusions
from geofia.assessment.inputs import (
    Inputs,
    input_warnings,
    read_inputs,
)
from geofia.assessment.measure import Pair, Sampler
from geofia.assessment.places import Places, describe_places, find_plinths, overlapping
from geofia.assessment.result import Assessment, Detail
from geofia.assessment.road_outcome import Network, gather_roads
from geofia.assessment.scenario import Judged, judge, totals
from geofia.assessment.surfaces import surfaces_of
from geofia.crs import move_geometry
from geofia.errors import Problems
from geofia.guideline.flags import flagged
from geofia.guideline.rating import rate
from geofia.guideline.thresholds import LARGE_PLACE
from geofia.readers.grids.raster import reading
from geofia.sources import Features, Run, Terrain
from geofia.study.model import Study

if TYPE_CHECKING:
    from geofia.simplified.routed import Simplified


@contextmanager
def _background() -> Iterator[ThreadPoolExecutor]:
    pool = ThreadPoolExecutor(1)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def assess(study: Study) -> Assessment:
    """Read a study's inputs and apply the guideline. Writes nothing. Raises InputError."""
    with reading(), _background() as background:
        background.submit(import_module, "scipy.sparse.csgraph")  # While this thread waits on the files.
        problems = Problems()
        inputs = read_inputs(study, problems)
        problems.raise_any()
        features, terrain = inputs.places, inputs.terrain
        assert features is not None
        checksums = [background.submit(checksum, study, path) for path in files_of(study, inputs)]

        crs = _results_crs(study, inputs)
        geometry = move_geometry(features.frame.geometry.to_numpy(), features.frame.crs, crs)
        exclusions = find_exclusions(study, inputs, features, geometry, crs)
        places = describe_places(features, study.buildings, geometry, crs, exclusions.reasons)
        network = gather_roads(inputs.roads, study.roads, crs) if inputs.roads and study.roads else None
        sampler = Sampler(features, places.population > LARGE_PLACE, inputs.roads, terrain, crs)
        simplified = _simplified(study, features, terrain, places, network, sampler, crs)
        pairs = _pairs(study, inputs, simplified)
        measured = sampler.measure(pairs)
        plinths = find_plinths(features, sampler.ground())
        del sampler  # Its footprints' edges are large, and done with.
        check_measured(study, features, terrain, plinths, measured)
        outcomes = [
            judge(study, scenario, places, plinths, network, pair)
            for scenario, pair in zip(study.scenarios, measured, strict=True)
        ]
        files = [each.result() for each in checksums]
        files += [
            checksum(study, path) for path in (simplified.files if simplified else ()) if path.is_file()
        ]

    judged, cut_short = with_reach(Judged(study, places, plinths, network, outcomes), simplified, crs)
    occupied = np.any([outcome.places.wet for outcome in outcomes], axis=0) & (places.population > 0)
    more_flags = flagged(overlapping=overlapping(geometry, occupied))
    simulation = simulate(judged, study.uncertainty) if study.uncertainty else None
    peak = critical_flood(judged)
    warnings = [
        *assumptions.incomplete_warning(judged),
        *cut_short,
        *assumptions.scenario_warnings(judged),
        *judgement_warnings(judged),
        *critical_flood_warnings(judged, peak),
        *(simplified.warnings if simplified else ()),
        *input_warnings(inputs, crs),
        *exclusions.warnings,
        *assumptions.place_warnings(judged, more_flags, features.frame["type"]),
        *assumptions.road_warnings(judged),
    ]
    scenarios = pd.DataFrame([totals(outcome, places) for outcome in outcomes])
    if simplified and simplified.breach_flows:
        scenarios["breach_flow"] = scenarios["name"].map(simplified.breach_flows).round(3)
    chances = simulation.p_at_risk if simulation else None
    return Assessment(
        name=study.name,
        par=judged.critical.par,
        rating=rate(judged.critical.par),
        rating_without_roads=rate(scenarios["par_buildings"].max()),
        critical_scenario=judged.critical.scenario.name,
        complete=judged.complete,
        warnings=tuple(dict.fromkeys(warnings)),
        scenarios=scenarios,
        places=tables.places_table(judged, features.attributes, more_flags, chances, crs),
        place_results=tables.place_results_table(judged, more_flags, crs),
        road_results=tables.road_results_table(judged, crs),
        impact_zones=tables.impact_zones_table(judged, crs),
        detail=Detail(
            study=study,
            inputs=tuple(dict.fromkeys(files)),
            surfaces=surfaces_of(study, pairs, terrain, crs),
            roads=tables.roads_table(judged, crs),
            crossings=tables.crossings_table(judged, crs),
            exclusion_area=exclusions.area,
            dam=tables.dam_table(inputs.dam, crs),
            sensitivity=sensitivity(judged),
            certainty=simulation.certainty if simulation else None,
            survey_first=survey_first(judged, simulation, crs) if simulation else None,
            critical_flood=peak,
            simplified=simplified,
        ),
    )


def _results_crs(study: Study, inputs: Inputs) -> CRS:
    if first := study.scenarios[0].failure:
        return inputs.runs[first].water.lattice.crs
    assert inputs.terrain is not None
    return inputs.terrain.ground.lattice.crs


def _pairs(study: Study, inputs: Inputs, simplified: "Simplified | None") -> list[Pair]:
    made = simplified.runs if simplified else {}
    return [
        (inputs.runs[each.failure], inputs.runs[each.no_failure] if each.no_failure else None)
        if each.failure
        else made[each.name]
        for each in study.scenarios
    ]


def _simplified(
    study: Study,
    features: Features,
    terrain: Terrain | None,
    places: Places,
    network: Network | None,
    sampler: Sampler,
    crs: CRS,
) -> "Simplified | None":
    breach = next((scenario for scenario in study.scenarios if scenario.breach), None)
    if not (breach or study.dam):
        return None
    from geofia.assessment.breach_runs import prepare

    plinths = find_plinths(features, sampler.ground())

    def par_of(failure: Run, no_failure: Run | None) -> float:
        assert breach is not None
        return judge(
            study,
            breach,
            places,
            plinths,
            network,
            sampler.measure([(failure, no_failure)], par_only=True)[0],
        ).par

    geometry = move_geometry(places.geometry, crs, terrain.ground.lattice.crs if terrain else crs)
    found = prepare(study, terrain, par_of, geometry, plinths.level, places.population * ~places.excluded)
    return (
        found
        if found.section_results is None
        else replace(found, section_results=found.section_results.to_crs(crs))
    )
