"""A boost for each segment, mixed from components that the first pass gave."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

from recognizer.biasing.bias import Boost


@dataclass(frozen=True)
class Component:
    weight: float
    # The probabilities of some words in a segment, by its number. They are made when needed, to keep memory flat.
    shares: Callable[[int], Mapping[str, float]]
    fixed: bool = False  # whether its weight cannot be refitted


@dataclass(frozen=True)
class Boosts:
    usual: Boost
    components: tuple[Component, ...] = ()
    adjust: Callable[[int, Boost], Boost] | None = None  # a last change to a segment's boost

    def including(self, component: Component) -> Self:
        return replace(self, components=(*self.components, component))

    def of(self, number: int) -> Boost:
        words = summed(
            (word, component.weight * share)
            for component in self.components
            for word, share in component.shares(number).items()
        )
        boost = replace(self.usual, words=words)
        return self.adjust(number, boost) if self.adjust else boost


def summed(amounts: Iterable[tuple[str, float]]) -> dict[str, float]:
    totals: defaultdict[str, float] = defaultdict(float)
    for word, amount in amounts:
        totals[word] += amount
    return dict(totals)
