"""Maergner et al.'s experiments on this data: OOV by ranking and vocabulary size, and their table with Sphinx."""

import runpy
import shutil
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from sklearn.linear_model import LogisticRegression

from adaptation.language_model.mixture import build_mixture
from adaptation.lexicon import build_lexicon
from adaptation.model.folder import ARPA, LEXICON, LectureModel
from adaptation.ngram.arpa_writer import write_arpa
from adaptation.progress import silent
from adaptation.resources import Resources
from adaptation.settings import Settings
from adaptation.support.arrays import Floats, Ints
from adaptation.support.files import write_lines
from adaptation.vocabulary.evidence import Evidence
from adaptation.vocabulary.expectation import expected_frequencies
from adaptation.vocabulary.feature_names import NAMES, feature_number
from adaptation.vocabulary.gmm import Mixture
from adaptation.vocabulary.learned import predictors
from adaptation.vocabulary.ranking import ranker_for, select_vocabulary
from benchmarks.bench import Bench, Figures, interval
from benchmarks.evidence import evidence_of
from benchmarks.runs import Runs, excerpts

_SIZES = (5000, 10_000, 20_000, 40_000, 80_000)
_UNSAID = 15  # only every so many unsaid words are trained on
_GMM_FEATURES = [feature_number(name) for name in ("f1", "f5", "f19")]  # as `prelect ranking train` has them


@dataclass(frozen=True)
class _Lecture:
    evidence: Evidence
    said: Ints  # how often each word is, as the scorer counts
    words: int

    def oov(self, order: Ints) -> list[float]:
        return [100 * float(1 - self.said[order[:size]].sum() / self.words) for size in _SIZES]

    def ranked(self, scores: Floats) -> list[float]:
        return self.oov(select_vocabulary(self.evidence, lambda _: scores, max(_SIZES)))

    def sample(self, rows: Ints) -> Ints:
        return np.compress((self.said[rows] > 0) | (np.arange(len(rows)) % _UNSAID == 0), rows)


def _learned(lectures: list[_Lecture]) -> tuple[list[list[float]], Floats]:
    """Each lecture's OOV under weights fitted to the others, and the weights fitted to all."""
    tables = [predictors(lecture.evidence) for lecture in lectures]
    rows = [
        lecture.sample(select_vocabulary(lecture.evidence, Evidence.blend, max(_SIZES))[1500:]) for lecture in lectures
    ]

    def fitted(without: int) -> Floats:
        used = [number for number in range(len(lectures)) if number != without]
        said = np.concatenate([lectures[number].said[rows[number]] for number in used])
        samples = np.concatenate([tables[number][rows[number]] for number in used])
        regression = LogisticRegression(solver="newton-cholesky").fit(
            samples, said > 0, np.where(said, said**0.5, _UNSAID)
        )
        return np.asarray(regression.coef_[0])

    return [lecture.ranked(tables[number] @ fitted(number)) for number, lecture in enumerate(lectures)], fitted(-1)


def _gmm(lectures: list[_Lecture]) -> Iterator[list[float]]:
    """Each lecture's OOV under mixtures trained on the others."""
    tables = [lecture.evidence.features.scaled()[:, _GMM_FEATURES] for lecture in lectures]
    rows = [
        lecture.sample(np.flatnonzero((table[:, 0] > 0) & ~lecture.evidence.common))
        for lecture, table in zip(lectures, tables, strict=True)
    ]
    for own, lecture in enumerate(lectures):
        others = [number for number in range(len(lectures)) if number != own]
        samples = np.concatenate([tables[number][rows[number]] for number in others])
        said = np.concatenate([lectures[number].said[rows[number]] > 0 for number in others])
        heard, unheard = (Mixture.fit(samples[group], 4).log_likelihood(tables[own]) for group in (said, ~said))
        yield lecture.ranked(np.where(tables[own][:, 0] > 0, heard - unheard, -np.inf))


def rankings(bench: Bench) -> Figures:
    """Mean OOV for each feature and ranking at several sizes; trained ones leave each lecture out. Draws oov.png."""
    spoken_words, resources, lectures = (
        runpy.run_path(str(bench.shared / "bin/score"))["words"],
        Resources.load(Settings(), "en"),
        [],
    )
    for folder in bench.lectures:
        evidence = evidence_of(LectureModel(bench.model(folder)), resources)[1]
        counts = Counter(spoken_words((folder / "transcript.txt").read_text()))
        lectures.append(_Lecture(evidence, np.array([counts[word] for word in evidence.words]), counts.total()))
    names = [*NAMES, *(f"doc+voccount:{alpha}" for alpha in (0.25, 0.5, 0.75)), "blend"]
    rows = {name: [lecture.ranked(ranker_for(name)(lecture.evidence)) for lecture in lectures] for name in names}
    rows["stock"] = [
        lecture.oov(np.argsort(-lecture.evidence.spoken)[: np.count_nonzero(lecture.evidence.spoken)])
        for lecture in lectures
    ]
    rows["gmm"] = list(_gmm(lectures))
    rows["learned"], weights = _learned(lectures)
    means = {name: np.mean(table, axis=0).tolist() for name, table in rows.items()}
    _draw(means, bench.work / "oov.png")
    intervals = [interval(column, [1] * len(lectures)) for column in np.transpose(rows["learned"]).tolist()]
    return {"sizes": _SIZES, "oov": means, "learned_intervals": intervals, "learned_weights": weights.round(2).tolist()}


def _draw(means: dict[str, list[float]], path: Path) -> None:
    figure = Figure(figsize=(11, 5), layout="constrained")
    by_feature, by_size = figure.subplots(1, 2)
    labels = [f"{name} {number:>2}" for number, name in enumerate(NAMES, 1)]
    bars = by_feature.barh(labels, [means[name][_SIZES.index(40_000)] for name in NAMES], color="#1d4fb0")
    by_feature.bar_label(bars, fmt="%.2f", padding=2, fontsize=8)
    by_feature.set(xlabel="Out-of-vocabulary rate (%)", title="Each feature alone, at 40,000 words")
    by_feature.margins(x=0.08)
    by_feature.invert_yaxis()
    for name in ("stock", "doc+voccount:0.5", "gmm", "blend", "learned"):
        by_size.loglog(_SIZES, means[name], "o-", label=name)
    by_size.set_xticks(_SIZES, [f"{size:,}" for size in _SIZES])
    by_size.set_yticks([0.2, 0.5, 1, 2, 5], ["0.2", "0.5", "1", "2", "5"])
    by_size.minorticks_off()
    by_size.set(xlabel="Vocabulary size", ylabel="Out-of-vocabulary rate (%)", title="Rankings, by size")
    by_size.legend()
    figure.savefig(path, dpi=90)


def _paper_model(bench: Bench, resources: Resources, selected: bool, talk: Path) -> Path:
    """The talk's model, with the lexicon and n-grams of one cell of the paper's table."""
    model, folder = LectureModel(bench.model(talk)), bench.work / "paper-model"
    shutil.copytree(model.folder, folder, dirs_exist_ok=True)
    corpus, evidence = evidence_of(model, resources)
    size = resources.settings.vocabulary_size
    rows = select_vocabulary(evidence, resources.ranker, size) if selected else np.argsort(-evidence.spoken)[:size]
    vocabulary, written = expected_frequencies(evidence, rows), {entry.word: entry.written for entry in model.entries}
    lexicon = build_lexicon(list(vocabulary), lambda word: written.get(word, word), resources.profile, {})
    write_lines(folder / LEXICON, lexicon.lines())
    write_arpa(build_mixture(corpus, evidence.closeness, vocabulary, (), resources, silent).model, folder / ARPA)
    return folder


def paper_table(bench: Bench) -> Figures:
    """Sphinx's first pass on the talks' openings, with the paper's vocabulary selection and LM adaptation."""
    adapting = Resources.load(Settings.preset("paper"), "en")
    plain = replace(adapting, settings=replace(adapting.settings, weights=(1, 0)))
    cells = {
        "neither": (plain, False),
        "vocabulary": (plain, True),
        "language model": (adapting, False),
        "both": (adapting, True),
    }
    return {
        name: Runs(bench, "paper", excerpts(bench), partial(_paper_model, bench, *cell)).run(
            name, "--engine=sphinx", "--passes=1"
        )
        for name, cell in cells.items()
    }
