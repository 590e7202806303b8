"""A finished assessment, as `geofia run` stored it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geofia.errors import InputError
from geofia.folders import plainly_named

# Of summary.json and results.gpkg together. A later format must still read this one.
RESULTS_FORMAT = 1


@dataclass(frozen=True)
class StoredResults:
    folder: Path
    summary: dict[str, Any]

    @property
    def layer_names(self) -> list[str]:
        with plainly_named(self.folder) as folder:
            return [name for name, _ in pyogrio.list_layers(folder / "results.gpkg")]

    def layer(self, name: str, /, **equal: str) -> pd.DataFrame:
        """A layer of results.gpkg (a GeoDataFrame if it has geometry), or its rows where columns equal these."""
        path = self.folder / "results.gpkg"
        if not path.is_file():
            raise InputError(f"{path} does not exist. Run the study again, with gpkg among the outputs.")
        tests = [f""""{column}" = '{value.replace("'", "''")}'""" for column, value in equal.items()]
        try:
            with plainly_named(self.folder) as folder:
                return pyogrio.read_dataframe(
                    folder / path.name, layer=name, where=" AND ".join(tests) or None
                )
        except (DataSourceError, DataLayerError, ValueError) as error:
            raise InputError(
                f"{path}: its layer '{name}' cannot be read ({error}). Run the study again."
            ) from None


def read_results(path: Path) -> StoredResults:
    """Open a results folder, named by itself or by a file in it."""
    folder = path.parent if path.is_file() else path
    file = folder / "summary.json"
    try:
        summary = json.loads(file.read_text(encoding="utf-8-sig"))
        newer = summary["format"] > RESULTS_FORMAT
        whole = {"par", "rating", "complete", "scenarios", "critical_scenario"} <= summary.keys()
    except OSError:
        raise InputError(
            f"{folder} holds no summary.json. Name the results folder of `geofia run`."
        ) from None
    except (ValueError, KeyError, TypeError):
        newer = whole = False
    if newer:
        raise InputError(
            f"{file} was written by a newer GeoFIA (format {summary['format']}). Upgrade GeoFIA."
        )
    if not whole:
        raise InputError(f"{file} is damaged, or was not written by GeoFIA. Run the study again.")
    return StoredResults(folder, summary)
