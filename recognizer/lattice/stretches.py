"""A lattice as a row of stretches, each with its few best readings."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from recognizer.lattice.graph import JOINER, Lattice, Link, bare


class Reading(NamedTuple):
    links: tuple[Link, ...]
    score: float  # as a log probability that is not normalized

    @property
    def words(self) -> list[str]:
        """As they are written."""
        return " ".join(link.word for link in self.links).replace(f"{JOINER} ", "-").replace(JOINER, "").split()


def stretches(lattice: Lattice, most: int, margin: float) -> list[list[Reading]]:
    """Parted at the nodes that all paths pass. Readings differ in their words, and are within `margin` of the best."""
    leaving: list[list[Reading]] = [[] for _ in lattice.times]
    for link, score in zip(lattice.links, lattice.scores, strict=True):
        leaving[link.source].append(Reading((link,), score))
    cuts, furthest = [], 0
    for node, steps in enumerate(leaving):
        if node == furthest:
            cuts.append(node)
        furthest = max([furthest, *(step.links[0].target for step in steps)])
    return [_readings(leaving, first, last, most, margin) for first, last in pairwise(cuts)]


def _readings(leaving: Sequence[list[Reading]], first: int, last: int, most: int, margin: float) -> list[Reading]:
    arriving: dict[int, list[Reading]] = {first: [Reading((), 0.0)]}
    for node in range(first, last):
        for reading in _best(arriving.pop(node), most, margin):
            for step in leaving[node]:
                longer = Reading(reading.links + step.links, reading.score + step.score)
                arriving.setdefault(step.links[0].target, []).append(longer)
    return _best(arriving[last], most, margin)


def _best(readings: list[Reading], most: int, margin: float) -> list[Reading]:
    """Those that differ only in case or punctuation are one, with the probability of all."""
    distinct: dict[tuple[str, ...], Reading] = {}
    for reading in sorted(readings, key=lambda reading: -reading.score):
        spoken = tuple(filter(None, (bare(link.word) for link in reading.links)))
        if better := distinct.get(spoken):
            reading = better._replace(score=better.score + math.log1p(math.exp(reading.score - better.score)))
        distinct[spoken] = reading
    best = sorted(distinct.values(), key=lambda reading: -reading.score)[:most]
    return [reading for reading in best if reading.score >= best[0].score - margin]


def joined(lattice: Lattice, row: Sequence[Sequence[Reading]]) -> Lattice:
    """The lattice of these readings of its stretches alone, each with its own score."""
    old = dict(zip(lattice.links, lattice.scores, strict=True))
    times: dict[object, float] = {}
    links = []
    for stretch, readings in enumerate(row):
        for number, reading in enumerate(readings):
            inner = [(stretch, number, place) for place in range(1, len(reading.links))]
            nodes: list[object] = [stretch, *inner, stretch + 1]
            change = (reading.score - sum(old[link] for link in reading.links)) / lattice.scales.sharpness
            for link, (source, target) in zip(reading.links, pairwise(nodes), strict=True):
                times[source], times[target] = lattice.times[link.source], lattice.times[link.target]
                links.append((source, target, link.word, link.acoustic + change / len(nodes[1:]), *link[4:]))
    return Lattice.connect(times, links, 0, len(row), lattice.scales)
