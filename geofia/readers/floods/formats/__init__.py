"""The table of model formats. A format is one module of this folder, and one row here.

Each module has the three functions of `Reader`. It is imported only when a file with one of its suffixes is
met, since the libraries are slow to load.
"""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple, Protocol, cast

from geofia.sources import Run
from geofia.study.model import Settings


class Simulation(NamedTuple):
    """What one or more runs are forms of: a model often writes the same results in several formats."""

    folder: Path
    name: str
    rank: int = 0  # Of one simulation's forms, the lowest is the best.


class Reader(Protocol):
    def recognise(self, path: Path) -> Path | None:
        """The run that this file is, or is part of. None if it is not in this format."""
        ...

    def simulation(self, run: Path) -> Simulation:
        """From headers alone. Raises InputError if the run cannot be used."""
        ...

    def read(self, run: Path, settings: Settings) -> Run: ...


class Format(NamedTuple):
    name: str
    module: str
    # How its files' names end. With none, its runs are sets of grids, and `recognise` also takes their names.
    endings: tuple[str, ...] = ()

    @property
    def reader(self) -> Reader:
        return cast(Reader, import_module(f"{__name__}.{self.module}"))

    def may_hold(self, file: Path) -> bool:
        return not self.endings or file.suffix.casefold() in (
            ending[ending.rindex(".") :] for ending in self.endings
        )


# The first to recognise a file has it.
FORMATS = (
    Format("TUFLOW grids", "tuflow_grids"),
    Format("RAS Mapper maps", "rasmapper"),
    Format("TUFLOW XMDF", "xmdf", (".xmdf",)),
    Format("TUFLOW FV NetCDF", "tuflow_fv", (".nc",)),
    Format("UGRID NetCDF (D-Flow FM)", "ugrid", ("_map.nc",)),
    Format("ANUGA", "anuga", (".sww", ".nc")),
    Format("NetCDF grids", "tuflow_netcdf", (".nc",)),
    Format("TUFLOW binary .dat", "tuflow_dat", ("_h.dat", "_d.dat")),
    Format("HEC-RAS plan", "hecras", (".hdf", ".h5")),
    Format("MIKE 21", "mike", (".dfsu", ".dfs2")),
)

# Results that are known and not read, by suffix.
UNREAD = {
    ".dfs3": "a layered MIKE 3 result",
    ".dfs1": "a MIKE line series",
    ".dfs0": "a MIKE time series at points",
    ".res1d": "a MIKE 1D result",
    ".res11": "a MIKE 11 result",
    ".slf": "a TELEMAC (Selafin) result",
    ".zzn": "a Flood Modeller 1D result",
    ".tpc": "TUFLOW's time series at plot locations",
    ".wrb": "a waterRIDE result",
    ".wrr": "a waterRIDE result",
}
EXPORT_GRIDS = (
    "Export its peak level, depth and velocity or DV as GeoTIFFs, and name them under [scenario.failure]."
)
