"""The scenarios, and which of the guideline's failure cases they cover."""

from collections.abc import Iterator

import pandas as pd

from geofia.assessment.result import Assessment
from geofia.errors import some
from geofia.guideline.failure_cases import FAILURE_CASES, cases_missing
from geofia.guideline.rating import aep_words
from geofia.outputs import words
from geofia.outputs.report.sections import heading, is_flood, listed, main_scenarios, prompt
from geofia.rendering.document import Block, Paragraph, Table
from geofia.warnings import counted


def scenarios(assessment: Assessment) -> Iterator[Block]:
    shown, every = main_scenarios(assessment), assessment.scenarios
    floods = is_flood(assessment)[shown.index]
    columns = {
        "Scenario": list(shown["name"]),
        "Flood": [
            aep_words(aep) if aep > 0 else "AEP not given" if flood else "Sunny day"
            for aep, flood in zip(shown["aep"], floods, strict=True)
        ],
        "Flow without failure (m³/s)": [
            words.number(flow, 0 if flow >= 100 else 1) for flow in shown["flow"]
        ],
        "Failure mode": [words.text(mode) or words.NO_VALUE for mode in shown["failure_mode"]],
        "Method": list(map(words.spoken, shown["method"])),
    }
    if len(shown) < len(every):
        sizes = assessment.detail.floods.set_index("critical_scenario")["scenarios"]
        columns["Scenarios of this flood"] = [f"{size:,}" for size in sizes[shown["name"]]]
    columns = {title: cells for title, cells in columns.items() if set(cells) != {words.NO_VALUE}}
    yield heading("Dam failure scenarios")
    yield Paragraph(
        "A scenario compares the water after a failure with that of the same flood without one. A flood's annual "
        "exceedance probability (AEP) is the chance of one at least as large in any year."
    )
    if len(shown) < len(every):
        yield Paragraph(
            f"{len(every):,} scenarios were assessed, and the rating takes the highest PAR of them all. This report "
            "shows each flood by its critical scenario: the one with the highest PAR."
        )
    caption = "Scenarios assessed" if len(shown) == len(every) else "The critical scenario of each flood"
    yield Table(caption, list(columns), list(zip(*columns.values(), strict=True)))
    yield prompt("Dam failure scenarios")
    yield from _failure_cases(assessment)
    yield from _dams_in_series(assessment)


def _failure_cases(assessment: Assessment) -> Iterator[Block]:
    every = assessment.scenarios
    names = every.sort_values("par", ascending=False, kind="stable").groupby("kind")["name"].agg(list)
    missing, unstated = cases_missing(set(names.index)), names.get("", [])
    absent = "None stated" if unstated else "Not modelled"
    rows = [
        [
            case.title,
            case.applies,
            some(names[case.kind], 4)
            if case.kind in names
            else absent
            if case.kind in missing
            else "Not needed",
        ]
        for case in assessment.detail.failure_cases.itertuples()
    ]
    yield heading("Failure cases")
    yield Table("The failure cases of the guideline's Table 7", ["Case", "Applies to", "Scenarios"], rows)
    if any(row[2] == "Not needed" for row in rows):
        yield Paragraph(
            "The PMF overtops a dam or it does not, so one of those two cases stands for both.", "note"
        )
    if unstated:
        yield Paragraph(
            f"The study states no case for {counted(len(unstated), 'scenario')}: {some(unstated)}."
        )
    if missing:
        titles = [FAILURE_CASES[kind].title for kind in missing]
        yield Paragraph(
            f"No scenario is given for these cases: {'; '.join(title[0].lower() + title[1:] for title in titles)}. "
            "The result holds only for the scenarios modelled."
        )
        yield prompt("Failure cases")


def _dams_in_series(assessment: Assessment) -> Iterator[Block]:
    cascades = pd.DataFrame(
        [
            (each.name, each.dams_downstream)
            for each in assessment.detail.study.scenarios
            if each.case == "cascade"
        ],
        columns=["name", "dams"],
    ).merge(assessment.scenarios[["name", "par"]])
    if cascades.empty:
        return
    yield heading("Dams in series")
    if assessment.detail.exempt:
        yield Paragraph(
            "This dam is exempt, but those downstream may not be: see section 2.3.2 of the guideline."
        )
    else:
        yield Paragraph(
            "Where one dam's failure helps to fail another, and that causes PAR, each is referable (section 2.3.2)."
        )
    for dams, group in cascades.groupby("dams", sort=False):
        name = group.loc[group["par"].idxmax(), "name"]
        bounds = assessment.detail.ranges[name].total
        which = listed(dams) or "a dam downstream that the study does not name"
        text = f"In the scenario “{name}”, this dam's failure fails {which}. The PAR is {bounds.par_words}."
        if bounds.rating_high != "none" and not assessment.detail.exempt:
            text += f" If the cascade causes that PAR, each of these dams is referable: {assessment.name}; {which}."
        yield Paragraph(text)
