"""The warnings of the simplified method. `docs/guides/simplified.md` lists their codes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from geofia.errors import some
from geofia.guideline.breach import HIGHEST_EMBANKMENT, indicative_distance, widest_spacing
from geofia.simplified.normal_depth import dip_doubt
from geofia.simplified.routed import BreachCase
from geofia.simplified.surface import Flood
from geofia.simplified.valley import CrossSection, bed_slopes
from geofia.study.model import Study
from geofia.warnings import StudyWarning, Weight, counted

# A difference of level that could matter beside the guideline's 300 mm.
NOTABLE = 0.1
# A given slope this many times the bed's, or less than its inverse, may be a percentage or a slip.
SLOPE_FACTOR = 5
# A bed this many times steeper than the whole valley's may be a wall or a drop, and not the water's slope.
STEEP_FACTOR = 3


def breach_warnings(study: Study) -> Iterator[StudyWarning]:
    """What Appendix 5 and Table 16 say of the method, for a study with a breach scenario."""
    breaches = {scenario.name: scenario.breach for scenario in study.scenarios if scenario.breach}
    yield StudyWarning(
        "simplified_method",
        "Breach flows are for a homogeneous earthfill embankment (Appendix 5), and levels are normal "
        "depths. They leave out attenuation, backwater from bridges and narrows, and the rise on the "
        "outside of bends, and may not hold on a floodplain (Table 16).",
        len(breaches),
    )
    height = max(
        [study.dam.after_works[0] if study.dam else 0, *(breach.head for breach in breaches.values())]
    )
    if height > HIGHEST_EMBANKMENT:
        yield StudyWarning(
            "breach_high_dam",
            f"The dam is {height:g} m high, and the breach formula needs care above {HIGHEST_EMBANKMENT} m "
            "(Appendix 5). Compare its flow with those of 'geofia breach'.",
        )
    if study.dam and study.dam.material != "earthfill":
        limit = (
            "is valid only for embankments"
            if study.dam.material == "concrete"
            else "is for cohesive earthfill"
        )
        yield StudyWarning(
            "breach_material",
            f"The dam is {study.dam.material.replace('_', '-')}, but the breach formula {limit} (Appendix "
            "5). The flow, and so the PAR, may be too low. Compare it with those of 'geofia breach'.",
            weight=Weight.OPEN if study.dam.material == "concrete" else None,
        )
    if not any(breach.worst_case for breach in breaches.values()):
        yield StudyWarning(
            "worst_case_not_tried",
            "The largest flood does not always give the highest PAR (Appendix 5). Add a scenario with "
            "worst_case = true to try the others.",
        )
    for scenario in study.scenarios:
        if (
            scenario.aep
            and scenario.breach
            and not (scenario.breach.flood_flow or scenario.breach.worst_case)
        ):
            yield StudyWarning(
                "flood_without_flow",
                f"'{scenario.name}' has an 'aep' but no 'no_failure_flow' or 'spillway', so it is assessed "
                "as a sunny day.",
            )


def section_warnings(sections: Sequence[CrossSection], storage_ml: float) -> Iterator[StudyWarning]:
    length, indicative = sections[-1].chainage, indicative_distance(storage_ml)
    if round(length) < indicative:
        yield StudyWarning(
            "sections_stop_short",
            f"The sections cover {length / 1000:.2f} km, but Table 5 suggests that the failure of "
            f"{storage_ml:,g} ML can matter for up to {indicative / 1000:.3g} km downstream. Places beyond "
            "the last section are not assessed: add sections, or show that nobody is at risk there.",
        )
    widest = widest_spacing(storage_ml)
    yield from _about(
        "sections_far_apart",
        _reach_names(sections, np.flatnonzero(np.diff([s.chainage for s in sections]).round() > widest)),
        f"Sections are further apart than the {widest:,} m of Table 17: {{}}. Add sections, above all at "
        "places.",
    )
    yield from _about(
        "slope_unlike_bed",
        [
            f"'{section.name}' ({section.slope:.2g} against {bed:.2g})"
            for section, bed in zip(sections, bed_slopes(sections), strict=True)
            if not bed / SLOPE_FACTOR <= section.slope <= bed * SLOPE_FACTOR
        ],
        "The slope given is far from that of the bed at {}. Check that it is in metres per metre.",
    )
    overall = (sections[0].profile.bed - sections[-1].profile.bed) / length
    yield from _about(
        "slope_steep",
        [
            f"'{section.name}'"
            for section, bed in zip(sections, bed_slopes(sections), strict=True)
            if section.slope == bed > STEEP_FACTOR * overall
        ],
        "The bed is far steeper than the valley as a whole at {}, which lowers the water there. Check that "
        "no section lies on the dam's wall or a road, or give a 'slope'.",
    )


def water_warnings(
    sections: Sequence[CrossSection], cases: Mapping[str, BreachCase], failures: Sequence[Flood]
) -> Iterator[StudyWarning]:
    """Where the water of any scenario is in doubt."""
    yield from _about(
        "water_leaves_sections",
        _reach_names(sections, (reach for flood in failures for reach in flood.escapes)),
        "Water reaches the side of the area between the sections, or a gap in the terrain: {}. Places beyond "
        "it may be flooded and are not counted. Lengthen the sections, add one at the bend, or fill the gap.",
    )
    yield from _about(
        "water_interrupted",
        _reach_names(sections, (reach for flood in failures for reach in flood.breaks)),
        "Ground rises through the failure's water surface right across the valley: {}. Real water would back "
        "up and pass over it, so places there may wrongly be dry. Add sections, or use a hydraulic model.",
    )
    rises = (np.diff(case.level_failure) > NOTABLE for case in cases.values())
    yield from _about(
        "water_rises_downstream",
        _reach_names(sections, (reach for rising in rises for reach in np.flatnonzero(rising).tolist())),
        "The failure level rises downstream: {}. Real water would back up, so the level at the upper section "
        "is too low. Check the places near it.",
    )
    dips, hollows = [], []
    for index, section in enumerate(sections):
        profile = section.profile
        waters = [(case.flow_failure, case.level_failure[index]) for case in cases.values()]
        waters += [(case.flow_no_failure, case.level_no_failure[index]) for case in cases.values()]
        if any(
            dip_doubt(profile, flow / section.flow_per_conveyance) > NOTABLE for flow, _ in waters if flow
        ):
            dips.append(f"'{section.name}'")
        for _, level in waters[: len(cases)]:
            first, last = profile.edges(level)
            apart = (profile.station < first) | (profile.station > last)
            if (profile.ground[apart] < level - 3 * NOTABLE).any():
                hollows.append(f"'{section.name}'")
                break
    yield from _about(
        "conveyance_dip",
        dips,
        "Water is near the start of a floodplain at {}, where Manning's formula over a whole section jumps "
        "from one level to another. The lowest level that carries the flow is used. Check the places near "
        "there, and try another roughness.",
    )
    yield from _about(
        "hollow_left_dry",
        hollows,
        "Low ground is cut off from the channel at {}, so it carries no flow. Check that the water is in the "
        "stream and not in another hollow, and that the bank between them would hold.",
    )


def search_warnings(name: str, case: BreachCase) -> Iterator[StudyWarning]:
    if case.search and case.search.untested:
        yield StudyWarning(
            "worst_case_limited",
            f"'{name}': the sections hold no flood above {case.search.limit:,.1f} m3/s with the breach, so "
            f"none was tried. A larger one might put {counted(case.search.untested, 'higher place')} at "
            "risk. Give 'pmf_flow', and sections long enough to hold it.",
            case.search.untested,
            Weight.OPEN if case.pmf_flow else None,
        )
    if case.search and case.pmf_flow is None:
        yield StudyWarning(
            "pmf_not_given",
            f"'{name}' has no 'pmf_flow'. Check that its no-failure flow, {case.flow_no_failure:,.1f} m3/s, "
            "is not above the probable maximum flood (Table 15, step 8).",
        )


def _reach_names(sections: Sequence[CrossSection], reaches: Iterable[int]) -> list[str]:
    return [f"from '{sections[i].name}' to '{sections[i + 1].name}'" for i in sorted(set(reaches))]


def _about(code: str, names: Sequence[str], message: str) -> Iterator[StudyWarning]:
    if names:
        yield StudyWarning(code, message.format(some(names)), len(names))
