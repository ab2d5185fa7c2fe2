"""From a recording and a lecture model to a transcript.

Nothing here prints; `transcribe` takes a `report` callback. Only the names in `__all__` are a stable interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from recognizer.plan import Plan
from recognizer.transcript import Alternative, Change, Transcript, Turn, Word
from recognizer.voices import Training

if TYPE_CHECKING:
    from recognizer.output.writers import write_transcript
    from recognizer.passes import transcribe
    from recognizer.voices.training import train_voice

__all__ = [
    "Alternative",
    "Change",
    "Plan",
    "Training",
    "Transcript",
    "Turn",
    "Word",
    "train_voice",
    "transcribe",
    "write_transcript",
]


# Imported on first use: the command line's help must not wait for FFmpeg, ONNX Runtime or the word lists.
_HOMES = {"train_voice": "voices.training", "transcribe": "passes", "write_transcript": "output.writers"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
