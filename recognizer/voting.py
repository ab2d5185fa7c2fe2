"""The words that several systems agree on best."""

from collections.abc import Sequence
from typing import NamedTuple

from recognizer.decoding import Decoding
from recognizer.lattice.combination import combine_networks, rover
from recognizer.lattice.confidence import COMBINED, words_of
from recognizer.lattice.network import Network
from recognizer.transcript import Word

_SILENCE = 0.8  # the confidence in a slot's having no word


class Ballot(NamedTuple):
    """One system's reading of one segment."""

    network: Network
    words: Sequence[Word]
    trust: float


def vote(decodings: Sequence[Decoding], method: str) -> list[list[Word]]:
    """For each segment."""
    numbers = decodings[0].numbers
    if len(decodings) == 1:
        return [decodings[0].words(number) for number in numbers]
    ranked = sorted(decodings, key=lambda decoding: -decoding.kind.trust)  # the first has most say in punctuation
    ballots = (
        [Ballot(each.networks[number], each.words(number), each.kind.trust) for each in ranked] for number in numbers
    )
    return [words_of(combination(segment, method), COMBINED[method]) for segment in ballots]


def combination(ballots: Sequence[Ballot], method: str) -> Network:
    if method == "rover":
        return rover([ballot.words for ballot in ballots])
    return combine_networks(list(map(_calibrated, ballots)), [ballot.trust for ballot in ballots])


def _calibrated(ballot: Ballot) -> Network:
    """Each slot's posteriors scaled so that its chosen word has its confidence, which engines can be compared by."""
    confidences = iter(word.confidence for word in ballot.words)
    calibrated = []
    for slot in ballot.network:
        scale = min(1, next(confidences) / max(slot[0].posterior, 1e-6)) if slot[0].text else _SILENCE
        calibrated.append(tuple(option._replace(posterior=option.posterior * scale) for option in slot))
    return calibrated
