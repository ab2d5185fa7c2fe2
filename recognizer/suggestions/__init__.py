"""After a person has corrected a term once: the other places where it was probably said.

Places are found by their likeness in sound. Each is decoded again, once as it stands and once with the term, and a
logistic regression weighs the decoder's opinion together with that likeness.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from adaptation.errors import PrelectError
from adaptation.text.languages import languages, profile_for
from adaptation.text.normalizer import Normalizer
from recognizer.audio.excerpts import read_excerpts
from recognizer.audio.media import Recording
from recognizer.audio.segments import Segment
from recognizer.engines import check_engines, for_language, open_engine
from recognizer.engines.base import BeamDecoder, Hardware
from recognizer.parallel import in_batches, in_parallel
from recognizer.suggestions.places import Place, Sought, Span, find_places
from recognizer.transcript import Seconds, Word

# For the values of `_evidence`. The benchmark `suggestion_weights` fits them on the tuning talks.
WEIGHTS = np.array([-0.63, 3.76, 1.81, 0.01, 1.12, 1.76, 0.24, 0.91])
LEAST_CHANCE = 0.5

_MOST_PLACES = 60
_BEFORE: Seconds = 1.6  # of speech that is decoded on either side of a place
_AFTER: Seconds = 1.2
_MARGIN: Seconds = 0.2
_LONGEST: Seconds = 15
_FOLLOWING = 2  # words that are scored after a place, since they tell whether the term took too much or too little
_RAREST = 1e-8  # a general frequency
_EDGES = re.compile(r"([^\w$€£]*).*?([^\w+#%]*)", re.DOTALL)


@dataclass(frozen=True)
class Suggestion:
    words: range  # of the transcript, which the text would replace
    start: Seconds
    end: Seconds
    heard: str
    text: str  # with the punctuation around those words
    evidence: tuple[float, ...]

    @property
    def chance(self) -> float:
        return 1 / (1 + math.exp(-float(WEIGHTS @ self.evidence)))


def open_listener(spec: str, language: str | None, threads: int) -> BeamDecoder:
    check_engines([spec])
    engine = open_engine(for_language([spec], language, modelled=False)[0], Hardware(threads))
    if not isinstance(engine, BeamDecoder):
        raise PrelectError(f"{spec} cannot listen for a term; use moonshine or whisper:MODEL")
    return engine


def find_suggestions(
    recording: Recording, words: Sequence[Word], term: str, misheard: str, engine: BeamDecoder, language: str | None
) -> list[Suggestion]:
    """In order of time. `misheard` is what stood where the term was typed, if that is known."""
    judged = judge_places(recording, words, term, misheard, engine, language)
    return sorted((each for each in judged if each.chance >= LEAST_CHANCE), key=lambda each: each.start)


def judge_places(
    recording: Recording, words: Sequence[Word], term: str, misheard: str, engine: BeamDecoder, language: str | None
) -> list[Suggestion]:
    """Every place that was decoded again, however unlikely."""
    sought = Sought(Normalizer(profile_for(language if language in languages() else "en")), term, misheard)
    places = find_places(words, sought)[:_MOST_PLACES]
    windows = [_window(words, place) for place in places]
    starts = [max(0.0, words[window[0]].start - _MARGIN) for window in windows]
    ends = [words[window[-1]].end + _MARGIN for window in windows]
    spans = [(start, min(max(end, start), start + _LONGEST)) for start, end in zip(starts, ends, strict=True)]
    readings = [_readings(words, place, window) for place, window in zip(places, windows, strict=True)]
    tasks = [
        (Segment(start, samples), list(texts))
        for start, samples, texts in zip(starts, read_excerpts(recording, spans), readings, strict=True)
    ]
    batches = in_batches(tasks, engine.batch, engine.parallel)
    scored = in_parallel(lambda batch: engine.score(batch, language), batches, engine.parallel)
    judged = []
    for texts, scores in zip(readings, (scores for batch in scored for scores in batch), strict=True):
        choices = [(score, choice) for score, choice in zip(scores, texts.values(), strict=True) if choice]
        if choices:
            best, (span, form) = max(choices, key=lambda choice: choice[0])
            judged.append(_suggestion(words, span, form, _evidence(words, span, best - scores[0], sought)))
    return judged


def _window(words: Sequence[Word], place: Place) -> range:
    first, last = min(span.words[0] for span in place), max(span.words[-1] for span in place)
    start, end = words[first].start - _BEFORE, words[last].end + _AFTER
    while first and words[first - 1].start >= start:
        first -= 1
    while last + 1 < len(words) and words[last + 1].start <= end:
        last += 1
    return range(first, last + 1)


def _readings(words: Sequence[Word], place: Place, window: range) -> dict[str, tuple[Span, str] | None]:
    """The transcript's own first. The decoder has its own ideas of case, which say nothing of the sound."""
    end = min(max(span.words.stop for span in place) + _FOLLOWING, window.stop)
    texts = [word.text for word in words[window.start : end]]
    readings: dict[str, tuple[Span, str] | None] = {" ".join(texts): None}
    for span in place:
        first, last = span.words.start - window.start, span.words.stop - window.start
        for form in span.forms:
            for cased in (form, form.lower() if form[1:] != form[1:].lower() else form[0].swapcase() + form[1:]):
                text = " ".join([*texts[:first], _in_place_of(texts[first:last], cased), *texts[last:]])
                readings.setdefault(text, (span, form))
    return readings


def _in_place_of(texts: Sequence[str], form: str) -> str:
    edges = _EDGES.fullmatch(" ".join(texts))
    return edges[1] + form + edges[2] if edges else form


def _evidence(words: Sequence[Word], span: Span, margin: float, sought: Sought) -> tuple[float, ...]:
    """`margin` is the log ratio by which the decoder prefers the term. It underrates a term for being rare."""
    own = words[span.words.start : span.words.stop]
    heard = " ".join(word.text for word in own)

    def rarity(text: str) -> float:
        frequencies = [sought.profile.frequencies.get(word, 0) for word in sought.spoken(text)]
        return -math.log10(min(frequencies, default=0) + _RAREST) - 6

    same = bool(sought.misheard) and sought.spoken(heard) == sought.spoken(sought.misheard)
    return (
        1,
        float(np.clip(margin, -30, 5)) / 10,
        rarity(sought.term),
        rarity(heard),
        4 * (span.like_term - 0.75),
        4 * max(0.0, span.like_misheard - span.like_term),
        same,
        1 - fmean(word.confidence for word in own),
    )


def _suggestion(words: Sequence[Word], span: Span, form: str, evidence: tuple[float, ...]) -> Suggestion:
    own = words[span.words.start : span.words.stop]
    opens = span.words.start == 0 or words[span.words.start - 1].text.endswith((".", "?", "!"))
    texts = [word.text for word in own]
    written = _in_place_of(texts, form[0].upper() + form[1:] if opens and form.islower() else form)
    return Suggestion(span.words, own[0].start, own[-1].end, " ".join(texts), written, evidence)
