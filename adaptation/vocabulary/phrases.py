"""The slides' phrases that could be terms, and how the slides and the documents use each."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from adaptation.ngram.sentences import MARKERS, word_ids
from adaptation.support.arrays import Floats, Ints
from adaptation.text.corpus import Corpus
from adaptation.text.languages.profile import WORD, Profile
from adaptation.text.normalizer import Token

Phrase = tuple[str, ...]  # in spoken form
FUNCTION_WORD = 5e-4  # a general frequency
_NAMED_PART = 3e-6  # a commoner word after a number makes a quantity, as in "3-way"
_CODE = re.compile(r"[=^ ]|\.$|_[^\W_]{0,2}(?:_|$)|^[^\W_]?_|[a-z]\.[a-z]|^[a-z]{2,}\.?\d+$|_\w+\.")


class Usage(NamedTuple):
    slides: int  # occurrences
    documents: int  # how many have it
    topical: float  # its share of the documents, weighted by their closeness
    opened: float  # the share of its occurrences that follow a function word or start a sentence
    closed: float  # and of those that come before one, or end it
    verbal: float  # and of those that follow a word such as "to"
    inside: float  # the largest share that has one and the same other word next to it


def phrases_of(sentence: Sequence[Token], profile: Profile) -> Iterator[tuple[Phrase, ...]]:
    """Each as the words of the items that it is written as."""
    for token in sentence:
        if len(token.words) > 1 and is_name(token.written, profile):
            yield (token.words,)
    for length in (2, 3):
        for start in range(len(sentence) - length + 1):
            tokens = sentence[start : start + length]
            words = tuple(word for token in tokens for word in token.words)
            plain = all(token.written[0].isalpha() and len(token.written) > 2 for token in tokens)
            if plain and not any(_CODE.search(token.written) or "_" in token.written for token in tokens):
                function_words = any(profile.frequencies.get(word, 0) > FUNCTION_WORD for word in words)
                if not function_words and len(set(words)) == len(words) and profile.pointers.isdisjoint(words):
                    yield tuple(token.words for token in tokens)


def is_name(written: str, profile: Profile) -> bool:
    """`k-means`, `MP3`, `C++` and `5-HT` are. Dates, quantities, abbreviations and code such as `rho_2` are not."""
    if (_CODE.search(written) and not written.endswith(".js")) or written in profile.abbreviations:
        return False
    if not written.isascii() and not re.sub("[-–,/'+]", "", written).isalnum():
        return False
    if written[0].isalpha():
        return sum(map(len, WORD.findall(written))) > 1 or written.endswith(("++", "#", "+"))
    numbered = re.search(r"\d'?[α-ω]?-([^\W\d_]+)", written)
    return bool(numbered and (numbered[1].isupper() or profile.frequencies.get(numbered[1].lower(), 0) < _NAMED_PART))


def usage_of(phrases: Sequence[Phrase], corpus: Corpus, closeness: Floats, profile: Profile) -> list[Usage]:
    """Document 0 of the corpus is the slides, and `closeness` is that of the others. A phrase may be a single word."""
    tokens, words = corpus.text.tokens, corpus.text.words
    spoken = sorted({word for phrase in phrases for word in phrase})
    numbers = dict(zip(spoken, word_ids(spoken, words).tolist(), strict=True))
    parting = np.array([profile.frequencies.get(word, 0) > FUNCTION_WORD for word in words])
    parting[: len(MARKERS)] = True
    cues = np.array([word in profile.verb_cues for word in words])
    weights = closeness**2 / np.sqrt(np.maximum(np.diff(corpus.bounds)[1:], 1))
    weights /= max(float(weights @ np.diff(corpus.bounds)[1:]), 1e-300)
    starts = _places(tokens, len(words), [numbers[phrase[0]] for phrase in phrases])
    usages = []
    for phrase in phrases:
        places = starts[numbers[phrase[0]]]
        for offset, word in enumerate(phrase[1:], 1):  # every sentence ends in a marker, so none runs past the end
            places = places[tokens[places + offset] == numbers[word]]
        documents = np.searchsorted(corpus.bounds, places, "right") - 2
        sides = tokens[places - 1], tokens[places + len(phrase)]
        opened, closed = ((parting[side].sum() + 0.5) / (len(side) + 1) for side in sides)
        inside = max(max(Counter(side[~parting[side]][:500].tolist()).values(), default=0) for side in sides)
        others = documents[documents >= 0]
        usages.append(
            Usage(
                len(places) - len(others),
                len(np.unique(others)),
                float(weights[others].sum()),
                float(opened),
                float(closed),
                float(cues[sides[0]].sum() / (len(places) + 1)),
                inside / (min(len(places), 500) + 0.5),
            )
        )
    return usages


def _places(tokens: Ints, size: int, wanted: Sequence[int]) -> dict[int, Ints]:
    """Where each of these words stands."""
    marked = np.zeros(size + 1, bool)
    marked[list(wanted)] = True
    places = np.flatnonzero(marked[tokens])
    places = places[np.argsort(tokens[places], kind="stable")]
    found, firsts = np.unique(tokens[places], return_index=True)
    return defaultdict(lambda: places[:0], zip(found.tolist(), np.split(places, firsts[1:]), strict=False))
