"""Warnings about time."""

from geofia.warnings.kind import Kind, Weight

KINDS = {
    "run_ends_rising": Kind(
        Weight.RATING,
        "A run ends too soon",
        "The water is still rising at the last step, so the run holds no peak. Run the model for longer.",
    ),
    "failure_after_run": Kind(
        Weight.OPEN,
        "The failure comes after the run",
        "`failure_time` is past the run's last step. It is in hours.",
    ),
    "no_failure_time": Kind(
        Weight.NOTE,
        "Times run from time zero",
        "A flood scenario has times but no `failure_time`, so they do not count from the breach.",
    ),
    "timed_under_deck": Kind(
        Weight.RATING,
        "A bridge is timed on the ground",
        "A duration grid knows nothing of a deck, so the minutes measured on a bridge are too long.",
    ),
}
