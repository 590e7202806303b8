"""Each mode's path to a breach, as named steps whose probabilities multiply."""

import json
import math
from typing import NamedTuple

from geofia.errors import InputError, nearest
from geofia.risk.likelihood import parse_probability, plain
from geofia.risk.model import Load, Mode, SlopeCase
from geofia.risk.screening import Chute, chute_flow, chute_probability
from geofia.text import decode
from geofia.warnings import StudyWarning

SLOPE_FORMAT = 1
MOST_SLOPE_BYTES = 50_000_000


class Tree(NamedTuple):
    steps: tuple[tuple[str, float], ...]
    warnings: tuple[StudyWarning, ...]

    @property
    def chance(self) -> float | None:
        """Given the load. None for a mode with only a category."""
        return math.prod(chance for _, chance in self.steps) if self.steps else None


def tree_of(mode: Mode, load: Load | None) -> Tree:
    steps: list[tuple[str, float]] = []
    doubts: dict[str, str] = {}
    if mode.probability is not None:
        steps = [("Given", mode.probability)]
    elif mode.piping:
        steps = mode.piping.steps()
    elif mode.chute:
        steps, doubts = _chute(mode.chute)
    elif screening := mode.slope_screening:
        release = f"The slide releases the reservoir (1 in {screening.adjusted_one_in:,.6g})"
        steps = [("The slope slides", screening.slide), (release, 1 / screening.adjusted_one_in)]
    elif mode.slope:
        name, chance, rain, doubts = _slope_case(mode.slope)
        steps = [(f"The slope slides ({name})", chance)]
        if rain and load and load.chance == 1:
            doubts["rain_every_year"] = (
                f"the slope case needs {rain:g} mm of rain, "
                "which its load of probability 1 brings every year. "
                "Give the mode a load with that rain's annual probability."
            )
        if not mode.events:
            doubts["slide_is_breach"] = (
                "every slide is taken to breach the dam. Give the later steps in 'events'."
            )
    steps += [
        (step.name or f"Event {number}", step.probability) for number, step in enumerate(mode.events, 1)
    ]
    return Tree(
        tuple(steps), tuple(StudyWarning(code, f"{mode.name}: {text}") for code, text in doubts.items())
    )


def _chute(chute: Chute) -> tuple[list[tuple[str, float]], dict[str, str]]:
    flow, doubts = chute_flow(chute), {}
    if not flow.credible:
        doubts["chute_not_credible"] = (
            f"overtopping the chute needs an energy head of {flow.energy_head:.2f} m, "
            "more than the reservoir "
            "stands above the wall, so its probability is 0."
        )
    elif flow.inflow > max(flood.inflow for flood in chute.floods):
        doubts["chute_beyond_floods"] = (
            f"the chute overtops only at an inflow of {flow.inflow:.1f} m3/s, above all of 'floods', "
            "so it takes "
            "the rarest one's probability as an upper bound."
        )
    label = f"The chute overtops ({flow.outflow:.1f} m³/s, from an inflow of {flow.inflow:.1f} m³/s)"
    return [(label, chute_probability(chute))], doubts


def _slope_case(slope: SlopeCase) -> tuple[str, float, float, dict[str, str]]:
    """The name, probability and rain of a case in the results of `geofia slope`, and their warnings."""
    path = slope.path / "slope.json" if slope.path.is_dir() else slope.path
    try:
        if path.stat().st_size > MOST_SLOPE_BYTES:
            raise ValueError
        stored = json.loads(decode(path.read_bytes()))
        if stored.get("format", SLOPE_FORMAT) > SLOPE_FORMAT:
            raise InputError(f"{path} was written by a newer GeoFIA. Upgrade GeoFIA.")
        cases = {case["name"]: case for case in stored["cases"]}
        alike = [name for name in cases if plain(name) == plain(slope.case)]
        case = cases.get(alike[0] if len(alike) == 1 else slope.case)
        if case is None:
            raise InputError(f"unknown case '{slope.case}' in {path}. {nearest(slope.case, cases)}")
        told = " ".join(
            warning["message"] for warning in stored.get("warnings", []) if warning.get("weight") != "note"
        )
        doubts = {"slope_warnings": f"its slope analysis warns: {told}"} if told else {}
        # Files of release 0.1 have only the block's.
        chance = case.get("probability_governing", case["probability"])
        if "beyond_model" in case.get("flags", ()):
            doubts["slide_beyond_model"] = (
                "its slope case is safer than the slope model can tell, so read its probability only as remote."
            )
        return case["name"], parse_probability(chance), float(case["rain_mm"]), doubts
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Run `geofia slope` first.") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path} is damaged, or was not written by `geofia slope`. Run that again."
        ) from None
