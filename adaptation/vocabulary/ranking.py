"""Ranking words and choosing the vocabulary (Maergner et al., section 3.2)."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from adaptation.errors import PrelectError
from adaptation.support.arrays import Floats, Ints
from adaptation.vocabulary.evidence import Evidence
from adaptation.vocabulary.feature_names import NAMES, feature_number
from adaptation.vocabulary.gmm import GmmRanker
from adaptation.vocabulary.learned import learned

Ranker = Callable[[Evidence], Floats]  # a score for each word; higher is better


def ranker_for(name: str) -> Ranker:
    """`learned`, `blend`, a feature's name or number, `A+B` or `A+B:ALPHA`, or `gmm:FILE`."""
    if name == "learned":
        return learned
    if name == "blend":
        return Evidence.blend
    if name.startswith("gmm:"):
        gmm = GmmRanker.load(Path(name.removeprefix("gmm:")).expanduser())
        return _among_collected(lambda evidence: gmm.score(evidence.features))
    if pair := re.fullmatch(r"([\w-]+)\+([\w-]+)(?::(0?\.\d+|0|1(?:\.0+)?))?", name):
        columns, alpha = [feature_number(pair[1]), feature_number(pair[2])], float(pair[3] or 0.5)
        return _among_collected(
            lambda evidence: evidence.features.scaled()[:, columns] @ [alpha, 1 - alpha]
        )  # equation 2
    if not re.fullmatch(r"[\w-]+", name):
        raise PrelectError(
            f"there is no ranking {name!r}; use learned, blend, {NAMES[0]}, doc+voccount:0.5 or gmm:FILE"
        )
    column = feature_number(name)
    return _among_collected(lambda evidence: evidence.features.values[:, column])  # equation 1


def _among_collected(ranker: Ranker) -> Ranker:
    """The paper ranks the words of the collected documents; others only fill what room is left."""
    return lambda evidence: np.where(evidence.features.values[:, 0] > 0, ranker(evidence), -np.inf)


def select_vocabulary(evidence: Evidence, ranker: Ranker, size: int) -> Ints:
    """Rows of the evidence, best first.

    Topic-independent words and the slides' own come before all others. Words that a person wants are in however they
    rank, and those that a person removed are out.
    """
    blend = evidence.blend()
    certain = evidence.common | (evidence.slides > 0)
    order: Ints = np.lexsort((-blend, -np.where(certain, blend, ranker(evidence)), ~certain))
    ruling = evidence.ruling[order]
    room = size - np.count_nonzero(ruling > 0)
    return np.compress((ruling > 0) | ((ruling == 0) & (np.cumsum(ruling == 0) <= room)), order)
