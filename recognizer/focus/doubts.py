"""Where a second pass could change something."""

import math
from collections.abc import Iterator, Mapping, Sequence

from rapidfuzz import fuzz, process

from recognizer.focus.lecture import Emphasis, Lecture
from recognizer.lattice.graph import bare
from recognizer.lattice.network import Network
from recognizer.transcript import Word

_DOUBTFUL = 0.8
_CLOSE_CALL = 0.7  # of the chosen word's odds
_ALIKE = 70  # percent of their letters
_LEAP = 1.0  # the gain from which a word that was not in the beam may enter it


class Doubts:
    def __init__(self, lecture: Lecture, sounds: bool) -> None:
        self._lecture = lecture

    def with_suspects(self, emphasis: Emphasis, words: Sequence[Word]) -> Emphasis:
        return emphasis

    def could_change(self, network: Network, words: Sequence[Word], gains: Mapping[str, float]) -> bool:
        """Whether the gains would overturn a choice, or favour a word that is much like some doubtful ones."""
        for slot in network:
            chosen, *others = (option.posterior * math.exp(gains.get(bare(option.text), 0)) for option in slot)
            if (
                others
                and max(others) > _CLOSE_CALL * chosen
                and max(others) / max(chosen, 1e-9) > 1.2 * slot[1].posterior / max(slot[0].posterior, 1e-9)
            ):
                return True
        said = {bare(word.text) for word in words}
        risen = [word for word, gain in gains.items() if gain > _LEAP and word not in said]
        return any(
            process.extractOne("".join(span), risen, scorer=fuzz.ratio, score_cutoff=_ALIKE)
            for span in _doubtful(words)
        )


def _doubtful(words: Sequence[Word]) -> Iterator[list[str]]:
    for start in range(len(words)):
        for span in (words[start : start + 1], words[start : start + 2]):
            if min(word.confidence for word in span) < _DOUBTFUL:
                yield [bare(word.text) for word in span]
