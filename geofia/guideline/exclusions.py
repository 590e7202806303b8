"""What a place's `exclude` text means [2.4.5.4]."""

import pandas as pd

NOT_EXCLUDED = frozenset(
    {"", "no", "n", "none", "n/a", "na", "-", "–", "—", "false", "f", "0", "0.0", "nil", "null"}
)
# These exclude, but the guideline asks for a justification.
BARE_YES = frozenset({"yes", "y", "true", "t", "1", "1.0", "x", "exclude", "excluded"})
# A place is excluded when more than this share of it lies in the exclusion area.
EXCLUDED_SHARE = 0.5


def exclusion_reasons(typed: pd.Series) -> pd.Series:
    """Each text that excludes its place, and "" for each that does not."""
    return typed.mask(typed.str.lower().str.rstrip(".").isin(NOT_EXCLUDED), "")
