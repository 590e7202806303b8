"""The conclusions, and what the guideline's Appendix 2 puts after them."""

from collections import Counter
from collections.abc import Iterator

from geofia.assessment.result import Assessment
from geofia.guideline.flags import FLAG_MEANINGS
from geofia.outputs import words
from geofia.outputs.report.opening import rating_statement, result_statement
from geofia.rendering.document import Blank, Block, Heading, Paragraph, Table

_QUALITY = (
    "The report covers the checklist in Appendix 2.",
    "The relevant literature has been reviewed.",
    "The data suit the assessment.",
    "Quality assurance checks were made, and the evidence is attached.",
    "Doubtful points have been settled with the regulator.",
    "The report holds enough for the chief executive to decide.",
    "The RPEQ's certification is attached.",
    "An RPEQ, or their representative, inspected the site.",
)


def conclusions(assessment: Assessment) -> Iterator[Block]:
    yield Heading("Conclusions and recommendations")
    yield Paragraph(f"{result_statement(assessment)} {rating_statement(assessment)}")
    flood = assessment.detail.critical_flood
    if flood and not flood.modelled:
        yield Paragraph(flood.advice)
    yield Blank(
        "the recommended failure impact rating, and the reasons for any departure from the guideline."
    )


def assumptions(assessment: Assessment) -> Iterator[Block]:
    yield Heading("Assumptions and warnings")
    if assessment.warnings:
        rows = [[warning.code, warning.message] for warning in assessment.warnings]
        yield Table("Warnings", ["Code", "Warning"], rows)
    else:
        yield Paragraph("The assessment gave no warnings.")
    counts = _flag_counts(assessment)
    if counts:
        rows = [
            [flag, f"{counts[flag]:,}", meaning] for flag, meaning in FLAG_MEANINGS.items() if flag in counts
        ]
        yield Table(
            "What was assumed at places and on roads, in any scenario", ["Flag", "How many", "Meaning"], rows
        )
    if assessment.warnings or counts:
        yield Blank("how each warning was dealt with, and why each assumption is sound.")


def _flag_counts(assessment: Assessment) -> Counter[str]:
    found: dict[str, set[tuple[str, str]]] = {}
    for frame, key in (
        (assessment.places, "id"),
        (assessment.place_results, "id"),
        (assessment.road_results, "name"),
    ):
        for flags, names in frame.groupby("flags")[key]:
            for flag in words.flag_list(flags):
                found.setdefault(flag, set()).update((key, name) for name in names.unique().tolist())
    return Counter({flag: len(names) for flag, names in found.items()})


def certification() -> Iterator[Block]:
    yield Heading("Quality statement and certification")
    yield Paragraph("For the engineer to confirm, after the guideline's Appendix 1:")
    yield Table("", ["Statement", "Confirmed"], [[item, "☐"] for item in _QUALITY])
    yield Blank(
        "the certification, in the words of the guideline's Appendix 3, with your signature, name, RPEQ number, firm, "
        "contact details and the date. GeoFIA does not certify or sign."
    )
    yield Blank("the record of quality assurance, and the supporting hydrology and hydraulics.")


def inputs(assessment: Assessment) -> Iterator[Block]:
    yield Heading("Input files")
    yield Paragraph(
        "Each file's SHA-256 checksum changes if the file does, so a reviewer can prove that they hold the same data."
    )
    files = [[file.path, file.sha256] for file in assessment.detail.inputs]
    yield Table("Files read, from the study file's folder", ["File", "SHA-256"], files)
