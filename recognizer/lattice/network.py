"""Confusion networks: a lattice flattened into a row of slots, each a choice between words.

The method is the edit-distance recursion of Xu, Povey, Mangu and Zhu (2011). It aligns every path with one word
sequence, and so needs no exact times, which neural decoders lack. The best word of each slot is the consensus.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from adaptation.support.arrays import Floats, Ints
from recognizer.lattice.graph import Lattice, Link, bare
from recognizer.transcript import Seconds

_TIE = 1e-5  # makes a word between slots slightly dearer than one in an empty slot
_NEGLIGIBLE = 1e-4
_MOST_ROUNDS = 4


class Option(NamedTuple):
    text: str  # as written; empty for "no word here"
    posterior: float
    start: Seconds = 0.0
    end: Seconds = 0.0
    support: float = 0.0  # as in `Link`


Slot = tuple[Option, ...]  # the chosen option first, then the others, likeliest first; their posteriors sum to 1
Network = list[Slot]


def confusion_network(lattice: Lattice, consensus: bool = True) -> Network:
    """Without `consensus`, the chosen words are those of the best path."""
    path = [link for link in lattice.best_path if bare(link.word)]
    pivot = [bare(link.word) for link in path]
    for _ in range(_MOST_ROUNDS if consensus else 1):
        wanted = ["", *(entry for word in pivot for entry in (word, ""))]
        slots = [
            _slot(lattice, shares, set(path), None if consensus else word)
            for shares, word in zip(_shares(lattice, wanted), wanted, strict=True)
        ]
        before, pivot = pivot, [bare(slot[0].text) for slot in slots if slot[0].text]
        if pivot == before:
            break
    if not consensus:  # where words repeat, the recursion may have slid one; the path itself knows better
        for place, link in enumerate(path):
            chosen, *others = slots[2 * place + 1]
            slots[2 * place + 1] = (_option(lattice, link, chosen.posterior), *others)
    return [slot for slot in slots if any(option.text for option in slot)]


def _option(lattice: Lattice, link: Link, posterior: float) -> Option:
    return Option(link.word, posterior, lattice.times[link.source], lattice.times[link.target], link.support)


def _slot(lattice: Lattice, shares: dict[Link, float], best_path: set[Link], chosen: str | None) -> Slot:
    """Each word takes its spelling, punctuation and times from the best path if it can, so that they fit together."""
    by_word: defaultdict[str, list[Link]] = defaultdict(list)
    for link in shares:
        by_word[bare(link.word)].append(link)
    options = {
        word: _option(
            lattice,
            max(links, key=lambda link: (link in best_path, shares[link])),
            min(1, sum(map(shares.__getitem__, links))),
        )
        for word, links in by_word.items()
    }
    options[""] = Option("", max(0.0, 1 - sum(shares.values())))
    first = max(options, key=lambda word: options[word].posterior) if chosen is None else chosen
    head = options.pop(first, Option(first, 0.0))
    others = sorted(options.values(), key=lambda option: -option.posterior)
    return (head, *(option for option in others if option.posterior > _NEGLIGIBLE))


def _shares(lattice: Lattice, wanted: Sequence[str]) -> list[dict[Link, float]]:
    """For each entry of `wanted`, the probability that each link with a word is aligned with it."""
    numbers = {word: number for number, word in enumerate(dict.fromkeys(["", *wanted]))}
    entries = np.array([numbers[word] for word in wanted])
    skipping = np.concatenate([[0], np.cumsum(entries != 0)]).astype(np.float64)  # the cost of passing entries by
    places = np.arange(len(skipping))
    totals = lattice.forward
    weights = [
        np.exp(totals[link.source] + score - totals[link.target])
        for link, score in zip(lattice.links, lattice.scores, strict=True)
    ]

    def step(link: Link, before: Floats) -> tuple[Floats, Ints, Ints]:
        """Expected errors after the link at each place; where it left off to get there; whether it took an entry."""
        word = numbers.get(bare(link.word), -1)
        costs = before + (word != 0) + _TIE
        taking = before[:-1] + (entries != word)
        takes = np.concatenate([[False], taking <= costs[1:]])
        costs[takes] = taking[takes[1:]]
        costs -= skipping
        least = np.minimum.accumulate(costs)
        return least + skipping, np.maximum.accumulate(np.where(costs <= least, places, 0)), takes

    errors = np.zeros((len(lattice.times), len(places)))
    errors[0] = skipping
    choices = []
    for link, weight in zip(lattice.links, weights, strict=True):
        after, origins, takes = step(link, errors[link.source])
        errors[link.target] += weight * after
        choices.append((origins, takes))

    mass = np.zeros_like(errors)
    mass[-1, -1] = 1
    shares: list[dict[Link, float]] = [{} for _ in wanted]
    for link, weight, (origins, takes) in zip(reversed(lattice.links), weights[::-1], choices[::-1], strict=True):
        arriving = np.bincount(origins, weight * mass[link.target], len(places))
        taken = arriving * takes
        mass[link.source] += arriving - taken
        mass[link.source, :-1] += taken[1:]
        if bare(link.word):
            for place in np.flatnonzero(taken > _NEGLIGIBLE / 100).tolist():
                shares[place - 1][link] = shares[place - 1].get(link, 0.0) + float(taken[place])
    return shares
