"""Bottom-up clustering with a stopping threshold, after IBM's RT07 system.

Windows are first split into too many clusters. The closest two are then merged, and the windows reassigned, until all
are further apart than the threshold.
"""

import numpy as np

from adaptation.support.arrays import Floats, Ints

_FIRST_CLUSTERS = 8, 24  # at least, where there are windows enough; and at most
_WINDOWS_A_CLUSTER = 3, 40  # the same
_CHANGE = 1.0  # the cost of a change of speaker within speech, in windows' usual squared distances from their centre
_PAUSE_CHANGE = 0.5  # the share of that cost after a pause
_LEAST_WINDOWS = 4  # fewer make no speaker
_CHANCE = 2.0  # how far the centres of few windows stray by chance, in standard errors squared


def cluster(vectors: Floats, after_pause: Floats, threshold: float) -> Ints:
    """A number for each window, counted from 0 in the order in which the speakers first speak."""
    if len(vectors) < 2 * _LEAST_WINDOWS:
        return np.zeros(len(vectors), np.int64)
    # Windows two apart do not overlap, and are nearly always of one voice.
    spread = float(np.median(((vectors[2:] - vectors[:-2]) ** 2).sum(axis=1))) / 2 + 1e-9
    change = _CHANGE * spread * np.where(after_pause, _PAUSE_CHANGE, 1)
    labels = _first_clusters(vectors)
    while True:
        labels = _reassigned(vectors, labels, change)
        sizes, centres = np.bincount(labels), _centres(vectors, labels)
        apart = _squared_distances(centres, centres) - _CHANCE * spread * (1 / sizes + 1 / sizes[:, None])
        np.fill_diagonal(apart, np.inf)
        if apart.min() > threshold**2:
            if len(sizes) == 1 or sizes.min() >= _LEAST_WINDOWS:
                return labels
            apart[sizes > sizes.min()] = np.inf
        first, second = np.unravel_index(apart.argmin(), apart.shape)
        labels = renumbered(np.where(labels == first, second, labels))


def smoothed(vectors: Floats) -> Floats:
    """Each window's vector, averaged with those of its two neighbours."""
    padded = np.pad(vectors, ((1, 1), (0, 0)), "edge")
    return np.asarray((padded[:-2] + padded[1:-1] + padded[2:]) / 3)


def _first_clusters(vectors: Floats) -> Ints:
    """By k-means, started from the most different windows, so that a short question is not overlooked."""
    count = len(vectors)
    wanted = min(count // _WINDOWS_A_CLUSTER[0], int(np.clip(count // _WINDOWS_A_CLUSTER[1], *_FIRST_CLUSTERS)))
    smooth = smoothed(vectors)
    distances = _squared_distances(smooth, smooth.mean(axis=0, keepdims=True))
    for _ in range(wanted - 1):
        distances = np.column_stack([distances, _squared_distances(smooth, smooth[[distances.min(axis=1).argmax()]])])
    labels = renumbered(distances.argmin(axis=1))
    for _ in range(5):
        labels = renumbered(_squared_distances(smooth, _centres(smooth, labels)).argmin(axis=1))
    return labels


def _reassigned(vectors: Floats, labels: Ints, change: Floats) -> Ints:
    return renumbered(cheapest_path(_squared_distances(vectors, _centres(vectors, labels)), change))


def cheapest_path(costs: Floats, change: Floats) -> Ints:
    """A cheap speaker for each window, with few changes between neighbours (Viterbi). The costs are overwritten."""
    for place in range(1, len(costs)):
        costs[place] += np.minimum(costs[place - 1], costs[place - 1].min() + change[place])
    best = costs.argmin(axis=1)
    for place in range(len(costs) - 1, 0, -1):
        if costs[place - 1, best[place]] <= costs[place - 1, best[place - 1]] + change[place]:
            best[place - 1] = best[place]
    return np.asarray(best)


def _centres(vectors: Floats, labels: Ints) -> Floats:
    return np.array([vectors[labels == label].mean(axis=0) for label in range(labels.max() + 1)])


def _squared_distances(vectors: Floats, centres: Floats) -> Floats:
    return np.asarray((vectors**2).sum(axis=1)[:, None] - 2 * vectors @ centres.T + (centres**2).sum(axis=1))


def renumbered(labels: Ints) -> Ints:
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.asarray(np.argsort(np.argsort(first))[inverse])
