"""Token times from the decoder's attention over the audio."""

import numpy as np

from adaptation.support.arrays import Floats, Ints


def align(attention: Floats) -> Ints:
    """The frame at which each token starts, and the last one ends: the path in order that gathers most attention."""
    tokens, frames = attention.shape
    # Some frames draw every token's attention; only what sets a token apart says where it is.
    share = attention / (attention.sum(axis=0) + tokens / frames)
    gathered = np.pad(np.cumsum(share - share.mean() / 2, axis=1), ((0, 0), (1, 0)))
    places = np.arange(frames + 1)
    best = np.zeros(frames + 1)
    starts = np.zeros((tokens, frames + 1), np.int64)
    for token in range(tokens):
        opening = best - gathered[token]
        peak = np.maximum.accumulate(opening)
        starts[token] = np.maximum.accumulate(np.where(opening == peak, places, 0))
        best = peak + gathered[token]
    bounds = [int(best.argmax())]
    for token in reversed(range(tokens)):
        bounds.append(starts[token, bounds[-1]])
    return np.array(bounds[::-1])
