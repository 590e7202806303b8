"""A slope study's report."""

from collections.abc import Iterator, Sequence

from geofia import __version__
from geofia.rendering.document import Block, Bullets, Document, Heading, KeyFigures, Paragraph, Picture, Table
from geofia.slope import figures
from geofia.slope.analysis import HIGHEST_TOLD, Case, governing
from geofia.slope.block import forces
from geofia.slope.infiltration import relative_conductivity
from geofia.slope.model import SlopeStudy, percent
from geofia.slope.variables import front_suction
from geofia.warnings import StudyWarning

UNITS = {
    **dict.fromkeys(("height", "crest_width", "foundation_depth", "water_depth"), "m"),
    **dict.fromkeys(("upstream_slope", "downstream_slope"), "H to 1 V"),
    "cohesion": "kPa",
    "friction_angle": "degrees",
    "conductivity": "m/s",
}
METHOD = (
    "The dam is homogeneous and has no drain. Its foundation is the same soil, on a firm layer.",
    "Each face is a block that slides on the weakest level plane in the foundation, between Rankine's active "
    "and passive wedges. The factor of safety divides cohesion and the tangent of the friction angle.",
    "Rain falls steadily and soaks in by Green and Ampt's equation. None drains or evaporates, and it raises "
    "the phreatic line at once by the depth that it has wetted. Suction adds no strength.",
    "The index is by the first-order reliability method (FORM), checked by Monte Carlo importance sampling. "
    "Slip circles, by Bishop's (1955) simplified method, have an index by FORM too, and the lower one governs.",
    "Drawdown, earthquake, piping, overtopping, water in cracks and error in the model itself are left out.",
    "The approach follows Preziosi and Micic (2012), Proceedings of the ICE: Geotechnical Engineering 165(3).",
)


def worded(value: float | None, form: str = ".2f") -> str:
    return "not found" if value is None else format(value, form)


def index_worded(beta: float | None) -> str:
    return f"over {HIGHEST_TOLD}" if (beta or 0) > HIGHEST_TOLD else worded(beta)


def chance_worded(case: Case) -> str:
    return "beyond the model" if case.beyond_model else worded(case.probability_governing, ".1e")


def time_worded(hours: float) -> str:
    return f"{hours:.3g} h" if hours < 48 else f"{hours / 24:.3g} days"


def limit_worded(case: Case) -> str:
    """When the index falls to the limit."""
    if case.hours_to_limit is None:
        return "not found" if case.beta is None else "not reached"
    return time_worded(case.hours_to_limit) if case.hours_to_limit else "before rain"


def slope_report(study: SlopeStudy, cases: Sequence[Case], warnings: Sequence[StudyWarning]) -> Document:
    worst = governing(cases)
    reached = [case for case in cases if case.hours_to_limit is not None]
    first = min(reached, key=lambda case: case.hours_to_limit or 0, default=worst)
    blocks: list[Block] = [
        KeyFigures(
            [
                ("Lowest index", index_worded(worst.beta_governing)),
                ("Probability of sliding", chance_worded(worst)),
                ("Factor of safety", worded(worst.factor_of_safety)),
                (f"Block's index first falls to {study.settings.limit_beta:g}", limit_worded(first)),
            ]
        ),
        Paragraph(
            f"The governing case is '{worst.name}'. Each probability is that of sliding if the case's rain "
            "falls on fill of that saturation. It is not a probability a year, and a slide need not breach the "
            "dam. Below one in a million it is beyond what the model can tell: other causes then govern."
        ),
        *(Paragraph(warning.message, "warning") for warning in warnings),
        *_governing(study, worst),
    ]
    for saturation in study.fill.saturation:
        blocks += _at_saturation(study, [case for case in cases if case.saturation == saturation])
    blocks += [*_inputs(study), Heading("Method"), Bullets(METHOD)]
    return Document(study.name, f"Slope reliability under rain. GeoFIA {__version__}", blocks)


def _governing(study: SlopeStudy, case: Case) -> Iterator[Block]:
    yield Heading("The governing case")
    yield Picture(f"The section at the mean values: {case.name}.", figures.section(case))
    block = forces(case.dam, case.face)
    rows = {
        "Active earth thrust": -block.active,
        "Water behind the block": -block.water_behind,
        "Passive earth resistance": block.passive,
        "Water in front of the block": block.water_in_front,
        f"Shear on the base, under an effective weight of {block.effective_weight:.1f} kN/m": block.base_shear,
        "Margin against sliding": block.margin,
    }
    yield Table(
        f"Forces on the {case.face} block at the mean values, sliding {block.depth:.2f} m below the dam's "
        "base. Resistance is positive.",
        ["Force", "kN/m"],
        [[name, f"{force:z.1f}"] for name, force in rows.items()],
    )
    if case.sensitivity:
        yield Picture(
            "What the block's probability hangs on. The longest bars are the values most worth measuring.",
            figures.sensitivities(case.sensitivity),
        )


def _at_saturation(study: SlopeStudy, cases: Sequence[Case]) -> Iterator[Block]:
    saturation = cases[0].saturation
    yield Heading(f"Fill {percent(saturation)} saturated before the rain")
    for face in ("downstream", "upstream"):
        yield Table(
            f"The {face} face, at the end of each rain. The front's depth is square to the face, as if no "
            "phreatic line stopped it. F is the factor of safety at the mean values.",
            [
                *(
                    "Rain",
                    "Front (m)",
                    "F, block",
                    "F, circle",
                    "Index, block",
                    "Monte Carlo",
                    "Index, circle",
                ),
                "Probability",
                f"Block falls to {study.settings.limit_beta:g}",
            ],
            [
                [
                    case.rain_name,
                    worded(case.front_depth),
                    worded(case.factor_of_safety),
                    worded(case.factor_of_safety_circle),
                    index_worded(case.beta),
                    index_worded(case.beta_monte_carlo),
                    index_worded(case.beta_circle),
                    chance_worded(case),
                    limit_worded(case),
                ]
                for case in cases
                if case.face == face
            ],
        )
    if partly := [case for case in cases if case.rain and not _soaked_through(case)]:
        deepest = max(partly, key=lambda case: case.dam.wetted_crest)
        yield Picture(
            f"The deepest wetting front that stops above the phreatic line: {deepest.rain_name}.",
            figures.section(deepest),
        )
    if rained := [case for case in cases if case.rain and case.history]:
        yield Picture(
            "The block's index through each rain. A dot marks the rain's end.",
            figures.index_against_time(rained, study.settings.limit_beta),
        )


def _soaked_through(case: Case) -> bool:
    dam = case.dam
    shoulder = dam.from_toe("downstream", dam.downstream_slope * dam.height)
    return bool(dam.wetted_crest >= dam.height - dam.phreatic(shoulder))


def _inputs(study: SlopeStudy) -> Iterator[Block]:
    yield Heading("Inputs")
    yield Table(
        "Values that may be uncertain. Normal ones are truncated at 0.",
        ["Key", "Unit", "Distribution", "Mean", "Standard deviation"],
        [
            [
                name,
                UNITS.get(name, ""),
                one.distribution if one.sd else "fixed",
                f"{one.mean:g}",
                f"{one.sd:g}",
            ]
            for name, one in study.variables.items()
        ],
    )
    fill, soil = study.fill, study.infiltration
    facts = [
        f"Correlation of {' and '.join(pair.between)}: {pair.coefficient:g}." for pair in study.correlations
    ]
    facts.append(f"Dry unit weight {fill.dry_unit_weight:g} kN/m³, and void ratio {fill.void_ratio:g}.")
    if soil:
        facts.append(
            f"van Genuchten's alpha {soil.alpha_per_cm:g} per cm and n {soil.n:g}, with a residual water "
            f"content of {soil.residual_water_content:g}."
        )
        for saturation in fill.saturation:
            share = relative_conductivity(study.effective_saturation(saturation), soil.n)
            facts.append(
                f"At {percent(saturation)} saturation the suction head is "
                f"{front_suction(study, saturation):.3g} m, and the conductivity "
                f"{share * soil.conductivity.mean:.2g} m/s."
            )
    facts.append(f"Monte Carlo: {study.settings.samples:,} draws a case, with seed {study.settings.seed}.")
    yield Bullets(facts)
    if study.rains:
        yield Table(
            "The rains.",
            ["Rain", "Duration", "Depth (mm)", "Uplift (%)", "With uplift (mm)"],
            [
                [
                    rain.name,
                    time_worded(rain.total_hours),
                    f"{rain.depth_mm:.2f}",
                    f"{rain.uplift_percent:.2f}",
                    f"{rain.total_mm:.2f}",
                ]
                for rain in study.rains
            ],
        )
