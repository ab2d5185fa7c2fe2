"""What could be a term of the lecture, and the chance that the lecturer says it: a logistic regression."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from adaptation.model.seeds import Seeds
from adaptation.support.arrays import Floats
from adaptation.text.corpus import Corpus
from adaptation.text.normalizer import Normalizer
from adaptation.vocabulary.evidence import Evidence
from adaptation.vocabulary.phrases import Phrase, Usage, phrases_of, usage_of

# For the values of `_predictors`. The benchmark `terms` fits them, and measures them on lectures left out.
WORD_WEIGHTS = np.array(
    [-0.77, 0.71, 0, 0.18, 0.37, 0.2, 0.32, -0.5, 0.65, 0.25, 0.53, 0.08, -1.01, -0.61, -0.11, -1.12, 0, 0.81, -0.22]
)
PHRASE_WEIGHTS = np.array(
    [
        -1.72,
        0.25,
        -0.04,
        0.01,
        0.98,
        0.32,
        0.24,
        0.04,
        0.68,
        -0.62,
        -0.06,
        -0.06,
        -0.83,
        -0.25,
        0.07,
        -0.92,
        -0.3,
        0.37,
        0,
    ]
)

_RAREST = 1e-8
_LEAST_LIFT = 8  # how many times more frequent than in general a term is
_FROM_DOCUMENTS = 500
_LEAST_DOCUMENTS = 3
_VARIABLE = 4  # letters; a word this short and without a capital is often a variable or an abbreviation
_SAME_NEIGHBOUR = 0.45  # a share of a phrase's occurrences
_CODE_PIECE = re.compile(r"(?<=\s--)[a-z]{2,40}|\b[a-z]{2,40}(?==\w|_\d)")  # an option, or a variable
_WHOLE = 0.2  # the least share of a phrase's occurrences that start, and that end, where it does
_CREDIT = re.compile(
    r"©|\(c\)|\bet al\b|\b(?:cc[ -]by|copyright|courtesy|licen[cs]e|creative commons|rights reserved"
    r"|terms of use|trademarks?|sources?:|credits?:"
    r"|(?:image|photo|figure)s? (?:by|from|via)|via wiki|quelle:|lizenz|droits réservés)",
    re.IGNORECASE,
)
_CODE_LINE = re.compile(r"[;{}]\s*$|\w\(.*\)\s*:?$|[\w\]] ?[=!<>+]?= ?[\w\[\"']|\s--\w")


@dataclass(frozen=True, eq=False)
class Candidate:
    words: Phrase
    usage: Usage
    predictors: Floats
    items: tuple[Phrase, ...]  # the words of each item that the slides mostly write it as
    aside: float  # the share of its sightings that are in credits, or are pieces of code

    @property
    def chance(self) -> float:
        weights = WORD_WEIGHTS if len(self.words) == 1 else PHRASE_WEIGHTS
        return 1 / (1 + math.exp(-float(self.predictors @ weights)))


@dataclass
class _Sightings:
    """Where the slides have something."""

    slides: set[int] = field(default_factory=set)
    lines: int = 0
    titles: int = 0
    credits: int = 0
    pieces: int = 0  # in which it is only a piece of code
    code: int = 0
    capitals: int = 0
    small: int = 0  # without a capital
    writings: Counter[tuple[Phrase, ...]] = field(default_factory=Counter)


def find_candidates(
    evidence: Evidence, expected: Mapping[str, float], corpus: Corpus, seeds: Seeds, normalizer: Normalizer
) -> list[Candidate]:
    """They are made of the vocabulary's words, which `expected` has with their expected frequencies."""
    sightings = _sightings(seeds, normalizer)
    phrases = [words for words in sightings if len(words) > 1 and all(word in expected for word in words)]
    phrases += ((word,) for word in _notable_words(evidence, expected))
    usages = usage_of(phrases, corpus, evidence.closeness, normalizer.profile)
    candidates = []
    for words, usage in zip(phrases, usages, strict=True):
        seen = sightings.get(words, _Sightings())
        items = max(seen.writings, key=lambda items: (seen.writings[items], len(items)), default=(words,))
        if (words,) in seen.writings or len(words) == 1 or _is_collocation(words, usage, normalizer):
            general = [normalizer.profile.frequencies.get(word, 0) for word in words]
            frequencies = [expected[word] for word in words]
            predictors = _predictors(words, usage, seen, frequencies, general, len(seeds.slides), len(corpus))
            aside = max(seen.credits, seen.pieces) / max(seen.lines, 1)
            candidates.append(Candidate(words, usage, predictors, items, aside))
    return candidates


def _notable_words(evidence: Evidence, expected: Mapping[str, float]) -> list[str]:
    """Those that the lecture's material has far more often than people at large."""
    usual = np.maximum(np.maximum(evidence.general, evidence.spoken), _RAREST)
    own = 0.5 * evidence.slides / max(evidence.slides.sum(), 1) + 0.5 * evidence.topical
    known = (evidence.slides > 0) | (evidence.features.values[:, 0] >= _LEAST_DOCUMENTS)
    rows = np.flatnonzero((own > _LEAST_LIFT * usual) & ~evidence.common & known)
    rows = np.array([row for row in rows if len(evidence.words[row]) > 1 and evidence.words[row] in expected], int)
    mined = sorted(rows[evidence.slides[rows] == 0], key=lambda row: -expected[evidence.words[row]])
    return [evidence.words[row] for row in [*rows[evidence.slides[rows] > 0], *mined[:_FROM_DOCUMENTS]]]


def _is_collocation(words: Phrase, usage: Usage, normalizer: Normalizer) -> bool:
    """It comes again, and is no cut from a longer one. Of everyday words, the slides themselves must repeat it."""
    if normalizer.profile.common_words.issuperset(words) and usage.slides < 2:
        return False
    ends = usage.closed >= _WHOLE or (usage.slides >= 2 and usage.inside < _SAME_NEIGHBOUR)  # as before various verbs
    return usage.slides + usage.documents / 2 >= 2 and usage.opened >= _WHOLE and ends


def _sightings(seeds: Seeds, normalizer: Normalizer) -> dict[Phrase, _Sightings]:
    found: defaultdict[Phrase, _Sightings] = defaultdict(_Sightings)
    for place, slide in enumerate(seeds.slides):
        for number, line in enumerate(filter(str.strip, slide.text.split("\n"))):
            credit, code = bool(_CREDIT.search(line)), bool(_CODE_LINE.search(line[-300:]))
            pieces = set(_CODE_PIECE.findall(line))
            for clause in re.split(r"[,;:]\s|[()\[\]•|→]|\s[-–—/]\s", line):
                for sentence in normalizer.tokenize(clause):
                    capitals = {token.words[-1] for token in sentence[1:] if token.written.istitle()}
                    small = {token.words for token in sentence if token.written.islower()}
                    singles = [((word,),) for token in sentence for word in token.words]
                    for items in [*singles, *phrases_of(sentence, normalizer.profile)]:
                        seen = found[words := sum(items, ())]
                        seen.writings[items] += 1
                        seen.small += words in small
                        seen.slides.add(place)
                        seen.lines += 1
                        seen.titles += number == 0
                        seen.credits += credit
                        seen.code += code
                        seen.pieces += not pieces.isdisjoint(words)
                        seen.capitals += number > 0 and words[-1] in capitals
    return dict(found)


def _predictors(
    words: Phrase,
    usage: Usage,
    seen: _Sightings,
    expected: list[float],
    general: list[float],
    slides: int,
    documents: int,
) -> Floats:
    lines = max(seen.lines, 1)
    return np.array(
        [
            1,
            math.log(min(expected) / 1e-4),
            math.log(max(expected) / min(expected)),
            math.log((min(general) + 1e-7) / 1e-5),
            math.log1p(usage.slides),
            math.log1p(len(seen.slides)),
            math.log1p(usage.topical / 1e-6),
            math.log1p(100 * usage.documents / documents),
            usage.opened,
            usage.closed,
            usage.inside,
            seen.titles > 0,
            seen.credits / lines,
            seen.code / lines,
            seen.capitals / lines,
            (min(seen.slides, default=slides / 2) + 0.5) / (slides + 1),  # lecturers run out of time
            len(words) > 2,
            math.log(sum(map(len, words)) / 8),
            sum(map(len, words)) <= _VARIABLE and 2 * seen.small > seen.lines,
        ]
    )
