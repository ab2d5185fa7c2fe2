"""The word lattice: every reading of one segment that an engine kept."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from graphlib import TopologicalSorter
from typing import Any, NamedTuple, Self

from recognizer.transcript import Seconds

JOINER = "\u2010"  # ends a part of a hyphenated word, so that "agent-based" and "agent based" line up
_HYPHEN = re.compile(r"(?<=[^\W\d_])-(?=[^\W\d_])")
_UNSPOKEN = re.compile(r"[^\w'%$€£+#=&]|(?<!\w)'|'(?!\w)")


@lru_cache(maxsize=1 << 16)
def bare(text: str) -> str:
    """A written word without case and punctuation: words that agree in this are the same word."""
    return _UNSPOKEN.sub("", text.lower().replace("’", "'"))


def unhyphenated(word: str) -> list[str]:
    """Its parts, each but the last with the `JOINER`."""
    *parts, last = _HYPHEN.split(word)
    return [*(part + JOINER for part in parts), last]


class Link(NamedTuple):
    """One word between two nodes. Scores are natural logarithms."""

    source: int
    target: int
    word: str  # as written; empty for silence, noise and empty steps
    acoustic: float
    language: float = 0.0
    support: float = 0.0  # a neural decoder's log probability of the word's letters


class Scales(NamedTuple):
    """A path scores `acoustic + language × its language scores + penalty × its words`."""

    language: float = 1.0
    penalty: float = 0.0
    sharpness: float = 1.0  # multiplies that score, where it is taken for a log probability


@dataclass(frozen=True)
class Lattice:
    """Paths run from node 0 to the last node. Every link leads to a higher node, and they are sorted by source."""

    times: tuple[Seconds, ...]
    links: tuple[Link, ...]
    scales: Scales

    @classmethod
    def connect(
        cls,
        times: Mapping[Any, Seconds],
        links: Iterable[tuple[Any, ...]],
        start: Hashable,
        end: Hashable,
        scales: Scales,
    ) -> Self:
        """From links whose nodes have any names, less those on no path. A cycle or no path at all is a ValueError."""
        given = [Link(*link) for link in links]
        useful = _reached(start, ((link.source, link.target) for link in given))
        useful &= _reached(end, ((link.target, link.source) for link in given))
        if start not in useful:
            raise ValueError("no path leads from its start to its end")
        given = [link for link in given if link.source in useful and link.target in useful]
        sorter = TopologicalSorter[Hashable]({start: ()})
        for link in given:
            sorter.add(link.target, link.source)
        number = {node: place for place, node in enumerate(sorter.static_order())}
        ordered = sorted(Link(number[link.source], number[link.target], *link[2:]) for link in given)
        return cls(tuple(times[node] for node in number), tuple(ordered), scales)

    @classmethod
    def silent(cls, start: Seconds, end: Seconds) -> Self:
        return cls((start, end), (Link(0, 1, "", 0.0),), Scales())

    @cached_property
    def scores(self) -> list[float]:
        """Of each link, as log probabilities that are not normalized."""
        language, penalty, sharpness = self.scales
        return [
            sharpness * (link.acoustic + language * link.language + penalty * bool(link.word)) for link in self.links
        ]

    @cached_property
    def forward(self) -> list[float]:
        """For each node, the log of the summed probability of all ways to it."""
        total = [0.0] + [-math.inf] * (len(self.times) - 1)
        for link, score in zip(self.links, self.scores, strict=True):
            total[link.target] = _log_sum(total[link.target], total[link.source] + score)
        return total

    @cached_property
    def posteriors(self) -> list[float]:
        """Each link's share of the probability of all paths, by the forward-backward algorithm."""
        backward = [-math.inf] * (len(self.times) - 1) + [0.0]
        for link, score in zip(reversed(self.links), reversed(self.scores), strict=True):
            backward[link.source] = _log_sum(backward[link.source], backward[link.target] + score)
        return [
            min(1.0, math.exp(self.forward[link.source] + score + backward[link.target] - backward[0]))
            for link, score in zip(self.links, self.scores, strict=True)
        ]

    @cached_property
    def best_path(self) -> list[Link]:
        best = [0.0] + [-math.inf] * (len(self.times) - 1)
        through: dict[int, Link] = {}
        for link, score in zip(self.links, self.scores, strict=True):
            if best[link.source] + score > best[link.target]:
                best[link.target], through[link.target] = best[link.source] + score, link
        path, node = [], len(self.times) - 1
        while node:
            path.append(through[node])
            node = through[node].source
        return path[::-1]

    def favouring(self, gains: Mapping[str, float]) -> "Lattice":
        """With these amounts added to the language scores of these words."""
        links = (link._replace(language=link.language + gains.get(bare(link.word), 0)) for link in self.links)
        return Lattice(self.times, tuple(links), self.scales)

    def without_language(self) -> "Lattice":
        return Lattice(self.times, tuple(link._replace(language=0.0) for link in self.links), Scales())

    def pruned(self, least: float, most_links: int) -> "Lattice":
        """Without the links of a lower posterior, and with about this many at most. The best path stays."""
        least = max([least, *sorted(self.posteriors, reverse=True)[most_links : most_links + 1]])
        best = set(self.best_path)
        kept = [link for link, share in zip(self.links, self.posteriors, strict=True) if share > least or link in best]
        return Lattice.connect(dict(enumerate(self.times)), kept, 0, len(self.times) - 1, self.scales)


def _log_sum(first: float, second: float) -> float:
    high, low = (first, second) if first > second else (second, first)
    return high if low == -math.inf else high + math.log1p(math.exp(low - high))


def _reached(origin: Hashable, steps: Iterable[tuple[Hashable, Hashable]]) -> set[Hashable]:
    following = defaultdict(list)
    for source, target in steps:
        following[source].append(target)
    reached, pending = {origin}, [origin]
    while pending:
        for node in following[pending.pop()]:
            if node not in reached:
                reached.add(node)
                pending.append(node)
    return reached
