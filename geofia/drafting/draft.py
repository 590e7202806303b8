"""A first study file for a project folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from geofia.crs import crs_of
from geofia.drafting.contents import project_files
from geofia.drafting.ground import draft_terrain, find_terrain
from geofia.drafting.inventory import draft_inventory
from geofia.drafting.lines import Draft
from geofia.drafting.roles import Roles, assign, candidates
from geofia.drafting.runs import Found, runs_among
from geofia.drafting.scenarios import draft_scenarios
from geofia.drafting.tables import draft_buildings, draft_exclusions, draft_roads
from geofia.errors import InputError
from geofia.readers.floods.runs import read_run
from geofia.readers.grids.handles import reading
from geofia.readers.terrain.ground import read_terrain
from geofia.study.model import RunGrids, Settings
from geofia.text import decode


def write_draft(folder: Path, target: Path | None = None) -> Draft:
    """Draft a study for the folder's files. An existing file is never replaced."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the folder that holds the results and GIS layers.")
    target = target or folder
    target = target / "study.toml" if target.is_dir() else target
    taken = InputError(f"{target} exists, and was left as it is. Choose another name with --out.")
    if target.exists():
        raise taken
    with reading():
        draft = _draft(folder, target)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("x", encoding="utf-8", errors="replace") as file:
            file.write(draft.text)
    except OSError as error:
        if target.exists() and isinstance(error, FileExistsError):
            raise taken from None
        raise InputError(
            f"{target} cannot be written: {error.strerror}. Choose another with --out."
        ) from None
    return draft


def _draft(folder: Path, target: Path) -> Draft:
    files = project_files(folder)
    job = runs_among(folder, files)
    found, faults = candidates(files)
    roles = assign(found)
    if not (job.runs or roles["buildings"]):
        raise InputError(
            *faults,
            *job.refused[:5],
            f"{folder} holds no flood results and no buildings. Give the folder that holds both.",
        )
    terrain = find_terrain(folder, files)
    draft = Draft(target)
    draft.comment("Drafted by `geofia init`. Confirm each line marked GUESS, and look into each CHECK.")
    draft.comment("Paths start at this file's folder. A line that begins with # has no effect.")
    for fault in faults:
        draft.gap(fault)
    draft.table("[study]")
    draft.set("name", folder.resolve().name.replace("_", " ") or "Study", "the folder's name")
    if _lacks_crs(job.runs, terrain, roles):
        _draft_crs(draft, roles, files)
    draft.offer("units", "ft", "if levels and depths are in feet, in files that do not say")
    draft_terrain(draft, terrain)
    typed = draft_buildings(draft, roles)
    draft_inventory(draft, roles, typed)
    draft_exclusions(draft, roles)
    draft_roads(draft, roles)
    draft_scenarios(draft, job)
    return draft


def _lacks_crs(runs: list[Found], terrain: list[list[Path]], roles: Roles) -> bool:
    """Whether some input needs the study's CRS. Other faults are left to `geofia check`."""
    if any(
        each.crs is None and each.dimension is not None for suited in roles.values() for each in suited[:1]
    ):
        return True
    specs = {run.folder: run.spec for run in runs}.values()  # The runs of one folder come from one model.
    reads: list[Callable[[Settings], object]] = [
        partial(read_run, spec if isinstance(spec, Path) else RunGrids(**spec)) for spec in specs
    ]
    reads += [partial(read_terrain, (tiles[0],)) for tiles in terrain[:1]]
    for read in reads:
        try:
            read(Settings())
        except InputError as error:
            if "no coordinate reference system" in str(error):
                return True
    return False


def _draft_crs(draft: Draft, roles: Roles, files: list[Path]) -> None:
    stated = [(each.spec.path, each.crs) for role in ("buildings", *roles) for each in roles[role]]
    stated += [(file, decode(file.read_bytes())) for file in files if file.suffix.lower() == ".prj"]
    for path, text in stated:
        try:
            crs = crs_of(path, text, None)
        except InputError:
            continue
        if crs.is_projected and crs.to_epsg() != 3857:  # No one models in Web Mercator.
            draft.set("crs", crs.to_string(), f"for inputs that state none; {crs.name}, as in {path.name}")
            return
    draft.offer("crs", "EPSG:28356")
    draft.gap("Some inputs may state no coordinate reference system. If so, give its EPSG code as crs.")
