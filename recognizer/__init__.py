"""From a recording and a lecture model to a transcript.

Nothing here prints; `transcribe` takes a `report` callback. Only the names in `__all__` are a stable interface.
"""

from typing import TYPE_CHECKING, Any

from recognizer.output.writers import write_transcript
from recognizer.plan import Plan
from recognizer.transcript import Alternative, Transcript, Turn, Word

if TYPE_CHECKING:
    from recognizer.passes import transcribe

__all__ = ["Alternative", "Plan", "Transcript", "Turn", "Word", "transcribe", "write_transcript"]


def __getattr__(name: str) -> Any:
    """`transcribe` is imported on first use: writing captions needs neither FFmpeg nor ONNX Runtime."""
    if name != "transcribe":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from recognizer.passes import transcribe

    return transcribe
