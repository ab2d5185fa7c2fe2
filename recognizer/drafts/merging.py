"""The draft's words with times, speakers and confidences, and with the changes that were decided."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from recognizer.drafts.alignment import Pair
from recognizer.drafts.disputes import EDGES, core
from recognizer.drafts.draft import Draft
from recognizer.output.cues import SHORTEST, make_cues
from recognizer.transcript import Alternative, Caption, Change, Seconds, Transcript, Word

_A_LETTER: Seconds = 0.07  # of a word that our engine did not hear
_LEAST: Seconds = 0.04  # for such a word; without that room it shares its neighbour's time
_AGREED = 0.25  # the share of our engine's doubt that is left where the draft agrees
_UNHEARD = 0.6  # the confidence in a word that our engine did not hear
_DISPUTED = 0.9, 0.6  # and in one that it heard otherwise: the first, less the second times our engine's confidence


class Placed(NamedTuple):
    word: Word
    origin: int | None  # the place of the draft's word that it stands for


def merge(
    draft: Draft,
    heard: Sequence[Word],
    pairs: Sequence[Pair],
    terms: dict[Pair, tuple[str, float]],
    skipped: Collection[Pair],
    duration: Seconds,
) -> list[Placed]:
    """`terms` replace the draft's words, each with its confidence. `skipped` pairs are filled in."""
    placed: list[Placed] = []
    starts = [*(word.start for word in heard), duration]
    for pair in pairs:
        ours, texts = heard[pair.heard.start : pair.heard.stop], [draft.words[place].text for place in pair.draft]
        origins: Sequence[int | None] = pair.draft
        if pair in skipped:
            change = Change("filled", "", ours[0].start)
            words, origins = [replace(word, change=change) for word in ours], [None] * len(ours)
        elif pair in terms:
            words = _term(*terms[pair], texts, ours)
            origins = [pair.draft[min(place, len(texts) - 1)] for place in range(len(words))]
        elif texts and ours:
            words = _kept(texts, ours, pair.same)
        elif texts:
            words = _unheard(texts, placed, draft.words[pair.draft.start].time, starts[pair.heard.start])
        else:
            continue
        placed += map(Placed, words, origins)
    return placed


def _spread(texts: Sequence[str], start: Seconds, end: Seconds, like: Word) -> list[Word]:
    """Sharing the time by their letters."""
    letters = list(accumulate((len(text) + 1 for text in texts), initial=0))
    times = [start + max(0.0, end - start) * count / letters[-1] for count in letters]
    return [
        replace(like, text=text, start=first, end=last)
        for text, (first, last) in zip(texts, pairwise(times), strict=True)
    ]


def _kept(texts: Sequence[str], ours: Sequence[Word], same: bool) -> list[Word]:
    sureness = min(word.confidence for word in ours)
    like = Word("", 0, 0, 1 - _AGREED * (1 - sureness), ours[0].speaker)
    if not same:
        like = replace(like, confidence=_DISPUTED[0] - _DISPUTED[1] * sureness)
        if len(texts) == 1 and len(ours) <= 4:
            other = core(" ".join(word.text for word in ours))
            like = replace(like, alternatives=(Alternative(other, sureness * (1 - like.confidence)),))
    return _spread(texts, ours[0].start, ours[-1].end, like)


def _term(term: str, confidence: float, texts: Sequence[str], ours: Sequence[Word]) -> list[Word]:
    """Between the draft's punctuation."""
    was = " ".join(texts)
    edges = EDGES.fullmatch(was)
    assert edges
    others = (Alternative(edges[2], 1 - confidence),) if " " not in term else ()
    like = Word("", 0, 0, confidence, ours[0].speaker, others, Change("term", was, ours[0].start))
    return _spread((edges[1] + term + edges[3]).split(), ours[0].start, ours[-1].end, like)


def _unheard(texts: Sequence[str], placed: list[Placed], hint: Seconds | None, limit: Seconds) -> list[Word]:
    """In the pause before `limit`. Without one, the last of the placed words gives up some of its time."""
    free = placed[-1].word.end if placed else 0.0
    if placed and limit - free < _LEAST * len(texts):
        last = placed[-1].word
        free = max((last.start + last.end) / 2, min(free, limit - _LEAST * len(texts)))
        placed[-1] = placed[-1]._replace(word=replace(last, end=free))
    length = max(0.0, min(limit - free, _A_LETTER * len(" ".join(texts))))
    wanted = hint if hint is not None else free if placed else limit
    start = max(free, min(wanted, limit - length))
    return _spread(texts, start, start + length, Word("", 0, 0, _UNHEARD, placed[-1].word.speaker if placed else None))


def captions_of(draft: Draft, placed: Sequence[Placed], language: str | None) -> list[Caption]:
    """The draft's own. Speech that is filled in gets captions between them, or joins one if there is no room."""
    numbers = [number for number, caption in enumerate(draft.captions) for _ in range(caption.words)]
    groups = [
        (number, [entry.word for entry in entries])
        for number, entries in groupby(placed, lambda entry: None if entry.origin is None else numbers[entry.origin])
    ]
    captions: list[Caption] = []
    latest, waiting = -1, 0  # the draft's last caption so far, and words that join its next one
    for (number, words), (following, _) in pairwise([*groups, (None, [])]):
        if number is None:
            start = max((caption.end for caption in captions[-3:]), default=0.0)
            end = max(start, words[-1].end) + SHORTEST if following is None else draft.captions[following].start
            if following != latest and end - start >= max(SHORTEST, (words[-1].end - words[0].start) / 2):
                captions += _between(words, start, end, language)
                continue
            if not captions or (following != latest and words[0].start + words[-1].end > start + end):
                waiting = len(words)
                continue
        if number in (None, latest):
            captions[-1] = replace(captions[-1], words=captions[-1].words + len(words))
        else:
            assert number is not None
            captions.append(replace(draft.captions[number], words=waiting + len(words)))
            latest, waiting = number, 0
    return captions


def _between(words: Sequence[Word], start: Seconds, end: Seconds, language: str | None) -> list[Caption]:
    """Captions for these words, squeezed to lie between two times."""
    cues = make_cues(Transcript(tuple(words), end, language=language))
    if sum(len(cue.words) for cue in cues) != len(words):  # a word longer than a line was split
        return [Caption(start, end, len(words))]
    length = cues[-1].end - cues[0].start
    scale = min(1.0, (end - start) / length)
    first = max(start, min(cues[0].start, end - scale * length))

    def moved(time: Seconds) -> Seconds:
        return round(first + scale * (time - cues[0].start), 3)

    return [Caption(moved(cue.start), moved(cue.end), len(cue.words)) for cue in cues]
