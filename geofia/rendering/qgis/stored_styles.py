"""The table in which a GeoPackage keeps its styles."""

import errno
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pyogrio.errors import DataLayerError, DataSourceError

QGIS_VERSION = "3.22.0"
GPKG_VERSION = "1.3"  # QGIS 3.22 warns of anything newer.
_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')))"""
_REGISTER = """INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
    VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"""
_INSERT = """INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column,
    styleName, styleQML, styleSLD, useAsDefault, description) VALUES ('', '', ?, ?, ?, ?, '', ?, '')"""


def store_styles(gpkg: Path, rows: Iterable[tuple[str, str, str, str, bool]]) -> None:
    """Each row is a table, its geometry column, the style's title, its QML, and whether it is the default."""
    with closing(sqlite3.connect(gpkg)) as database, database:
        database.execute(_TABLE)
        database.execute(_REGISTER)
        database.executemany(_INSERT, rows)


@contextmanager
def write_errors(path: Path) -> Iterator[None]:
    """GDAL and SQLite have their own errors for a full disk."""
    try:
        yield
    except (DataSourceError, DataLayerError, sqlite3.OperationalError) as error:
        raise OSError(errno.EIO, f"{path.name} could not be written; is the disk full? ({error})") from error
