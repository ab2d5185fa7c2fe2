"""From a confusion network to words, each with a calibrated confidence.

A lattice holds only what the search kept, so its posteriors are too sure. A logistic regression corrects them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from recognizer.lattice.graph import JOINER, bare
from recognizer.lattice.network import Network, Option
from recognizer.transcript import Alternative, Seconds, Word

Calibration = tuple[float, ...]  # a weight for each value of `evidence`; `benchmarks/calibration.py` fits them
NEURAL: Calibration = (-2.27, 0.27, 0.47, 0.04, 0.61, 0.13, 1.88, -0.43, -0.16, -0.23, 0.68)
SPHINX: Calibration = (-4.58, 0.35, 0.0, 0.1, 0.42, 1.63)
COMBINED: dict[str, Calibration] = {
    "cnc": (-0.19, 1.05, 0.07, 0.06, 0.19, 0.07, 0.56, -0.31, 0.0, 0.05, 0.11),
    "rover": (-0.01, 0.43, 0.0, 0.09, 0.4, 0.11, 0.29, 0.0, 0.04, 0.04, 0.39),
}
REMOTE: Calibration = (0.4, 0, 0.7, 0, 0, 0)  # a guess from the server's mean token probability; not fitted
POSTERIOR: Calibration = (0, 1, 0, 0, 0, 0)  # for lattices of unknown origin

_CERTAIN = 0.998
_LEAST_ALTERNATIVE, _MOST_ALTERNATIVES = 0.02, 4
# Attention does not tell a word from the pause after it, so a word's length is capped.
_LONGEST: Seconds = 0.4
_LONGEST_A_LETTER: Seconds = 0.1


def _odds(probability: float) -> float:
    probability = min(max(probability, 1 - _CERTAIN), _CERTAIN)
    return math.log(probability / (1 - probability))


def evidence(network: Network) -> list[list[float]]:
    """For each chosen word. A calibration may use only the first few values."""
    doubts = [_odds(slot[0].posterior) for slot in network]
    overall = _odds(sum(slot[0].posterior for slot in network) / max(len(network), 1))
    chosen = [(place, slot[0]) for place, slot in enumerate(network) if slot[0].text]
    supports = [min(option.support, 0) for _, option in chosen]
    return [
        [
            1,
            doubts[place],
            _odds(math.exp(supports[number])) if supports[number] else 0,
            min(_around(doubts, place, 1), default=0),
            length := math.log(1 + len(bare(option.text))),
            overall,
            option.posterior,
            max(supports[number], -6),
            math.log(0.01 - min(_around(supports, number, 1), default=supports[number])),
            math.log(0.01 - fmean(_around(supports, number, 3) or supports)),
            math.log(0.05 + min(max(option.end - option.start, 0), 2)) - length,
        ]
        for number, (place, option) in enumerate(chosen)
    ]


def _around(values: list[float], place: int, reach: int) -> list[float]:
    return values[max(place - reach, 0) : place] + values[place + 1 : place + 1 + reach]


def words_of(network: Network, calibration: Calibration) -> list[Word]:
    """The chosen words, one after another in time. The parts of a hyphenated word stay apart."""
    words: list[Word] = []
    for (chosen, *others), values in zip([slot for slot in network if slot[0].text], evidence(network), strict=True):
        odds = sum(weight * value for weight, value in zip(calibration, values, strict=False))
        confidence = 1 / (1 + math.exp(-odds))
        start = max(chosen.start, words[-1].start if words else 0)
        end = min(max(chosen.end, start), start + _LONGEST + _LONGEST_A_LETTER * len(chosen.text))
        if words and words[-1].end > start:
            words[-1] = replace(words[-1], end=start)
        words.append(Word(chosen.text, start, end, confidence, None, _alternatives(others, 1 - confidence)))
    return words


def _alternatives(others: Sequence[Option], doubt: float) -> tuple[Alternative, ...]:
    """They share no more than the doubt about the chosen word."""
    scale = min(1, doubt / max(sum(option.posterior for option in others), 1e-9))
    likely = [option for option in others[:_MOST_ALTERNATIVES] if option.posterior >= _LEAST_ALTERNATIVE]
    return tuple(Alternative(option.text.replace(JOINER, "-"), option.posterior * scale) for option in likely)


def rejoined(words: Sequence[Word]) -> list[Word]:
    """With hyphenated words whole again."""
    joined: list[Word] = []
    for word in words:
        if joined and joined[-1].text.endswith(JOINER):
            first = joined.pop()
            opening = first.text[:-1] + "-"
            others = [
                replace(other, text=f"{other.text.rstrip('-')}-{word.text}".strip("-")) for other in first.alternatives
            ]
            others += [replace(other, text=(opening + other.text).rstrip("-")) for other in word.alternatives]
            likeliest = sorted(others, key=lambda other: -other.probability)[:1]  # each part's doubt is its own
            confidence = min(first.confidence, word.confidence)
            word = Word(opening + word.text, first.start, word.end, confidence, first.speaker, tuple(likeliest))
        joined.append(word)
    return [replace(word, text=word.text.rstrip(JOINER)) if word.text.endswith(JOINER) else word for word in joined]
