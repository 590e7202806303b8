"""A mesh from a file's list of nodes and table of elements, and its coordinate system."""

import hashlib
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np
from pyproj import CRS

from geofia.errors import InputError
from geofia.sources import Mesh
from geofia.study.model import Settings
from geofia.warnings import StudyWarning

_in_use: WeakValueDictionary[bytes, Mesh] = WeakValueDictionary()


def mesh_of(path: Path, nodes: np.ndarray, corners: np.ndarray, counts: np.ndarray, crs: CRS) -> Mesh:
    """Each element takes the next `counts` of the `corners`, which number the nodes from 0.

    The runs of an ensemble have one mesh, and get one object: it is held, and its elements found, only once.
    """
    nodes, corners = np.ascontiguousarray(nodes, np.float64), np.ascontiguousarray(corners, np.int64)
    offsets = np.r_[0, np.cumsum(counts, dtype=np.int64)]
    if not len(counts) or counts.min() < 3 or offsets[-1] != len(corners):
        fault = "it has no elements, or one with under three corners"
    elif corners.min() < 0 or corners.max() >= len(nodes):
        fault = "an element uses a node that is not there"
    elif not (abs(nodes) < 1e10).all():
        fault = "a node has no position"
    else:
        digest = hashlib.blake2b(crs.to_wkt().encode())
        for array in (nodes, corners, offsets):
            digest.update(array.data)
        return _in_use.setdefault(digest.digest(), Mesh(nodes, corners, offsets, crs))
    raise InputError(f"{path} has a damaged mesh: {fault}. Copy it again from the model's results.")


def degrees_crs(path: Path, settings: Settings) -> tuple[CRS, list[StudyWarning]]:
    """For a file in longitude and latitude that names no datum: the datum of the study's CRS, else WGS 84."""
    if settings.fallback_crs and (geographic := settings.fallback_crs.geodetic_crs):
        return geographic, []
    message = (
        f"{path.name} is in longitude and latitude and names no datum, so WGS 84 was taken. For another, give "
        "crs under [study]."
    )
    return CRS.from_epsg(4326), [StudyWarning("datum_assumed", message)]
