"""Synthetic lecture videos: a PDF deck at 720p with builds, a pointer, a camera inset and H.264 compression."""

import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import av
import numpy as np
import pypdfium2

from adaptation.model.display import Display
from adaptation.model.folder import DISPLAY, LectureModel
from adaptation.readers import read_document
from benchmarks.bench import Bench, Figures
from recognizer.audio.media import SAMPLE_RATE, Recording

WIDTH, HEIGHT = 1280, 720
_INSET = slice(540, 712), slice(1040, 1272)
_RATE = 10  # frames a second
_SECONDS = 15, 45  # for a slide; lectures take about twice as long, so the share of time for OCR is overstated
_LECTURES = "biology-mendel", "ml-clustering", "systems-storage-allocation"

Showing = tuple[int, float]  # a page, and for how many seconds


def drawn(deck: Path) -> list[Any]:
    """Each page as it fills a screen, between black bars."""
    screens = []
    for page in pypdfium2.PdfDocument(deck):
        scale = min((WIDTH - 1) / page.get_width(), (HEIGHT - 1) / page.get_height())
        pixels = page.render(scale=scale, rev_byteorder=True).to_numpy()[:HEIGHT, :WIDTH, :3]
        screen = np.zeros((HEIGHT, WIDTH, 3), np.uint8)
        top, left = (HEIGHT - pixels.shape[0]) // 2, (WIDTH - pixels.shape[1]) // 2
        screen[top : top + pixels.shape[0], left : left + pixels.shape[1]] = pixels
        screens.append(screen)
    return screens


def _built_up(screen: Any) -> Any:
    """With the lower half still missing, from the emptiest row near the middle."""
    middle = screen[HEIGHT // 3 : 2 * HEIGHT // 3]
    cut = HEIGHT // 3 + int(np.abs(np.diff(middle.astype(int), axis=1)).sum(axis=(1, 2)).argmin())
    return np.concatenate([screen[:cut], np.repeat(screen[cut : cut + 1], HEIGHT - cut, axis=0)])


def _frames(screens: Sequence[Any], plan: Sequence[Showing], rate: int, seed: int) -> Iterator[Any]:
    rng = np.random.default_rng(seed)
    rows, columns = np.mgrid[: _INSET[0].stop - _INSET[0].start, : _INSET[1].stop - _INSET[1].start]
    room = np.stack([90 + columns // 4, 80 + rows // 3, 70 + (columns // 30 % 2) * 40], axis=2).astype(np.uint8)
    noise = rng.integers(0, 8, (7, *room.shape), np.uint8)
    pointer, goal, head = np.array([300.0, 300.0]), np.array([300.0, 300.0]), np.zeros(2)
    for place, (page, seconds) in enumerate(plan):
        count, partial = round(seconds * rate), _built_up(screens[page])
        for number in range(count):
            frame = (partial if place % 3 == 1 and number < count // 2 else screens[page]).copy()
            if rng.random() < 0.2 / rate:
                goal = rng.uniform([60, 200], [HEIGHT - 60, WIDTH - 260])
            pointer += (goal - pointer) * min(1, 4 / rate)
            top, left = pointer.astype(int)
            for row in range(20):
                frame[top + row, left : left + 2 + 2 * row // 3] = 0
                frame[top + row, left + 1 : left + 2 * row // 3] = 255
            head = 0.95 * head + rng.normal(0, 12 / rate**0.5, 2)
            inset = room + noise[number % len(noise)]
            inset[(rows - 190 - head[0] / 3) ** 2 + (columns - 116 - head[1]) ** 2 < 75**2] = 30, 40, 90
            inset[(rows - 75 - head[0] / 3) ** 2 + (columns - 116 - head[1]) ** 2 < 38**2] = 215, 170, 140
            frame[_INSET] = inset
            yield frame


def render(
    screens: Sequence[Any], plan: Sequence[Showing], out: Path, sound: Path | None = None, rate: int = _RATE
) -> Path:
    """Every third slide is built up in two steps."""
    with av.open(str(out), "w") as container:
        options = {"preset": "ultrafast", "crf": "30", "g": str(5 * rate), "threads": "1"}
        video = container.add_stream("libx264", rate=rate, options=options)
        video.width, video.height, video.pix_fmt = WIDTH, HEIGHT, "yuv420p"
        if sound:
            audio = container.add_stream("aac", rate=SAMPLE_RATE, layout="mono")
            for block in Recording(sound).blocks():
                samples = av.AudioFrame.from_ndarray(block.astype(np.float32)[None], "fltp", "mono")
                samples.sample_rate = SAMPLE_RATE
                container.mux(audio.encode(samples))
            container.mux(audio.encode(None))
        for pixels in _frames(screens, plan, rate, seed=len(plan)):
            container.mux(video.encode(av.VideoFrame.from_ndarray(pixels, "rgb24")))
        container.mux(video.encode(None))
    return out


def _plan(pages: int) -> list[Showing]:
    """Now and then the lecturer goes back for a moment."""
    rng, plan = np.random.default_rng(pages), []
    for page in range(pages):
        plan.append((page, float(rng.integers(*_SECONDS))))
        if page % 7 == 5:
            plan += [(page - 2, 6.0), (page, 6.0)]
    return plan


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]{3,}", text.lower()))


def _right_share(model: LectureModel, plan: Sequence[Showing]) -> float:
    """Of the time. Each screen stands for the one page that shows longest in its spans, and is wrong for any other."""
    pages = np.repeat([page for page, _ in plan], [round(seconds) for _, seconds in plan])
    right = 0
    for spans in Display(model.folder / DISPLAY).index().shown.values():
        seconds = np.concatenate([pages[round(start) : round(end)] for start, end in spans])
        right += np.bincount(seconds).max(initial=0)
    return 100 * right / len(pages)


def videos(bench: Bench) -> Figures:
    """Models from synthetic videos of three decks, beside those from their PDF files."""
    figures = {}
    for name in _LECTURES:
        lecture, video, out = bench.data / "lectures" / name, bench.work / f"{name}.mp4", bench.work / "from-video"
        screens = drawn(lecture / "slides.pdf")
        plan = _plan(len(screens))
        if not video.exists():
            shutil.move(render(screens, plan, bench.work / "rendering.mp4"), video)
        bench.prelect("adapt", video, "--out", out, "--source", bench.library, "--cache-days", 0)
        model, length = LectureModel(out), sum(seconds for _, seconds in plan)
        wanted = _words(read_document(lecture / "slides.pdf").text)
        figures[name] = {
            "minutes": length / 60,
            "pages": len(screens),
            "screens": len(model.slides),
            "percent_of_words": 100
            * len(wanted & _words(" ".join(slide.text for slide in model.slides)))
            / len(wanted),
            "percent_right_slide": _right_share(model, plan),
            "oov": bench.score("model", out, lecture / "transcript.txt")["oov"],
            "pdf_oov": bench.score("model", bench.model(lecture), lecture / "transcript.txt")["oov"],
            "reading_over_length": model.manifest["seconds"]["reading"] / length,
        }
    return figures
