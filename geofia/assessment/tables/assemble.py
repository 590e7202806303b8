"""Puts the parts of a judged study together as its `Assessment`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from geofia.assessment.certainty import verdict
from geofia.assessment.certainty.overrides import overrides
from geofia.assessment.certainty.sensitivity import sensitivity
from geofia.assessment.certainty.simulation import simulate, survey_first
from geofia.assessment.certainty.trust import Trust
from geofia.assessment.inputs import Inputs
from geofia.assessment.result import Assessment, Detail, InputFile
from geofia.assessment.scenario import Judged
from geofia.assessment.site import Site
from geofia.assessment.surfaces import Surfaces
from geofia.assessment.tables import layers
from geofia.assessment.tables.hydrographs import Hydrographs
from geofia.assessment.tables.totals import floods_table, scenarios_table
from geofia.guideline.rating import rate
from geofia.warnings import StudyWarning

if TYPE_CHECKING:
    from geofia.simplified.routed import Simplified


def assemble(
    judged: Judged,
    trust: Trust,
    warnings: tuple[StudyWarning, ...],
    inputs: Inputs,
    site: Site,
    simplified: "Simplified | None",
    files: Sequence[InputFile],
    surfaces: Callable[..., Surfaces],
) -> Assessment:
    """`surfaces` is `surfaces_of`, given all but which scenarios are shown and where their floods reach."""
    assert inputs.supplied is not None
    study, crs, bounds = judged.study, site.crs, trust.range
    simulation = simulate(judged, study.uncertainty) if study.uncertainty else None
    scenarios = scenarios_table(trust.scenarios, judged.places)
    if simplified and simplified.breach_flows:
        scenarios["breach_flow"] = scenarios["name"].map(simplified.breach_flows).round(3)
    floods, critical = floods_table(scenarios), judged.critical.scenario.name
    place_results, zones = (
        layers.place_results_table(judged, trust, crs),
        layers.impact_zones_table(judged, crs),
    )
    crossings = layers.crossings_table(judged, crs)
    hydrographs = Hydrographs(judged, inputs.supplied.traces, inputs.terrain, crs)
    by_name = {each.outcome.scenario.name: each for each in trust.scenarios}
    detail = Detail(
        study=study,
        inputs=tuple(dict.fromkeys(files)),
        surfaces=surfaces(
            shown=list(floods["critical_scenario"]),
            critical=critical,
            around=(zones, place_results, crossings),
        ),
        roads=layers.roads_table(judged, crs),
        crossings=crossings,
        decks=layers.decks_table(site.roads, site.network, crs),
        exclusion_area=site.exclusions.area,
        dam=layers.dam_table(inputs.dam, crs),
        sensitivity=sensitivity(judged),
        certainty=simulation.certainty if simulation else None,
        survey_first=survey_first(judged, simulation, crs) if simulation else None,
        critical_flood=trust.critical_flood,
        simplified=replace(simplified, runs={}) if simplified else None,  # Runs hold open files.
        rating_words=verdict.rating_verdict(study, bounds),
        exempt=verdict.exemption(study),
        ranges={name: each.ranges for name, each in by_name.items()},
        range_without_roads=trust.range_without_roads,
        water_doubts={name: each.water_doubts for name, each in by_name.items()},
        opened_by={name: each.opened_by for name, each in by_name.items()},
        missed_flood_high=trust.missed.high,
        to_settle=trust.to_settle,
        review=trust.review.table,
        checks_words=verdict.checks_words(bounds, len(trust.review.needed), len(trust.review.table)),
        floods=floods,
        failure_cases=verdict.failure_cases(study),
        overrides=overrides(judged),
        text=inputs.supplied.text,
        hydrographs=hydrographs,
        decisions=site.decisions,
        account=tuple(dict.fromkeys(each for part in inputs.parts for each in part.account)),
    )
    chances = simulation.p_at_risk if simulation else None
    return Assessment(
        name=study.name,
        par=bounds.par,
        rating=rate(bounds.par),
        rating_without_roads=rate(trust.range_without_roads.par),
        critical_scenario=critical,
        complete=bounds.complete,
        range=bounds,
        headline=verdict.headline(study, bounds, trust.to_settle),
        warnings=(*warnings, *hydrographs.warnings),
        scenarios=scenarios,
        places=layers.places_table(judged, trust, site.features.attributes, chances, crs),
        place_results=place_results,
        road_results=layers.road_results_table(judged, trust, crs),
        impact_zones=zones,
        detail=detail,
    )
