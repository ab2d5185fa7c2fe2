"""Decoding again, where the steps of the second pass could change something."""

from recognizer.biasing.phonetic import PhoneticCorrector
from recognizer.decoding import Decoding
from recognizer.engines.base import Rescorer
from recognizer.lattice.graph import Lattice

_SETTLED = 0.98  # a segment whose every word has this posterior is not decoded again for its speaker's voice


def decode_again(decoding: Decoding) -> Decoding:
    decoding, pending = _rescore_boosted(decoding)
    speakers = decoding.context.speakers
    for number in decoding.numbers:
        unsure = any(slot[0].posterior < _SETTLED for slot in decoding.networks[number])
        if unsure and speakers[number] in decoding.voices:
            pending.add(number)
    order = sorted(pending, key=lambda number: (speakers[number] if decoding.voices else 0, number))
    return decoding.decoded(order, "second pass")


def _rescore_boosted(decoding: Decoding) -> tuple[Decoding, set[int]]:
    """Also names the segments in which a newly boosted term sounds like a low-confidence word."""
    lecture, engine = decoding.bias.lecture, decoding.engine
    if not (lecture and decoding.boosts and isinstance(engine, Rescorer)):
        return decoding, set()
    corrector, pending = PhoneticCorrector(lecture), set()

    def boosted(number: int, lattice: Lattice) -> Lattice:
        gains = engine.gains(decoding.bias, decoding.bias_of(number))
        if corrector.could_change(decoding.words(number), gains):
            pending.add(number)
        return lattice.favouring(gains)

    return decoding.rescored("boosted", boosted, decoding.numbers), pending
