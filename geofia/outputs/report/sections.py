"""What the report's sections share: their headings and prompts, the engineer's own words, and their limits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from geofia.assessment.result import Assessment
from geofia.guideline.contents import OTHER, SECTIONS
from geofia.outputs import words
from geofia.rendering.document import Blank, Block, Heading
from geofia.rendering.safe_text import shortened
from geofia.warnings import title_of

MOST_ROWS = 200
MOST_FLOODS = 30  # Beyond these, a flood's critical scenario is listed with the rest.
MOST_IN_FULL = 6  # Floods with a map and an emergency table.


def heading(name: str) -> Heading:
    return Heading(name, SECTIONS[name].level, SECTIONS[name].appendix)


def prompt(name: str) -> Blank:
    return Blank(SECTIONS[name].prompt)


def left_to_engineer(*names: str) -> Iterator[Block]:
    for name in names:
        yield from (heading(name), prompt(name))


def with_own_words(blocks: Iterable[Block], own: Mapping[str, Sequence[Block]]) -> list[Block]:
    """The engineer's words take the place of a section's prompt, or else end the section."""
    sections: dict[str, list[Block]] = {}
    for block in blocks:
        if isinstance(block, Heading) and block.level <= 2:
            section = sections[block.text] = []
        section.append(block)
    for name, written in own.items():
        if name in sections:
            section = sections[name]
            at = section.index(prompt(name)) if prompt(name) in section else len(section)
            section[at : at + 1] = written
    for name, written in own.items():
        if name not in sections:  # This study has no such section.
            sections[OTHER] += [Heading(name, 2), *written]
    return [block for section in sections.values() for block in section]


def main_scenarios(assessment: Assessment, most: int = MOST_FLOODS) -> pd.DataFrame:
    """The critical scenario of each flood, in the study's order: of too many, those with the highest PAR."""
    scenarios = assessment.scenarios
    shown = scenarios[scenarios["name"].isin(assessment.detail.shown)]
    first = {assessment.critical_scenario, *worst_of_each_weather(assessment).values()}
    weight = shown["par"].mask(shown["name"].isin(first), float("inf"))
    return shown.loc[weight.nlargest(most).index].sort_index()


def is_flood(assessment: Assessment) -> pd.Series:
    """For each scenario, whether the dam fails during a flood."""
    floods = [each.has_flood and each.case != "sunny_day" for each in assessment.detail.study.scenarios]
    return pd.Series(floods, assessment.scenarios.index)


def worst_of_each_weather(assessment: Assessment) -> dict[bool, str]:
    """The scenario with the highest PAR on a sunny day (False) and in a flood (True), where there are any."""
    groups = assessment.scenarios.groupby(is_flood(assessment))
    return {bool(flood): group.loc[group["par"].idxmax(), "name"] for flood, group in groups}


def occupied(rows: pd.DataFrame) -> pd.Series:
    """As a scenario's `places_at_risk` counts them: with people, or with people who could not be counted."""
    return (rows["population"] > 0) | has_flag(rows, "population_incomplete")


def has_flag(rows: pd.DataFrame, flag: str) -> pd.Series:
    return rows["flags"].str.contains(flag, na=False, regex=False)


def flag_words(flags: object) -> str:
    return "; ".join(map(title_of, words.flag_list(flags)))


def name_words(name: object, address: object = None) -> str:
    """A place's id with its address, or a road's name."""
    return shortened(", ".join(filter(None, (words.text(name), words.text(address)))), 90)


def capped(caption: str, size: int, most: int = MOST_ROWS, rest: str = "results.gpkg has them all") -> str:
    return caption if size <= most else f"{caption} (the first {most:,} of {size:,}; {rest})"


def listed(phrases: Sequence[str]) -> str:
    """'a, b and c'."""
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))
