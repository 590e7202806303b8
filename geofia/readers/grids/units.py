"""The spellings of units, and stored values as metres, m/s, m2/s and minutes."""

import re
import unicodedata
from pathlib import Path
from typing import Literal

import numpy as np
from pyproj import CRS

from geofia.crs import metres_per_unit
from geofia.errors import InputError
from geofia.sources import FOOT
from geofia.study.in_memory import InMemory
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

Quantity = Literal["level", "depth", "ground", "speed", "dv", "time"]

# No level, depth or speed lies outside these, in metres or feet.
LEAST_VALUE, GREATEST_VALUE = -990, 30_000
# What programs write for no data without saying so. In small units these would pass as real values.
_LOW_CODES, _HIGH_CODES = (-999, -9999, -99999, -32767, -32768), (9999, 99999)
_LONGEST_TIME = 1e9  # In any unit, only a code is larger.
_NAN = np.float32("nan")

# A survey foot is 2 parts in a million longer. It is taken as a foot, since one job's files use both names.
_METRES = {
    r"m|met(?:er|re)s?|mtrs?": 1.0,
    r"dm|decimet(?:er|re)s?": 0.1,
    r"cm|centimet(?:er|re)s?": 0.01,
    r"mm|millimet(?:er|re)s?": 0.001,
    r"km|kilomet(?:er|re)s?": 1000.0,
    r"(?:us[. ]*|international |intl )?(?:survey ?)?(?:ft|foot|feet)(?: ?us| survey| international| intl)?|'": FOOT,
    r"in|inch(?:es)?|\"": FOOT / 12,
    r"yds?|yards?": 3 * FOOT,
}
_SECONDS = {r"s|secs?|seconds?": 1, r"mins?|minutes?": 60, r"h|hrs?|hours?": 3600, r"d|days?": 86_400}
_SHORT_FORMS = {
    r"mps": "m/s",
    r"fps": "ft/s",
    r"kph|kmh": "km/h",
    r"cfs/ft": "ft2/s",
    r"(?:cms|cumecs?)/m": "m2/s",
    r"(.+?)3/(.+)/\1": r"\g<1>2/\2",  # Flow for each unit of width.
}
_BLANK = r"|-+|1|\?|n/?a|no|none|null|nan|unknown|unspecified|undefined|not set|unitless|dimensionless"
# What may follow the unit of a level, as in "mAHD" and "feet above sea level".
_DATUM = (
    r"(?: ?\+? ?(?:ahd|aod|od|odn|rl|ad|asl|amsl|msl|lat|nap|taw|nhn|ngf|navd|ngvd|cgvd|nzvd|egm) ?\d*"
    r"| (?:above|relative to) .+)$"
)
_USUAL = {"speed": "m/s, cm/s or ft/s", "dv": "m2/s or ft2/s", "time": "s, min, h or d"}


def _plain(unit: str) -> str:
    """One spelling for each way of writing powers and quotients: 'm² s-1' and 'sq m per s' are 'm2/s'."""
    text = unicodedata.normalize("NFKC", unit).casefold().replace("−", "-")
    text = " ".join(re.sub(r"\^|\*\*|(?<=u)\.(?=s)", "", re.sub(r"[_()\[\]{}]", " ", text)).split())
    text = re.sub(r"(?<=[a-z])-(?=[a-z])", " ", text).rstrip(".")
    text = re.sub(r"[ .*·]([a-z]+)-1$", r"/\1", re.sub(r"(?<=[mt2])s-1$", "/s", text))
    text = re.sub(r" ?/ ?| per ", "/", text)
    text = re.sub(r"^(?:sq\.? ?(?!uare)|square )([^/]+)", r"\g<1>2", text)
    text = re.sub(r"^([a-z]+)(?: ?[*.·x×] ?\1| squared)(?=/)", r"\g<1>2", text)
    for short, full in _SHORT_FORMS.items():
        if found := re.fullmatch(short, text):
            return found.expand(full)
    return text


def _looked_up(word: str, table: dict[str, float] | dict[str, int]) -> float | None:
    return next((factor for spellings, factor in table.items() if re.fullmatch(spellings, word)), None)


def is_blank(unit: str) -> bool:
    """Whether the text states no unit, as "-" and "unknown" do not."""
    return re.fullmatch(_BLANK, _plain(unit)) is not None


def factor_of(unit: str, quantity: Quantity) -> float | None:
    """What turns this unit into metres, m/s, m2/s or minutes. None if it is no known unit of the quantity.

    Programs label all of a run's grids with its length, so for speed and DV a bare length means per second.
    """
    text = _plain(unit[:200])
    if quantity == "time":
        seconds = _looked_up(text.partition(" since ")[0], _SECONDS)
        return seconds / 60 if seconds else None
    length, _, time = text.partition("/")
    if not time:
        metres = _looked_up(length, _METRES) or _looked_up(re.sub(_DATUM, "", length), _METRES)
        return metres and metres ** (2 if quantity == "dv" else 1)
    power = 2 if length.endswith("2") else 1
    metres, seconds = _looked_up(length.removesuffix("2").strip(), _METRES), _looked_up(time, _SECONDS)
    if metres and seconds and quantity == ("dv" if power == 2 else "speed"):
        return metres**power / seconds
    return None


def any_quantity(unit: str) -> tuple[Quantity, float]:
    """For a grid of unknown use: a quantity that has this unit, and its factor. Else its values as they are."""
    quantities: tuple[Quantity, ...] = ("level", "speed", "dv", "time")
    return next(((each, factor) for each in quantities if (factor := factor_of(unit, each))), ("level", 1.0))


def same_unit(first: str, second: str) -> bool:
    """Whether two spellings can mean one unit."""
    quantities: tuple[Quantity, ...] = ("level", "speed", "dv", "time")
    pairs = [(factor_of(first, each), factor_of(second, each)) for each in quantities]
    return _plain(first) == _plain(second) or any(a and b and np.isclose(a, b) for a, b in pairs)


def unit_factor(
    path: Path | InMemory, unit: str, quantity: Quantity, settings: Settings, crs: CRS
) -> tuple[float, tuple[StudyWarning, ...]]:
    """The factor of the unit that a file states. With none stated: hours, or the study's `units`.

    A unit that is stated and not understood raises InputError.
    """
    if not is_blank(unit):
        if factor := factor_of(unit, quantity):
            return factor, ()
        name = "DV" if quantity == "dv" else quantity
        raise InputError(
            f"{path} states its unit as '{unit.strip()}', which is not a unit of {name} that GeoFIA knows. Check "
            f"that it is the right file, and save it in {_USUAL.get(quantity, 'm, cm, mm, ft or inches')}."
        )
    if quantity == "time":
        return 60, ()
    warnings: tuple[StudyWarning, ...] = ()
    if "units" not in settings.model_fields_set and abs(metres_per_unit(crs) - FOOT) < 0.001:
        message = (
            f"{path.name} states no unit and is read as metres, though its CRS is in feet. "
            'Under [study], set units = "ft" or units = "m".'
        )
        warnings = (StudyWarning("units_assumed", message),)
    return settings.to_metres ** (2 if quantity == "dv" else 1), warnings


def to_metric(values: np.ndarray, quantity: Quantity, factor: float) -> np.ndarray:
    """Stored values times their unit's factor, as float32. NaN for no-data codes and for what cannot be real.

    A float32 array may be changed in place.
    """
    with np.errstate(over="ignore"):
        values = values.astype(np.float32, copy=not values.flags.writeable)
    if not values.size:
        return values
    if quantity == "time":
        least, greatest, small = LEAST_VALUE * max(60 / factor, 1), _LONGEST_TIME, factor < 1
    else:
        small = factor < FOOT**2 / 1.01
        least, greatest = (limit * (FOOT / factor if small else 1) for limit in (LEAST_VALUE, GREATEST_VALUE))
    np.copyto(values, _NAN, where=values < least)
    if least < LEAST_VALUE:
        values[np.isin(values, _LOW_CODES)] = _NAN
    if np.fmax.reduce(values, axis=None) >= _HIGH_CODES[0]:
        values[(values > greatest) | np.isin(values, () if small else _HIGH_CODES)] = _NAN
    return values if factor == 1 else (values.astype(float) * factor).astype(np.float32)
