"""Which disputes the lecture's term wins.

The sound and the lecture model give the odds. A draft that has nearly all the terms that we heard is trusted more than
one that lacks many, since it then comes from a strong recognizer or from a person.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.drafts.disputes import Dispute


@dataclass(frozen=True)
class Burden:
    """What a term must show. Each pair is for a draft that is not trusted at all, and one that is trusted fully."""

    lecture: float = 2.5  # the weight of the lecture's log ratio, beside that of the sound
    odds: tuple[float, float] = (0.0, 8.0)
    gain: tuple[float, float] = (0.0, 2.5)  # the least log ratio
    likeness: tuple[float, float] = (0.2, 0.5)
    missing: tuple[float, float] = (0.15, 0.04)  # the shares of the heard terms that those two drafts clearly lack


_CLEAR = 2.0  # the log ratio from which a draft clearly lacks a term
_USUAL_MISSING, _USUAL_TERMS = 0.1, 20  # what is assumed before any term is heard, and how many terms that counts as
_SHARPNESS = 0.15  # turns log odds into those of a word's confidence


def winners(disputes: Sequence[Dispute], terms: int, burden: Burden) -> dict[Dispute, float]:
    """Each with the confidence in its term. `terms` counts all that were heard."""
    clear = sum(dispute.gain >= _CLEAR for dispute in disputes)
    missing = (clear + _USUAL_MISSING * _USUAL_TERMS) / (terms + _USUAL_TERMS)
    odds, gain, likeness = (
        float(np.interp(-math.log(missing), -np.log(burden.missing), least))
        for least in (burden.odds, burden.gain, burden.likeness)
    )
    margins = {dispute: dispute.sound + burden.lecture * dispute.gain - odds for dispute in disputes}
    return {
        dispute: 1 / (1 + math.exp(-_SHARPNESS * margin))
        for dispute, margin in margins.items()
        if margin > 0 and dispute.gain >= gain and dispute.likeness >= likeness
    }
