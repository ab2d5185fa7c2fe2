"""How often the lecturer is expected to say each word: a Poisson regression that corrects `Evidence.blend`.

Slides and documents tell the topic's words, but speech has far more small words than they do. And a word counts for
more if the close documents use it more than the whole collection does.
"""

import numpy as np

from adaptation.support.arrays import Floats, Ints
from adaptation.vocabulary.evidence import Evidence, blend_terms

# For the columns of `predictors`. `benchmarks/frequencies.py` fits them, and measures them on lectures left out.
WEIGHTS = np.array([-0.76, 0.08, 0.52, -0.5, 0.22, -0.12, 1.4, 1.13, 0.27, -0.07, -0.05, 0.08, -0.3, 0.2, -0.24, 0.59])
_UNSEEN = 1e-7  # added to every frequency


def predictors(evidence: Evidence, rows: Ints) -> tuple[Floats, Floats]:
    """The blend for these rows, and rows by predictors of the logarithm of its error."""
    slides = evidence.own[rows]
    spoken, general, occurrences = evidence.spoken[rows], evidence.general[rows], evidence.features.values[:, 1]
    topical, collected = general, general  # without documents
    if occurrences.any():
        topical, collected = evidence.topical[rows], occurrences[rows] / occurrences.sum()
    from_slides, _, from_speech, _ = terms = blend_terms(slides, topical, spoken, general)
    blend = np.asarray(sum(terms) + _UNSEEN / 100)
    level = np.log(blend + _UNSEEN)
    ratios = (np.log(source + _UNSEEN) - level for source in (slides, topical, collected, spoken, general))
    table = np.column_stack([np.ones(len(rows)), *ratios, from_slides / blend, from_speech / blend])
    return blend, np.hstack([table, table * (level[:, None] + 10) / 4])  # each weight shifts from rare to common words


def expected_frequencies(evidence: Evidence, rows: Ints) -> dict[str, float]:
    """The words of these rows, in order, each with its share of the lecture."""
    blend, table = predictors(evidence, rows)
    expected = blend * np.exp(table @ WEIGHTS)
    return dict(zip((evidence.words[row] for row in rows), (expected / expected.sum()).tolist(), strict=True))
