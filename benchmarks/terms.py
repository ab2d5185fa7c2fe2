"""Fitting the chance that a term is said, and the worth of the term list and of the review list."""

import statistics
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression

from adaptation.model.folder import TERMS, LectureModel
from adaptation.model.material import Material
from adaptation.model.review import Rulings
from adaptation.model.seeds import Seeds
from adaptation.resources import Resources
from adaptation.settings import Settings
from adaptation.support.arrays import Floats
from adaptation.text.forms import Spelling
from adaptation.vocabulary.candidates import Candidate, find_candidates
from adaptation.vocabulary.expectation import expected_frequencies
from adaptation.vocabulary.ranking import select_vocabulary
from adaptation.vocabulary.terms import select_terms
from benchmarks.bench import Bench, Figures
from benchmarks.evidence import evidence_of

_PENALTY = 0.3  # scikit-learn's C
_FROM_DOCUMENTS = 0.2  # the weight of a candidate that the slides lack, since there are so many
_FEW_DOCUMENTS = 0, 20  # each lecture is also fitted as if no more had been found


class _Case(NamedTuple):
    lecture: Path
    spelling: Spelling
    said: dict[Candidate, bool]
    scarce: dict[Candidate, bool]  # those with few documents or none


def _case(bench: Bench, lecture: Path, resources: Resources) -> _Case:
    model, normalizer = LectureModel(bench.model(lecture)), resources.normalizer
    spoken = f" {' '.join(normalizer.words((lecture / 'transcript.txt').read_text()))} "
    seeds = Seeds.from_slides(model.slides, normalizer)

    def said(documents: int | None) -> dict[Candidate, bool]:
        corpus, evidence = evidence_of(model, resources, documents)
        rows = select_vocabulary(evidence, resources.ranker, resources.settings.vocabulary_size)
        candidates = find_candidates(evidence, expected_frequencies(evidence, rows), corpus, seeds, normalizer)
        return {candidate: f" {' '.join(candidate.words)} " in spoken for candidate in candidates}

    scarce = {each: label for count in _FEW_DOCUMENTS for each, label in said(count).items() if each.usage.slides}
    return _Case(lecture, Spelling(Material.load(model).forms, resources.profile), said(None), scarce)


def _fitted(cases: Sequence[_Case], phrases: bool) -> Floats:
    rows = [
        (candidate.predictors, label, weight * (1 if candidate.usage.slides else _FROM_DOCUMENTS))
        for case in cases
        for said, weight in ((case.said, 1), (case.scarce, 0.25))
        for candidate, label in said.items()
        if (len(candidate.words) > 1) == phrases
    ]
    regression = LogisticRegression(C=_PENALTY, fit_intercept=False, solver="newton-cholesky")
    return np.asarray(regression.fit(*map(np.array, zip(*rows, strict=True))).coef_[0])


def _listed(bench: Bench, case: _Case, others: Sequence[_Case], resources: Resources) -> Figures:
    weights = [_fitted(others, phrases) for phrases in (False, True)]
    chances = {each: float(1 / (1 + np.exp(-each.predictors @ weights[len(each.words) > 1]))) for each in case.said}
    listed = select_terms(chances, (), Rulings((), resources.normalizer), case.spelling)
    (folder := bench.work / "term-lists" / case.lecture.name).mkdir(parents=True, exist_ok=True)
    (folder / TERMS).write_text("".join(f"{term.display}\t{term.score:.4f}\t{term.origin}\n" for term in listed))
    return bench.score("terms", folder, case.lecture / "transcript.txt")


def terms(bench: Bench) -> Figures:
    """Fits the chance that a term is said; scores each lecture's term list without that lecture in the fit."""
    resources = Resources.load(Settings(), "en")
    cases = [_case(bench, lecture, resources) for lecture in bench.lectures]
    each = {
        case.lecture.name: _listed(bench, case, [other for other in cases if other is not case], resources)
        for case in cases
    }
    return {
        **{name: statistics.fmean(row[name] for row in each.values()) for name in ("said", "useful")},
        "WORD_WEIGHTS": _fitted(cases, phrases=False).round(2).tolist(),
        "PHRASE_WEIGHTS": _fitted(cases, phrases=True).round(2).tolist(),
        "each": each,
    }
