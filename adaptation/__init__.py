"""From a lecture's slides to its vocabulary, lexicon and language model.

Nothing here prints; long jobs take a `report` callback. Only the names in `__all__` are a stable interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from adaptation.errors import PrelectError
from adaptation.progress import Progress
from adaptation.settings import Settings

if TYPE_CHECKING:
    from adaptation.collection.library import build_library
    from adaptation.language_model.background import build_background
    from adaptation.model.folder import LectureModel
    from adaptation.pipeline import adapt

__all__ = ["LectureModel", "PrelectError", "Progress", "Settings", "adapt", "build_background", "build_library"]

# Imported on first use: they bring numba, scipy and more, which the command line's help must not wait for.
_HOMES = {
    "LectureModel": "model.folder",
    "adapt": "pipeline",
    "build_background": "language_model.background",
    "build_library": "collection.library",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
