"""Warnings about the inventory and the review table."""

from geofia.warnings.kind import Kind, Weight

KINDS: dict[str, Kind] = {
    "inventory_advised": Kind(
        Weight.RATING,
        "Untyped buildings counted alike",
        "Buildings with no type are at risk, and each was counted as the default type, be it a shed or a block of "
        "flats. Add [inventory] to type them from their size, addresses and lots.",
    ),
    "types_inferred": Kind(
        Weight.NOTE,
        "Types inferred",
        "The inventory typed these places from the evidence. Each gives its reason, and those in doubt are in the "
        "range and the review list.",
    ),
    "address_without_outline": Kind(
        Weight.NOTE,
        "Addresses with no outline",
        "Each became a point with nobody in it, in doubt. Those that a failure reaches are in the review list.",
    ),
    "land_use_unknown": Kind(
        Weight.RATING,
        "Mapped land use not found",
        "A name under [inventory.uses] is not in the land use layer, so it typed nothing. Check its spelling.",
    ),
    "road_class_unknown": Kind(
        Weight.NOTE,
        "Road class not found",
        "No road is of a class under [roads.aadt_by_class]. A road that is left with no count has its own warning.",
    ),
    "review_unmatched": Kind(
        Weight.OPEN,
        "Review rows unused",
        "A row of the review table fits no place or road, or adds a place outside the study's area. Correct its id or "
        "position, or remove it.",
    ),
    "review_column_unused": Kind(
        Weight.OPEN,
        "Review column unused",
        "A filled column of the review table looks like an answer, but does not have an answer's name. Rename it.",
    ),
    "review_merged": Kind(
        Weight.OPEN,
        "Reviewed places now one",
        "Rows that typed separate places now fall in one outline. Add a row that says who is in it.",
    ),
    "review_moved": Kind(
        Weight.RATING,
        "Review rows found by position",
        "A row's id and position disagree, as they do after a new download, and the position decided. Check each.",
    ),
    "review_by_number": Kind(
        Weight.RATING,
        "Review rows found by number",
        "The buildings have no ids and a row gives no position, so it holds only while the file keeps its order. Add "
        "x and y.",
    ),
    "review_counted_twice": Kind(
        Weight.RATING,
        "Added place inside an outline",
        "A place that the review table adds stands in an occupied outline, and both are counted. If they are one "
        "building, change the row's layer to place.",
    ),
    "review_long_deck": Kind(
        Weight.RATING,
        "Deck level on a long feature",
        "A deck level from the review table went to a long feature that is not marked as a bridge, which may hide "
        "its other low points. Split the road at the bridge's ends.",
    ),
}
