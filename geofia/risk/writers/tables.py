"""The tables that the report, the workbook and the console share, and the wording of their numbers."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from geofia.rendering.document import Table
from geofia.rendering.sheets import Column
from geofia.risk.categories import LEVELS, LIKELIHOODS, Span
from geofia.risk.findings import ModeRisk, Risk, non_breach_cells
from geofia.risk.limits import Check

# Excel's "_0" leaves a digit's width, so that a number does not run into the text beside it.
CHANCE, LIVES, MONEY, WHOLE = "0.000E+00_0", "#,##0.0000_0", "#,##0_0", "0_0"
NUMBER = Column("No.", 6, WHOLE)
MODE = Column("Failure mode", 46)
MEASURES = {
    "annual_failure_probability": "Annual failure probability",
    "annual_life_loss": "Annual life loss",
    "individual_risk": "Individual risk",
}
VERDICTS = {"exceeds": "Exceeds", "within": "Within", "unknown": "Cannot tell"}
POSITIONS = {"above": "Above", "on_line": "On the line", "below": "Below"}


def figure(value: float | None) -> str:
    """Three figures or the whole number: '1.49e-3', '0.65', '2,842'."""
    if value is None:
        return "–"
    value *= 1 + 1e-12  # So that a half rounds up, as it does on paper.
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.3g}" if value == 0 or abs(value) >= 0.01 else f"{value:.2e}".replace("e-0", "e-")


def _money(value: float) -> str:
    """To three figures: a cost per life is known no better."""
    return f"{round(value, 2 - math.floor(math.log10(abs(value)))) if value else 0:,.0f}"


def words(key: str) -> str:
    return key.replace("_", " ").capitalize()


class Figures(NamedTuple):
    """A table of values. A column's number format also picks its wording."""

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]

    def only(self, *kept: int) -> "Figures":
        return Figures(
            self.caption, [self.columns[at] for at in kept], [[row[at] for at in kept] for row in self.rows]
        )

    def worded(self) -> Table:
        """Without the columns that are empty."""
        wording: dict[str, Any] = {CHANCE: figure, LIVES: figure, MONEY: _money}
        kept = [at for at in range(len(self.columns)) if any(row[at] is not None for row in self.rows)]
        rows = [
            ["–" if row[at] is None else wording.get(self.columns[at].number, str)(row[at]) for at in kept]
            for row in self.rows
        ]
        return Table(self.caption, [self.columns[at].title for at in kept], rows)


def key_figures(risk: Risk) -> list[tuple[str, str]]:
    totals = risk.totals

    def worded(value: float | None, whole: bool, at_most: bool = False) -> str:
        if value is None:
            return "not estimated"
        if at_most:
            return f"at most {figure(value)}" + ("" if whole else ", from what is counted")
        return figure(value) if whole else f"at least {figure(value)}"

    values = (
        worded(totals.failure_probability, totals.probability_complete),
        worded(totals.life_loss, totals.complete),
        worded(totals.individual_risk, totals.complete, totals.individual_is_upper_bound),
    )
    return list(zip(MEASURES.values(), values, strict=True))


def measure(check: Check) -> str:
    return MEASURES.get(check.measure) or f"F-N line, at N = {figure(check.lives)}"


def limits(risk: Risk) -> Figures:
    columns = [
        Column("Limit", 30),
        Column("Measure", 28),
        Column("Result", 12, CHANCE),
        Column("Allowed", 12, CHANCE),
        Column("Verdict"),
    ]
    rows = [
        (
            one.limit,
            measure(one),
            one.value,
            one.allowed,
            "Negligible" if one.negligible else VERDICTS[one.verdict],
        )
        for one in risk.checks
    ]
    return Figures("The dam against each limit", columns, rows)


def loads(risk: Risk) -> Figures:
    titles = (
        "Annual probability",
        "Failure given the load, upper",
        "Failure given the load, lower",
        "Failures a year, upper",
        "Failures a year, lower",
    )
    rows = [
        (
            one.name or "No load",
            one.probability,
            one.upper,
            one.lower,
            one.probability * one.upper,
            one.probability * one.lower,
        )
        for one in risk.totals.loads
    ]
    return Figures(
        "Loads, and the bounds on failure under each",
        [Column("Load", 34), *(Column(t, 16, CHANCE) for t in titles)],
        rows,
    )


def modes(risk: Risk) -> Figures:
    columns = [
        NUMBER,
        MODE,
        Column("Load", 28),
        *(Column(title, 13, CHANCE) for title in ("Given the load", "Annual probability", "Adjusted")),
        Column("Life loss", 12, LIVES),
        Column("Annual life loss", 13, CHANCE),
    ]
    rows = [
        (
            n,
            m.given.name,
            m.load or None,
            m.tree.chance,
            m.probability,
            m.adjusted,
            m.loss and m.loss.best,
            m.annual_life_loss,
        )
        for n, m in enumerate(risk.totals.modes, 1)
    ]
    return Figures("Failure modes", columns, rows)


def events(risk: Risk) -> Figures:
    rows = [(n, m.given.name, *step) for n, m in enumerate(risk.totals.modes, 1) for step in m.tree.steps]
    return Figures(
        "Each mode's path to a breach",
        [NUMBER, MODE, Column("Step", 60), Column("Probability", 13, CHANCE)],
        rows,
    )


def life_loss(risk: Risk) -> Figures:
    titles = ("Life loss", "Low", "High", "By day", "By night", "Without failure")
    rows = []
    for number, mode in enumerate(risk.totals.modes, 1):
        if loss := mode.loss:
            times = (None, None) if loss.places is None else (loss.day, loss.night)
            basis = loss.basis if loss.complete else f"{loss.basis} (a lower bound)"
            rows.append(
                (number, mode.given.name, basis, loss.best, loss.low, loss.high, *times, loss.no_failure)
            )
    return Figures(
        "Lives lost to each failure",
        [NUMBER, MODE, Column("Basis", 40), *(Column(t, 12, LIVES) for t in titles)],
        rows,
    )


def fn_points(risk: Risk) -> Figures:
    columns = [Column("Lives, N", 14, LIVES), Column("Annual probability of N or more, F", 22, CHANCE)]
    return Figures("The F-N curve", columns, risk.totals.fn_curve)


def _span(span: Span, names: Sequence[str], confidence: str | None) -> str:
    text = words(" to ".join(dict.fromkeys(names[end] for end in span)))
    return f"{text} ({confidence} confidence)" if confidence else text


def _next_step(mode: ModeRisk) -> str:
    doubtful = "low" in (mode.given.likelihood_confidence, mode.given.consequence_confidence)
    if mode.highlighted and mode.position == "below":
        return "Consider with care: remote, but over 1,000 lives"
    if mode.position != "below":
        return "Investigate, then reduce" if doubtful else "Reduce or better define"
    return (
        "Confirm the estimate" if doubtful or (mode.loss and not mode.loss.complete) else "Keep under review"
    )


def categories(risk: Risk) -> Figures:
    columns = [
        NUMBER,
        MODE,
        Column("Likelihood", 38),
        Column("Consequence level", 26),
        Column("Against the guidelines"),
        Column("Next step", 26),
    ]
    rows = [
        (
            number,
            mode.given.name,
            _span(mode.likelihood, LIKELIHOODS, mode.given.likelihood_confidence),
            _span(mode.level, LEVELS, mode.given.consequence_confidence),
            POSITIONS[mode.position],
            _next_step(mode),
        )
        for number, mode in enumerate(risk.totals.modes, 1)
    ]
    return Figures("Categories of incremental risk", columns, rows)


def non_breach(risk: Risk) -> Figures:
    rows = []
    for number, flood in enumerate(risk.file.non_breach, 1):
        likelihood, level = non_breach_cells(flood)
        spans = (
            _span(likelihood, LIKELIHOODS, flood.likelihood_confidence),
            _span(level, LEVELS, flood.consequence_confidence),
        )
        rows.append((number, flood.name, *spans))
    columns = [
        NUMBER,
        Column("Flood", 46),
        Column("Likelihood of flood", 38),
        Column("Consequence level", 26),
    ]
    return Figures("Categories of non-breach risk", columns, rows)


def option_effects(risk: Risk) -> Figures:
    columns = [
        Column("Rank", 6, WHOLE),
        Column("Option", 46),
        *(Column(title, 14, MONEY) for title in ("Cost", "Added cost a year", "Damage avoided a year")),
        *(Column(title, 14, CHANCE) for title in ("Lives saved a year", "Failure probability after")),
        Column("Limits after"),
    ]
    rows = [
        (
            n,
            o.name,
            o.cost,
            o.annual_cost or None,
            o.damage_avoided or None,
            o.lives_saved,
            o.after.failure_probability,
            VERDICTS[o.verdict],
        )
        for n, o in enumerate(risk.options, 1)
    ]
    return Figures("What each option costs and achieves", columns, rows)


def option_worth(risk: Risk) -> Figures:
    columns = [
        Column("Rank", 6, WHOLE),
        Column("Option", 46),
        *(Column(title, 14, MONEY) for title in ("Cost per life", "Cost per life, adjusted")),
        *(Column(title, 14, LIVES) for title in ("Proportion factor", "Proportion factor, adjusted")),
        Column("Justification near the limit"),
        Column("Justification near acceptable"),
    ]
    rows = [
        (
            *(number, one.name, one.cost_per_life, one.adjusted_cost_per_life),
            *(one.proportion_factor, one.adjusted_proportion_factor),
            *(map(words, one.justification) if one.justification else (None, None)),
        )
        for number, one in enumerate(risk.options, 1)
    ]
    return Figures("Cost to save a statistical life, the cheapest first", columns, rows)


def condition(risk: Risk) -> Figures:
    rows: list[tuple[Any, ...]] = []
    for part in dict.fromkeys(score.part for score in risk.scores):
        scores = [score for score in risk.scores if score.part == part]
        rows += [(words(part), words(s.feature), s.score, s.most, words(s.source)) for s in scores]
        note = "At least" if any(s.score is None for s in scores) else "Sum"
        rows.append(
            (words(part), "Total", sum(s.score or 0 for s in scores), sum(s.most for s in scores), note)
        )
    columns = [
        Column("Part"),
        Column("Feature", 28),
        Column("Score", 9, LIVES),
        Column("Out of", 9, WHOLE),
        Column("Source"),
    ]
    return Figures("Condition scores: higher is worse", columns, rows)


def brief(risk: Risk) -> list[Figures]:
    """What fits on a console."""
    found = [
        modes(risk).only(0, 1, 4, 6) if risk.totals.loads else categories(risk).only(0, 1, 2, 3, 4),
        limits(risk),
        option_worth(risk).only(0, 1, 3, 5),
    ]
    return [table for table in found if table.rows]
