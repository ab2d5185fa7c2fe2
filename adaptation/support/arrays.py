"""Array types and index arithmetic."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]


def offsets(lengths: Ints) -> Ints:
    """Where each of several consecutive runs starts, followed by where the last one ends."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def runs(starts: Ints, lengths: Ints) -> Ints:
    """The indices of the given runs, one run after another."""
    bounds = offsets(lengths)
    indices: Ints = np.repeat(starts - bounds[:-1], lengths) + np.arange(bounds[-1])
    return indices
