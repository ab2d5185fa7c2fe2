"""Which disputes the lecture's term wins.

The sound and the lecture model give the odds. A draft that has nearly all the terms that we heard is trusted more than
one that lacks many, since it then comes from a strong recognizer or from a person.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from recognizer.biasing.lecture import Lecture
from recognizer.biasing.unigrams import UNCOMMON
from recognizer.drafts.disputes import Dispute
from recognizer.lattice.graph import bare
from recognizer.search.beam import Search
from recognizer.transcript import Word


@dataclass(frozen=True)
class Burden:
    """What a term must show. Each pair is for a draft that is not trusted at all, and one that is trusted fully."""

    lecture: float = 2.5  # the weight of the lecture's log ratio, beside that of the sound
    odds: tuple[float, float] = (0.0, 8.0)
    gain: tuple[float, float] = (0.0, 2.5)  # the least log ratio
    likeness: tuple[float, float] = (0.2, 0.5)
    further: float = 0.2  # more likeness, for each further word of the draft that would go
    missing: tuple[float, float] = (0.08, 0.02)  # the shares of the heard terms that those two drafts clearly lack


_CLEAR = 2.0  # the log ratio from which a draft clearly lacks a term
_USUAL_MISSING, _USUAL_TERMS = 0.1, 20  # what is assumed before any term is heard, and how many terms that counts as
_LIFT = 20  # how much commoner than in general the slides have a key word
_LEAST_WORDS = 20  # uncommon ones, to judge by
_COVERED, _EXPLAINED, _BOTH = 0.5, 0.25, 0.04  # the talks' own slides give a product from 0.06, and others' up to 0.03
_ALIKE = 0.9  # the most likeness that is asked for
_SURE = 0.9  # a confidence of our engine
_SHARPNESS = 0.15  # turns log odds into those of a word's confidence


def winners(
    disputes: Sequence[Dispute], terms: int, burden: Burden, listen: Callable[[list[Dispute]], list[Dispute]]
) -> dict[Dispute, float]:
    """Each with the confidence in its term. `terms` counts all that were heard, and `listen` adds the sound's opinion.

    Where the engine is sure of its term, its search has already found the draft's reading far worse.
    """
    clear = sum(dispute.gain >= _CLEAR for dispute in disputes)
    missing = (clear + _USUAL_MISSING * _USUAL_TERMS) / (terms + _USUAL_TERMS)
    odds, gain, likeness = (
        float(np.interp(-math.log(missing), -np.log(burden.missing), least))
        for least in (burden.odds, burden.gain, burden.likeness)
    )
    eligible = [
        dispute
        for dispute in disputes
        if dispute.gain >= gain
        and dispute.likeness >= min(likeness + burden.further * (len(dispute.pair.draft) - 1), _ALIKE)
    ]
    judged = listen([dispute for dispute in eligible if dispute.confidence <= _SURE])
    judged += (replace(each, sound=max(0, Search.margin - each.gain)) for each in eligible if each.confidence > _SURE)
    margins = {dispute: dispute.sound + burden.lecture * dispute.gain - odds for dispute in judged}
    return {dispute: 1 / (1 + math.exp(-_SHARPNESS * margin)) for dispute, margin in margins.items() if margin > 0}


def fits(lecture: Lecture, heard: Sequence[Word]) -> bool:
    """Whether the slides are this recording's. A neighbouring subject's model helps a search, but spoils a draft.

    They are if many of their key words are spoken, or many uncommon spoken words are theirs, or enough of both.
    """
    unigrams = lecture.unigrams
    rows = unigrams.uncommon_rows(bare(part) for word in heard for part in word.text.split("-"))
    if lecture.added or len(rows) < _LEAST_WORDS:
        return True
    weights = unigrams.slides * (unigrams.slides > _LIFT * unigrams.general) * (unigrams.general < UNCOMMON)
    covered, explained = weights[np.unique(rows)].sum() / (weights.sum() or 1), (weights[rows] > 0).mean()
    return bool(covered >= _COVERED or explained >= _EXPLAINED or covered * explained >= _BOTH)
