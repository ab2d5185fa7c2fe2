"""A stored caption's words, as they were recognized and as they stand now."""

from collections.abc import Sequence
from dataclasses import astuple, replace
from difflib import SequenceMatcher
from typing import Any

from recognizer.lattice.graph import bare
from recognizer.output.cues import Cue
from recognizer.transcript import Alternative, Change, Word
from storage.tables import Line, Recording


def row_of(word: Word) -> list[Any]:
    return [
        word.text,
        *(round(value, 3) for value in (word.start, word.end, word.confidence)),
        word.speaker,
        [[other.text, round(other.probability, 3)] for other in word.alternatives],
        *([list(astuple(word.change))] if word.change else []),
    ]


def line_of(recording: Recording, number: int, cue: Cue) -> Line:
    words = list(map(row_of, cue.words))
    return Line(recording_id=recording.id, number=number, start=cue.start, end=cue.end, words=words)


def _word(row: Sequence[Any]) -> Word:
    """A row may end after its confidence."""
    padded: list[Any] = [*row, None, None, None]
    text, start, end, confidence, speaker, others, change = padded[:7]
    alternatives = tuple(Alternative(*other) for other in others or ())
    return Word(text, start, end, confidence, speaker, alternatives, Change(*change) if change else None)


def recognized(line: Line) -> list[Word]:
    return list(map(_word, line.words))


def is_redrafted(line: Line) -> bool:
    """Whether it has a word in which it differs from a draft."""
    return any(row[6:] for row in line.words)


def speaker_of(line: Line) -> int | None:
    return line.speaker or (_word(line.words[0]).speaker if line.words else None)


def line_text(line: Line) -> str:
    return " ".join(word[0] for word in line.words) if line.correction is None else line.correction


def set_text(line: Line, text: str) -> None:
    """The recognized text is no correction."""
    line.correction, line.edited = None, True
    line.correction = None if text == line_text(line) else text


def differences(old: Sequence[str], new: Sequence[str]) -> list[tuple[bool, slice, slice]]:
    """Runs that are the same or differ, whatever their case and punctuation; each with its words on either side."""
    matcher = SequenceMatcher(None, list(map(bare, old)), list(map(bare, new)), autojunk=False)
    return [(kind == "equal", slice(a, b), slice(c, d)) for kind, a, b, c, d in matcher.get_opcodes()]


def current_words(line: Line) -> list[Word]:
    """Words that a correction has left keep their times and doubts. Typed ones share the time of what they replace."""
    old = recognized(line)
    if line.correction is None:
        return old
    texts, words = line.correction.split(), list[Word]()
    for same, before, after in differences([word.text for word in old], texts):
        if same:
            words += (replace(word, text=text) for word, text in zip(old[before], texts[after], strict=True))
            continue
        start = old[before][0].start if old[before] else words[-1].end if words else line.start
        end = old[before][-1].end if old[before] else old[before.stop].start if old[before.stop :] else line.end
        each = max(end - start, 0) / max(len(texts[after]), 1)
        words += (Word(text, start + at * each, start + (at + 1) * each) for at, text in enumerate(texts[after]))
    return words
