"""Combining several systems' results for one segment: confusion-network combination, and ROVER (Fiscus 1997).

Both line the systems up slot by slot. Each word keeps the case and punctuation of the system that was surest of it.
"""

from collections import defaultdict
from collections.abc import Sequence

from recognizer.lattice.graph import bare
from recognizer.lattice.network import Network, Option, Slot
from recognizer.transcript import Seconds, Word

_NOTHING: Slot = (Option("", 1.0),)
_GAP = 0.75  # the cost of a word that lines up with none, where 1 is that of two different words; as in NIST's tools
_APART: Seconds = 1.0  # words further apart in time than this are ever less likely to be the same one

Column = list[Slot]  # what each system has at one place


def combine_networks(networks: Sequence[Network], weights: Sequence[float]) -> Network:
    """Each word's posterior is the weighted mean of the systems'."""
    combined = []
    for column in _aligned(networks):
        votes: defaultdict[str, list[Option]] = defaultdict(list)
        for slot, weight in zip(column, weights, strict=True):
            for option in slot:
                votes[bare(option.text)].append(option._replace(posterior=option.posterior * weight / sum(weights)))
        options = [_pooled(same, sum(option.posterior for option in same)) for same in votes.values()]
        combined.append(tuple(sorted(options, key=lambda option: -option.posterior)))
    return combined


def rover(systems: Sequence[Sequence[Word]], frequency: float = 0.3, silence: float = 0.7) -> Network:
    """A word scores `frequency` × its share of the votes, and the rest × its highest confidence.

    `silence` is the confidence of a system that has no word there. Scores are scaled to sum to 1 in each slot.
    """
    networks: list[Network] = [
        [(Option(word.text, word.confidence, word.start, word.end),) for word in words] for words in systems
    ]
    certain: list[Network] = [[(option._replace(posterior=1),) for (option,) in network] for network in networks]
    pending = list(map(iter, networks))
    combined = []
    for column in _aligned(certain):
        votes: defaultdict[str, list[Option]] = defaultdict(list)
        for slot, words in zip(column, pending, strict=True):
            option = Option("", silence) if slot is _NOTHING else next(words)[0]
            votes[bare(option.text)].append(option)
        options = [
            _pooled(same, frequency * len(same) / len(systems) + (1 - frequency) * max(one.posterior for one in same))
            for same in votes.values()
        ]
        total = sum(option.posterior for option in options) or 1
        options.sort(key=lambda option: -option.posterior)
        combined.append(tuple(option._replace(posterior=option.posterior / total) for option in options))
    return combined


def _pooled(same: Sequence[Option], posterior: float) -> Option:
    """Among nearly equally sure systems the first wins, so that one system's punctuation runs through a sentence."""
    surest = max(option.posterior for option in same)
    chosen = next(option for option in same if option.posterior >= surest / 2)
    return chosen._replace(posterior=posterior, support=sum(option.support for option in same) / len(same))


def _aligned(networks: Sequence[Network]) -> list[Column]:
    columns: list[Column] = []
    for earlier, network in enumerate(networks):
        columns = _joined(columns, network, earlier)
    return columns


class _Summary:
    """What aligning needs of a column."""

    def __init__(self, column: Column) -> None:
        self.shares: defaultdict[str, float] = defaultdict(float)
        for slot in column:
            for option in slot:
                self.shares[bare(option.text)] += option.posterior / len(column)
        spoken = max((option for slot in column for option in slot if option.text), key=lambda one: one.posterior)
        self.start, self.end = spoken.start, spoken.end
        self.alone = _GAP * (1 - self.shares.get("", 0))

    def cost(self, other: "_Summary") -> float:
        same = sum(min(share, other.shares.get(word, 0)) for word, share in self.shares.items())
        apart = max(self.start - other.end, other.start - self.end, 0)
        return 1 - same + 0.02 * abs(self.start - other.start) + max(0, apart - _APART) / 4


def _joined(columns: list[Column], network: Network, earlier: int) -> list[Column]:
    """The cheapest alignment, by dynamic programming."""
    old, new = [_Summary(column) for column in columns], [_Summary([slot]) for slot in network]
    best = [[(0.0, 0, 0)] * (len(new) + 1) for _ in range(len(old) + 1)]  # the cost, and the steps that led here
    for row in range(len(old) + 1):
        for place in range(not row, len(new) + 1):
            ways = []
            if row and place:
                ways.append((best[row - 1][place - 1][0] + old[row - 1].cost(new[place - 1]), 1, 1))
            if row:
                ways.append((best[row - 1][place][0] + old[row - 1].alone, 1, 0))
            if place:
                ways.append((best[row][place - 1][0] + new[place - 1].alone, 0, 1))
            best[row][place] = min(ways)
    joined, row, place = [], len(old), len(new)
    while row or place:
        _, up, back = best[row][place]
        row, place = row - up, place - back
        joined.append([*(columns[row] if up else [_NOTHING] * earlier), network[place] if back else _NOTHING])
    return joined[::-1]
