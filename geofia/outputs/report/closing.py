"""The appendices: the certification, the quality statement, and the record of notes and input files."""

import posixpath
from collections.abc import Iterator

from geofia.assessment.result import Assessment
from geofia.outputs import words
from geofia.outputs.report.impact import other_scenarios
from geofia.outputs.report.opening import GUIDELINE
from geofia.outputs.report.sections import capped, heading, prompt
from geofia.rendering.document import Block, Bullets, Form, Heading, Paragraph, Table

MOST_FILES = 100
MOST_ACCOUNTS = 40
_LINE = "_" * 24
# Every point that Appendix 3 requires.
_CERTIFIED = Bullets(
    [
        f"This failure impact assessment was prepared in accordance with the {GUIDELINE}. It is not based on "
        "information that I know to be false or misleading.",
        "I am not the owner or the operator of the dam being assessed. I am not an employee of the owner, or an "
        "employee of the operator.",
        "I am satisfied that the inspection of the site accounted for sufficient points of impact to justify the "
        "failure impact rating, and that they cover the failure impact zone as a minimum.",
        "The assessment was made from the information and analyses that it includes, and these are appropriate and "
        "sufficiently accurate.",
        "For its purpose, the assessment is a reasonable estimate of the population at risk. The estimate is "
        "consistent with:",
        Bullets(
            ["the detail and accuracy of the modelling used; and", "the extent of the failure impact zone."]
        ),
    ],
    start=1,
)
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


def certification(assessment: Assessment) -> Iterator[Block]:
    about = assessment.detail.study.report
    yield heading("Certification")
    yield Paragraph(
        "This statement follows the guideline's Appendix 3. It has no standing until a registered professional "
        "engineer of Queensland (RPEQ) has signed it. GeoFIA does not certify or sign.",
        "note",
    )
    yield Paragraph(
        f"This failure impact assessment of {assessment.name} was prepared by {about.prepared_by or _LINE} and is "
        f"certified by {about.certified_by or _LINE}. As at the date below, I state that:"
    )
    yield _CERTIFIED
    known = {"Name": about.certified_by, "On behalf of": about.prepared_by}
    labels = (
        *("Signature", "Date", "Name", "RPEQ registration number"),
        *("On behalf of", "Postal address", "Contact numbers", "Email address"),
    )
    yield Form([(label, known.get(label, "")) for label in labels])
    yield heading("Quality statement")
    yield Paragraph("For the engineer to confirm, after the guideline's Appendix 1:")
    yield Table("", ["Statement", "Confirmed"], [[item, "☐"] for item in _QUALITY])
    yield prompt("Quality statement")


def record(assessment: Assessment) -> Iterator[Block]:
    yield heading("Notes and input files")
    if notes := [[each.title, each.message] for each in assessment.warnings if not each.matters]:
        yield Table("Notes for the record, which cannot change the rating", ["Note", "What was found"], notes)
    yield from other_scenarios(assessment, long=True)
    yield from _account(assessment)
    yield from _checksums(assessment)


def _account(assessment: Assessment) -> Iterator[Block]:
    account = sorted(assessment.detail.account, key=lambda each: each.used == each.read)
    if not account:
        return
    rows = [
        [
            each.file,
            words.capital(f"{each.noun}s"),
            f"{each.read:,}",
            f"{each.used:,}",
            "; ".join(f"{count:,} {reason}" for reason, count in each.set_aside if count) or words.NO_VALUE,
        ]
        for each in account[:MOST_ACCOUNTS]
    ]
    yield Heading("Account of the inputs", 3)
    caption = capped(
        "What was read, used and set aside", len(account), MOST_ACCOUNTS, "summary.json has them all"
    )
    yield Table(caption, ["File", "What", "Read", "Used", "Set aside"], rows)


def _checksums(assessment: Assessment) -> Iterator[Block]:
    files = assessment.detail.inputs
    rows, folder = [], None
    for file in files[:MOST_FILES]:
        parent, name = posixpath.split(file.path)
        # A folder is named once, where it changes.
        rows.append(
            [
                name if parent == folder else f"{parent or '.'}/{name}".removeprefix("./" * (not folder)),
                file.sha256,
            ]
        )
        folder = parent
    yield Heading("Checksums", 3)
    yield Paragraph(
        "A file's SHA-256 checksum changes if the file does, so a reviewer can prove that they hold the same data. "
        "Paths are from the study file's folder; a file with no folder lies in that of the one above it.",
        "note",
    )
    yield Table(
        capped("Files read", len(files), MOST_FILES, "summary.json has them all"), ["File", "SHA-256"], rows
    )
