"""The risk report."""

from collections.abc import Iterator

from geofia.rendering.document import Block, Bullets, Document, Heading, KeyFigures, Paragraph, Picture
from geofia.risk.findings import Risk, non_breach_cells
from geofia.risk.limits import BROADLY_ACCEPTABLE_INDIVIDUAL_RISK
from geofia.risk.writers import charts, tables
from geofia.risk.writers.layer import life_loss_map
from geofia.risk.writers.tables import figure


def _sources(risk: Risk) -> list[str]:
    """Those that this analysis uses."""
    modes = [mode.given for mode in risk.totals.modes]
    used = {
        "A thesis on the quantitative risk assessment of ancient earth dams in Sri Lanka, for combining modes and for "
        "the sources that it sets out.": True,
        "ANCOLD (2003), Guidelines on Risk Assessment, from the thesis: individual and societal risk.": True,
        "Graham (1999), A Procedure for Estimating Loss of Life Caused by Dam Failure, from the thesis: fatality "
        "rates and warning times.": any(mode.scenario for mode in modes),
        "Barneich and others (1996), from the thesis: probabilities in words.": any(
            mode.events or mode.piping for mode in modes
        ),
        "Foster and Fell (2001), from the thesis: internal erosion and filters.": any(
            mode.piping for mode in modes
        ),
        "New South Wales Dams Safety Committee, from the thesis: negligible risk, at a hundredth of the limit.": any(
            limit.fn_line for limit in risk.limits
        ),
        "US Bureau of Reclamation and US Army Corps of Engineers, chapter I-4, Semi-Quantitative Risk Analysis: "
        "the categories and the matrix.": True,
        "Wallis and Brown, Erratum to the Guide to Risk Assessment for Reservoir Safety Management (2013): screening, "
        "condition scores and costs.": bool(
            risk.scores or risk.options or any(mode.chute or mode.slope_screening for mode in modes)
        ),
        "Preziosi and Micic (2012), Embankment dam probabilistic assessment for climate scenarios, and Bishop (1955): "
        "the chance of a slide.": any(mode.slope for mode in modes),
    }
    return [source for source, uses in used.items() if uses]


def report(risk: Risk) -> Document:
    blocks: list[Block] = [
        *_result(risk),
        *_likelihood(risk),
        *_life_loss(risk),
        *_evaluation(risk),
        *_options(risk),
    ]
    if risk.scores:
        note = "The UK guide's scores. They are a guide to judgement, and change no probability."
        blocks += [Heading("Condition"), Paragraph(note), tables.condition(risk).worded()]
    return Document(
        risk.file.settings.name, "Risk analysis", [*blocks, Heading("Sources"), Bullets(_sources(risk))]
    )


def _result(risk: Risk) -> Iterator[Block]:
    totals = risk.totals
    yield Heading("Result")
    yield KeyFigures(tables.key_figures(risk))
    if totals.life_loss:
        worst = max(totals.modes, key=lambda mode: mode.annual_life_loss or 0)
        share = (worst.annual_life_loss or 0) / totals.life_loss
        text = f"The largest share of the annual life loss, {share:.0%}, comes from: {worst.given.name}."
        if totals.life_loss_range:
            low, high = map(figure, totals.life_loss_range)
            text += f" With Graham's low and high fatality rates, the annual life loss is {low} and {high}."
        if totals.most_at_risk:
            text += f" The people most at risk are at place {totals.most_at_risk}."
        yield Paragraph(text)
    if risk.checks:
        yield tables.limits(risk).worded()
        yield Paragraph(
            "A risk within its limit is tolerable only if it is also as low as "
            "reasonably practicable (ALARP). "
            "ANCOLD takes an individual risk below "
            f"{figure(BROADLY_ACCEPTABLE_INDIVIDUAL_RISK)} as broadly acceptable.",
            "note",
        )
    yield from (Paragraph(text, "warning") for text in risk.untested)
    if remote := [mode.given.name for mode in totals.modes if mode.highlighted]:
        text = f"Remote, but with over 1,000 lives at stake, and so to be considered with care: {'; '.join(remote)}."
        yield Paragraph(text, "warning")
    if risk.warnings:
        yield Heading("Assumptions and warnings", 2)
        yield from (Paragraph(warning.message, "warning") for warning in risk.warnings)


def _likelihood(risk: Risk) -> Iterator[Block]:
    if not risk.totals.loads:
        return
    yield Heading("Likelihood")
    yield Paragraph(
        "Modes under one load combine by the upper bound, "
        "as independent events; the lower bound is the likeliest "
        "mode alone. A dam fails only once, so each mode is adjusted down until they sum to the upper bound. "
        "Loads add. By the lower bounds, "
        f"the annual failure probability is {figure(risk.totals.failure_probability_lower)}."
    )
    yield tables.loads(risk).worded()
    yield tables.modes(risk).worded()
    paths = [
        f"Mode {number}, {mode.given.name}: "
        + " × ".join(f"{name} {figure(step)}" for name, step in mode.tree.steps)
        + f" = {figure(mode.tree.chance)}"
        for number, mode in enumerate(risk.totals.modes, 1)
        if mode.tree.steps and mode.given.probability is None
    ]
    if paths:
        yield Heading("Paths to a breach", 2)
        yield Bullets(paths)


def _life_loss(risk: Risk) -> Iterator[Block]:
    table = tables.life_loss(risk)
    if not table.rows:
        return
    yield Heading("Life loss")
    mapped = [
        (m.loss.best, m.given.name, m.loss.places, m.loss.zone)
        for m in risk.totals.modes
        if m.loss and m.loss.places is not None
    ]
    if mapped:
        yield Paragraph(
            "From a scenario, each place and road takes Graham's fatality rate for its depth, "
            "DV and warning time. "
            "Life loss is that with failure less that without, as a mean over day "
            f"({risk.file.settings.day_fraction:.0%} of the time) and night."
        )
    yield table.worded()
    if mapped:
        _, name, places, zone = max(mapped, key=lambda one: one[0])
        if len(places):
            yield Picture(
                f"Where lives would be lost: {name}. life_loss.gpkg holds each mode",
                life_loss_map(places, zone),
            )


def _evaluation(risk: Risk) -> Iterator[Block]:
    yield Heading("Evaluation")
    if risk.totals.life_loss:
        caption = (
            "The f-N chart, by mode number. "
            "A bar runs from low to high life loss; a triangle lies off the chart"
        )
        yield Picture(caption, charts.mode_chart(risk))
        yield Picture(
            "The F-N chart. Against an F-N line, a fraction of a life counts as that chance of one",
            charts.fn_chart(risk),
        )
        yield tables.fn_points(risk).worded()
    cells = [(mode.likelihood, mode.level) for mode in risk.totals.modes]
    caption = (
        "The incremental risk matrix, by mode number. The dashed line marks the USBR guidelines, and the box the "
        "remote modes that they single out"
    )
    yield Picture(caption, charts.matrix(cells, incremental=True))
    yield tables.categories(risk).worded()
    if floods := risk.file.non_breach:
        yield Heading("Non-breach risk", 2)
        yield Paragraph("The risk from floods that the dam passes as designed. No limit applies to it.")
        cells = [non_breach_cells(flood) for flood in floods]
        yield Picture("The non-breach risk matrix, by flood number", charts.matrix(cells, incremental=False))
        yield tables.non_breach(risk).worded()


def _options(risk: Risk) -> Iterator[Block]:
    if not (risk.options and (alarp := risk.file.alarp)):
        return
    yield Heading("Upgrade options")
    text = f"Money is in {alarp.currency}. " if alarp.currency else ""
    text += (
        f"Each option is compared with the dam as it is. Its cost is spread by a present value factor of "
        f"{alarp.present_value_factor:g}; the adjusted figures deduct the damage avoided."
    )
    if alarp.value_of_life:
        text += (
            " The proportion factor is the cost per life over a value of "
            f"{alarp.value_of_life:,.0f} for a life."
        )
    if any(option.justification for option in risk.options):
        text += " The justifications are ANCOLD's, whose bands are in dollars of 2003."
    yield Paragraph(text + " Whether a cost is grossly disproportionate is the owner's judgement.")
    if not risk.totals.complete:
        yield Paragraph(
            "Life loss is a lower bound, so an option may save more lives than is shown.", "warning"
        )
    yield tables.option_effects(risk).worded()
    yield tables.option_worth(risk).worded()
