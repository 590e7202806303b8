"""Dam failure impact assessment. What this module exports is public; the rest is not."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geofia.errors import InputError

if TYPE_CHECKING:
    from geofia.assessment.pipeline import assess
    from geofia.assessment.result import Assessment
    from geofia.guideline.rating import Rating
    from geofia.outputs.write import write_results
    from geofia.study.model import load_study

__version__ = "0.2.0"
__all__ = ["Assessment", "InputError", "Rating", "assess", "load_study", "write_results"]

# Loaded on first use, so that `geofia --help` does not wait for the GIS libraries.
_HOMES = {
    "Assessment": "assessment.result",
    "Rating": "guideline.rating",
    "assess": "assessment.pipeline",
    "load_study": "study.model",
    "write_results": "outputs.write",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'geofia' has no attribute {name!r}")
    return getattr(import_module(f"geofia.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
