"""What columns are called: finding one by its name, and the names that ours usually have."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

from geofia.readers.features.units import without_unit

SHAPEFILE_NAME_LENGTH = 10
MISSPELT_ABOVE = 0.85  # Similarity: "populaton" is above it, "amount" for "count" is not.

# What else our columns are called, likeliest first. A floor level is not a plinth, so it is not here.
OTHER_NAMES = {
    "id": "bld_id bldg_id building_id build_id place_id house_id structure_id asset_id uid",
    "type": "building_type bld_type bldg_type bld_use building_use use land_use occupancy_type building",
    "count": "dwellings beds sites",
    "staff": "employees workers",
    "population": "pop people persons occupants residents",
    "plinth": "plinth_level plinth_rl",
    "plinth_offset": "stilts",
    "exclude": "exclusion excluded",
    "name": "road_name road_name_full rd_name road street_name street full_name",
    "aadt": "adt vpd traffic",
    "deck_level": "deck deck_rl",
    "hazard_minutes": "minutes",
    "people_per_vehicle": "ppv vehicle_occupancy",
}
# Names that mean our column for certain, surest first. These are read with no need to map them.
SAME_NAMES = {
    "name": ("road_name_full", "name", "road_name"),
    "road_class": ("road_class", "class", "highway", "fclass"),
    "bridge": ("bridge", "ground_rel"),
}
# A column with one of these words in its name may be ours, as "No. of people" is.
_TELLING_WORDS = {
    "population": "people person persons occupant occupants resident residents inhabitants headcount pax",
    "count": "dwellings beds bedrooms students pupils enrolment enrolments children patrons seats flats",
    "staff": "employees workers teachers",
    "aadt": "adt vpd",
    "deck_level": "deck",
    "hazard_minutes": "minutes mins closure",
    "exclude": "exclusion excluded",
}
X_NAMES = ("x", "easting", "east", "x_coord", "point_x", "longitude", "lon", "long", "lng")
Y_NAMES = ("y", "northing", "north", "y_coord", "point_y", "latitude", "lat")
WKT_NAMES = ("wkt", "wkt_geom", "geometry", "geom", "the_geom", "shape")


def column_key(name: object) -> str:
    """A name without its letter case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def words_of(name: str) -> list[str]:
    """The words of a name, in lower case: "NumPeople_2024" has num and people."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def find_column(columns: Iterable[str], name: str) -> str | None:
    """The column of this name in any letter case or spacing, or cut short as a Shapefile cuts it."""
    columns = list(columns)
    if name in columns:
        return name
    key, cut = column_key(name), name[:SHAPEFILE_NAME_LENGTH].casefold()
    alike = [column for column in columns if key and column_key(column) == key]
    return next(iter(alike or (column for column in columns if column.casefold() == cut)), None)


def first_column(columns: Iterable[str], names: Iterable[str | None]) -> str | None:
    """The column that has the earliest of these names."""
    columns = list(columns)
    return next((found for name in names if name and (found := find_column(columns, name))), None)


def first_heading(columns: Iterable[str], names: Iterable[str | None]) -> str | None:
    """As `first_column`, where a heading may end in its unit: "Plinth (m AHD)" is plinth."""
    columns, names = list(columns), list(names)
    bare = {without_unit(column): column for column in reversed(columns)}
    return first_column(columns, names) or bare.get(first_column(bare, names) or "")


def lookalikes(columns: Iterable[str], name: str) -> list[str]:
    """Columns that may be meant as our `name`, likeliest first: USE for type, AADT_2024 for aadt."""
    columns = list(columns)
    found = [find_column(columns, other) for other in OTHER_NAMES.get(name, "").split()]
    for column in columns:
        words = words_of(column)
        misspelt = SequenceMatcher(None, column_key(column)[:80], column_key(name)).ratio() > MISSPELT_ABOVE
        telling = set(name.split("_")) <= set(words) or set(_TELLING_WORDS.get(name, "").split()) & set(words)
        if telling or (misspelt and words not in (["county"], ["country"])):
            found.append(column)
    return [column for column in dict.fromkeys(found) if column]
