"""The warnings that follow from flags and from how the study is set up."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from geofia.assessment.checks.plausibility import pair_warnings, run_warnings
from geofia.assessment.scenario import Judged, Outcome, dv_source
from geofia.errors import some
from geofia.guideline.flags import FLAG_MEANINGS, Flag, flag_list, has
from geofia.guideline.roads import DEFAULT_MINUTES
from geofia.guideline.thresholds import Status
from geofia.warnings import StudyWarning, counted

_REMEDIES = {
    Flag.TYPE_ASSUMED: "Give each a type, or map your names under [buildings.types].",
    Flag.POPULATION_INCOMPLETE: "Give count, staff or population.",
    Flag.OVERLAPPING: "Remove superseded outlines, or filter them with where under [buildings].",
    Flag.DEPTH_UNKNOWN: "Give a terrain, a depth grid or surveyed levels.",
    Flag.AADT_MISSING: "Give its aadt.",
}


def _flag_warnings(
    flags: np.ndarray, names: pd.Series, at_risk: np.ndarray, noun: str
) -> Iterable[StudyWarning]:
    for flag in Flag(int(np.bitwise_or.reduce(flags))):
        code, rows = flag_list(flag), np.flatnonzero(has(flags, flag))
        rows = rows[np.argsort(~at_risk[rows], kind="stable")]
        examples = ", ".join(names.iloc[rows[:5]]) + (", ..." if len(rows) > 5 else "")
        risk = (
            f", {at_risk[rows].sum():,} at risk" if at_risk[rows].any() and flag != Flag.CHECK_BRIDGE else ""
        )
        message = (
            f"{counted(len(rows), noun)}{risk} ({examples}). {FLAG_MEANINGS[code]} {_REMEDIES.get(flag, '')}"
        )
        yield StudyWarning(code, message.strip(), len(rows))


def place_warnings(judged: Judged, more_flags: np.ndarray, typed: pd.Series) -> Iterable[StudyWarning]:
    places, found = judged.places, [outcome.places for outcome in judged.outcomes]
    flags = np.bitwise_or.reduce([more_flags, *(each.flags for each in found)])
    at_risk = np.any([each.status == Status.AT_RISK for each in found], axis=0)
    for warning in _flag_warnings(flags, places.ids, at_risk, "place"):
        if warning.code == "type_assumed":
            unknown = typed[has(flags, Flag.TYPE_ASSUMED)].value_counts().index.drop("", errors="ignore")
            more = f" The default is {judged.study.buildings.default_type}."
            more += f" Unknown types: {some(unknown, 8)}." if len(unknown) else ""
            warning = StudyWarning(warning.code, warning.message + more, warning.count)
        yield warning
    modelled = int((np.isnan(judged.plinths.level) & np.any([each.wet for each in found], axis=0)).sum())
    if modelled and not judged.study.terrain:
        message = (
            f"The study has no terrain, so at {counted(modelled, 'wet place')} the depth is that of the model's "
            "deepest cell under the footprint. Add [terrain], or surveyed plinths."
        )
        yield StudyWarning("no_terrain", message, modelled)


def road_warnings(judged: Judged) -> Iterable[StudyWarning]:
    found = [outcome.roads for outcome in judged.outcomes if outcome.roads]
    if judged.network is None:
        return
    names = pd.Series(judged.network.names)
    tables = [each.table for each in found]
    flags = np.bitwise_or.reduce([table["flags"].to_numpy() for table in tables])
    yield from _flag_warnings(
        flags, names, np.any([table["status"] == Status.AT_RISK for table in tables], axis=0), "road"
    )
    if not any(each.covered for each in found):
        yield StudyWarning(
            "roads_outside_model", "No road lies in the model, so none was assessed. Check the roads' CRS."
        )
    at_risk = pd.concat([table[table["status"] == Status.AT_RISK] for table in tables])
    if len(assumed := at_risk["name"][at_risk["minutes_source"] == "default"].unique()):
        message = (
            f"{DEFAULT_MINUTES:g} hazard minutes were assumed, by default, for {counted(len(assumed), 'road')} at risk "
            f"({some(assumed)}). Give hazard_minutes, or a run with a time series or a duration grid."
        )
        yield StudyWarning("hazard_minutes_default", message, len(assumed))
    longer = at_risk[at_risk["measured_minutes"] > at_risk["hazard_minutes"]]
    longer = longer.sort_values("measured_minutes", ascending=False).drop_duplicates("name")
    if len(longer):
        listed = some(
            f"{row.name}: {row.measured_minutes:g} against {row.hazard_minutes:g}"
            for row in longer.itertuples()
        )
        message = (
            f"On {counted(len(longer), 'road')} the measured hazard minutes exceed those used ({listed})."
        )
        yield StudyWarning("hazard_minutes_short", message, len(longer))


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
    modelled = [outcome for outcome in outcomes if not outcome.scenario.breach]
    for measured in dict.fromkeys(
        run for each in modelled for run in (each.pair.failure, each.pair.no_failure) if run
    ):
        yield from run_warnings(measured)
    for outcome in modelled:
        yield from pair_warnings(outcome)
    faults = {
        outcome.scenario.name: _scenario_faults(outcome, bool(judged.study.terrain)) for outcome in outcomes
    }
    for code, words in _SCENARIO_WARNINGS.items():
        if names := [f"'{name}'" for name, found in faults.items() if found[code]]:
            yield StudyWarning(code, f"{some(names)}: {words}", len(names))

    floods = [each for each in outcomes if each.scenario.aep or each.pair.no_failure]
    if len(floods) == len(outcomes):
        yield StudyWarning(
            "no_sunny_day", "The study has no sunny day failure, so the critical case may be missing [2.4.3]."
        )
    searched = any(each.scenario.breach and each.scenario.breach.worst_case for each in outcomes)
    if len({each.scenario.aep or each.scenario.name for each in floods}) < 2 and not searched:
        message = "The study has fewer than two floods, so the critical flood may be missing [2.4.3]."
        yield StudyWarning("few_floods", message)


def incomplete_warning(judged: Judged) -> Iterable[StudyWarning]:
    if judged.complete:
        return
    names = list(judged.places.ids[np.any([each.places.incomplete for each in judged.outcomes], axis=0)])
    if judged.network and judged.network.settings.count_in_rating:
        names += list(
            judged.network.names[
                np.any([each.roads.incomplete for each in judged.outcomes if each.roads], axis=0)
            ]
        )
    whom = f"the people at {some(names)}" if names else "people beyond the modelled water"
    message = f"The result is incomplete: the PAR is a lower bound, because {whom} could not all be counted."
    yield StudyWarning("incomplete", f"{message} The other warnings say why.", max(len(names), 1))
