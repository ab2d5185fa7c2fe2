"""Where a second pass could change something, and which terms it should try there."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from wordfreq import word_frequency

from adaptation.support.arrays import Floats
from recognizer.biasing.bias import Boost
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.pronunciations import Pronunciations, likeness
from recognizer.lattice.graph import bare
from recognizer.lattice.network import Network
from recognizer.transcript import Word

_DOUBTFUL = 0.7
_MOST_WORDS = 3  # that one term may have been heard as
_LEAST_SOUNDS = 4
_LEAST_LIFT = 3.0  # how much likelier the lecture must make a word than general speech does
_RARE = 1e-5
_ALIKE, _SAME = 0.68, 0.75
_SUSPICION = 7.0  # the log odds that a term gains if it sounds just like a doubtful stretch
_LEAP = 2.7  # the gain from which a word that was not in the beam may enter it


class PhoneticCorrector:
    def __init__(self, lecture: Lecture) -> None:
        self._unigrams, self._sounds = lecture.unigrams, Pronunciations(lecture)
        self._language = lecture.language

    def with_suspects(self, boost: Boost, words: Sequence[Word]) -> Boost:
        """Terms that sound like doubtful words become likelier; the decoder then says whether they were spoken."""
        unigrams, expected = self._unigrams, self._expected(boost)
        raised = dict(boost.words)
        for word, alike in self._resembling(words, self._terms(expected)).items():
            odds = math.exp(_SUSPICION * (0.5 + 0.5 * (alike - _ALIKE) / (1 - _ALIKE)))
            raised[word] = raised.get(word, 0) + float(expected[unigrams.rows[word]]) * (odds - 1)
        return replace(boost, words=raised)

    def mended(self, network: Network, boost: Boost) -> Network:
        """With each chosen word that is no word at all replaced by the term that it sounds like, if there is one."""
        odd = [place for place, slot in enumerate(network) if self._is_no_word(bare(slot[0].text))]
        terms = self._terms(self._expected(boost)) if odd else []
        if not terms:
            return network
        heard = [self._sounds.of(bare(network[place][0].text)) for place in odd]
        mended = list(network)
        for place, alike in zip(odd, likeness(heard, list(map(self._sounds.of, terms))), strict=True):
            if alike.max() >= _SAME:
                chosen, *others = network[place]
                term = terms[int(alike.argmax())]
                text = re.sub(
                    r"\w(?:[\w']*\w)?", term.capitalize() if chosen.text[0].isupper() else term, chosen.text, count=1
                )
                mended[place] = (chosen._replace(text=text), *(other for other in others if bare(other.text) != term))
        return mended

    def _is_no_word(self, word: str) -> bool:
        unknown = word.isalpha() and len(word) > _LEAST_SOUNDS and word not in self._unigrams.rows
        return unknown and not word.startswith(self._unigrams.prefixes) and not word_frequency(word, self._language)

    def _expected(self, boost: Boost) -> Floats:
        unigrams = self._unigrams
        own = boost.slides * unigrams.slides + boost.documents * unigrams.documents
        return np.asarray(own + unigrams.spread(boost.words))

    def _terms(self, expected: Floats) -> list[str]:
        unigrams = self._unigrams
        rows = np.flatnonzero((expected > _LEAST_LIFT * unigrams.general) & (unigrams.general < _RARE))
        return [unigrams.words[row] for row in rows[np.argsort(-expected[rows])]]

    def could_change(self, words: Sequence[Word], gains: Mapping[str, float]) -> bool:
        """Whether a word has gained much that sounds like some doubtful ones, and so might now enter the search."""
        return bool(self._resembling(words, [word for word, gain in gains.items() if gain > _LEAP]))

    def _resembling(self, words: Sequence[Word], terms: Sequence[str]) -> dict[str, float]:
        spoken = [bare(word.text) for word in words]
        doubtful = [
            word.confidence < _DOUBTFUL or text not in self._unigrams.rows
            for word, text in zip(words, spoken, strict=True)
        ]
        stretches = [
            "".join(map(self._sounds.of, spoken[start:end]))
            for start in range(len(words))
            for end in range(start + 1, min(start + _MOST_WORDS, len(words)) + 1)
            if 2 * sum(doubtful[start:end]) >= end - start
        ]
        said = set(spoken)
        terms = [term for term in terms if term not in said and len(self._sounds.of(term)) >= _LEAST_SOUNDS]
        if not stretches or not terms:
            return {}
        best = likeness(stretches, list(map(self._sounds.of, terms))).max(axis=0)
        return {terms[place]: float(best[place]) for place in np.flatnonzero(best >= _ALIKE)}
