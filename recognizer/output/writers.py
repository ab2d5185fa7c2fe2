"""The registry of transcript formats. A file's suffix picks one."""

from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

from adaptation.errors import PrelectError
from recognizer.transcript import Transcript


@dataclass(frozen=True)
class Format:
    writer: str  # a function, which is imported only when it is needed
    media_type: str = "text/plain"

    def __call__(self, transcript: Transcript) -> str:
        return str(resolve_name(f"{__package__}.{self.writer}")(transcript))


WRITERS = {
    ".txt": Format("text:write_text"),
    ".vtt": Format("subtitles:write_vtt", "text/vtt"),
    ".srt": Format("subtitles:write_srt", "application/x-subrip"),
    ".json": Format("json_transcript:write_json", "application/json"),
    ".ctm": Format("nist:write_ctm"),
    ".rttm": Format("nist:write_rttm"),
}


def writer_for(path: Path) -> Format:
    if path.suffix.lower() not in WRITERS:
        raise PrelectError(f"the name {path.name!r} gives no known format; end it in {', '.join(WRITERS)}")
    return WRITERS[path.suffix.lower()]


def write_transcript(transcript: Transcript, path: Path | str) -> None:
    from adaptation.support.files import atomic_file

    text = writer_for(Path(path))(transcript)
    with atomic_file(Path(path)) as draft:
        draft.write_bytes(text.encode())
