"""Turns a study's breach scenarios into runs, and tests whether the law asks for an assessment."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geofia.crs import metres_per_unit
from geofia.errors import InputError, Problems, some
from geofia.guideline.breach import breach_flow
from geofia.guideline.requirement import Verdict, exclusion, requirement, size_criteria
from geofia.simplified.routed import BreachCase, Simplified
from geofia.simplified.sections import read_sections
from geofia.simplified.surface import Flood, Surface
from geofia.simplified.valley import CrossSection
from geofia.simplified.warnings import breach_warnings, search_warnings, section_warnings, water_warnings
from geofia.simplified.worst_case import place_positions, search
from geofia.sources import Run, Terrain
from geofia.study.model import Study
from geofia.study.simplified import Breach, Dam
from geofia.warnings import StudyWarning

ParOf = Callable[[Run, Run | None], float]


def prepare(
    study: Study,
    terrain: Terrain | None,
    par_of: ParOf,
    geometry: np.ndarray,
    plinth: np.ndarray,
    people: np.ndarray,
) -> Simplified:
    """`geometry`, `plinth` and `people` are the places', in the terrain's CRS; `par_of` assesses two runs."""
    breaches = {scenario.name: scenario.breach for scenario in study.scenarios if scenario.breach}
    result = Simplified()
    if breaches:
        assert terrain is not None
        result = _route(study, breaches, terrain, par_of, geometry, plinth, people)
    if study.settings.units == "ft":
        message = "Heights, heads and widths under [dam] and [scenario.breach] are read as metres, not feet."
        result = replace(result, warnings=(*result.warnings, StudyWarning("breach_in_metres", message)))
    if study.dam:
        required, reason = _is_required(study.dam)
        result = replace(result, fia_required=required, fia_reason=reason)
    return result


def _is_required(dam: Dam) -> Verdict:
    if excluded := exclusion(dam.hazardous_waste, dam.kind == "weir"):
        return excluded
    now = size_criteria(dam.height, dam.capacity_ml, dam.catchment_ha, dam.surface_ha)
    after = size_criteria(*dam.after_works, dam.catchment_ha, dam.surface_ha)
    return requirement(now, after, dam.after_works[1] / dam.capacity_ml, dam.status, dam.notice)


def _route(
    study: Study,
    breaches: Mapping[str, Breach],
    terrain: Terrain,
    par_of: ParOf,
    geometry: np.ndarray,
    plinth: np.ndarray,
    people: np.ndarray,
) -> Simplified:
    assert study.sections is not None
    crs = terrain.ground.lattice.crs
    peaks = {name: breach_flow(breach.volume_ml, breach.head) for name, breach in breaches.items()}
    greatest = max(
        peaks[name] + ((breach.worst_case and breach.pmf_flow) or breach.flood_flow)
        for name, breach in breaches.items()
    )
    sections, files, warnings = read_sections(study.sections, study.settings, terrain.ground, greatest)
    problems = Problems()
    with problems.collect(f"sections: {study.sections.path or study.sections.centreline}"):
        name = max(breaches, key=lambda name: peaks[name] + breaches[name].flood_flow)
        _check_capacity(sections, name, peaks[name] + breaches[name].flood_flow)
    problems.raise_any()
    surface = Surface(sections, terrain.ground)
    position = place_positions(surface, geometry)
    cases, runs, failures = {}, {}, []
    for name, breach in breaches.items():
        case = _case(surface, name, breach, par_of, (position, plinth, people))
        failure, no_failure = _floods(surface, name, case.breach_flow, case.flow_no_failure)
        cases[name], runs[name] = case, (failure.run, no_failure)
        failures.append(failure)
        warnings += search_warnings(name, case)
    storage = max([study.dam.after_works[1] if study.dam else 0, *(b.volume_ml for b in breaches.values())])
    return Simplified(
        runs=runs,
        breach_flows=peaks,
        section_results=_section_results(sections, cases, crs),
        files=files,
        warnings=(
            *breach_warnings(study),
            *section_warnings(sections, storage),
            *water_warnings(sections, cases, failures),
            *warnings,
        ),
        sections=tuple(sections),
        cases=cases,
        place_positions=position,
        place_stations=_stations(sections, position, geometry) * metres_per_unit(crs),
    )


def _check_capacity(sections: Sequence[CrossSection], scenario: str, flow: float) -> None:
    short = []
    for section in sections:
        if np.isnan(section.levels(np.array([flow]))[0]):
            left, right = (bank.barrier[-1] for bank in section.profile.banks)
            end = "left" if left < right else "right"
            short.append(f"'{section.name}' ({end} end; holds {section.capacity:,.1f} m3/s)")
    if short:
        raise InputError(
            f"in '{scenario}', the flow of {flow:,.1f} m3/s spills past the end of section {some(short)}. "
            "Left and right are as seen looking downstream. Draw longer lines, to higher ground; where "
            "there is none, the flood is not confined and needs a 2D model."
        )


def _levels(surface: Surface, flow: float) -> np.ndarray:
    return np.array([section.levels(np.array([flow]))[0] if flow else np.nan for section in surface.sections])


def _floods(surface: Surface, name: str, peak: float, flow: float) -> tuple[Flood, Run | None]:
    failure = surface.flood(f"the failure level of '{name}'", _levels(surface, flow + peak))
    if not flow:
        return failure, None
    return failure, surface.flood(f"the no-failure level of '{name}'", _levels(surface, flow)).run


def _case(
    surface: Surface,
    name: str,
    breach: Breach,
    par_of: ParOf,
    places: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> BreachCase:
    peak = breach_flow(breach.volume_ml, breach.head)

    def par_at(flow: float) -> float:
        failure, no_failure = _floods(surface, name, peak, flow)
        return par_of(failure.run, no_failure)

    found = (
        search(surface, peak, breach.flood_flow, breach.pmf_flow, places, par_at)
        if breach.worst_case
        else None
    )
    flow = found.flow if found else breach.flood_flow
    return BreachCase(
        peak, flow, _levels(surface, flow), _levels(surface, flow + peak), breach.pmf_flow, found
    )


def _stations(sections: Sequence[CrossSection], position: np.ndarray, geometry: np.ndarray) -> np.ndarray:
    inside = ~np.isnan(position)
    lines = np.array([section.line for section in sections])[position[inside].round().astype(int)]
    station = np.full(len(position), np.nan)
    station[inside] = shapely.line_locate_point(lines, shapely.centroid(geometry[inside]))
    return station


def _section_results(
    sections: Sequence[CrossSection], cases: Mapping[str, BreachCase], crs: CRS
) -> gpd.GeoDataFrame:
    tables = [
        pd.DataFrame(
            {
                "scenario": name,
                "name": [section.name for section in sections],
                "flow_no_failure": float(case.flow_no_failure),
                "flow_failure": case.flow_failure,
                "level_no_failure": case.level_no_failure,
                "level_failure": case.level_failure,
                "chainage": [section.chainage for section in sections],
                "bed": [section.profile.bed for section in sections],
                "slope": [section.slope for section in sections],
                "roughness": [section.roughness for section in sections],
                "geometry": [section.line for section in sections],
            }
        )
        for name, case in cases.items()
    ]
    return gpd.GeoDataFrame(pd.concat(tables, ignore_index=True), crs=crs)
