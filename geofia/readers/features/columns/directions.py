"""Directions of travel, as counts and road layers write them."""

import re

import numpy as np

from geofia.errors import InputError
from geofia.readers.features.cells import Table, cell_problems, texts
from geofia.readers.features.names import first_column, words_of

BOTH, ONE_WAY, UNKNOWN = "", "one way", "?"
_NAMES = ("travel_direction", "direction", "dir", "gazettal_direction", "traffic_direction")
_WORDS = {"direction", "directions", "dir", "dirn", "bound", "carriageway"}
_COMPASS = re.compile(r"(n|north|nth|s|south|sth)? ?(e|east|w|west)? ?(b|bd|bnd|bound|wards?)?")
_BOTH = re.compile(
    r"|b|n a|na|null|bi|t|both.*|(two|2) ?way.*|combined.*|total.*|all( .*)?|bi ?dir.*|undivided|single|2 dir.*"
)
_ONE = {
    "with": r"with( gazettal)?|g|gazettal|prescribed.*|forwards?|ft|inc(reasing)?|left|l|a|a ?b|(dir(ection)? ?)?1",
    "against": (
        r"against( gazettal)?|anti ?gazettal|counter.*|reverse|backwards?|tf|dec(reasing)?|right|r|b ?a"
        r"|(dir(ection)? ?)?2"
    ),
    "in": r"in( ?bound|wards?)?|i ?b",
    "out": r"out( ?bound|wards?)?|o ?b",
    "up": r"up(hill|stream)?",
    "down": r"down(hill|stream)?",
    "clockwise": r"clockwise|cw",
    "anticlockwise": r"anti ?clockwise|acw|ccw",
    ONE_WAY: r"(one|1) ?way.*",
}


def _one(words: str) -> str:
    if (found := _COMPASS.fullmatch(words)) and (found[1] or found[2]):
        return (found[1] or " ")[0].strip() + (found[2] or " ")[0].strip()
    if re.match(r"(to|towards?|from) \w", words):
        return words
    return next((name for name, pattern in _ONE.items() if re.fullmatch(pattern, words)), UNKNOWN)


def direction_of(text: str) -> str:
    """One spelling for each direction; BOTH for a two-way count; UNKNOWN."""
    text = text[:80].casefold()
    words = " ".join(re.findall(r"[^\W_]+", text))
    if _BOTH.fullmatch(words):
        return BOTH
    if (one := _one(words)) != UNKNOWN:
        return one
    parts = [" ".join(re.findall(r"[^\W_]+", part)) for part in re.split(r"[+&,]| and ", text)]
    pairs = (parts, text.split("/"), words.split(), list(words))
    ways = ({_one(part.strip()) for part in pair} for pair in pairs if len(pair) == 2)
    return BOTH if any(len(each) == 2 and UNKNOWN not in each for each in ways) else UNKNOWN


def direction_column(table: Table) -> str | None:
    """By its name, or else by holding nothing but such words as 'Northbound'."""
    named = first_column(table.cells, _NAMES) or next(
        (name for name in table.cells if _WORDS & set(words_of(name))), None
    )
    return named or next((name for name, column in table.cells.items() if _all_bound(texts(column))), None)


def _all_bound(cells: np.ndarray) -> bool:
    told = re.compile(r"(?i)[a-z -]*bound|[nsew]/?b|both.*|")
    return len(set(cells[:1000])) > 1 and all(told.fullmatch(cell) for cell in set(cells[:1000]))


def directions(table: Table, needed: np.ndarray) -> np.ndarray:
    """By row. A word that is not understood, in a row of the mask `needed`, is an InputError."""
    if (name := direction_column(table)) is None:
        return np.full(len(table.cells), BOTH, object)
    typed, codes = np.unique(texts(table.cells[name]), return_inverse=True)
    known = [direction_of(text) for text in typed]
    if {"a", "b"} <= {text.casefold() for text in typed}:  # Beside an A, a B is no 'both'.
        known = ["against" if text.casefold() == "b" else way for text, way in zip(typed, known, strict=True)]
    ways = np.array(known, object)[codes]
    why = "is not a known direction of travel. Write 'both' for a two-way count, or NB, SB, EB or WB for one way."
    if problems := cell_problems(table.cells[name], table.path, (ways == UNKNOWN) & needed, why):
        raise InputError(*problems)
    return ways
