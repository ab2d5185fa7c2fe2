"""Likely typos on the slides: words that hardly anyone else writes, one slip away from a word that many do.

A typo is rarer than any term, so it would earn the largest reward of all, and replace the word that was heard rightly.
"""

import re
from collections import defaultdict
from collections.abc import Container
from functools import cache

import numpy as np
import wordfreq
from rapidfuzz import process
from rapidfuzz.distance import OSA

from adaptation.model.seeds import Seeds
from adaptation.ngram.sentences import MARKERS
from adaptation.text.corpus import Corpus
from adaptation.text.languages.profile import Profile

_SHORTEST = 5
_SHORT = 8  # letters, below which most slips give another word or name
_LONG = 9  # letters, from which two different words are seldom one slip apart
_LIKELIER = 15  # how many times commoner the right word is
_LEAST_USE, _LEAST_USE_LONG = 3e-7, 1e-8  # of the right word
_MOST_USE = 2e-6  # of a typo; even the best-known misspellings are rarer
_PART_USE = 1e-5  # of each part of a made-up name such as "shellcheck"
_MOST_DOCUMENTS = 0.1  # that have the typo, for each that has the right word
_DELIBERATE = 3  # times on the slides, from which only a word that sounds the same is taken for a typo
_SAME_SOUND = [
    (re.compile(pattern), sound)
    for pattern, sound in (("ph", "f"), ("w$", "v"), ("[cqk]+", "k"), ("z", "s"), ("(?<=...)e$", ""), ("(?<=.)h", ""))
] + [(re.compile("(?<=.)[aeiouy]+"), "a"), (re.compile(r"(.)\1"), r"\1")]


def find_typos(seeds: Seeds, corpus: Corpus, profile: Profile, wanted: Container[str] = ()) -> dict[str, str]:
    """Each with its correction, in spoken form. Document 0 of the corpus is the slides. No word `wanted` is a typo."""
    found = np.bincount(corpus.counts[1:].indices, minlength=len(corpus.text.words)).tolist()
    documents = dict(zip(corpus.text.words[len(MARKERS) :], found[len(MARKERS) :], strict=True))

    def use(word: str) -> float:
        """Its share of general text, or of text on this topic."""
        return profile.frequencies.get(word, 0) + 1e-7 * int(documents.get(word, 0))

    plain = [token for sentence in seeds.sentences for token in sentence if _is_plain(token.written)]
    suspects = [
        word
        for word in sorted({token.words[0] for token in plain})
        if len(word) >= _SHORTEST and word not in wanted and not _is_a_word(word, profile)
    ]
    inner = {token.words[0] for sentence in seeds.sentences for token in sentence[1:] if token.written.istitle()}
    names = inner - {token.words[0] for token in plain if token.written.islower()}
    by_start = defaultdict(list)  # a slip is seldom in the first letter
    for word in {*profile.frequencies, *documents}:
        if use(word) >= (_LEAST_USE_LONG if len(word) >= _LONG else _LEAST_USE):
            by_start[word[0]].append(word)
    typos = {}
    for word in suspects:
        near = process.extract(word, by_start[word[0]], scorer=OSA.distance, score_cutoff=1, limit=None)
        likelier = [
            other
            for other, _, _ in near
            if use(other) > _LIKELIER * use(word)
            and documents.get(word, 0) <= _MOST_DOCUMENTS * documents.get(other, 0)
            and not _is_another_form(word, other, profile)
            and _is_slip(word, other, deliberate=word in names or seeds.counts[word] >= _DELIBERATE)
        ]
        if likelier:
            typos[word] = max(sorted(likelier), key=use)
    return typos


def _is_plain(written: str) -> bool:
    """Acronyms and names with inner capitals are spelled as their makers please."""
    return written.isalpha() and written[1:].islower()


@cache
def _headwords(profile: Profile) -> frozenset[str]:
    return frozenset(word for word, _ in profile.sounds.dictionary()) if profile.sounds else frozenset()


def _is_a_word(word: str, profile: Profile) -> bool:
    """Frequency lists have the best-known misspellings too, so the dictionary decides. Slides also quote English."""
    if max(profile.frequencies.get(word, 0), wordfreq.word_frequency(word, "en")) >= _MOST_USE:
        return True
    parts = profile.compound_parts(word)
    if parts and all(len(part) > 3 and profile.frequencies.get(part, 0) > _PART_USE for part in parts):
        return True
    stems = [word.removesuffix(ending) for ending in ("s", *profile.endings) if word.endswith(ending)]
    stems += re.findall(r"^(\w+e)rs?$", word)  # those who do it: "influencers"
    return not _headwords(profile).isdisjoint([word, *stems])


def _is_another_form(word: str, right: str, profile: Profile) -> bool:
    forms = {*profile.inflect(right), *profile.variants(right), *(right + ending for ending in profile.endings)}
    return word in forms or right in (*profile.inflect(word), *profile.variants(word)) or "'" in right


def _is_slip(word: str, right: str, deliberate: bool) -> bool:
    """Of two words that are one edit apart. A name or a repeated word is a slip only if it sounds the same."""
    if word[:-1] == right[:-1] and word[-1] in "aeiouy":
        return False  # another ending
    doubled = word[0] != word[1] and re.sub(r"(.)\1", r"\1", word) == re.sub(r"(.)\1", r"\1", right)
    swapped = sorted(word) == sorted(right)
    if len(word) < _SHORT:
        return (doubled or swapped) and not deliberate
    if _sound(word) == _sound(right):
        return True
    return not deliberate and word[:-1] not in (right, right[:-1]) and word != right[:-1]


def _sound(word: str) -> str:
    for pattern, sound in _SAME_SOUND:
        word = pattern.sub(sound, word)
    return word
