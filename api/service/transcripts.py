"""A recording's captions with their corrections, in each format."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import PurePath

from api.service.lines import recognized, speaker_of
from recognizer.output.cues import Cue, cues_between
from recognizer.output.subtitles import speaker_name
from recognizer.output.writers import WRITERS
from recognizer.transcript import Caption, Transcript, Turn, Word
from storage.tables import Line, Recording

DOUBTFUL = 0.7  # words under this confidence are marked
MEDIA_TYPES = {suffix.removeprefix("."): writer.media_type for suffix, writer in WRITERS.items()}


def new_speakers(recording: Recording, lines: Sequence[Line]) -> dict[int, str]:
    """Who starts to speak in which line, if there are several or they have names."""
    names = recording.speaker_names or ()
    if not names and len(set(map(speaker_of, lines)) - {None}) < 2:
        return {}
    return {next(turn).number: speaker_name(who, names) for who, turn in groupby(lines, speaker_of) if who}


def _corrected(line: Line) -> list[Word]:
    """The words of a correction share the line's time evenly."""
    if line.correction is None:
        return [replace(word, speaker=line.speaker or word.speaker) for word in recognized(line)]
    texts, speaker = line.correction.split(), speaker_of(line)
    each = (line.end - line.start) / max(len(texts), 1)
    return [
        Word(text, line.start + place * each, line.start + (place + 1) * each, speaker=speaker)
        for place, text in enumerate(texts)
    ]


def captions(recording: Recording, lines: Sequence[Line], kind: str) -> str:
    """The transcript with its corrections, in one of `MEDIA_TYPES`."""
    words: list[Word] = []
    settled: list[Caption] = []
    for line in lines:
        own = _corrected(line)
        if line.correction is None and not line.edited:
            cues = [Cue(line.start, line.end, (), tuple(own))]
        else:
            cues = cues_between(own, line.start, line.end)
        words += (word for cue in cues for word in cue.words)
        settled += (Caption(cue.start, cue.end, len(cue.words)) for cue in cues)
    turns = tuple(Turn(speaker, line.start, line.end) for line in lines if (speaker := speaker_of(line)))
    name, names = PurePath(recording.name).stem, tuple(recording.speaker_names or ())
    transcript = Transcript(tuple(words), 0, turns=turns, name=name, captions=tuple(settled), speaker_names=names)
    return WRITERS[f".{kind}"](transcript)
