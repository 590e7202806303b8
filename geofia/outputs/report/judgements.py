"""Where the engineer's judgement stands in for the guideline's defaults: exclusions, overrides and decisions."""

from collections.abc import Iterator

from geofia.assessment.result import Assessment
from geofia.errors import some
from geofia.outputs import words
from geofia.outputs.report.sections import MOST_ROWS, capped, heading, name_words, prompt
from geofia.rendering.document import Block, Paragraph, Table

MOST_JUDGEMENTS = 1000  # A regulator must see each, so these tables are cut far later than the others.
_LAYERS = {"place": "Place", "new_place": "New place", "road": "Road"}


def judgements(assessment: Assessment) -> Iterator[Block]:
    yield from _exclusions(assessment)
    yield from _overrides(assessment)
    yield from _decisions(assessment)


def _exclusions(assessment: Assessment) -> Iterator[Block]:
    yield heading("Exclusions")
    places, results = assessment.places, assessment.place_results
    excluded = places.loc[places["exclusion"].notna(), ["id", "population", "exclusion"]]
    if excluded.empty:
        yield Paragraph("No place is excluded.")
        return
    matters = excluded["id"].isin(results.loc[results["status"] == "excluded", "id"])
    excluded = excluded.assign(taken=excluded["population"] * matters).sort_values("taken", ascending=False)
    reasons = excluded.groupby("exclusion").agg(
        ids=("id", list), people=("population", "sum"), taken=("taken", "sum")
    )
    yield Table(
        capped("Excluded places, by reason", len(reasons)),
        ["Reason", "Places", "People", "Otherwise at risk", "Which"],
        [
            [
                str(row.Index),
                f"{len(row.ids):,}",
                words.people(row.people),
                words.people(row.taken),
                some(map(name_words, row.ids), 30),
            ]
            for row in reasons.sort_values("taken", ascending=False).head(MOST_ROWS).itertuples()
        ],
    )
    yield prompt("Exclusions")


def _overrides(assessment: Assessment) -> Iterator[Block]:
    overrides = assessment.detail.overrides
    overrides = overrides[overrides["what"] != "Exclusion"]
    if overrides.empty:
        return
    yield heading("Overrides")
    yield Paragraph(
        "Each of these sets aside a default, and so changes the PAR of a scenario. The guideline asks for the reason "
        "behind a population below that of Appendix 4 (Table 10, footnote 5), and a plinth above the ground "
        "(section 2.4.5.3)."
    )
    yield Table(
        capped(
            "Overrides that change a PAR", len(overrides), MOST_JUDGEMENTS, "the rest take fewer people away"
        ),
        ["Place", "What", "Given", "Default", "Change in PAR", "Reason"],
        [
            [
                name_words(row.id),
                row.what,
                row.given,
                row.default,
                ("−" if row.people > 0 else "+") + words.people(abs(row.people)),
                words.text(row.reason) or "No reason given",
            ]
            for row in overrides.head(MOST_JUDGEMENTS).itertuples()
        ],
    )
    if not overrides["reason"].map(words.text).all():
        yield prompt("Overrides")


def _decisions(assessment: Assessment) -> Iterator[Block]:
    decisions = assessment.detail.decisions
    if decisions.empty:
        return
    yield heading("Decisions on review")
    yield Paragraph(
        "These are the engineer's decisions in the review table. They win over every other source."
    )
    yield Table(
        capped("Decisions", len(decisions), MOST_JUDGEMENTS, "the review table has them all"),
        ["What", "Decision", "Why", "Who", "When"],
        [
            [
                f"{_LAYERS.get(row.layer, '')} {name_words(row.id)}".strip(),
                words.text(row.decision),
                *(words.text(cell) or "Not given" for cell in (row.reason, row.by, row.date)),
            ]
            for row in decisions.head(MOST_JUDGEMENTS).itertuples()
        ],
    )
