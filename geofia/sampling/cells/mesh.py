"""The mesh elements that geometries and points touch."""

import threading
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from geofia.crs import metres_per_unit
from geofia.sampling.cells.edges import changes, edges_of_mesh, ranges
from geofia.sampling.cells.scanline import Cells, GridCover
from geofia.sources import Grid, Mesh

# An overlap thinner than this is contact: it is what rounding leaves of a shared edge.
CONTACT_METRES = 1e-5
CHUNK = 20_000  # Geometries at a time, to bound memory.

_trees: WeakKeyDictionary[Mesh, shapely.STRtree] = WeakKeyDictionary()
_draped: WeakKeyDictionary[Mesh, tuple[Grid, GridCover]] = WeakKeyDictionary()
_lock = threading.Lock()


def element_tree(mesh: Mesh) -> shapely.STRtree:
    """The elements' polygons, indexed. Built once for each mesh."""
    with _lock:
        if mesh not in _trees:
            alike = next((tree for other, tree in _trees.items() if mesh.same(other)), None)
            _trees[mesh] = shapely.STRtree(_polygons(mesh)) if alike is None else alike
        return _trees[mesh]


def _polygons(mesh: Mesh) -> np.ndarray:
    counts = np.diff(mesh.offsets)
    polygons = np.empty(mesh.size, object)
    for count in np.unique(counts):
        alike = np.flatnonzero(counts == count)
        for chunk in np.array_split(alike, len(alike) // CHUNK + 1):
            polygons[chunk] = shapely.polygons(
                mesh.nodes[mesh.corners[mesh.offsets[chunk, None] + np.arange(count)]]
            )
    return polygons


def locate_in_mesh(mesh: Mesh, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The element that holds each point, the first of them on a shared edge, or -1."""
    found = np.full(len(x), -1)
    tree = element_tree(mesh)
    usable = np.flatnonzero(np.isfinite(x + y))
    for chunk in np.array_split(usable, len(usable) // (10 * CHUNK) + 1):
        point, element = tree.query(shapely.points(x[chunk], y[chunk]), predicate="intersects")
        order = np.argsort(-element)
        found[chunk[point[order]]] = element[order]
    return found


def elements_under(mesh: Mesh, grid: Grid, rows: slice) -> np.ndarray:
    """The element under the centre of each cell in a strip of a grid, or -1."""
    with _lock:
        if mesh not in _draped or _draped[mesh][0] is not grid:
            _draped[mesh] = grid, GridCover(edges_of_mesh(mesh), grid)
        cover = _draped[mesh][1]
    return cover.owners(rows)


def mesh_cells(geometry: np.ndarray, mesh: Mesh) -> Cells:
    """The elements that geometries in the mesh's CRS overlap, and those that share a node with them."""
    from scipy.sparse import csr_array

    tree = element_tree(mesh)
    near = np.flatnonzero(shapely.intersects(shapely.envelope(geometry), mesh.outline))
    pairs = [np.empty((2, 0), int)]
    for chunk in np.array_split(near, len(near) // CHUNK + 1):
        shrunk = shapely.buffer(
            geometry[chunk], -CONTACT_METRES / metres_per_unit(mesh.crs), join_style="mitre"
        )
        place, element = tree.query(np.where(shapely.is_empty(shrunk), geometry[chunk], shrunk), "intersects")
        pairs.append(np.stack([chunk[place], element]))
    place, element = np.concatenate(pairs, axis=1)
    inner = csr_array((np.ones(len(place), bool), (place, element)), shape=(len(geometry), mesh.size))
    nodes = _nodes_of_elements(mesh)
    adjoining = ((inner @ nodes) @ nodes.T) > inner
    owner = np.repeat(np.arange(2 * len(geometry)), np.r_[np.diff(inner.indptr), np.diff(adjoining.indptr)])
    starts = changes(owner)
    return Cells(np.r_[inner.indices, adjoining.indices].astype(int), starts, owner[starts], inner.nnz)


def _nodes_of_elements(mesh: Mesh) -> Any:
    from scipy.sparse import csr_array

    shape = mesh.size, len(mesh.nodes)
    return csr_array((np.ones(len(mesh.corners), bool), mesh.corners, mesh.offsets), shape)


def elements_around(mesh: Mesh, elements: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each of these elements with those that share a node with it, end to end; and where each group starts."""
    nodes = _nodes_of_elements(mesh)
    touching = nodes[elements] @ nodes.T
    return touching.indices.astype(int), touching.indptr[:-1]


def mesh_crossings(mesh: Mesh, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where segments, (n, 2, 2) in the mesh's CRS, cross element edges: the segment, and the fraction along it."""
    usable = np.flatnonzero(np.isfinite(ends).all(axis=(1, 2)))
    segment, element = element_tree(mesh).query(shapely.linestrings(ends[usable]), predicate="intersects")
    counts = np.diff(mesh.offsets)[element]
    segment, side = np.repeat(usable[segment], counts), ranges(mesh.offsets[element], counts)
    sides = edges_of_mesh(mesh)
    corner = mesh.nodes[sides.tail[side]]
    (dx, dy), (sx, sy) = (ends[segment, 1] - ends[segment, 0]).T, (mesh.nodes[sides.head[side]] - corner).T
    ox, oy = (corner - ends[segment, 0]).T
    with np.errstate(divide="ignore", invalid="ignore"):
        along, across = (ox * sy - oy * sx) / (dx * sy - dy * sx), (ox * dy - oy * dx) / (dx * sy - dy * sx)
    hit = (along > 0) & (along < 1) & (across >= -1e-9) & (across <= 1 + 1e-9)
    return segment[hit], along[hit]
