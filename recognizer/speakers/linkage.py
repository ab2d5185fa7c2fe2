"""Clustering speaker embeddings by average linkage on their cosine distances."""

import numpy as np

from adaptation.support.arrays import Floats, Ints
from recognizer.speakers.clustering import cheapest_path, renumbered

_LEAST_WINDOWS = 4  # fewer make no speaker
_MOST_LINKED = 2000  # windows; the others only join a speaker
_CHANGE = 0.15  # the cost of a change of speaker within speech, as a cosine distance
_PAUSE_CHANGE = 0.5  # the share of that cost after a pause


def link(vectors: Floats, places: Ints, after_pause: Floats, threshold: float) -> Ints:
    """A speaker for every window, from vectors of length 1 for those at `places`. The others go with a neighbour."""
    step = len(vectors) // _MOST_LINKED + 1
    linked = vectors[::step]
    clusters = average_linkage(linked, threshold)
    kept = [members for members in clusters if len(members) >= _LEAST_WINDOWS] or [max(clusters, key=len)]
    centres = np.array([linked[members].mean(axis=0) for members in kept])
    costs = np.zeros((len(after_pause), len(centres)))
    costs[places] = 1 - vectors @ (centres / np.linalg.norm(centres, axis=1, keepdims=True)).T
    return renumbered(cheapest_path(costs, _CHANGE * np.where(after_pause, _PAUSE_CHANGE, 1)))


def average_linkage(vectors: Floats, threshold: float) -> list[list[int]]:
    """The closest two clusters are merged until all are further apart than the threshold."""
    clusters = {number: [number] for number in range(len(vectors))}
    distances = 1 - vectors @ vectors.T
    np.fill_diagonal(distances, np.inf)
    nearest = distances.argmin(axis=1)
    rows = np.arange(len(vectors))
    while distances[first := int(distances[rows, nearest].argmin()), second := int(nearest[first])] <= threshold:
        share = len(clusters[first]) / (len(clusters[first]) + len(clusters[second]))
        distances[first] = distances[:, first] = share * distances[first] + (1 - share) * distances[second]
        distances[second] = distances[:, second] = np.inf
        clusters[first] += clusters.pop(second)
        stale = (nearest == first) | (nearest == second)
        nearest[stale] = distances[stale].argmin(axis=1)
    return list(clusters.values())
