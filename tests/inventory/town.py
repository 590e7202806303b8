"""A flat town under 1 m of water, drawn in metres from its south-west corner. It is 400 m by 100 m."""

import shapely
from affine import Affine

from tests.valley import NORTH, WEST, Valley

SOUTH = NORTH - 100
GRID = {"transform": Affine(5, 0, WEST, 0, -5, NORTH), "shape": (20, 80)}


def at(x, y):
    return shapely.Point(WEST + x, SOUTH + y)


def rectangle(x, y, width, depth):
    return shapely.box(WEST + x, SOUTH + y, WEST + x + width, SOUTH + y + depth)


def way(*corners):
    return shapely.LineString([at(*corner) for corner in corners])


def lot(number):
    """The lots are 20 m wide and 50 m deep, side by side from x = 0."""
    return rectangle(20 * number, 20, 20, 50)


def home(number):
    """168 m2, at the front of its lot."""
    return rectangle(20 * number + 4, 24, 12, 14)


def garden(number):
    """The centre of the lot."""
    return at(20 * number + 10, 45)


class Town(Valley):
    def __init__(self, folder, ground=10, level=11):
        super().__init__(folder)
        self.tables["terrain"] = {"path": self.grid(ground, **GRID)}
        self.scenario({"level": self.grid(level, **GRID)}, name="Sunny day")
        self.outlines({"tank": rectangle(390, 90, 3, 3)})

    @property
    def inventory(self):
        return self.tables.setdefault("inventory", {})

    def outlines(self, shapes, name="outlines.gpkg", **columns):
        self.tables["buildings"] = {
            "path": self.layer(name, list(shapes.values()), id=list(shapes), **columns)
        }

    def addresses(self, points, name="addresses.gpkg", **columns):
        if not columns:
            columns["address"] = [f"{number + 1} Hill Street" for number in range(len(points))]
        self.inventory["addresses"] = self.layer(name, points, **columns)

    def lots(self, shapes, name="lots.gpkg", **columns):
        self.inventory["parcels"] = self.layer(name, shapes, **columns)

    def review(self, *rows, name="review.csv"):
        """Each row is a dict; its `at` is a point."""
        rows = [row | ({"x": row["at"].x, "y": row["at"].y} if "at" in row else {}) for row in rows]
        columns = [key for key in dict.fromkeys(key for row in rows for key in row) if key != "at"]
        lines = [columns, *([str(row.get(key, "")) for key in columns] for row in rows)]
        (self.folder / name).write_text("".join(",".join(line) + "\n" for line in lines), encoding="utf-8")
        self.tables["study"]["review"] = name

    def read(self):
        """Each place's type, and its least, counted and most people; None where nothing bounds them."""
        return readings(self.assess())


def readings(assessment):
    places = assessment.places.set_index("id")[["type", "population_low", "population", "population_high"]]
    places = places.astype(object).where(places.notna(), None)
    return {name: tuple(row) for name, *row in places.itertuples()}


HOUSE, SHED = ("detached_house", 2.8, 2.8, 2.8), ("unoccupied", 0, 0, 0)
MAYBE_HOUSE, MAYBE_SHED = ("detached_house", 0, 2.8, 2.8), ("unoccupied", 0, 0, 2.8)
