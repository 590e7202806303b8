"""A study in which data held in memory stand in for files."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from geofia.errors import InputError, nearest
from geofia.study.layers import Roads
from geofia.study.model import RunGrids, Scenario, Study

GridsByScenario = Mapping[str, Mapping[str, Mapping[str, Any]]]


@dataclass(frozen=True, eq=False)
class InMemory:
    """Takes the place of a path. The readers know it, and messages name it as they would a file."""

    name: str
    data: Any

    def __str__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return InMemory, (
            self.name,
            None,
        )  # An open collection does not pickle, and a result needs only the name.


def with_data(study: Study, buildings: Any, roads: Any, grids: GridsByScenario | None) -> Study:
    changes: dict[str, Any] = {}
    for key, data in (("buildings", buildings), ("roads", roads)):
        if data is not None:
            table = getattr(study, key) or Roads.model_construct()
            changes[key] = table.model_copy(
                update={"path": InMemory(f"{key} (in memory)", data), "layer": None}
            )
    if grids:
        _require_known(grids, [scenario.name for scenario in study.scenarios], "a scenario of the study")
        changes["scenarios"] = tuple(_with_runs(each, grids.get(each.name, {})) for each in study.scenarios)
    return study.model_copy(update=changes) if changes else study


def _with_runs(scenario: Scenario, runs: Mapping[str, Mapping[str, Any]]) -> Scenario:
    _require_known(runs, ["failure", "no_failure"], "a run of a scenario")
    if runs and scenario.breach:
        raise InputError(
            f"grids: '{scenario.name}' has a 'breach', so it takes no grids. Remove one or the other."
        )
    changes = {}
    for run, arrays in runs.items():
        _require_known(arrays, list(RunGrids.model_fields), "a grid of a run")
        if not {"level", "depth"} & set(arrays):
            raise InputError(
                f"grids: the {run} run of '{scenario.name}' needs a 'level' or a 'depth'. Add one."
            )
        held: dict[str, Any] = {
            key: InMemory(f"the {run} {key} of '{scenario.name}' (in memory)", data)
            for key, data in arrays.items()
        }
        changes[run] = RunGrids.model_construct(**held)
    return scenario.model_copy(update=changes)


def _require_known(given: Any, known: list[str], what: str) -> None:
    if not isinstance(given, Mapping):
        raise InputError('grids: give nested dicts, as in {"Sunny day": {"failure": {"depth": array}}}.')
    if unknown := [str(name) for name in given if name not in known]:
        raise InputError(*(f"grids: '{name}' is not {what}. {nearest(name, known)}" for name in unknown))
