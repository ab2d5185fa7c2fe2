"""Boost the terms that sound like low-confidence words, so that the decoder tries them."""

from dataclasses import replace

from recognizer.biasing.bias import Boost
from recognizer.biasing.phonetic import PhoneticCorrector
from recognizer.decoding import Decoding
from recognizer.engines.base import Rescorer
from recognizer.steps.first_pass import boosts_of


def apply(decoding: Decoding) -> Decoding:
    lecture = decoding.bias.lecture
    if not (lecture and isinstance(decoding.engine, Rescorer)):
        return decoding
    corrector = PhoneticCorrector(lecture)

    def adjust(number: int, boost: Boost) -> Boost:
        return corrector.with_suspects(boost, decoding.words(number))

    return replace(decoding, boosts=replace(boosts_of(decoding), adjust=adjust))
