"""What a place's `exclude` text means [2.4.5.4]."""

import numpy as np
import pandas as pd

# The usual cells that exclude nobody. The workbook's formulas know only these.
PLAIN_NO = (
    "",
    "-",
    "0",
    "f",
    "false",
    "in",
    "include",
    "included",
    "keep",
    "n",
    "n/a",
    "na",
    "nil",
    "no",
    "none",
    "tbc",
)
# "No" and then a remark says no. "No longer occupied" is a reason.
_SAYS_NO = (
    r"|n/?a|[-–—]|nil|null|<null>|nan|none|0(?:\.0+)?|not? applicable|in|no exclusions?|no reason"
    r"|(?:no|n|nope|false|f)(?: ?[-–—,.:;(/].*)?|(?:not|do ?n[o'’]?t|never)(?: be| to)? exclud.*"
    r"|(?:include|incl|keep|count|retain)(?:\W.*)?"
    r"|(?:included|counted|occupied|at risk)(?: in (?:the )?par| ?[-–,:;(].*)?"
)
# A spreadsheet's error, a number, or a note that nothing has been decided.
_SAYS_NOTHING = (
    r"#[a-z/0_]+[!?]?|err:\d+|=.*|(?!1(?:\.0+)?$)-?[\d.,]+|.*\?|tb[acd]|unknown|unsure|not sure|maybe|check"
    r"|to be (?:confirmed|checked|advised)|pending"
)
# These exclude, but the guideline asks for a justification.
_BARE_YES = r"yes|y|true|t|1(?:\.0+)?|x|exclude|excluded|excl|[✓✔]"
# A place is excluded when more than this share of it lies in the exclusion area.
EXCLUDED_SHARE = 0.5


def _says(typed: pd.Series, pattern: str) -> np.ndarray:
    codes, texts = pd.factorize(typed)
    words = pd.Series(texts, dtype=object).str.lower().str.rstrip(".")
    return words.str.fullmatch(f"(?s:{pattern})").to_numpy(bool)[codes]


def undecided(typed: pd.Series) -> np.ndarray:
    """Text that neither gives a reason nor says no. It excludes nobody."""
    return _says(typed, _SAYS_NOTHING) & ~_says(typed, _SAYS_NO)


def bare_yes(typed: pd.Series) -> np.ndarray:
    return _says(typed, _BARE_YES)


def exclusion_reasons(typed: pd.Series) -> pd.Series:
    """Each text that excludes its place, and "" for each that does not."""
    return typed.mask(_says(typed, f"{_SAYS_NO}|{_SAYS_NOTHING}"), "")
