"""Training the lecture's own language models and mixing them with the background."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adaptation.language_model.selection import closest_documents, frequencies, likeliest_passages, likeliest_sentences
from adaptation.ngram.history_weights import HistoryWeight
from adaptation.ngram.kneser_ney import estimate
from adaptation.ngram.mixing import fit_weights, interpolate, restrict
from adaptation.ngram.model import BackoffModel, power
from adaptation.ngram.pruning import prune
from adaptation.ngram.scaling import scale
from adaptation.ngram.sentences import MARKERS, Sentences, word_list
from adaptation.progress import Progress, Reporter
from adaptation.resources import Resources
from adaptation.settings import MIXTURES
from adaptation.support.arrays import Floats
from adaptation.text.corpus import Corpus

_EARLIER = 0.15  # the weight of earlier lectures' transcripts, beside weights that sum to 1
_UNIGRAM_SHARE = 0.15  # of its usual weight, for a background that knows no word order
_CLOSEST_WORDS, _RELATED_WORDS = 150_000, 10_000_000
_SELECTED_WORDS = 1_000_000  # of the related ones
_SIMILAR_WORDS, _SIMILAR = 450_000, 0.2  # of the background's own text, and of its weight
_UNKNOWN = 1e-6  # the prior of <unk>, beside the vocabulary's probabilities
# How far each part is scaled toward the expected word frequencies.
_SCALING = {"background": 0.7, "similar speech": 0.4, "closest documents": 0.45, "related documents": 0.5}
# The benchmark `mixture_weights` fits these, those above and those of `MIXTURES`, for the least perplexity.
_HISTORY_WEIGHTS = {
    "background": HistoryWeight(last_word=0.45, word_before=0.13, backoff=1.15, sentence_start=1.9, offset=0),
    "similar speech": HistoryWeight(last_word=0.2, word_before=0, backoff=2.0, sentence_start=2.1, offset=0.2),
    "slides": HistoryWeight(last_word=0.25, word_before=0.1, backoff=3.3, sentence_start=-1.5, offset=0.6),
    "closest documents": HistoryWeight(
        last_word=0.16, word_before=0.14, backoff=1.75, sentence_start=-1.1, offset=0.25
    ),
    "related documents": HistoryWeight(last_word=0.19, word_before=0.1, backoff=1.6, sentence_start=-1.4, offset=-0.25),
    "earlier lectures": HistoryWeight(last_word=0.2, word_before=0.1, backoff=1.8, sentence_start=1.9, offset=0.25),
}


@dataclass(frozen=True)
class Mixture:
    model: BackoffModel
    weights: dict[str, float]


def build_mixture(
    corpus: Corpus,
    closeness: Floats,
    vocabulary: dict[str, float],
    transcripts: Sequence[str],
    resources: Resources,
    report: Reporter,
) -> Mixture:
    """Document 0 of the corpus is the slides. `vocabulary` gives each word's expected frequency."""
    settings, background = resources.settings, resources.background
    words = word_list(vocabulary)
    expected = np.array([max(vocabulary.get(word, _UNKNOWN), 1e-12) for word in words])
    defaults, plain = MIXTURES[settings.mixture], settings.mixture == "paper"
    given = dict(zip(defaults, settings.weights or defaults.values(), strict=True))
    if background.model.order == 1 and not settings.weights and not plain and len(corpus) > 1:
        given["background"] *= _UNIGRAM_SHARE

    models = {"background": restrict(background.model, words, expected)}
    spoken = np.array([background.frequencies.get(word, 0) for word in words])
    spoken = np.where(spoken > 0, spoken, power(models["background"].levels[0].logprob))
    texts = {"slides and documents": corpus.text} if plain else _texts(corpus, closeness)
    if "related documents" in texts:
        texts["related documents"] = likeliest_sentences(texts["related documents"], words, expected, _SELECTED_WORDS)
    if background.text and not plain and (count := min(_SIMILAR_WORDS, background.text.word_count // 8)):
        texts["similar speech"] = likeliest_passages(background.text, words, expected, count)
        given["similar speech"] = _SIMILAR * given["background"]
        given["background"] -= given["similar speech"]
    if earlier := resources.normalizer.sentences("\n\n".join(transcripts)):
        texts["earlier lectures"] = Sentences.from_lists(earlier)
        given["earlier lectures"] = _EARLIER * sum(given.values())

    for done, (name, text) in enumerate(texts.items()):
        report(Progress("language model", done, len(texts) + 1))
        models[name] = restrict(estimate(text, settings.order), words, expected)
    for name in () if plain else _SCALING.keys() & models.keys():
        factors = (
            (expected + 1e-6) / ((frequencies(texts[name], words) if name in texts else spoken) + 1e-6)
        ) ** _SCALING[name]
        factors[: len(MARKERS)] = 1
        models[name] = scale(models[name], factors)
    report(Progress("language model", len(texts), len(texts) + 1))
    parts = list(models.values())
    weights = fit_weights(parts, resources.tuning) if resources.tuning else [given[name] for name in models]
    mixed = interpolate(parts, weights, None if plain else [_HISTORY_WEIGHTS[name] for name in models])
    shares = {name: round(weight / sum(weights), 6) for name, weight in zip(models, weights, strict=True)}
    return Mixture(prune(mixed, most_ngrams=settings.max_ngrams, frequencies=expected), shares)


def _texts(corpus: Corpus, closeness: Floats) -> dict[str, Sentences]:
    parts = {
        "slides": np.array([0]),
        "closest documents": closest_documents(corpus, closeness, _CLOSEST_WORDS),
        "related documents": closest_documents(corpus, closeness, _RELATED_WORDS),
    }
    return {name: corpus.sentences(numbers) for name, numbers in parts.items() if np.diff(corpus.bounds)[numbers].sum()}
