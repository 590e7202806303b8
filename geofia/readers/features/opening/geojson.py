"""What GDAL passes over in a GeoJSON file: its features' own ids, features that it drops, and a cut download."""

import json
import re
from pathlib import Path
from typing import Any

from geofia.errors import InputError
from geofia.warnings import StudyWarning

_NUMBERED = re.compile(rb'"id"\s*:\s*-?\d')
_GEOMETRY = re.compile(rb'"geometry"\s*:')
_CUT = re.compile(rb'"exceededTransferLimit"\s*:\s*true')
_TOTAL = re.compile(rb'"(?:numberMatched|totalFeatures)"\s*:\s*(\d{1,15})')


def states_crs(data: bytes) -> bool:
    return re.search(rb'"crs"\s*:\s*\{', data) is not None


def _features(data: bytes) -> list[Any]:
    """Without their coordinates, which would take most of the memory."""
    try:
        whole = json.loads(data, object_hook=lambda each: {} if "coordinates" in each else each, strict=False)
    except (ValueError, RecursionError):  # GDAL forgives more, such as a comma at the end of a list.
        return []
    features = whole.get("features", [whole]) if isinstance(whole, dict) else []
    return features if isinstance(features, list) else []


def member_ids(data: bytes, count: int) -> list[Any] | None:
    """Each feature's `id` member, where they are numbers. GDAL takes those for its own numbering."""
    features = _features(data) if _NUMBERED.search(data) else []
    ids = [each.get("id") for each in features if isinstance(each, dict)]
    return ids if len(ids) == count and any(each is not None for each in ids) else None


def require_all_features(path: Path, data: bytes, count: int) -> None:
    if len(_GEOMETRY.findall(data)) > count and (listed := len(_features(data))) > count:
        raise InputError(
            f"{path} lists {listed:,} features, but only {count:,} can be read. Each needs "
            '"type": "Feature". Export it again.'
        )


def download_warnings(path: Path, data: bytes, count: int) -> list[StudyWarning]:
    """A map server gives only so many features at once, and says so in the file."""
    total = _TOTAL.search(data)
    if not (_CUT.search(data) or (total and int(total[1]) > count)):
        return []
    message = (
        f"{path.name} says that the server had more than the {count:,} features that it holds. "
        "Download it again in smaller areas, or as a whole file."
    )
    return [StudyWarning("download_cut_short", message)]
