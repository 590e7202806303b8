"""The geometry of a HEC-RAS 2D flow area: its cells' outlines, and their velocities from those of their faces."""

from dataclasses import dataclass

import h5py
import numpy as np
from scipy import sparse


@dataclass(frozen=True, eq=False)
class Area:
    """The real cells of one 2D flow area, without the ghost cells along its edge. Lengths are the model's."""

    name: str
    cells: np.ndarray  # Their numbers in the file.
    lowest: np.ndarray  # The lowest ground in each.
    nodes: np.ndarray
    corners: np.ndarray
    corner_counts: np.ndarray
    faces: np.ndarray  # Those of each cell in turn.
    face_counts: np.ndarray
    normals: np.ndarray  # Of every face in the file: x and y of its unit normal, and its length.


def _ranks(counts: np.ndarray) -> np.ndarray:
    """0, 1, ... within each run of these lengths."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def read_area(name: str, group: h5py.Group) -> Area:
    """Each cell is outlined by walking its faces, since a face may bend between its two ends."""
    lowest = group["Cells Minimum Elevation"][()]
    first, count = group["Cells Face and Orientation Info"][()].astype(np.int64).T
    cells = np.flatnonzero((count > 1) & np.isfinite(lowest))
    count = count[cells]
    listed = np.repeat(first[cells], count) + _ranks(count)
    faces, orientation = group["Cells Face and Orientation Values"][()][listed].T
    ends, points = group["Faces FacePoint Indexes"][()], group["FacePoints Coordinate"][()]
    bends = (
        group["Faces Perimeter Values"][()].reshape(-1, 2)
        if "Faces Perimeter Values" in group
        else points[:0]
    )
    bend_info = group["Faces Perimeter Info"][()] if len(bends) else np.zeros_like(ends)
    first_bend, bend_count = bend_info[faces].T

    # Each face gives the end that it starts from, and then its bends.
    side, rank = np.repeat(np.arange(len(faces)), bend_count + 1), _ranks(bend_count + 1)
    forward = orientation[side] > 0
    bend = len(points) + first_bend[side] + np.where(forward, rank - 1, bend_count[side] - rank)
    corners = np.where(rank == 0, ends[faces[side], np.where(forward, 0, 1)], bend)
    nodes = np.concatenate([points, bends]).astype(np.float64)
    if not len(cells) or corners.min() < 0 or corners.max() >= len(nodes) or not np.isfinite(nodes).all():
        raise ValueError(f"the cells of the 2D flow area '{name}' have no outlines, or no ground levels")
    corner_counts = np.add.reduceat(bend_count + 1, np.cumsum(count) - count)
    normals = group.get("Faces NormalUnitVector and Length", np.empty((0, 3), np.float32))[()]
    return Area(name, cells, lowest[cells], nodes, corners, corner_counts, faces, count, normals)


def velocity_fit(area: Area, cells: np.ndarray) -> sparse.csr_array:
    """The matrix that turns the velocities normal to all faces into x + iy velocities of these real cells.

    Each is the vector that best fits its cell's faces, by least squares weighted by their lengths.
    """
    count = area.face_counts[cells]
    starts = (np.cumsum(area.face_counts) - area.face_counts)[cells]
    faces = area.faces[np.repeat(starts, count) + _ranks(count)]
    x, y, length = area.normals[faces].astype(np.float64).T
    cell = np.repeat(np.arange(len(cells)), count)
    xx, xy, yy = (np.bincount(cell, length * product)[cell] for product in (x * x, x * y, y * y))
    determinant = xx * yy - xy * xy
    weights = (
        length * ((yy * x - xy * y) + 1j * (xx * y - xy * x)) / np.where(determinant > 0, determinant, np.nan)
    )
    return sparse.csr_array(
        (weights.astype(np.complex64), faces, np.r_[0, np.cumsum(count)]),
        shape=(len(cells), len(area.normals)),
    )


def fastest_face(area: Area, speeds: np.ndarray) -> np.ndarray:
    """For each cell, the highest of its faces' speeds."""
    return np.fmax.reduceat(speeds[area.faces], np.cumsum(area.face_counts) - area.face_counts)
