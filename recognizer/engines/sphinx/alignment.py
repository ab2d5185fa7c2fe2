"""Which state of which phone each frame of a segment belongs to, given its words."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pocketsphinx

from adaptation.support.arrays import Floats, Ints
from recognizer.engines.sphinx.acoustics import stock_acoustics
from recognizer.engines.sphinx.front_end import search

_OPEN = 1e-200  # a beam that loses no path, since the voice may fit badly
_SILENCE_WEIGHT = 0.5


class Said(NamedTuple):
    word: str  # in spoken form
    confidence: float


class Alignment(NamedTuple):
    """A value for each frame. Where the weight is 0, the others mean nothing."""

    phones: Ints
    states: Ints
    weights: Floats


class Aligner:
    def __init__(self, files: Mapping[str, str]) -> None:
        beams = dict.fromkeys(("beam", "pbeam", "wbeam"), _OPEN)
        self._decoder = pocketsphinx.Decoder(loglevel="FATAL", lm=None, bestpath=False, **beams, **files)

    def align(self, cepstra: Floats, said: Sequence[Said]) -> Alignment:
        """A word that the lexicon lacks is aligned as unknown speech, and has no weight."""
        known = [entry if self._decoder.lookup_word(entry.word) else Said("[SPEECH]", 0) for entry in said]
        alignment = Alignment(np.zeros(len(cepstra), int), np.zeros(len(cepstra), int), np.zeros(len(cepstra)))
        phones, pending = stock_acoustics().phones, known[::-1]
        for word in self._words(cepstra, [entry.word for entry in known]):
            spoken = pending and word.name.split("(")[0] == pending[-1].word
            weight = pending.pop().confidence if spoken else _SILENCE_WEIGHT
            for phone in word:
                for state in phone:
                    frames = slice(state.start, state.start + state.duration)
                    alignment.phones[frames], alignment.states[frames] = phones.index(phone.name), int(state.name)
                    alignment.weights[frames] = weight
        return alignment

    def _words(self, cepstra: Floats, words: Sequence[str]) -> "pocketsphinx.Alignment | tuple[()]":
        with suppress(RuntimeError):  # the words do not fit into the time
            if words:
                self._decoder.set_align_text(" ".join(words))
                search(self._decoder, cepstra)
                self._decoder.set_alignment()
                search(self._decoder, cepstra)
                return self._decoder.get_alignment() or ()
        return ()
