"""The sections of a report, in the order of Appendix 2, and what only the engineer can say in each."""

from typing import NamedTuple


class Section(NamedTuple):
    level: int
    prompt: str = ""  # Without one, the engineer may add to the section but need not.
    also: tuple[str, ...] = ()  # Other headings that mean it.
    appendix: bool = False


OTHER = "Supporting information"  # It takes whatever belongs nowhere else.
SECTIONS = {
    "Executive summary": Section(
        1, "the dam's location and owner, its main features, and an overview of the analyses.", ("Summary",)
    ),
    "Introduction": Section(
        1, "why the assessment was made, its scope, its legislative context, and the quality assurance used."
    ),
    "Characteristics": Section(
        1,
        "the dam's number, latitude and longitude, lot and plan, owner and contact, status, date of construction and "
        "earlier assessments; the independent engineer's name and RPEQ number.",
        ("Dam characteristics",),
    ),
    "Geography": Section(
        2,
        "the catchment's area, terrain and land use; the watercourses; the middle thread distance (AMTD).",
        ("Catchment",),
    ),
    "Dam description": Section(
        2,
        "the dam's type, purpose, height, length, capacity and surface area; its spillway and other works; the "
        "spillway rating and storage curves.",
        ("The dam",),
    ),
    "Is an assessment required?": Section(2),
    "Data": Section(1, "the source, date, accuracy and fitness of each data set."),
    "Literature review": Section(2, "the documents, research and observations that were reviewed."),
    "Site inspection": Section(
        2,
        "the date of the site inspection, the RPEQ who attended, and a map of what was inspected.",
        ("Site visit",),
    ),
    "Dam failure scenarios": Section(
        1,
        "the failure modes on a sunny day and in flood; the breach method, its size and timing, and the reasons "
        "for them; the failure hydrographs and their sensitivity.",
        ("Failure scenarios", "Scenarios"),
    ),
    "Failure cases": Section(
        2,
        "for each case that was not modelled, why it does not apply to this dam or cannot give a higher PAR.",
    ),
    "Dams in series": Section(2, also=("Cascade failure",)),
    "Simplified breach and flow analysis": Section(2),
    "Flooding assessment": Section(1),
    "Hydrology and hydraulics": Section(
        2,
        "the hydrologic and hydraulic techniques and why they suit; the model, its parameters and boundaries; its "
        "validation, accuracy and sensitivity.",
    ),
    "Failure impact zone": Section(
        2, "why the model reaches far enough downstream to take in everyone at risk."
    ),
    "How PAR was assessed": Section(2, also=("Assessment of PAR", "Method", "Methodology")),
    "Who is there": Section(2, also=("Inventory",)),
    "Population at risk": Section(2),
    "Places at risk": Section(2),
    "Roads at risk": Section(2),
    "Hydrographs": Section(2),
    "Exclusions": Section(2, "confirmation that each exclusion meets section 2.4.5.4 of the guideline."),
    "Overrides": Section(2, "the evidence for each override that has no reason beside it."),
    "Decisions on review": Section(2),
    "How sure is the rating?": Section(1),
    "Assumptions and warnings": Section(
        2, "how each warning was dealt with, and why each assumption is sound.", ("Warnings", "Assumptions")
    ),
    "The critical flood": Section(2),
    "What to check": Section(2, also=("Review list",)),
    "Sensitivity": Section(2),
    "Places close to a threshold": Section(2),
    "The chance of each rating": Section(2),
    "Which plinths to survey first": Section(2),
    "For emergency plans": Section(1, also=("Emergency planning",)),
    "Other measures": Section(2),
    "Conclusions and recommendations": Section(
        1,
        "the recommended failure impact rating, and the reasons for any departure from the guideline.",
        ("Conclusions", "Conclusion", "Recommendations"),
    ),
    "Certification": Section(1, also=("RPEQ certification", "RPEQ statement"), appendix=True),
    "Quality statement": Section(
        1, "the record of quality assurance.", ("Quality assurance",), appendix=True
    ),
    "Flood maps": Section(1, appendix=True),
    OTHER: Section(
        1,
        "the supporting hydrology and hydraulics: inflows, maps of the model, its structures, and its validation.",
        ("Other", "Appendices"),
        appendix=True,
    ),
    "Notes and input files": Section(1, also=("Input files",), appendix=True),
}
