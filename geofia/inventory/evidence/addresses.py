"""Addresses as they are published, made into dwellings: one point each."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geofia.account import Account
from geofia.errors import InputError, nearest
from geofia.inventory.plane import Plane
from geofia.readers.features import find_column, first_column, read_areas, texts
from geofia.sources import Features
from geofia.study.inventory import Addresses
from geofia.study.model import Settings

SAME_SITE = (
    1000.0  # Metres. Further apart than this, two addresses that read the same are in different towns.
)
# As Queensland, the national address file and OpenStreetMap name them.
NAMES = {
    "address": ("address", "full_address", "address_label", "addr:full"),
    "unit": ("unit_number", "flat_number", "addr:unit", "unit", "unit_no"),
    "number": ("street_number", "number_first", "addr:housenumber", "house_number", "street_no", "number"),
    "street": ("street_full", "street_name", "addr:street", "street"),
    "status": ("address_status", "alias_principal"),
}
_NOT_PRIMARY = ("alternate", "alternative", "alias", "retired", "historic", "historical")
# 'U1/5 Hill Street', '1/5 Hill Street', 'Unit 1, 5 Hill Street'.
_UNIT = r"(?i)^(?:(?:unit|flat|apt|apartment|villa|u)\.?\s*(?P<worded>\d\w*|\b[a-z]\b)[\s,/]+|(?P<bare>\w+)\s*/\s*)"
_HAS_NUMBER = "other_tags LIKE '%\"addr:housenumber\"%'"


def read_dwellings(spec: Addresses, settings: Settings) -> Features:
    """A point for each dwelling. The frame's `address` is that of its site, without the unit."""
    source = _read(spec, settings)
    parts, points = (
        _parts(source.attributes, spec),
        shapely.point_on_surface(source.frame.geometry.to_numpy()),
    )
    on_plane = Plane.around(source).put(points, source.frame.crs)
    kept, aside = pd.Series(~shapely.is_missing(on_plane)), []

    def drop(reason: str, rows: pd.Series) -> None:
        aside.append((reason, int((rows & kept).sum())))
        kept[rows] = False

    aside.append(("had no position", int((~kept).sum())))
    drop("were no address", parts["other"])
    drop("were alternate or retired", _not_primary(parts["status"]))
    site = _sites(parts[kept], shapely.get_coordinates(on_plane[kept])).reindex(parts.index)
    identity = parts[["unit", "figures"]].assign(site=site)
    drop("were repeats", identity.duplicated() & (parts["label"] + parts["unit"] != ""))
    drop("were the parents of units", (parts["unit"] == "") & site.isin(site[kept & (parts["unit"] != "")]))
    if not kept.any():
        raise InputError(f"{spec.path} holds no addresses. Check that it is the right file and layer.")
    shapes = gpd.GeoSeries(points[kept], crs=source.frame.crs)
    frame = gpd.GeoDataFrame({"address": parts["label"][kept].to_numpy(object)}, geometry=shapes)
    account = Account(spec.path.name, "point", len(kept), tuple(aside))
    return replace(source, frame=frame, attributes=pd.DataFrame(index=frame.index), account=(account,))


def _read(spec: Addresses, settings: Settings) -> Features:
    """OpenStreetMap puts an address on a point or on the building itself."""
    if spec.layer or spec.path.suffix.lower() not in (".pbf", ".osm"):
        return read_areas(spec, settings)
    where, found = f"{_HAS_NUMBER} AND ({spec.where})" if spec.where else _HAS_NUMBER, []
    layers = [spec.model_copy(update={"layer": name, "where": where}) for name in ("points", "multipolygons")]
    for layer in layers:
        with suppress(InputError):  # Either may have none.
            found.append(read_areas(layer, settings))
    if not found:
        return read_areas(layers[0], settings)
    frame, attributes = (
        pd.concat([getattr(each, part) for each in found], ignore_index=True)
        for part in ("frame", "attributes")
    )
    return replace(found[0], frame=frame, attributes=attributes)


def _columns(cells: pd.DataFrame, spec: Addresses) -> Mapping[str, pd.Series]:
    """Each part of the address as text; blank where the file has no such column."""
    tags = pd.Series(texts(cells["other_tags"]), dtype="str") if "other_tags" in cells else None
    found = {}
    for ours, theirs in dict(spec.columns).items():
        if theirs and not find_column(cells, theirs):
            raise InputError(
                f"columns.{ours}: there is no column '{theirs}' in {spec.path}. {nearest(theirs, cells)}"
            )
        if column := first_column(cells, (theirs, *NAMES[ours])):
            found[ours] = pd.Series(texts(cells[column]), dtype="str")
        elif tags is not None and (tag := next((name for name in NAMES[ours] if ":" in name), None)):
            found[ours] = tags.str.extract(f'"{tag}"=>"(?P<value>[^"]*)"')["value"].fillna("")
        else:
            found[ours] = pd.Series("", cells.index, dtype="str")
    return found


def _plain(text: pd.Series) -> pd.Series:
    return text.str.lower().str.replace(r"[\s,.]+", " ", regex=True).str.strip()


def _parts(cells: pd.DataFrame, spec: Addresses) -> pd.DataFrame:
    """`label` and `site` are the address without its unit, to show and to compare."""
    given = _columns(cells, spec)
    unit = given["unit"].mask(given["unit"] == "0", "")  # A number's blank, in a Shapefile.
    for name in ("address", "number"):
        if len(rows := given[name][given[name].str.contains(r"(?i)/|^(?:unit|flat|ap|villa|u\W*\d)")]):
            written = rows.str.extract(_UNIT).fillna("")
            unit = unit.mask(unit == "", written["worded"] + written["bare"]).fillna("")
            given[name][rows.index] = rows.str.replace(_UNIT, "", regex=True)
    whole, by_parts = given["address"], (given["number"] + " " + given["street"]).str.strip()
    label = whole.mask(whole == "", by_parts)
    numbered = (given["number"] != "") & (given["street"] != "")
    site = _plain(by_parts.where(numbered, label))
    from_map = "other_tags" in cells or bool(find_column(cells, "addr:housenumber"))
    return pd.DataFrame(
        {
            "label": label,
            "site": site.where(site.str.contains(r"\d") & site.str.contains(r"[^\d\s]{2}"), ""),
            "unit": _plain(unit),
            "figures": _plain(label).str.replace(r"(?s)^\D*(\d\S*)?.*", r"\1", regex=True),  # 5 or 5a.
            "status": given["status"].str.lower(),
            "other": (label == "") | (given["number"] + whole == "") if from_map else False,
        }
    )


def _not_primary(status: pd.Series) -> pd.Series:
    """A bare A is 'alternate' beside P for 'primary'. Elsewhere it is 'active'."""
    return status.isin(_NOT_PRIMARY) | ((status == "a") & (status == "p").any())


def _sites(parts: pd.DataFrame, xy: np.ndarray) -> pd.Series:
    """A number for each site: one street address in one town or, where there is none to read, one position."""
    named, name = (parts["site"] != "").to_numpy(), pd.factorize(parts["site"])[0]
    site = -1 - pd.factorize(xy[:, 0].round(2) + 1j * xy[:, 1].round(2))[0]
    waiting = np.flatnonzero(named)
    while len(waiting):
        _, first, group = np.unique(name[waiting], return_index=True, return_inverse=True)
        leader = waiting[first][group]
        near = np.hypot(*(xy[waiting] - xy[leader]).T) <= SAME_SITE
        site[waiting[near]] = leader[near]
        waiting = waiting[~near]
    return pd.Series(site, parts.index)
