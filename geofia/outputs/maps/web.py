"""The data of the report's web map. Positions are whole units of an imaginary sheet, from its top left corner."""

import io
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from PIL import Image

from geofia.guideline.flags import FLAG_MEANINGS
from geofia.outputs import legend, words
from geofia.outputs.maps.key import STROKES
from geofia.outputs.maps.paper import Lines
from geofia.outputs.maps.scene import DRY, STATUSES, Scene
from geofia.outputs.maps.shapes import Linework
from geofia.outputs.maps.themes import DEPTH, banded
from geofia.outputs.maps.views import View, overview
from geofia.rendering import palette
from geofia.rendering.html import data_address
from geofia.rendering.safe_text import shortened

MOST_PLACES = 20_000
MOST_RESULTS = 80_000  # Places times scenarios.
MOST_FOOTPRINTS = 5000
MOST_SCENARIOS = 30
SHEET = (400, 280)  # Millimetres.
UNITS_PER_MM = 100
_FINEST_MM = 0.03  # The reader can zoom in.
_PIXEL_MM = 0.25


def web_scene(scene: Scene) -> dict[str, Any]:
    assessment = scene.assessment
    view = overview(scene.bounds, scene.crs, *SHEET)
    view = replace(view, scale=view.scale * 1.1)
    names = scene.worst(MOST_SCENARIOS)
    statuses = np.array([scene.statuses(name) for name in names])
    seen = np.flatnonzero(view.holds(scene.xy))
    most = min(MOST_PLACES, MOST_RESULTS // len(names))
    critical = statuses[names.index(assessment.critical_scenario), seen]
    shown = np.sort(
        seen[np.lexsort((-scene.people[seen], statuses[:, seen].min(axis=0), critical != 0))[:most]]
    )
    notes = [
        f"Of {len(seen):,} places here, {len(shown):,} are shown: those at risk first."
        * (len(shown) < len(seen)),
        f"Of {len(scene.scenarios):,} scenarios, {len(names)} are shown: the critical ones of the worst floods."
        * (len(names) < len(scene.scenarios)),
    ]
    corners = _units(view.on_paper(np.reshape(scene.bounds, (2, 2))), view)
    return {
        "size": [side * UNITS_PER_MM for side in SHEET],
        "home": corners.ravel().tolist(),
        "metresPerUnit": view.scale / 1000 / UNITS_PER_MM,
        "ground": _address(scene.ground(view, _PIXEL_MM), "jpeg", quality=80),
        "depthOpacity": legend.WATER_OPACITY,
        "depths": [[band.label, band.colour] for band in legend.DEPTHS],
        "statuses": [look._asdict() for look in legend.PLACES.values()],
        "dry": DRY,
        "hazards": {name: look.meaning for name, look in legend.HAZARDS.items()},
        "flags": FLAG_MEANINGS,
        "strokes": {
            key: stroke._asdict() | {"dashes": bool(stroke.dashes)} for key, stroke in STROKES.items()
        },
        "fixedLines": {key: _flat(lines, view) for key, lines in scene.fixed_lines(view, _FINEST_MM).items()},
        "places": _places(scene, view, shown),
        "scenarios": [_scenario(scene, view, name, shown) for name in names],
        "critical": names.index(assessment.critical_scenario),
        "note": " ".join(notes).strip(),
    }


def _address(image: Image.Image, kind: str, **options: Any) -> str:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return data_address(file.getvalue())


def _units(on_paper: np.ndarray, view: View) -> np.ndarray:
    return np.rint((on_paper * (1, -1) + (0, view.height)) * UNITS_PER_MM).astype(np.int64)


def _flat(lines: Lines, view: View) -> list[list[int]]:
    """Each line as x, y and then the steps to its further points, which take fewer digits."""
    return [
        np.diff(line, axis=0, prepend=0).ravel().tolist()
        for line in Lines(_units(lines.xy, view), lines.starts).each()
    ]


def _values(column: pd.Series) -> list[Any]:
    shown = column.astype(float).round(3) if column.dtype.kind == "f" else column
    return shown.astype(object).where(shown.notna(), None).tolist()


def _places(scene: Scene, view: View, shown: np.ndarray) -> dict[str, Any]:
    places = scene.assessment.places.iloc[shown]
    x, y = _units(view.on_paper(scene.xy[shown]), view).T.tolist()
    footprints = scene.footprints[shown]
    footprints = footprints[shapely.get_dimensions(footprints) == 2][
        : MOST_FOOTPRINTS * (len(shown) <= MOST_FOOTPRINTS)
    ]
    columns = ("population", "plinth", "plinth_source", "exclusion", "p_at_risk")
    return {
        "x": x,
        "y": y,
        "id": [shortened(name, 80) for name in places["id"]],
        "type": places["type"].map(words.spoken).tolist(),
        "flags": _values(places["flags"].where(places["status"] == "dry")),
        "footprints": _flat(Linework(footprints, filled=True).on(view, finest=_FINEST_MM / 3), view),
        **{name: _values(places[name]) for name in columns if name in places},
    }


def _scenario(scene: Scene, view: View, name: str, shown: np.ndarray) -> dict[str, Any]:
    places, rows = scene.results(name)
    kept = np.isin(places, shown)
    rows = rows[kept]
    pixels = view.grid(_PIXEL_MM)
    depth = Image.fromarray(
        banded(scene.surfaces.picture(DEPTH.surface, name, pixels).on(pixels), DEPTH.bands)
    )
    depth.putpalette(bytes([0, 0, 0, *(part for band in legend.DEPTHS for part in palette.rgb(band.colour))]))
    columns = ("depth_failure", "depth_no_failure", "dv", "hazard_class", "margin", "flags")
    return {
        "name": name,
        "par": scene.assessment.detail.ranges[name].total.par_words,
        "depth": _address(depth, "png", transparency=0, compress_level=4),
        "lines": {key: _flat(lines, view) for key, lines in scene.lines(view, name, _FINEST_MM).items()},
        "place": np.searchsorted(shown, places[kept]).tolist(),
        "status": pd.Index(STATUSES).get_indexer(rows["status"]).tolist(),
        **{column: _values(rows[column]) for column in columns},
    }
