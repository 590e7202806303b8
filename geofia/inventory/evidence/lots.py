"""The cadastre's base lots, and which of them each outline stands on."""

from dataclasses import replace
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geofia.account import Account
from geofia.errors import InputError, some
from geofia.inventory.plane import best_for_each
from geofia.readers.features import fill_outlines, first_column, read_areas, texts
from geofia.sources import Features
from geofia.study.layers import LayerInput
from geofia.study.model import Settings

FAIR_SHARE = 0.4  # Of the outline or of the lot: this much is no stray edge, however narrow it is.
_NO_NAME = ("", "0", "null", "none", "-")


def read_polygons(spec: LayerInput, settings: Settings) -> Features:
    """The layer, with no geometry for what has no area."""
    source = read_areas(spec, settings)
    shapes = fill_outlines(source.frame.geometry.to_numpy())
    shapes[shapely.get_dimensions(shapes) != 2] = None
    if shapely.is_missing(shapes).all():
        raise InputError(f"{spec.path} holds no polygons. Name a layer of areas.")
    return replace(source, frame=gpd.GeoDataFrame(geometry=gpd.GeoSeries(shapes, crs=source.frame.crs)))


def read_lots(spec: LayerInput, settings: Settings) -> Features:
    """Base lots. The frame's `lot` numbers them: the parts of a lot that a road splits share a number."""
    source = read_polygons(spec, settings)

    def column(*names: str) -> pd.Series:
        found = first_column(source.attributes, names)
        return pd.Series(
            texts(source.attributes[found]) if found else "", source.frame.index, "str"
        ).str.lower()

    cover, name = column("cover_typ", "cover_type"), column("lotplan")
    flat, over = source.frame.geometry.isna(), ~cover.isin(["base", "b", ""])
    reserve = column("parcel_typ", "parcel_type").str.contains("road|intersection|watercourse")
    kept = ~(flat | over | reserve)
    if not kept.any():
        raise InputError(
            f"{spec.path} holds no base lots, only {some(cover.unique())}. Give the whole cadastre."
        )
    lot = np.where(name.isin(_NO_NAME), len(name) + np.arange(len(name)), pd.factorize(name)[0])
    frame = source.frame.assign(lot=lot)[kept].reset_index(drop=True)
    aside = {
        "had no area": flat,
        "were easements, strata or volumes": over & ~flat,
        "were roads or watercourses": reserve & ~over & ~flat,
    }
    account = Account(
        spec.path.name, "lot", len(kept), tuple((why, int(rows.sum())) for why, rows in aside.items())
    )
    return replace(
        source, frame=frame, attributes=source.attributes[kept].reset_index(drop=True), account=(account,)
    )


def holding(tree: shapely.STRtree, points: np.ndarray, score: np.ndarray) -> np.ndarray:
    """For each point, the one of the tree's shapes that holds it, or -1. Of several, that of the highest score."""
    point, shape = tree.query(points)
    inside = shapely.intersects_xy(
        tree.geometries[shape], shapely.get_x(points)[point], shapely.get_y(points)[point]
    )
    return best_for_each(len(points), point[inside], shape[inside], score[shape[inside]])


class Standing(NamedTuple):
    """A row for each outline and lot that it stands on."""

    outline: np.ndarray
    lot: np.ndarray
    area: np.ndarray  # Of the outline, on that lot.


def standing(outlines: np.ndarray, lots: shapely.STRtree, edge_error: float) -> Standing:
    """An outline stands on the lot that holds most of it, and on every other that holds more than a stray edge."""
    outline, lot = lots.query(outlines)
    whole, shapes = shapely.area(outlines), lots.geometries
    covered = shapely.covers(shapes[lot], outlines[outline])
    split = np.flatnonzero(np.bincount(outline, covered, len(outlines))[outline] == 0)
    split = split[shapely.intersects(shapes[lot[split]], outlines[outline[split]])]
    pieces = shapely.intersection(outlines[outline[split]], shapes[lot[split]])
    area = np.where(covered, whole[outline], 0)
    area[split] = shapely.area(pieces)

    most = best_for_each(len(outlines), outline[split], split, area[split])[outline[split]] == split
    fair = area[split] >= FAIR_SHARE * np.minimum(whole[outline[split]], shapely.area(shapes[lot[split]]))
    on = (most | fair) & (area[split] > 0)
    wide = np.flatnonzero(~on & (area[split] > edge_error**2))
    on[wide] = shapely.area(shapely.buffer(pieces[wide], -edge_error / 2, join_style="mitre")) > 0.1
    rows = np.concatenate([np.flatnonzero(covered), split[on]])
    return Standing(outline[rows], lot[rows], area[rows])
