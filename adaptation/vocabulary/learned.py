"""The default ranking: a logistic regression for whether the lecturer says a word."""

import numpy as np

from adaptation.support.arrays import Floats
from adaptation.vocabulary.evidence import Evidence

# For the columns of `predictors`. `benchmarks/rankings.py` fits such weights without each lecture in turn.
WEIGHTS = np.array([1.2, 0.89, 0.44, -0.43, 0.56, -0.17, -1.29, -0.85, -0.96])


def predictors(evidence: Evidence) -> Floats:
    """Words by predictors. Being in close documents counts for a word; being in many, or in bursts, against it."""
    documents, occurrences, closest = (evidence.features.values[:, column] for column in (0, 1, 8))
    return np.column_stack(
        [
            np.log(evidence.blend() + 1e-9),
            *(np.log1p(shares / 1e-7) for shares in (evidence.topical, evidence.spoken, evidence.general)),
            np.log1p(evidence.relatives),
            np.log(np.fromiter(map(len, evidence.words), float)),
            closest / max(closest.max(), 1e-9),
            np.log1p(1000 * documents / max(documents.max(), 1)),
            np.log((1 + occurrences) / (1 + documents)),
        ]
    )


def learned(evidence: Evidence) -> Floats:
    return np.asarray(predictors(evidence) @ WEIGHTS)
