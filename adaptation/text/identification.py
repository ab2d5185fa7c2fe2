"""Telling a text's language from its most frequent words."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache

import wordfreq

from adaptation.text.languages import PROFILES, language_name, languages

_TELLING_WORDS = 300
_UNLISTED = 2e-5  # the frequency assumed for a word that is not among a language's telling ones
_LEAST_SCORE = 15
_ENGLISH_MARGIN = 1.5
_OWN = 4  # times commoner in one language than in another, for a word to speak for it
_BILINGUAL, _LEAST_OWN_WORDS = 0.5, 3
_WORD = re.compile(r"[^\s\d!-/:-@’«»“”„]+")
_SAMPLE = 1500  # characters from each of a text's start, middle and end


@cache
def _evidence() -> dict[str, list[tuple[str, float]]]:
    evidence = defaultdict(list)
    for language in languages():
        bands = wordfreq.read_cBpack(wordfreq.available_languages("small")[language])
        listed = ((word, 10 ** (-band / 100)) for band, words in enumerate(bands) for word in words)
        for _, (word, share) in zip(range(_TELLING_WORDS), listed, strict=False):
            if len(word) > 1:  # single letters are variables as often as words
                evidence[word].append((language, math.log(share / _UNLISTED)))
    return dict(evidence)


def _scores(text: str) -> dict[str, float]:
    evidence = _evidence()
    scores: defaultdict[str, float] = defaultdict(float)
    for word, count in Counter(_WORD.findall(text.lower())).items():
        for language, weight in evidence.get(word, ()):
            scores[language] += weight * math.sqrt(count)  # one repeated abbreviation should not decide
    return {language: score for language, score in scores.items() if score >= _LEAST_SCORE}


def identify(text: str) -> str | None:
    """A document's likeliest language, or None if it has too few telling words."""
    if len(text) > 3 * _SAMPLE:
        text = " ".join(text[start : start + _SAMPLE] for start in (0, len(text) // 2, len(text) - _SAMPLE))
    scores = _scores(text)
    return max(scores, key=scores.__getitem__, default=None)


def language_of_slides(texts: Sequence[str]) -> str:
    """The language that a lecture is given in.

    Slides in any language quote English terms and code, while English slides quote little else, so English must win
    by a margin. Slides that are only keywords are judged by which first-class language knows most of them.
    """
    text = " ".join(texts)
    scores = _scores(text)
    if max(scores.values(), default=0) < 3 * _LEAST_SCORE:
        votes = _own_words(text, list(PROFILES))
        if votes.total() >= len(set(_WORD.findall(text.lower()))) / 4 or not scores:
            scores = {code: votes[code] - (code != "en") for code in PROFILES}  # one foreign word proves nothing
    return max(scores, key=lambda code: scores[code] / (_ENGLISH_MARGIN if code == "en" else 1))


def language_doubt(texts: Sequence[str], chosen: str) -> str:
    """A warning if the slides are in another language nearly as much as in the one that was detected."""
    for other in (code for code in PROFILES if code != chosen):
        votes = _own_words(" ".join(texts), [chosen, other])
        if votes[other] >= max(_LEAST_OWN_WORDS, _BILINGUAL * votes[chosen]):
            first, second = language_name(chosen), language_name(other)
            return (
                f"the slides are in both {first} and {second}, and the model is {first}; "
                f"if the lecture is given in {second}, choose {other} with --language"
            )
    return ""


def _own_words(text: str, codes: Sequence[str]) -> Counter[str]:
    """For each language, how many different words are far commoner in it than in the others."""
    listed = {code: wordfreq.get_frequency_dict(code) for code in codes}
    votes: Counter[str] = Counter()
    for word in {word for word in _WORD.findall(text.casefold()) if len(word) > 2}:
        (most, code), (second, _), *_ = sorted(((listed[code].get(word, 0), code) for code in codes), reverse=True)
        votes[code] += most > _OWN * second
    return votes
