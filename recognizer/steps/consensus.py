"""Take the likeliest word of each slot of the confusion network, in place of the best path."""

from recognizer.decoding import Decoding


def apply(decoding: Decoding) -> Decoding:
    return decoding.by_consensus()
