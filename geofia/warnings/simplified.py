"""Warnings about the simplified method and breach sizes."""

from geofia.warnings.kind import Kind, Weight

KINDS = {
    "simplified_method": Kind(
        Weight.NOTE, "Simplified method", "What normal depths and Appendix 5's flow leave out (Table 16)."
    ),
    "breach_high_dam": Kind(
        Weight.RATING,
        "High dam",
        "The breach formula needs care on an embankment over 12 m high. Compare its flow with those of geofia "
        "breach.",
    ),
    "breach_material": Kind(
        Weight.RATING,
        "Not an earthfill dam",
        "The breach formula is for cohesive earthfill, so the flow may be too low. For a concrete dam this leaves "
        "the range open.",
    ),
    "breach_in_metres": Kind(
        Weight.RATING,
        "Breach read in metres",
        "The study's units are feet, but the dam's and the breach's sizes are always metres.",
    ),
    "worst_case_not_tried": Kind(
        Weight.RATING, "Worst flood not sought", "No scenario has worst_case = true."
    ),
    "worst_case_limited": Kind(
        Weight.RATING,
        "Worst flood sought only in part",
        "The sections cannot hold the larger floods. Below a given pmf_flow, this leaves the range open.",
    ),
    "pmf_not_given": Kind(
        Weight.RATING,
        "No PMF flow",
        "The worst case may be a flood above the probable maximum. Give pmf_flow.",
    ),
    "flood_without_flow": Kind(
        Weight.RATING,
        "Flood with no flow",
        "A breach scenario has an aep but no flow, so it is assessed as a sunny day.",
    ),
    "sections_stop_short": Kind(
        Weight.RATING,
        "Sections stop short",
        "They end before the distance that Table 5 suggests: 5 km up to 200 ML, 20 km at 2,000 ML and 60 km from "
        "20,000 ML, log-log between. Add sections, or show that nobody is at risk further on.",
    ),
    "sections_far_apart": Kind(
        Weight.RATING,
        "Sections far apart",
        "They are further apart than Table 17 advises: 500 m, or 1 km from 2,000 ML. Add sections, above all at "
        "places.",
    ),
    "sections_left_out": Kind(
        Weight.RATING,
        "Sections left out",
        "Some that were laid out along the centreline could not be used. Draw lines there yourself.",
    ),
    "section_column_unread": Kind(
        Weight.RATING,
        "Column of the sections not read",
        "A column looks like a slope or a roughness, and has another name. Rename it.",
    ),
    "slope_unlike_bed": Kind(
        Weight.RATING,
        "Slope unlike the bed's",
        "A given slope differs from the bed's by a factor of more than 5. Check that it is in metres per metre.",
    ),
    "slope_steep": Kind(
        Weight.RATING,
        "Steep bed",
        "The bed's slope is over 3 times the valley's, so a section may lie on the dam's wall or a road. Move it,"
        " or give a slope.",
    ),
    "water_leaves_sections": Kind(
        Weight.OPEN,
        "Water leaves the sections",
        "It reaches the side of the area between them, or a gap in the terrain. Lengthen or add sections.",
    ),
    "water_interrupted": Kind(
        Weight.OPEN,
        "Water surface interrupted",
        "Ground rises through it right across the valley. Add sections, or use a hydraulic model.",
    ),
    "water_rises_downstream": Kind(
        Weight.RATING,
        "Water rises downstream",
        "It rises by more than 0.1 m between two sections. Real water would back up, so the level upstream is too"
        " low. Check the places there.",
    ),
    "conveyance_dip": Kind(
        Weight.RATING,
        "Water near a floodplain's edge",
        "Manning's formula gives levels more than 0.1 m apart there, and the lowest is used. Try another "
        "roughness.",
    ),
    "hollow_left_dry": Kind(
        Weight.RATING,
        "Hollow left dry",
        "Ground over 0.3 m below the failure level is cut off from the channel. Check that the bank between them "
        "would hold.",
    ),
    "concrete_least": Kind(
        Weight.NOTE,
        "Least concrete breach",
        "The breach is the least that the guideline allows in a concrete dam: 20% to 30% of its main section.",
    ),
    "storage_assumed": Kind(
        Weight.NOTE,
        "Storage curve assumed",
        "The reservoir's shape was assumed for the hydrographs. Give its surface area.",
    ),
    "above_simplified_flow": Kind(
        Weight.NOTE, "Peak above the simplified flow", "A method's peak flow exceeds that of Appendix 5."
    ),
    "hydrograph_coarse": Kind(
        Weight.NOTE,
        "Coarse hydrograph",
        "The table's time step misses a peak by more than 5%.",
    ),
    "macdonald_for_figures": Kind(
        Weight.NOTE,
        "Appendix 6 by MacDonald's formulas",
        "The guideline's figures are worked by MacDonald and Langridge-Monopolis's formulas.",
    ),
    "macdonald_left_out": Kind(
        Weight.NOTE, "MacDonald's method left out", "It needs the crest's width and the slopes of the faces."
    ),
    "breach_narrowed": Kind(Weight.NOTE, "Breach narrowed", "A method gave a breach wider than the dam."),
    "breach_shape": Kind(
        Weight.NOTE,
        "Breach of an unusual shape",
        "A breach's proportions are outside Table 13: sides 10° to 50° off vertical, top over bottom 1.06 to "
        "1.74, top over depth 0.84 to 10.93.",
    ),
    "piping_as_open_breach": Kind(
        Weight.NOTE, "Piping routed as an open breach", "The hydrograph has no stage of flow through a pipe."
    ),
}
