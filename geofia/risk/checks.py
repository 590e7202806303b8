"""Checks across the tables of a risk file."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from geofia.errors import nearest, some
from geofia.risk.likelihood import plain
from geofia.risk.model import RiskFile
from geofia.warnings import StudyWarning


def faults(file: RiskFile) -> Iterator[str]:
    for table, names in (
        ("load", [plain(load.name) for load in file.loads]),
        ("option", [plain(option.name) for option in file.options]),
        ("mode", [f"{plain(mode.name)}' under '{plain(mode.load or 'no load')}" for mode in file.modes]),
    ):
        for name, count in Counter(names).items():
            if count > 1:
                yield f"{table}: '{name}' is given {count} times. Give each its own name."
    for a, b in combinations([load for load in file.loads if load.aep], 2):
        rare, frequent = max(a.floods[0], b.floods[0]), min(a.floods[1], b.floods[1])
        if rare < frequent:
            yield (
                f"load.aep: the flood ranges of '{a.name}' and '{b.name}' overlap, "
                f"from AEP {frequent:.3g} to "
                f"{rare:.3g}, so those floods would count twice. End one range where the next begins."
            )
    for number, mode in enumerate(file.modes, 1):
        if mode.load and not file.load_of(mode):
            hint = nearest(mode.load, [load.name for load in file.loads]) if file.loads else "Add a [[load]]."
            yield f"mode {number}.load: unknown load '{mode.load}'. {hint}"
    yield from _option_faults(file)


def _option_faults(file: RiskFile) -> Iterator[str]:
    if file.options and not file.alarp:
        yield "option: costs need an [alarp] table with 'present_value_factor' (30 in the UK guide). Add it."
    for number, option in enumerate(file.options, 1):
        field = f"option {number}.change"
        for change in option.changes:
            touched = [mode for mode in file.modes if change.touches(mode)]
            for name in change.mode:
                if plain(name) not in [plain(mode.name) for mode in touched]:
                    under = f" under the load '{change.load}'" if change.load else ""
                    yield (
                        f"{field}: unknown mode '{name}'{under}. "
                        f"{nearest(name, [m.name for m in file.modes])}"
                    )
            for mode in touched:
                if mode.likelihood or mode.consequence_level:
                    yield (
                        f"{field}: '{mode.name}' is given by category, so it cannot be costed. "
                        "Give it numbers."
                    )
                if change.warning_minutes is not None and not mode.scenario:
                    yield f"{field}: '{mode.name}' has no scenario for a warning to act on. Give 'life_loss'."
        for mode in file.modes:
            if sum(change.touches(mode) for change in option.changes) > 1:
                yield f"{field}: '{mode.name}' is changed twice. Put its changes in one table."


def load_warnings(file: RiskFile) -> Iterator[StudyWarning]:
    used = {plain(mode.load) for mode in file.modes if mode.load}
    if idle := [load.name for load in file.loads if plain(load.name) not in used]:
        yield StudyWarning(
            "load_unused", f"No mode starts from these loads, so they add no risk: {some(idle)}.", len(idle)
        )
    ranges = sorted(load.floods for load in file.loads if load.aep)
    ends = [0.0, *(frequent for _, frequent in ranges)]
    if gaps := [
        f"{rare:.3g} to {end:.3g}" for end, (rare, _) in zip(ends, ranges, strict=False) if rare > end
    ]:
        yield StudyWarning(
            "flood_gap", f"No load covers the floods of AEP {some(gaps)}, so they add no risk.", len(gaps)
        )
