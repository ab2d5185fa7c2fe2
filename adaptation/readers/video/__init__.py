"""The slides as a screen recording or lecture video shows them."""

import re
from pathlib import Path
from typing import Any

from adaptation.errors import Unreadable
from adaptation.readers import limits, ocr
from adaptation.readers.document import Document, Thumbnail, paragraphs
from adaptation.readers.layout import Line, page_paragraphs, without_furniture
from adaptation.readers.transfer import packed
from adaptation.support.isolation import isolated

# The first bytes of MP4 and QuickTime, Matroska and WebM, AVI and WAV, Ogg, FLV, ASF, MPEG streams, MP3 and FLAC.
_MEDIA = re.compile(
    rb"\0...(?:ftyp|moov|mdat|wide|free)|\x1a\x45\xdf\xa3|RIFF....(?:AVI |WAVE)|OggS\0|FLV\x01|\x30\x26\xb2\x75"
    rb"|\0\0\x01\xba|(?:G[\0-\x1f\x40-\x5f].{186}){2}G[\0-\x1f\x40-\x5f].\x10|ID3[\x02-\x04]\0|fLaC[\0\x80]",
    re.DOTALL,
)
_SURE = 0.97  # the confidence from which a line counts as the slide's own text
_SECONDS_A_SCREEN, _LEAST_SCREENS = 10, 30  # how many screens are read at most; those shown longest come first
_SECONDS = 2 * 3600


def is_media(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return bool(_MEDIA.match(file.read(1024)))


def read_video(path: Path) -> Any:
    """The packed document, with a page and a thumbnail for each distinct screen that has text."""
    return isolated(_read_plainly, b"", _SECONDS, limits.OCR_MEMORY, path=str(path.absolute()))


def _read_plainly(_: bytes, path: str) -> dict[str, Any]:
    from adaptation.readers.thumbnails import jpeg_of
    from adaptation.readers.video.frames import Video
    from adaptation.readers.video.screens import find_screens

    video = Video(Path(path))
    if not ocr.available():
        raise Unreadable("is a video", f"to read its screens, {ocr.INSTALL}")
    times, samples = video.samples()
    screens, warnings = find_screens(times, samples), []
    most = min(limits.THUMBNAILS, _LEAST_SCREENS + round(times[-1] / _SECONDS_A_SCREEN))
    if len(screens) > most:
        warnings.append(f"of its {len(screens):,} screens, only the {most:,} that are shown longest were read")
        longest = set(sorted(screens, key=lambda screen: -screen.seconds)[:most])
        screens = [screen for screen in screens if screen in longest]
    sure: list[list[Line]] = []
    doubtful: list[str] = []
    thumbnails: list[Thumbnail] = []
    for screen, frame in zip(screens, video.frames_at([screen.time for screen in screens]), strict=True):
        picture = frame.to_image()
        picture.thumbnail((ocr.SIDE, ocr.SIDE))
        lines = [(line, score) for line, score in ocr.read_lines(picture) if score >= ocr.LEAST_CONFIDENCE]
        if lines:
            thumbnails.append(Thumbnail(len(sure), jpeg_of(frame.to_ndarray(format="rgb24")), screen.shown))
            sure.append([line for line, score in lines if score >= _SURE])
            doubtful.append(paragraphs(page_paragraphs([line for line, score in lines if score < _SURE])))
    pages = (paragraphs(page_paragraphs(page)) for page in without_furniture(sure))
    return packed(Document(tuple(pages), tuple(warnings), pictured=tuple(doubtful), thumbnails=tuple(thumbnails)))
