"""Expanding a lattice until each node has one history, and rescoring it with a language model."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any, Protocol

from recognizer.lattice.graph import Lattice, Link, Scales

_MOST_HISTORIES = 12  # at one node; the likeliest are kept


class Language(Protocol):
    """Scores are natural logarithms. Histories that are equal predict alike."""

    def start(self) -> Hashable: ...

    def score(self, history: Any, link: Link) -> tuple[Hashable, float]:
        """The history after the link, and the link's new language score."""

    def finish(self, history: Any) -> float: ...


def rescored(lattice: Lattice, language: Language, scales: Scales) -> Lattice:
    leaving = defaultdict(list)
    for link in lattice.links:
        leaving[link.source].append(link)
    # For each node, its histories with their best score so far and their number in the new lattice.
    reached: list[dict[Hashable, tuple[float, int]]] = [{} for _ in lattice.times]
    reached[0][language.start()] = 0.0, 0
    times, links = [lattice.times[0], lattice.times[-1]], []
    for node, histories in enumerate(reached):
        for history, (total, source) in sorted(histories.items(), key=lambda entry: -entry[1][0])[:_MOST_HISTORIES]:
            for link in leaving[node]:
                after, score = language.score(history, link)
                best, target = reached[link.target].get(after, (float("-inf"), len(times)))
                if target == len(times):
                    times.append(lattice.times[link.target])
                arriving = total + link.acoustic + scales.language * score + scales.penalty * bool(link.word)
                reached[link.target][after] = max(best, arriving), target
                links.append(Link(source, target, link.word, link.acoustic, score, link.support))
            if not leaving[node]:
                links.append(Link(source, 1, "", 0.0, language.finish(history)))
        histories.clear()
    return Lattice.connect(dict(enumerate(times)), links, 0, 1, scales)
