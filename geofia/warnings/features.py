"""Warnings about layers and tables."""

from geofia.warnings.kind import Kind, Weight

KINDS: dict[str, Kind] = {
    "geometry_repaired": Kind(
        Weight.NOTE,
        "Geometry repaired",
        "An invalid shape, such as a self-crossing outline, was made valid with none of its area lost.",
    ),
    "empty_geometry": Kind(
        Weight.RATING,
        "Features with no geometry",
        "A road or an area has no shape, so nothing was assessed there. Draw it, or delete the row.",
    ),
    "position_unknown": Kind(
        Weight.NOTE,
        "A position of 0, 0",
        "It was read as no position. A place without one leaves the range open.",
    ),
    "footprint_is_line": Kind(
        Weight.NOTE,
        "Footprints that are lines",
        "An outline does not close, so the water was sampled along it.",
    ),
    "labels_left_out": Kind(
        Weight.NOTE,
        "Labels left out",
        "A drawing's text and dimensions are not places.",
    ),
    "outline_too_large": Kind(
        Weight.RATING,
        "An outline too large for a building",
        "It is over 1 km across. Look for a stray vertex. One over 50 km stops the run.",
    ),
    "several_parts": Kind(
        Weight.OPEN,
        "Several buildings as one place",
        "A feature has separate parts. With no numbers it counts as one building, which leaves the range open. "
        "Split it.",
    ),
    "duplicate_id": Kind(
        Weight.RATING,
        "Repeated ids",
        "Each place is assessed under an id of its own. A building that is drawn twice counts twice.",
    ),
    "download_cut_short": Kind(
        Weight.OPEN,
        "A download that was cut short",
        "The file says that its server had more features than it gave. Download it again, in parts.",
    ),
    "encoding_assumed": Kind(
        Weight.NOTE,
        "Text encoding assumed",
        "The file does not state one, and is not UTF-8. Names may look garbled.",
    ),
    "row_skipped": Kind(
        Weight.NOTE,
        "Rows of headings, units or totals",
        "They are not data, and were left out. Units were applied.",
    ),
    "cells_hidden": Kind(
        Weight.RATING,
        "Hidden cells were used",
        "A row or column is hidden or struck through. Delete it if it no longer holds.",
    ),
    "sheet_unused": Kind(
        Weight.OPEN,
        "A sheet was not read",
        "Another sheet of the workbook looks like data too. Put all the rows on one sheet, or name it as layer.",
    ),
    "column_unused": Kind(
        Weight.RATING,
        "A column was not used",
        'Its name suggests one of ours. Map it under columns, or give "" there to say that there is none. One '
        "that may hold people leaves the range open.",
    ),
    "read_as_blank": Kind(
        Weight.RATING,
        "Values read as blank",
        "Text such as n/a among numbers, or a 0 in a format that cannot store a blank.",
    ),
    "zero_value": Kind(
        Weight.RATING,
        "Zeros used as given",
        "A population, level, count or time is 0. If that means unknown, leave it blank.",
    ),
    "exclude_unclear": Kind(
        Weight.RATING,
        "No reason to exclude",
        "The exclude cell holds a spreadsheet's error, a number or a query, so the place stays in the PAR.",
    ),
    "exclusion_reason_missing": Kind(
        Weight.RATING,
        "Excluded with no reason",
        "A bare yes excludes a place, but the guideline asks for a justification.",
    ),
    "survey_unmatched": Kind(
        Weight.OPEN,
        "Survey rows that match no place",
        "Their people may be missing. Correct their ids, or delete them.",
    ),
    "survey_by_position": Kind(
        Weight.RATING,
        "Survey joined by position",
        "The places have no ids, so the join is right only while the file keeps its order.",
    ),
    "rows_repeated": Kind(
        Weight.RATING,
        "Repeated rows counted once",
        "The survey gives a place the same numbers more than once. If the rows are separate dwellings, give their"
        " total.",
    ),
    "counts_unmatched": Kind(
        Weight.RATING,
        "Counts that match no road",
        "It matters while a flooded road got no row of the counts. If no row was used, the range is open.",
    ),
    "counts_by_position": Kind(
        Weight.RATING,
        "A count between two roads",
        "It has no matching name, and went to the nearer road. Give it its road's name.",
    ),
    "counts_several": Kind(
        Weight.RATING,
        "Several counts for a road",
        "The highest was taken, from each site's latest year.",
    ),
    "counts_one_way": Kind(
        Weight.RATING,
        "A count for one direction",
        "It was taken as all the traffic. Unless the road is one-way, add the other direction.",
    ),
    "deck_whole_road": Kind(
        Weight.RATING,
        "A deck level for a whole road",
        "A level in the counts applies to every feature of the road, and would hide a low crossing.",
    ),
    "crs_assumed": Kind(
        Weight.NOTE,
        "Datum assumed",
        "A table's longitude and latitude were taken as WGS 84. A .prj file beside it names another.",
    ),
    "exclusion_not_area": Kind(
        Weight.RATING,
        "Exclusions that are not areas",
        "Points and lines in the exclusions' layer exclude nobody.",
    ),
    "all_excluded": Kind(
        Weight.RATING,
        "Every place is excluded",
        "The exclusions may be a whole cadastre, given with no dam.",
    ),
}
