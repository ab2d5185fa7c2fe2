"""Training the lecture's own language models and mixing them with the background."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adaptation.arrays import Floats
from adaptation.ngram.kneser_ney import estimate
from adaptation.ngram.mixing import fit_weights, interpolate, restrict
from adaptation.ngram.model import BackoffModel, power
from adaptation.ngram.pruning import prune
from adaptation.ngram.scaling import scale
from adaptation.ngram.sentences import MARKERS, Sentences, word_list
from adaptation.progress import Progress, Reporter
from adaptation.resources import Resources
from adaptation.selection import closest_documents, frequencies, likeliest_sentences
from adaptation.settings import MIXTURES
from adaptation.text.corpus import Corpus

_EARLIER = 0.15  # the weight of earlier lectures' transcripts, beside weights that sum to 1
_UNIGRAM_SHARE = 0.15  # of its usual weight, for a background that knows no word order
_CLOSEST_WORDS, _RELATED_WORDS = 150_000, 10_000_000
_SELECTED_WORDS = 1_000_000  # of the related ones
_UNKNOWN = 1e-6  # the prior of <unk>, beside the vocabulary's probabilities
_TOPIC = {"slides": 0.4, "closest documents": 0.42, "related documents": 0.18}  # whose word frequencies make it
_PULL, _SLIDES_PULL = 0.66, 0.15  # the topic's share of speech about it; and where only the slides tell of it
# How far each part is scaled toward the word frequencies of speech about the topic.
_SCALING = {"background": 0.58, "closest documents": 0.35, "related documents": 0.3}
# How much a part's weight rises after a word that it expected.
_MOMENTUM = {
    "background": 0.7,
    "slides": 0.25,
    "closest documents": 0.65,
    "related documents": 0.4,
    "earlier lectures": 0.4,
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
    """Document 0 of the corpus is the slides. `vocabulary` gives each word's rough probability."""
    settings, background = resources.settings, resources.background
    words = word_list(vocabulary)
    prior = np.array([max(vocabulary.get(word, _UNKNOWN), 1e-12) for word in words])
    defaults, plain = MIXTURES[settings.mixture], settings.mixture == "paper"
    given = dict(zip(defaults, settings.weights or defaults.values(), strict=True))
    if background.model.order == 1 and not settings.weights and not plain and len(corpus) > 1:
        given["background"] *= _UNIGRAM_SHARE

    models = {"background": restrict(background.model, words, prior)}
    spoken = np.array([background.frequencies.get(word, 0) for word in words])
    spoken = np.where(spoken > 0, spoken, power(models["background"].levels[0].logprob))
    texts = {"slides and documents": corpus.text} if plain else _texts(corpus, closeness)
    topic = np.average(
        [frequencies(text, words) for text in texts.values()], 0, [_TOPIC.get(name, 1) for name in texts]
    )
    target = spoken + (topic - spoken) * (_PULL if len(texts) > 1 else _SLIDES_PULL)
    if "related documents" in texts:
        texts["related documents"] = likeliest_sentences(texts["related documents"], words, target, _SELECTED_WORDS)
    if earlier := resources.normalizer.sentences("\n\n".join(transcripts)):
        texts["earlier lectures"] = Sentences.from_lists(earlier)
        given["earlier lectures"] = _EARLIER * sum(given.values())

    for done, (name, text) in enumerate(texts.items()):
        report(Progress("language model", done, len(texts) + 1))
        models[name] = restrict(estimate(text, settings.order), words, prior)
    for name in () if plain else _SCALING.keys() & models.keys():
        factors = (
            (target + 1e-6) / ((frequencies(texts[name], words) if name in texts else spoken) + 1e-6)
        ) ** _SCALING[name]
        factors[: len(MARKERS)] = 1
        models[name] = scale(models[name], factors)
    report(Progress("language model", len(texts), len(texts) + 1))
    parts = list(models.values())
    weights = fit_weights(parts, resources.tuning) if resources.tuning else [given[name] for name in models]
    mixed = interpolate(parts, weights, None if plain else [_MOMENTUM[name] for name in models])
    shares = {name: round(weight / sum(weights), 6) for name, weight in zip(models, weights, strict=True)}
    return Mixture(prune(mixed, most_ngrams=settings.max_ngrams), shares)


def _texts(corpus: Corpus, closeness: Floats) -> dict[str, Sentences]:
    parts = {
        "slides": np.array([0]),
        "closest documents": closest_documents(corpus, closeness, _CLOSEST_WORDS),
        "related documents": closest_documents(corpus, closeness, _RELATED_WORDS),
    }
    return {name: corpus.sentences(numbers) for name, numbers in parts.items() if len(numbers)}
