"""Users' text, made safe for XML and for the names of files and sheets."""

import re
import unicodedata
from collections.abc import Iterable

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d")
LONGEST_STEM = 40  # Windows allows 260 characters in a whole path.


def printable(text: object) -> str:
    """The text with a space for each character that XML cannot hold."""
    return _NOT_XML.sub(" ", str(text))


def shortened(text: str, most: int) -> str:
    """One line of at most `most` characters."""
    text = " ".join(printable(text).split())
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def distinct(names: Iterable[str], most: int, taken: Iterable[str] = ()) -> list[str]:
    """The names cut to `most` characters, and numbered where they would match in any letter case."""
    seen = {name.casefold() for name in taken}
    found = []
    for name in names:
        candidate, number = name[:most], 1
        while candidate.casefold() in seen:
            number += 1
            candidate = f"{name[: most - len(str(number)) - 1]}_{number}"
        seen.add(candidate.casefold())
        found.append(candidate)
    return found


def file_stems(names: Iterable[str], otherwise: str = "scenario") -> list[str]:
    """A distinct ASCII stem for each name, valid on every system: "Ōtaki / 1%" gives "otaki_1pct"."""
    stems = []
    for name in names:
        spelt = re.sub(r"(?<=\d),(?=\d{3})", "", name).replace("%", "pct")
        plain = unicodedata.normalize("NFKD", spelt).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^a-z0-9]+", "_", plain.lower()).strip("_") or otherwise
        stems.append(f"{stem}_" if _WINDOWS_DEVICE.fullmatch(stem) else stem)
    return distinct(stems, LONGEST_STEM)
