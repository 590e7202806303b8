"""What is known of a study before any flood: its CRS, its places and its roads."""

from dataclasses import dataclass

import pandas as pd
from pyproj import CRS

from geofia.assessment.exclusions import Exclusions, find_exclusions
from geofia.assessment.inputs import Inputs, input_warnings
from geofia.assessment.places import Places, describe_places
from geofia.assessment.roads.network import Network, gather_roads
from geofia.crs import move_geometry
from geofia.inventory.take import take_inventory
from geofia.sources import Features
from geofia.study.model import Study
from geofia.warnings import StudyWarning


@dataclass(frozen=True, eq=False)
class Site:
    crs: CRS  # Of the results.
    features: Features  # The places, after the inventory and the review table.
    places: Places
    roads: Features | None
    network: Network | None
    exclusions: Exclusions
    decisions: pd.DataFrame  # Those of the review table.
    warnings: list[StudyWarning]  # They bear on every scenario.


def _results_crs(study: Study, inputs: Inputs) -> CRS:
    if first := study.scenarios[0].failure:
        return inputs.runs[first].water.lattice.crs
    assert inputs.terrain is not None
    return inputs.terrain.ground.lattice.crs


def describe_site(study: Study, inputs: Inputs) -> Site:
    crs, terrain = _results_crs(study, inputs), inputs.terrain
    assert inputs.places is not None
    modelled = [run.water.lattice for run in inputs.runs.values()]
    if terrain and any(scenario.breach for scenario in study.scenarios):
        modelled.append(terrain.ground.lattice)
    features, roads, decisions, of_inventory = take_inventory(
        study, inputs.places, inputs.roads, terrain, inputs.inventory, inputs.review, modelled, crs
    )
    geometry = move_geometry(features.frame.geometry.to_numpy(), features.frame.crs, crs)
    exclusions = find_exclusions(study, inputs, features, geometry, crs)
    of_runs = {warning for run in inputs.runs.values() for warning in run.warnings}
    return Site(
        crs=crs,
        features=features,
        places=describe_places(features, study.buildings, geometry, crs, exclusions.reasons),
        roads=roads,
        network=gather_roads(roads, study.roads, crs) if roads and study.roads else None,
        exclusions=exclusions,
        decisions=decisions,
        warnings=[
            *(each for each in input_warnings(inputs, crs) if each not in of_runs),
            *of_inventory,
            *exclusions.warnings,
        ],
    )
