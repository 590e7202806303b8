"""A run's name, parsed once into its parts: flood, storm, failure, revision and the rest."""

import re
from typing import NamedTuple

_FAILS = r"(?:dam ?)?(?:breach(?:ed)?|fail(?:ure|ed|s)?|break|db|df)"
_NO_FAILURE = re.compile(rf"\b(?:(?:no|non|not|without|wo|w o|pre|un) ?{_FAILS}|nb|nf|ndf|ndb|intact)\b")
_FAILURE = re.compile(rf"\b(?:(?:with ?|post ?)?{_FAILS}|wf|sdf)\b")
_MODES = {
    "piping": re.compile(r"\bpip(?:e|ing)\b"),
    "overtopping": re.compile(r"\b(?:over ?top(?:ping|ped)?|ot)\b"),
}
_SUNNY = re.compile(r"\b(?:sunny(?: ?day)?|sdf?|fair ?weather|dry ?day)\b")
_NAMED_FLOOD = re.compile(r"\b(?:q ?)?(pmpdf|pmpf|pmf|pmp|dcf)\b")
# These three are found in the name as it is written, where letter case and separators still tell.
_ALONE = r"(?<![a-z\d.])(?<!in[ _])"
_DURATION = re.compile(
    rf"{_ALONE}(?:(?P<hours>\d+(?:[p.]\d+)?) ?(?:h|hrs?|hours?)|(?P<minutes>\d+) ?(?:mins?|minutes)"
    r"|(?P<bare>0\d{2,}|[3-9]\d|\d{3,})m)(?![a-z\d])",  # A smaller number before an m is a cell's size.
    re.IGNORECASE,
)
_PATTERN = re.compile(rf"{_ALONE}(?:tp|pattern)[ _]?(\d+)(?![a-z\d])", re.IGNORECASE)
# Only a padded number is a revision: Flow_500 and Flow_800 are two floods.
_REVISION = re.compile(
    r"(?:(?<!\bq)(?<!_q)(?<!ari)(?<!aep)[_+-](?!000)(0\d\d)|[ _+-](?:v|rev) ?(\d+))(?=(?:_\{.*\})?$)",
    re.IGNORECASE,
)
_YEARS = r"(?P<years>\d{1,3}(?:,\d{3})+|\d+(?: 000)*)(?: ?(?P<scale>k\b|mil(?:lion)?\b|e \d\b))?"
_PERCENT = r"(?P<percent>\d+(?:(?:\.| p | pt )\d+)?)"
# In order: "1 in 100 AEP" must not be read as 100%.
_AEPS = [
    re.compile(pattern)
    for pattern in (
        r"\b1 ?in ?(?P<years>\d{1,3}) (?P<scale>m)\b",
        rf"\b1 ?in ?{_YEARS}",
        rf"\bq ?{_YEARS}",
        rf"(?<![\d.]){_YEARS} ?(?:y|yrs?|years?|ari)\b",
        rf"(?<![\d.]){_PERCENT} ?(?:%|(?:pct|pc|percent|p ?aep|p|aep)\b)",
        rf"\bari ?{_YEARS}",
        rf"\baep ?{_PERCENT}",
    )
]


class RunName(NamedTuple):
    failure: bool | None  # None where the name does not say.
    flood: str  # "Sunny day", "1% AEP", "PMF", or "" where the name does not say.
    aep: str  # As the study file takes it, or "".
    mode: str
    minutes: float | None  # The storm's duration.
    pattern: int | None  # Its temporal pattern.
    revision: int | None
    rest: frozenset[str]

    @property
    def event(self) -> tuple[str, float | None, int | None]:
        """Runs with and without failure are partners only if they share this."""
        return self.flood, self.minutes, self.pattern

    @property
    def title(self) -> str:
        """'1% AEP, 6 h, pattern 4, piping'."""
        storm = self.minutes and (
            f"{self.minutes / 60:g} h" if self.minutes % 30 == 0 else f"{self.minutes:g} min"
        )
        parts = (self.flood, storm, self.pattern is not None and f"pattern {self.pattern}", self.mode)
        return ", ".join(part for part in parts if part)


def words_of(name: str) -> str:
    """Lower-case words with single spaces: 'Dam_Q100NoBreach' is 'dam q 100 no breach'."""
    edges = r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)"
    spaced = re.sub(edges, " ", name)
    return " ".join(re.sub(r"[^\w%.,]|_|(?<!\d)[.,]|[.,](?!\d)", " ", spaced).casefold().split())


def read_name(name: str) -> RunName:
    revision, duration, storm = _REVISION.search(name), _DURATION.search(name), _PATTERN.search(name)
    for part in (_REVISION, _DURATION, _PATTERN):
        name = part.sub(" ", name, count=1)
    words = words_of(name)
    mode = next((mode for mode, pattern in _MODES.items() if pattern.search(words)), "")
    sunny = bool(_SUNNY.search(words))
    failure = False if _NO_FAILURE.search(words) else True if _FAILURE.search(words) or mode else None
    aep, words = _aep(words)
    named = _NAMED_FLOOD.search(words)
    flood = "Sunny day" if sunny else named[1].upper() if named else f"{aep} AEP" if aep else ""
    for pattern in (_NO_FAILURE, _FAILURE, _SUNNY, _NAMED_FLOOD, *_MODES.values()):
        words = pattern.sub(" ", words)
    return RunName(
        failure=failure,
        flood=flood,
        aep="" if sunny else aep,
        mode=mode,
        minutes=_minutes(duration) if duration else None,
        pattern=int(storm[1]) if storm else None,
        revision=int(revision[1] or revision[2]) if revision else None,
        rest=frozenset(words.split()),
    )


def _minutes(found: re.Match[str]) -> float:
    if found["hours"]:
        return 60 * float(found["hours"].casefold().replace("p", "."))
    return float(found["minutes"] or found["bare"])


def _aep(words: str) -> tuple[str, str]:
    """The AEP, in one spelling however it was written, and the words without it."""
    for pattern in _AEPS:
        for found in pattern.finditer(words):
            if percent := found.groupdict().get("percent"):
                number = float(re.sub(" pt? ", ".", percent))
                years = number if number >= 100 else 100 / number if number else 0
            else:
                scale = found["scale"] or "e 0"
                power = {"k": 3, "m": 6}.get(scale[0]) or int(scale[-1])
                years = int(re.sub("[, ]", "", found["years"])) * 10**power
            if years > 1:
                aep = f"{100 / years:.3g}%" if years <= 100 else f"1 in {years:,.0f}"
                return aep, f"{words[: found.start()]} {words[found.end() :]}"
    return "", words
