"""Fitting the word frequencies that are expected of a lecture."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import PoissonRegressor

from adaptation.model.folder import LectureModel
from adaptation.resources import Resources
from adaptation.settings import Settings
from adaptation.support.arrays import Floats
from adaptation.vocabulary.expectation import predictors
from adaptation.vocabulary.ranking import select_vocabulary
from benchmarks.bench import Bench, Figures
from benchmarks.evidence import evidence_of
from benchmarks.lectures import built_background

_UNSAID = 24  # only every so many rare unsaid words are trained on
_BURST = 100  # a word expected more often than this weighs less: a lecturer's habits are no independent draws


class _Case(NamedTuple):
    blend: Floats
    table: Floats
    said: Floats

    def sample(self) -> tuple[Floats, Floats, Floats]:
        """Predictors, targets and weights."""
        expected = self.blend * self.said.sum()
        telling = (self.said > 0) | (expected > 0.2)
        rows = telling | (np.arange(len(expected)) % _UNSAID == 0)
        weights = expected * np.where(telling, 1, _UNSAID) / (1 + expected / _BURST)
        return self.table[rows], (self.said / expected)[rows], weights[rows]

    def perplexity(self, weights: Floats) -> float:
        expected = self.blend * np.exp(self.table @ weights)
        return float(np.exp(-self.said @ np.log(expected / expected.sum()) / self.said.sum()))


def _fitted(cases: Iterable[_Case]) -> Floats:
    samples = map(np.concatenate, zip(*(case.sample() for case in cases), strict=True))
    return np.asarray(PoissonRegressor(alpha=1e-3, solver="newton-cholesky", fit_intercept=False).fit(*samples).coef_)


def frequencies(bench: Bench) -> Figures:
    """Fits the expected word frequencies; gives their perplexity with and without each lecture in the fit."""
    usual = Resources.load(Settings(), "en")
    built = Resources.load(Settings(background=built_background(bench)), "en")
    bare = replace(usual, background=replace(usual.background, frequencies=usual.profile.frequencies))
    conditions = {
        "default": (usual, None),
        "built background": (built, None),
        "300 documents, wordfreq": (bare, 300),
        "20 documents": (usual, 20),
        "no documents": (usual, 0),
    }
    lectures: list[list[_Case]] = []
    for folder in bench.lectures:
        counts = Counter(usual.normalizer.words((folder / "transcript.txt").read_text()))
        lectures.append(cases := [])
        for resources, documents in conditions.values():
            evidence = evidence_of(LectureModel(bench.model(folder)), resources, documents)[1]
            rows = select_vocabulary(evidence, resources.ranker, resources.settings.vocabulary_size)
            cases.append(_Case(*predictors(evidence, rows), np.array([counts[evidence.words[row]] for row in rows])))
    weights = _fitted(case for cases in lectures for case in cases)
    table = []
    for own in lectures:
        others = _fitted(case for cases in lectures if cases is not own for case in cases)
        table.append([[case.perplexity(each) for each in (0 * weights, weights, others)] for case in own])
    means = (dict(zip(("blend", "fitted", "left out"), row, strict=True)) for row in np.mean(table, axis=0).tolist())
    return dict(zip(conditions, means, strict=True)) | {"weights": weights.round(2).tolist()}
