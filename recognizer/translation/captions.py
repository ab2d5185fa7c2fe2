"""From timed words to whole sentences, and from their translations back to captions that keep the limits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from recognizer.output.cues import HURRIED_A_SECOND, LONGEST, SHORTEST, make_cues
from recognizer.output.sentences import sentence_ends
from recognizer.output.subtitles import announced, tells_speakers
from recognizer.transcript import Caption, Seconds, Transcript, Word

MOST_WORDS = 50  # of a sentence; speech without punctuation is cut at its longest pause
_SILENCE: Seconds = 4.0  # ends a sentence
_SLOWEST: Seconds = 1.2  # a word; where a translation is much shorter than the speech, it ends early


@dataclass(frozen=True)
class Sentence:
    text: str
    times: tuple[Seconds, ...]  # when each word of the original starts, and when the last one ends
    speaker: int | None = None

    @property
    def start(self) -> Seconds:
        return self.times[0]

    @property
    def end(self) -> Seconds:
        return self.times[-1]


def sentence_of(words: Sequence[Word]) -> Sentence:
    times = accumulate([*(word.start for word in words), words[-1].end], max)
    return Sentence(" ".join(word.text for word in words), tuple(times), words[0].speaker)


def sentences_of(words: Sequence[Word], language: str) -> list[Sentence]:
    sentences, first = list[Sentence](), 0
    for place, ends in enumerate(sentence_ends([word.text for word in words], language) if words else (), 1):
        last, following = words[place - 1], words[place] if place < len(words) else None
        if ends or not following or following.speaker != last.speaker or following.start - last.end > _SILENCE:
            sentences += map(sentence_of, _parts(words[first:place]))
            first = place
    return sentences


def _parts(words: Sequence[Word]) -> Iterator[Sequence[Word]]:
    start = 0
    while len(words) - start > MOST_WORDS:
        cut = max(
            range(start + MOST_WORDS // 3, start + MOST_WORDS - 5),
            key=lambda at: words[at].start - words[at - 1].end + words[at - 1].text.endswith((",", ";", ":")),
        )
        yield words[start:cut]
        start = cut
    yield words[start:]


def _timed_words(sentences: Sequence[Sentence]) -> Iterator[Word]:
    """Each word comes as far into its sentence as the speech has got, but no faster than it can be read."""
    free = 0.0
    for sentence in sentences:
        texts = sentence.text.split()
        letters = np.cumsum([0, *(len(text) + 1 for text in texts)])
        times = np.interp(letters / max(letters[-1], 1), np.linspace(0, 1, len(sentence.times)), sentence.times)
        for text, start, end in zip(texts, times.tolist(), times[1:].tolist(), strict=False):
            start = max(start, free)
            free = max(min(end, start + _SLOWEST), start + (len(text) + 1) / HURRIED_A_SECOND)
            yield Word(text, start, free, speaker=sentence.speaker)


def captioned(sentences: Sequence[Sentence], like: Transcript, names_in_text: bool = False) -> Transcript:
    """Where a translation is too long for its time, the captions lag until the next pause. SRT has `names_in_text`."""
    transcript = replace(like, words=tuple(_timed_words(sentences)), captions=())
    if names_in_text and tells_speakers(transcript):
        words = (replace(word, speaker=None) for word in announced(transcript.words, like.speaker_names))
        transcript = replace(transcript, words=tuple(words), speaker_names=())
    cues, free, captions = make_cues(transcript), 0.0, []
    for cue in cues:
        start = max(cue.start, free)
        needed = max(SHORTEST, math.ceil(100 * len(" ".join(cue.lines)) / HURRIED_A_SECOND + 1) / 100)
        free = round(min(max(cue.end, start + needed), start + LONGEST), 3)
        captions.append(Caption(start, free, len(cue.words)))
    words_shown = tuple(word for cue in cues for word in cue.words)
    return replace(transcript, words=words_shown, captions=tuple(captions), duration=max(like.duration, free))
