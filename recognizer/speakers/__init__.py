"""Who speaks when."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adaptation.progress import Progress, Reporter
from adaptation.support.arrays import Floats, Ints
from recognizer.audio.segments import Segment
from recognizer.audio.speech import Speech
from recognizer.speakers.embedders import Cepstra, Diarizer, Embeddings, Windows
from recognizer.speakers.neural import CamPlusPlus
from recognizer.transcript import Seconds, Turn
from recognizer.weights import SPEAKERS

_CELL = 75  # hundredths of a second that get one speaker
_WINDOW = 150  # and those around them from which the voice is judged
_PAUSE = 30  # hundredths of a second that windows do not reach across
_BRIDGED: Seconds = 2.0  # a shorter pause does not end a turn


class Cell(NamedTuple):
    start: Seconds
    end: Seconds
    window: Ints
    after_pause: bool


def open_diarizer(model: Path | str | None, threshold: float | None = None, threads: int = 1) -> Diarizer:
    """By default CAM++, if it is installed. A threshold without a model is the cepstral method's."""
    if model and (Path(model).is_file() or str(model) not in ("cepstra", "cam++")):
        return Embeddings(Path(model))
    if str(model) == "cam++" or (not model and not threshold and SPEAKERS.find()):
        return CamPlusPlus(threads)
    return Cepstra()


def find_turns(speech: Speech, diarizer: Diarizer | None, threshold: float | None, report: Reporter) -> list[Turn]:
    """In the order in which they start. Headsets tell their wearers apart by themselves."""

    def load(number: int) -> Floats:
        report(Progress("telling speakers apart", round(speech.utterances[number].end), round(speech.duration)))
        return speech.load(number).samples

    found = [
        (number, cell)
        for number, utterance in enumerate(speech.utterances)
        for cell in cells_of(utterance.outline, utterance.duration)
    ]
    cells = [(cell.start, cell.end, cell.after_pause) for _, cell in found]
    speakers = [speech.utterances[number].wearer or 0 for number, _ in found]
    headsets = any(speakers)
    if diarizer and found and not headsets:
        numbers, pauses = np.array([(number, cell.after_pause) for number, cell in found]).T
        windows = Windows([cell.window for _, cell in found], numbers, pauses, load)
        speakers = (diarizer.label(windows, threshold) + 1).tolist()

    turns: list[Turn] = []
    latest: dict[int, int] = {}  # each speaker's last turn
    for (start, end, _), speaker in sorted(zip(cells, speakers, strict=True)):
        place = latest.get(speaker)
        if place is not None and start - turns[place].end < _BRIDGED and (headsets or place == len(turns) - 1):
            turns[place] = replace(turns[place], end=end)
        elif speaker:
            latest[speaker] = len(turns)
            turns.append(Turn(speaker, start, end))
    return turns


def cells_of(outline: Segment, duration: Seconds) -> list[Cell]:
    """The stretches of a segment that each get one speaker."""
    last = int(duration * 100)
    frames = np.concatenate(
        [np.arange(round(start * 100), min(round(end * 100), last)) for start, end in outline.voiced]
    )
    cells = []
    for run in np.split(frames, np.flatnonzero(np.diff(frames) > _PAUSE) + 1):
        if len(run) < _PAUSE / 2:
            continue
        bounds = np.linspace(0, len(run), max(1, round(len(run) / _CELL)) + 1).astype(int).tolist()
        for first, after in pairwise(bounds):
            opening = max(0, min((first + after - _WINDOW) // 2, len(run) - _WINDOW))
            start, end = (outline.clock(int(frame) / 100) for frame in (run[first], run[after - 1] + 1))
            cells.append(Cell(start, end, run[opening : opening + _WINDOW], not first))
    return cells


def main_speakers(speech: Speech, turns: Sequence[Turn]) -> list[int]:
    """Who speaks most in each segment; 0 where nobody is known."""
    starts, ends = (np.array([getattr(turn, side) for turn in turns]) for side in ("start", "end"))
    speakers = []
    for utterance in speech.utterances:
        shared = np.minimum(ends, utterance.end) - np.maximum(starts, utterance.outline.start)
        seconds: Counter[int] = Counter({0: 0})
        for place in np.flatnonzero(shared > 0).tolist():
            seconds[turns[place].speaker] += shared[place]
        speakers.append(utterance.wearer or seconds.most_common(1)[0][0])
    return speakers
