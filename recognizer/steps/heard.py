"""Boost the rare words that were heard with confidence in other segments."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from recognizer.biasing.boosts import Component, summed
from recognizer.biasing.lecture import Lecture
from recognizer.decoding import Decoding
from recognizer.engines.base import Rescorer
from recognizer.lattice.graph import bare
from recognizer.steps.first_pass import Heard, counts_of, heard_words, with_component
from recognizer.transcript import Word

_WEIGHT = 0.15
_SURE = 0.6  # the confidence from which a heard word is boosted elsewhere
_TERM = 1e-4  # and the general frequency below which it is
_NEW = 1.3  # the summed confidence from which an unknown word joins the vocabulary
_LEAST_HEARD = 1000  # a shorter recording does not make each of its words likelier


def apply(decoding: Decoding) -> Decoding:
    lecture = decoding.bias.lecture
    if not (lecture and isinstance(decoding.engine, Rescorer)):
        return decoding
    if new := new_words(lecture, decoding.all_words()):
        lecture = lecture.extended(heard=new)
        decoding = replace(decoding, bias=replace(decoding.bias, lecture=lecture))
    return with_component(decoding, heard_elsewhere(lecture, heard_words(decoding)))


def new_words(lecture: Lecture, words: Iterable[Word]) -> list[str]:
    """Words outside the vocabulary that were heard again and again, as a name that is on no slide may be."""
    totals = summed((bare(word.text), word.confidence) for word in words)
    unknown = (word for word, total in totals.items() if total >= _NEW and word not in lecture.unigrams.rows)
    return sorted(filter(lecture.normalizer.profile.spells, unknown))


def heard_elsewhere(lecture: Lecture, segments: Sequence[Sequence[Heard]]) -> Component:
    """A segment's own words do not count for it, or the second pass would only repeat the first."""
    general, rows = lecture.unigrams.general, lecture.unigrams.rows
    sure = counts_of(
        [entry for entry in heard if entry.confidence > _SURE and general[rows[entry.word]] < _TERM]
        for heard in segments
    )
    totals = summed(entry for counts in sure for entry in counts.items())
    words = max(sum(map(len, segments)), _LEAST_HEARD)

    def shares(number: int) -> dict[str, float]:
        elsewhere = {word: total - sure[number].get(word, 0) for word, total in totals.items()}
        return {word: count / words for word, count in elsewhere.items() if count > _SURE / 2}

    return Component(_WEIGHT, shares)
