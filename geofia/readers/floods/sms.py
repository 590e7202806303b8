"""What TUFLOW's XMDF and .dat results share: a 2DM mesh, and the .sup file that lists them with it."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np

from geofia.account import Account
from geofia.crs import crs_of
from geofia.errors import InputError, Problems
from geofia.folders import in_any_case, listing
from geofia.readers.floods.meshes import mesh_of
from geofia.readers.floods.nodes import NodeMesh
from geofia.readers.floods.two_dm import read_2dm
from geofia.study.model import Settings
from geofia.text import decode
from geofia.warnings import StudyWarning

_SUPER_LINE = re.compile(r"""^\s*(MESH2D|GEOM|DATA)\s+"?([^"\n]+?)"?\s*$""", re.IGNORECASE | re.MULTILINE)
_SUPER_BYTES = 100_000


def named_in(sup: Path, *suffixes: str) -> list[Path]:
    """The files of these kinds that a .sup file names. One that is not where it says is sought beside it."""
    with sup.open("rb") as file:
        names = [name.replace("\\", "/") for _, name in _SUPER_LINE.findall(decode(file.read(_SUPER_BYTES)))]
    found = []
    for name in names:
        if name.casefold().endswith(suffixes):
            path = sup.parent / Path(name).name
            # A share on the modeller's network is not looked up.
            far = name.startswith("//") or not (sup.parent / name).is_file()
            found.append(in_any_case(path) if far else sup.parent / name)
    return found


def mesh_files(path: Path, run: str) -> tuple[Path, ...]:
    """The 2DM mesh of a result of this run, and the .sup file that led to it, if one did."""
    if (same := in_any_case(path.with_name(f"{run}.2dm"))).is_file():
        return (same,)
    own = {path.name.casefold(), run.casefold(), f"{run}.all".casefold()}
    for sup in listing(path.parent):
        if sup.suffix.casefold() == ".sup" and sup.is_file():
            results = [each.name.casefold() for each in named_in(sup, path.suffix.casefold())]
            if path.name.casefold() in results or sup.stem.casefold() in own:
                for mesh in named_in(sup, ".2dm"):
                    if mesh.is_file():
                        return mesh, sup
    raise InputError(
        f"{path} is a TUFLOW result and needs its mesh, {same.name}, which is not there. Copy it beside the results."
    )


def read_mesh(
    result: Path, mesh_file: Path, widths: Mapping[str, Collection[int]], settings: Settings, to_metres: float
) -> tuple[NodeMesh, Account]:
    """`widths` are the lengths of the result's rows of `nodes` and `elements`; `to_metres` is its levels' unit."""
    problems = Problems()
    with problems.collect():
        two_dm = read_2dm(mesh_file)
    with problems.collect():
        crs = crs_of(result, None, settings.fallback_crs)
    problems.raise_any()
    found = []
    for noun, ids in (("nodes", two_dm.node_ids), ("elements", two_dm.element_ids)):
        # A row is in order of id, or has each value at the id itself.
        if set(widths[noun]) <= {len(ids)}:
            found.append(np.arange(len(ids)))
        elif set(widths[noun]) == {ids[-1]} and ids[0] > 0:
            found.append(ids - 1)
        else:
            raise InputError(
                f"{result} has results for {max(widths[noun]):,} {noun}, but its mesh {mesh_file.name} has "
                f"{len(ids):,}. The mesh is cut short, or is another run's. Copy both again from the same run."
            )
    mesh = mesh_of(mesh_file, two_dm.xyz[:, :2], two_dm.corners, np.diff(two_dm.offsets), crs)
    positions = mesh.corners if found[0][-1] == len(found[0]) - 1 else found[0][mesh.corners]
    heights = (two_dm.xyz[:, 2] * to_metres).astype(np.float32)
    lines = len(two_dm.is_polygon) - mesh.size
    account = Account(mesh_file.name, "element", len(two_dm.is_polygon), (("with no area", lines),))
    return NodeMesh(mesh, positions, found[1][two_dm.is_polygon], heights), account


def no_depths(path: Path) -> StudyWarning:
    return StudyWarning(
        "wet_nodes_inferred",
        f"{path.name} comes with no depths, so its wet nodes were told from the heights in its mesh, which is "
        "less exact. Add d to TUFLOW's Map Output Data Types.",
    )
