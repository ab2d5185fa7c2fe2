"""From each segment's words to those of the transcript."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace

from recognizer.audio.speech import Utterance
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.spelling import Speller
from recognizer.lattice.confidence import rejoined
from recognizer.output.sentences import sentence_ends, tidied
from recognizer.transcript import Turn, Word

_STRAY = 2  # words at the edge of a sentence that are taken to belong to its speaker, since turns are not that exact


def assemble(
    segments: Sequence[Sequence[Word]],
    utterances: Sequence[Utterance],
    turns: Sequence[Turn],
    lecture: Lecture | None,
    language: str | None = None,
) -> list[Word]:
    """Where two people speak at once, their sentences stay whole, in the order in which they start."""
    speller = Speller(lecture) if lecture else None
    starts = [turn.start for turn in turns]
    sentences: list[list[Word]] = []
    for heard, utterance in zip(segments, utterances, strict=True):
        for sentence in _sentences(speller.respell(rejoined(heard)) if speller else rejoined(heard), language):
            speakers = [utterance.wearer or _speaker_of(word, turns, starts) for word in sentence]
            main = max(speakers, key=speakers.count)
            if len(speakers) - speakers.count(main) <= _STRAY:
                speakers = [main] * len(speakers)
            sentences.append([replace(word, speaker=who) for word, who in zip(sentence, speakers, strict=True)])
    words = [word for sentence in sorted(sentences, key=lambda sentence: sentence[0].start) for word in sentence]
    if words and words[-1].text.endswith(","):  # the engine could not know that nothing follows
        words[-1] = replace(words[-1], text=words[-1].text[:-1] + ".")
    return tidied(words, language)


def _sentences(words: Sequence[Word], language: str | None) -> Iterator[list[Word]]:
    sentence: list[Word] = []
    for word, ends in zip(words, sentence_ends([word.text for word in words], language), strict=True):
        sentence.append(word)
        if ends or word is words[-1]:
            yield sentence
            sentence = []


def _speaker_of(word: Word, turns: Sequence[Turn], starts: Sequence[float]) -> int | None:
    middle = min((word.start + word.end) / 2, word.start + 0.2)
    place = bisect_right(starts, middle)
    near = turns[max(place - 1, 0) : place + 1]
    return min(near, key=lambda turn: max(turn.start - middle, middle - turn.end)).speaker if near else None
