"""The unit that a table states for a column: in a row below the header, or in the column's own heading."""

import re

from geofia.readers.grids.units import factor_of, is_blank

LENGTHS = ("plinth", "plinth_offset", "deck_level", "height")
_DATUM = r"ahd|rl|rl ahd|ahd ?71|level"
_PEOPLE = r"people|persons?|pers|pax|staff|employees|occupants|residents"
_THINGS = r"units?|houses|dwellings|sites|beds|bedrooms|students|children|patrons|seats|m2|m²|sq ?m"
_NUMBER = r"no|nos|nr|num|number|count|qty|each|ea|#"
_DAILY = r"vpd|aadt|adt|(?:v|vehs?|vehicles?|cars?)(?: ?(?:/|per|a) ?d(?:ay)?)?|per day|/day"
_THOUSANDS = r"(?:in )?thousands?|['’]?000['’]?s|['’]000|[x×] ?1,?000|1,?000s"
_SPELLINGS = {
    "aadt": f"{_DAILY}|{_NUMBER}",
    "count": f"{_THINGS}|{_PEOPLE}|{_NUMBER}",
    "staff": f"{_PEOPLE}|{_NUMBER}",
    "population": f"{_PEOPLE}|{_NUMBER}",
    "people_per_vehicle": rf"ppv|(?:{_PEOPLE})(?: ?(?:/|per) ?(?:veh|vehicle|car))?|{_NUMBER}",
}
# Units that nothing of ours can be converted from.
_OTHERS = (
    r"vp[hwy]|(?:v|vehs?|vehicles?) ?(?:/|per|an?) ?\w+|per (?:hour|week|month|year)|%|percent|ft2|sq ?ft|ha"
    r"|weeks?|deg(?:rees)?|axle(?:s| pairs)"
)
_YEAR = r"(?:19|20)\d\d"
# As the last word of a heading. Others, such as "in", "d" and "s", are too often something else.
_ENDINGS = r"m|mm|cm|ft|feet|mahd|metres|meters|mins?|minutes|hrs?|hours|secs?|seconds|days|vph"
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")


def _plain(unit: str) -> str:
    return " ".join(unit[:80].casefold().strip("()[] .").split())


def is_unit(text: str) -> bool:
    """Whether the text is the unit of anything that a table may hold."""
    known = "|".join((*_SPELLINGS.values(), _DATUM, _THOUSANDS, _OTHERS))
    unit = _plain(text)
    return bool(re.fullmatch(known, unit) or factor_of(unit, "level") or factor_of(unit, "time"))


def without_unit(heading: str) -> str:
    """'Plinth (m AHD)' is 'Plinth'."""
    found = _BRACKETED.search(heading[-100:])
    return heading[: -len(found[0])].strip() if found and is_unit(found[1]) else heading


def unit_in(heading: str) -> str:
    """The unit that a heading ends in, as 'Plinth (ft)' and 'CLOSED_HRS' do, or ""."""
    if (found := _BRACKETED.search(heading[-100:])) and is_unit(found[1]):
        return found[1]
    ending = re.search(rf"(?i)[ _,]({_ENDINGS})(?:[ _]?ahd)?$|^(hours|hrs|days|seconds|vph)$", heading[-100:])
    return (ending[1] or ending[2]) if ending else ""


def factor_to_ours(unit: str, ours: str, unstated: float) -> float | None:
    """What turns this unit into that of our column; None if it is no unit of it.

    `unstated` is the factor of a length that gives no unit.
    """
    unit = _plain(unit)
    unknown = is_blank(unit) or re.fullmatch(_YEAR, unit)
    if ours in LENGTHS:
        return unstated if unknown or re.fullmatch(_DATUM, unit) else factor_of(unit, "level")
    if unknown:
        return 1.0
    if ours == "hazard_minutes":
        return 1.0 if unit == "m" else factor_of(unit, "time")
    if re.fullmatch(_THOUSANDS, unit):
        return 1000.0
    return 1.0 if re.fullmatch(_SPELLINGS.get(ours, _NUMBER), unit) else None
