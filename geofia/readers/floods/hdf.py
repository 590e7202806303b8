"""HDF5 files, opened so that damage becomes a message."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np

from geofia.errors import InputError

# Steps are read this many bytes at a time: enough to decode each of the file's chunks about once.
_BATCH_BYTES = 32_000_000


@contextmanager
def open_hdf(path: Path, kind: str) -> Iterator[h5py.File]:
    """The open file. `kind` says what it should be, such as 'an XMDF result'."""
    try:
        # Locks fail on many network drives, and we only read.
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except (PermissionError, BlockingIOError) as error:
        raise InputError(f"{path} cannot be opened. Close the program that is using it.") from error
    except (OSError, LookupError, ValueError, TypeError, RuntimeError, AttributeError) as error:
        if "signature not found" in str(error):
            raise InputError(
                f"{path} is not {kind}: it is not an HDF5 file. Name the file that the model wrote."
            ) from error
        cause = "is cut short" if "truncated" in str(error) else f"is damaged, or is not {kind} ({error})"
        raise InputError(f"{path} {cause}. Copy it again, or run the model to its end.") from error


def attribute(item: h5py.HLObject | None, name: str) -> str:
    """A text attribute, however it is stored; "" for none."""
    values = np.ravel(item.attrs.get(name, "") if item is not None else "")
    value = values[0] if len(values) else ""
    return (value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)).strip("\x00 ")


def groups(parent: h5py.Group | None) -> dict[str, h5py.Group]:
    """The sub-groups, by name."""
    return {name: item for name, item in (parent or {}).items() if isinstance(item, h5py.Group)}


def rows(dataset: h5py.Dataset, count: int) -> Iterator[np.ndarray]:
    """The first `count` rows, one by one, never all in memory."""
    batch = max(1, _BATCH_BYTES // max(1, dataset.nbytes // max(1, len(dataset))))
    for start in range(0, count, batch):
        yield from dataset[start : min(start + batch, count)]
