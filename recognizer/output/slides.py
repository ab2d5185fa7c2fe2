"""Which slide shows when: by a video's screens, or else by the words, with a hidden Markov model."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from wordfreq import word_frequency

from adaptation.support.arrays import Floats
from recognizer.transcript import Seconds

_STEM = 6  # letters
_PARTS, _LEAST_PART = 10, 12  # of the lecture, and captions in each
_FEW_WORDS = 1500  # a shorter speech does not make each of its words commoner
_SAME_SCREEN = 0.5  # the least share of words that a screen and its slide have in common


@dataclass(frozen=True)
class Following:
    """The benchmark `slide_weights` fits them."""

    own: float = 0.15  # the share of spoken words that come from the slide that is showing
    deck: float = 0.3  # of the other words' probability, the share that comes from the whole deck
    sparse: float = 25.0  # words; a slide with fewer does not make each of them likelier
    weight: float = 0.9  # of the words' evidence, since they are not independent
    pairs: float = 0.5  # the weight of two words in a row, beside that of each
    spread: float = 0.5  # a word counts less by this power of the number of the lecture's tenths that have it
    length: float = 0.5  # the power of a slide's number of words that its time grows with
    skip: float = 3.0  # the cost of each slide that is passed over
    jump: float = 6.0  # and of going anywhere at all
    unfinished: float = 1.0  # and of ending before the deck does
    mid_sentence: float = 2.5  # and of changing within a sentence
    pause: float = 1.5  # what each second of a pause takes off the cost of changing


FOLLOWING = Following()
Caption = tuple[Seconds, Seconds, str]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]{3,}", re.sub(r"\S+://\S+", " ", text.lower()))


def _stem(word: str) -> str:
    return word.removesuffix("s")[:_STEM]


def match_screens(screens: Sequence[str], slides: Sequence[str]) -> list[int | None]:
    """For each screen's text, the slide that it shows, if any does."""
    known = [set(_words(text)) for text in slides]
    matches: list[int | None] = []
    for words in (set(_words(text)) for text in screens):
        shares = [2 * len(words & own) / (len(words) + len(own) or 1) for own in known]
        last = next((match for match in reversed(matches) if match is not None), 0)
        best = max(range(len(known)), key=lambda place: (shares[place], -abs(place - last - 0.6)), default=None)
        matches.append(best if best is not None and shares[best] >= _SAME_SCREEN else None)
    return matches


def follow_slides(slides: Sequence[str], captions: Sequence[Caption], language: str) -> list[int]:
    """For each caption, the slide that is showing. Lecturers mostly go forward, and between sentences."""
    if not slides or not captions:
        return [0] * len(captions)
    model, evidence, count = FOLLOWING, _evidence(slides, captions, language), len(slides)
    fits = np.exp(np.maximum(evidence - evidence.max(axis=1, keepdims=True), -50))
    ahead = np.arange(count + 1) - np.arange(-1, count)[:, None]  # with one more slide at each end
    ways = np.where(ahead > 0, np.exp(-model.skip * np.abs(ahead - 1)), 0) + math.exp(-model.jump) * (ahead != 0)
    moves = ways[1:, :-1] / ways[1:].sum(axis=1, keepdims=True)
    sizes = np.array([len(_words(text)) + 2 for text in slides]) ** model.length
    leaving = -np.expm1(-np.outer(_breaks(captions), sizes.sum() / sizes / len(captions)))  # after each caption
    showing, belief = np.zeros_like(fits), ways[0, :-1]
    for place, fit in enumerate(fits):  # the forward-backward algorithm
        showing[place] = belief * fit / (belief @ fit)
        belief = showing[place] * (1 - leaving[place]) + (showing[place] * leaving[place]) @ moves + 1e-30
    later = ways[1:, -1] + math.exp(-model.unfinished)
    for place in reversed(range(len(fits))):
        showing[place] *= later
        later = later * fits[place] / (later @ fits[place])
        later = (1 - leaving[place - 1]) * later + leaving[place - 1] * (moves @ later) + 1e-30
    return list(showing.argmax(axis=1).tolist())


def _breaks(captions: Sequence[Caption]) -> Floats:
    """How much likelier than on average the slide changes after each caption."""
    pauses = np.array([max(following[0] - caption[1], 0) for caption, following in pairwise(captions)] + [0])
    within = np.array([not text.endswith((".", "?", "!")) for *_, text in captions])
    odds = np.exp(FOLLOWING.pause * np.minimum(pauses, 2) - FOLLOWING.mid_sentence * within)
    return np.asarray(odds / odds.mean())


def _evidence(slides: Sequence[str], captions: Sequence[Caption], language: str) -> Floats:
    """Captions by slides: how much likelier each slide makes the words, as a logarithm."""
    model = FOLLOWING
    shares: dict[str, Floats] = {}
    for place, text in enumerate(slides):
        counts = Counter(key for line in text.split("\n") for key in _keys(_words(line)))
        total = sum(math.sqrt(count) for key, count in counts.items() if " " not in key) + model.sparse
        for key, count in counts.items():
            shares.setdefault(key, np.zeros(len(slides)))[place] = math.sqrt(count) / total
    spoken = [_keys(_words(text)) for *_, text in captions]
    said = Counter(key for keys in spoken for key in keys)
    words = sum(count for key, count in said.items() if " " not in key)
    parts = np.array_split(np.arange(len(spoken)), min(_PARTS, len(spoken) // _LEAST_PART or 1))
    spread = Counter(key for part in parts for key in {key for place in part for key in spoken[place]})
    gains: dict[str, Floats] = {}
    evidence = np.zeros((len(captions), len(slides)))
    for row, keys in zip(evidence, spoken, strict=True):
        for key in shares.keys() & keys:
            if key not in gains:
                usual = max(word_frequency(key, language) * (" " not in key), said[key] / max(words, _FEW_WORDS) / 2)
                gain = np.log1p(model.own * shares[key] / (usual + model.deck * shares[key].mean()))
                gains[key] = gain * (model.pairs if " " in key else 1) / spread[key] ** model.spread
            row += gains[key]
    return model.weight * evidence


def _keys(words: Sequence[str]) -> list[str]:
    """The stems, and each two in a row."""
    stems = list(map(_stem, words))
    return [*stems, *map(" ".join, pairwise(stems))]
