"""Step 2: cells become our columns, as text, numbers and geometry, checked and in our units."""

from geofia.readers.features.cells import texts  # noqa: F401
from geofia.readers.features.columns.numbers import numbers  # noqa: F401
from geofia.readers.features.names import column_key, find_column, first_column, lookalikes  # noqa: F401
