"""Replace what is no word at all by the term that it sounds like."""

from dataclasses import replace

from recognizer.biasing.phonetic import PhoneticCorrector
from recognizer.decoding import Decoding


def apply(decoding: Decoding) -> Decoding:
    assert decoding.bias.lecture
    corrector = PhoneticCorrector(decoding.bias.lecture)
    networks = {
        number: corrector.mended(network, decoding.bias_of(number).boost)
        for number, network in decoding.networks.items()
    }
    return replace(decoding, networks=networks)
