"""Expand each lattice, and rescore it with the lecture's full n-gram model."""

from recognizer.decoding import Decoding
from recognizer.engines.base import Rescorer


def apply(decoding: Decoding) -> Decoding:
    engine = decoding.engine
    if not isinstance(engine, Rescorer):
        return decoding
    return decoding.rescored(
        "rescored", lambda number, lattice: engine.rescore(lattice, decoding.bias_of(number)), decoding.numbers
    )
