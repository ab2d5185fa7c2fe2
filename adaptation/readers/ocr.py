"""Reading text in pictures, with RapidOCR from the `ocr` extra."""

import importlib.util
import re
import time
from collections.abc import Callable
from functools import cache
from itertools import groupby
from typing import Any

from adaptation.readers import limits
from adaptation.readers.cleaning import frequency
from adaptation.readers.layout import Line
from adaptation.support.isolation import limit_memory

INSTALL = "install the OCR extra (pip install '.[ocr]')"
SIDE = 1600  # pixels along a page's longer side
LEAST_CONFIDENCE = 0.8  # of a line
_SURE = 0.975  # print is read with a mean confidence above this, and handwriting is not


def available() -> bool:
    return importlib.util.find_spec("rapidocr") is not None


@cache
def _engine() -> Any:
    from rapidocr import RapidOCR

    # One thread: several spin while they wait for each other, which costs dearly on a busy machine.
    settings = {
        "Global.log_level": "critical",
        "EngineConfig.onnxruntime.intra_op_num_threads": 1,
        "Det.limit_type": "max",
        "Det.limit_side_len": SIDE,
        "Rec.rec_batch_num": 1,  # a batch is padded to its longest line
        "Rec.rec_img_shape": [3, 48, 80],  # and every line to this width
    }
    return RapidOCR(params=settings)


def read_lines(image: Any, upright: bool = True) -> list[tuple[Line, float]]:
    """The lines of a Pillow image, each with the confidence in it. Unless it is `upright`, they may be upside down."""
    result = _engine()(image, use_cls=not upright)
    lines = []
    for box, text, score in zip(result.boxes, result.txts, result.scores, strict=True) if result.txts else ():
        (left, top), (right, bottom) = box.min(axis=0).tolist(), box.max(axis=0).tolist()
        lines.append((Line(_unglued(text), left, right, image.height - bottom, image.height - top), float(score)))
    return lines


class Ocr:
    """Reads the pages of one file, and remembers those that it could not."""

    def __init__(self) -> None:
        self._until = time.monotonic() + limits.OCR_SECONDS
        self._unread: list[int] = []
        self._doubtful: list[int] = []

    def read(self, number: int, picture: Callable[[], Any]) -> list[Line]:
        """The lines on page `number`. `picture` gives a Pillow image, and is called only if it will be read."""
        if not available() or time.monotonic() > self._until:
            self._unread.append(number)
            return []
        limit_memory(limits.OCR_MEMORY)
        image = picture().convert("RGB")
        found = read_lines(image, upright=False)
        if 2 * sum(line.top - line.bottom > line.right - line.left for line, _ in found) > len(found):
            turned = (image.rotate(angle, expand=True) for angle in (90, 270))
            found = max((read_lines(each, upright=False) for each in turned), key=_confidence)
        words = [word for line, _ in found for word in re.findall(r"[^\W\d_]{4,}", line.text)]
        if len(words) >= 5 and (
            _confidence(found) < _SURE or sum(frequency(word) > 0 for word in words) < 0.5 * len(words)
        ):
            self._doubtful.append(number)
        return [line for line, score in found if score >= LEAST_CONFIDENCE]

    @property
    def warnings(self) -> tuple[str, ...]:
        remedy = "OCR ran out of time, so split the file" if available() else f"to read them, {INSTALL}"
        notes = [
            (self._unread, f"no usable text (a scan, a picture or a font without letters); {remedy}"),
            (self._doubtful, "handwriting or a poor picture, which OCR reads badly; add the terms in a text file"),
        ]
        return tuple(f"{_named(pages)}: {note}" for pages, note in notes if pages)


def _unglued(text: str) -> str:
    """OCR tends to lose the space between words in capitals."""

    def parted(match: re.Match[str]) -> str:
        word = match[0]
        pairs = ((word[:cut], word[cut:]) for cut in range(3, len(word) - 2))
        best = max(pairs, key=lambda pair: min(map(frequency, pair)))
        return " ".join(best) if not frequency(word) and min(map(frequency, best)) > 5e-6 else word

    return re.sub(r"\b[A-Z]{8,}\b", parted, text)


def _confidence(found: list[tuple[Line, float]]) -> float:
    return sum(len(line.text) * score for line, score in found) / max(1, sum(len(line.text) for line, _ in found))


def _named(pages: list[int]) -> str:
    """Such as "pages 1-3, 7"."""
    runs = (
        [page for _, page in run] for _, run in groupby(enumerate(sorted(set(pages))), lambda pair: pair[1] - pair[0])
    )
    spans = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"page{'s' * (len(set(pages)) > 1)} {spans}"
