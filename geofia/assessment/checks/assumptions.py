"""The warnings that follow from how the study is set up."""

from collections.abc import Iterable

from geofia.assessment.checks.plausibility import pair_warnings, run_warnings
from geofia.assessment.checks.times import ending_warnings
from geofia.assessment.scenario import Judged, Outcome, dv_source
from geofia.errors import some
from geofia.warnings import StudyWarning


def water_warnings(judged: Judged) -> list[list[StudyWarning]]:
    """By scenario: what is suspect in its runs, each alone and the two together."""
    modelled = [outcome for outcome in judged.outcomes if not outcome.scenario.breach]
    runs = dict.fromkeys(run for each in modelled for run in (each.pair.failure, each.pair.no_failure) if run)
    of_run = {
        measured: [*measured.run.warnings, *measured.warnings, *run_warnings(measured)] for measured in runs
    }

    def of_pair(outcome: Outcome) -> list[StudyWarning]:
        before = of_run[outcome.pair.no_failure] if outcome.pair.no_failure else []
        return [*of_run[outcome.pair.failure], *before, *pair_warnings(outcome), *ending_warnings(outcome)]

    return [[] if outcome.scenario.breach else of_pair(outcome) for outcome in judged.outcomes]


def _scenario_faults(outcome: Outcome, has_terrain: bool) -> dict[str, bool]:
    run, zone = outcome.pair.failure.run, outcome.pair.zone
    before = outcome.pair.no_failure.run if outcome.pair.no_failure else None
    return {
        "peak_product": dv_source(run) == "peak_product",
        "no_dv": dv_source(run) is None and not outcome.scenario.breach,
        "no_dv_without_failure": bool(dv_source(run)) and before is not None and dv_source(before) is None,
        "zone_at_edge": zone.at_edge and run.extent is None,
        "zone_unknown": zone.unknown_cells > 0,
        "cell_depth": not has_terrain and (run.subgrid or bool(before and before.subgrid)),
    }


_SCENARIO_WARNINGS = {
    "peak_product": "DV is peak depth times peak speed, which can be far off either way. Give the model's own DV.",
    "no_dv": "The failure run has no DV or velocity. So no place is cleared as low hazard, roads are judged by "
    "depth alone, and hazard classes are lower bounds.",
    "no_dv_without_failure": "The no-failure run has no DV or velocity, so its roads and ANCOLD's dambreak PAR are "
    "judged by depth alone.",
    "zone_at_edge": "The failure impact zone reaches the edge of the model. Unless that is at the dam, the model may "
    "stop too soon and miss people further on.",
    "zone_unknown": "Some or all of the failure impact zone could not be mapped, for want of ground under the water "
    "levels. Give a terrain that covers the flood, or a depth grid.",
    "cell_depth": "With no terrain, depth is that of each HEC-RAS cell's lowest point, which can be far deeper than "
    "at a house or a road. Add [terrain].",
}


def scenario_warnings(judged: Judged) -> Iterable[StudyWarning]:
    outcomes = judged.outcomes
    faults = {
        outcome.scenario.name: _scenario_faults(outcome, bool(judged.study.terrain)) for outcome in outcomes
    }
    for code, words in _SCENARIO_WARNINGS.items():
        if names := [f"'{name}'" for name, found in faults.items() if found[code]]:
            yield StudyWarning(code, f"{some(names)}: {words}", len(names))

    floods = [each for each in outcomes if each.scenario.has_flood and each.scenario.case != "sunny_day"]
    if len(floods) == len(outcomes):
        yield StudyWarning(
            "no_sunny_day", "The study has no sunny day failure, so the critical case may be missing [2.4.3]."
        )
    searched = any(each.scenario.breach and each.scenario.breach.worst_case for each in outcomes)
    if len({each.scenario.flood_name.casefold() for each in floods}) < 2 and not searched:
        message = "The study has fewer than two floods, so the critical flood may be missing [2.4.3]."
        yield StudyWarning("few_floods", message)
    if unnamed := [
        f"'{each.name}'"
        for each in judged.study.scenarios
        if each.case == "cascade" and not each.dams_downstream
    ]:
        message = (
            f"{some(unnamed)}: name the dams that fail in the cascade, as dams_downstream. "
            "Each is referable if it causes PAR [2.3.2]."
        )
        yield StudyWarning("cascade_dams_unnamed", message, len(unnamed))
