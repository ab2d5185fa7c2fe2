"""The words that several systems agree on best."""

from collections.abc import Sequence

from recognizer.lattice.combination import combine_networks, rover
from recognizer.lattice.confidence import COMBINED, words_of
from recognizer.lattice.network import Network
from recognizer.system import System
from recognizer.transcript import Word


def vote(systems: Sequence[System], method: str) -> list[list[Word]]:
    """For each segment."""
    numbers = range(len(systems[0].networks))
    if len(systems) == 1:
        return [systems[0].words(number) for number in numbers]
    ranked = sorted(systems, key=lambda system: -system.engine.trust)  # the first has most say in punctuation
    return [words_of(combination(ranked, number, method), COMBINED) for number in numbers]


def combination(systems: Sequence[System], number: int, method: str) -> Network:
    if method == "rover":
        return rover([system.words(number) for system in systems])
    networks = [_calibrated(system.networks[number], system.words(number)) for system in systems]
    return combine_networks(networks, [system.engine.trust for system in systems])


def _calibrated(network: Network, words: Sequence[Word]) -> Network:
    """Each slot's posteriors scaled so that its chosen word has its confidence, which engines can be compared by."""
    confidences = iter(word.confidence for word in words)
    calibrated = []
    for slot in network:
        scale = min(1, next(confidences) / max(slot[0].posterior, 1e-6)) if slot[0].text else _SILENCE
        calibrated.append(tuple(option._replace(posterior=option.posterior * scale) for option in slot))
    return calibrated


_SILENCE = 1.0
