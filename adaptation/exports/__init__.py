"""A lecture model in the forms that other recognizers take, each cut to its target's documented limits."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from adaptation.errors import PrelectError

if TYPE_CHECKING:
    from adaptation.model.folder import LectureModel


class Format(NamedTuple):
    title: str
    suffix: str
    media_type: str = "text/plain"
    large: bool = False  # made from the n-grams or the corpus, which takes time and memory


FORMATS = {
    "whisper-prompt": Format("Whisper prompt", "txt"),
    "hotwords": Format("faster-whisper hotwords", "txt"),
    "amazon": Format("Amazon Transcribe vocabulary", "txt"),
    "azure": Format("Azure phrase list", "txt"),
    "google": Format("Google phrase set", "json", "application/json"),
    "deepgram": Format("Deepgram key terms", "txt"),
    "sherpa": Format("sherpa-onnx hotwords", "txt"),
    "kaldi": Format("Kaldi lexicon and language model", "zip", "application/zip", large=True),
    "vosk": Format("Text and pronunciations for Vosk's recipe", "zip", "application/zip", large=True),
    "text": Format("Training text", "txt", large=True),
}


def export(model: "LectureModel", name: str, path: Path) -> None:
    """A format's function has its name, and is in `corpora` if it is large and else in `lists`."""
    if name not in FORMATS:
        raise PrelectError(f"there is no format {name!r}; use one of {', '.join(FORMATS)}")
    if FORMATS[name].large:
        getattr(import_module(f"{__name__}.corpora"), name)(model, path)
    else:
        path.write_bytes(getattr(import_module(f"{__name__}.lists"), name.replace("-", "_"))(model).encode())
