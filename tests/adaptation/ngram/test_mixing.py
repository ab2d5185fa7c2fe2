import math

import numpy as np
import pytest
from hypothesis import given, strategies

from adaptation.language_model.selection import likeliest_passages, likeliest_sentences
from adaptation.ngram.history_weights import HistoryWeight
from adaptation.ngram.kneser_ney import estimate
from adaptation.ngram.mixing import fit_weights, interpolate, restrict, share_vocabulary
from adaptation.ngram.model import power
from adaptation.ngram.perplexity import measure
from adaptation.ngram.pruning import prune, removal_losses
from adaptation.ngram.scaling import scale
from adaptation.ngram.sentences import Sentences
from tests.adaptation.ngram.texts import random_sentences, random_text, tiny_texts


@given(tiny_texts, strategies.sets(strategies.sampled_from("abcxyz")))
def test_a_closed_vocabulary_is_exact_and_normalized(oracle, lines, vocabulary):
    model = restrict(estimate(Sentences.from_lists(lines), 3), vocabulary)
    assert set(model.words) == vocabulary | {"<s>", "</s>", "<unk>"}
    probabilities = oracle(model)(lines[0][:2])
    assert sum(probabilities.values()) == pytest.approx(1, abs=1e-4)
    assert min(probabilities.values()) > 1e-9


def test_added_words_share_the_freed_probability_by_their_prior():
    model = restrict(
        estimate(Sentences.from_lists([["a", "b", "a"]]), 1), ["a", "x", "y"], np.array([1, 9, 9, 9, 3, 2])
    )
    # <unk> had 0.125 and b 0.25.
    assert power(model.levels[0].logprob) == pytest.approx([0.0625, 0, 0.25, 0.375, 0.1875, 0.125])


@given(tiny_texts, tiny_texts, strategies.integers(2, 4), strategies.floats(0, 1))
def test_a_mixture_is_exact_on_listed_ngrams_and_normalized(oracle, first, second, order, weight):
    models = share_vocabulary([estimate(Sentences.from_lists(first), 4), estimate(Sentences.from_lists(second), order)])
    history, word = first[0][:2], [*first[0], "</s>"][:3][-1] if len(first[0]) > 1 else "</s>"
    expected = sum(
        share * oracle(model)(history)[word] for share, model in zip([weight, 1 - weight], models, strict=True)
    )
    mixed = oracle(interpolate(models, [weight, 1 - weight]))(history)
    assert mixed[word] == pytest.approx(expected, rel=2e-4)
    assert sum(mixed.values()) == pytest.approx(1, abs=1e-4)


@given(tiny_texts, strategies.integers(0, 99))
def test_scaling_multiplies_every_probability_by_its_word_s_factor(oracle, lines, seed):
    model = estimate(Sentences.from_lists(lines), 4)
    factors = np.random.default_rng(seed).lognormal(size=len(model.words))
    before, after = oracle(model), oracle(scale(model, factors))
    for history in (lines[0][:3], lines[-1][::-1]):
        wanted = {word: share * factors[model.words.index(word)] for word, share in before(history).items()}
        assert after(history) == pytest.approx(
            {word: share / sum(wanted.values()) for word, share in wanted.items()}, rel=1e-3
        )


def by_history(oracle, texts, history_weights, history):
    """The probabilities after a history, in a plain mixture of the texts' models and in a by_history one."""
    models = share_vocabulary([estimate(Sentences.from_lists(text), 3) for text in texts])
    plain, moved = (oracle(interpolate(models, [1, 1], each))(history) for each in (None, history_weights))
    assert sum(moved.values()) == pytest.approx(1, abs=1e-4)
    return plain, moved


def test_the_model_that_expected_a_word_has_more_say_after_it(oracle):
    texts = [["of", "course"]] * 9 + [["bank", "holiday"]], [["bank", "loan"]] * 9 + [["of", "note"]]
    plain, moved = by_history(oracle, texts, [HistoryWeight(1, 0, 0, 0, 0)] * 2, ["bank"])
    assert moved["loan"] > 1.3 * plain["loan"]


@given(tiny_texts, tiny_texts, strategies.lists(strategies.floats(-1, 1), min_size=10, max_size=10))
def test_history_weights_follow_their_formula(oracle, first, second, numbers):
    history_weights, last, word = [HistoryWeight(*numbers[:5]), HistoryWeight(*numbers[5:])], "bank", "loan"
    texts = [*first, [last, word]], [*second, [last], [word]]
    models = share_vocabulary([estimate(Sentences.from_lists(text), 2) for text in texts])
    row = models[0].words.index(last)
    expected = np.array([10.0 ** model.levels[0].logprob[row] for model in models])
    weights = np.array(
        [
            lead**weight.last_word * math.exp(weight.offset - weight.backoff * model.levels[0].backoff[row])
            for lead, weight, model in zip(
                np.maximum(expected / expected.mean(), 0.0025), history_weights, models, strict=True
            )
        ]
    )
    wanted = weights @ [oracle(model)([last])[word] for model in models] / weights.sum()
    assert oracle(interpolate(models, [1, 1], history_weights))([last])[word] == pytest.approx(wanted, rel=2e-3)


def test_a_model_can_have_more_say_in_how_sentences_open(oracle):
    texts = [["so", "light"]] * 5, [["figure", "two"]] * 5
    plain, moved = by_history(oracle, texts, [HistoryWeight(0, 0, 0, 3, 0), HistoryWeight(0, 0, 0, 0, 0)], [])
    assert plain["so"] == pytest.approx(plain["figure"]) and moved["so"] > 3 * moved["figure"]


def test_passages_are_selected_whole_by_their_topic():
    kitchen, optics = [["we", "stir", "the", "soup"]] * 30, [["we", "stir", "the", "soup"]] * 20 + [["lens"] * 4] * 10
    text = Sentences.from_lists([*kitchen, *optics, *kitchen])
    chosen = likeliest_passages(text, text.words, np.array([word == "lens" for word in text.words]) / 1, 100)
    assert chosen.tokens.tolist() == Sentences.from_lists(optics).tokens.tolist()


def test_sentences_are_selected_by_how_well_they_fit_the_target():
    text = Sentences.from_lists(
        [
            line.split()
            for line in ("see table two of three", "so light is caught here", "so light", "see light is in table")
        ]
    )
    target = np.array([word in ("so", "light", "is", "caught", "here") for word in text.words]) / 5
    chosen = likeliest_sentences(text, text.words, target, 5)
    assert " ".join(text.words[token] for token in chosen.tokens) == "<s> so light is caught here </s>"


def test_em_finds_the_shares_of_a_blended_text():
    random = np.random.default_rng(1)
    models = share_vocabulary(
        [estimate(Sentences.from_lists([random.choice(list(words), 4000).tolist()]), 1) for words in ("abc", "cde")]
    )
    text = [random.choice(list("abc" if random.random() < 0.8 else "cde")) for _ in range(5000)]
    assert fit_weights(models, Sentences.from_lists([text])) == pytest.approx([0.8, 0.2], abs=0.02)


def test_scores_are_kenlm_s(oracle):
    model, lines = estimate(random_sentences(1, 500), 4), random_text(2, 8, 450)
    after = oracle(model)
    expected = [after(words[:place]) for words in lines for place in range(len(words) + 1)]
    tokens = [word for words in lines for word in (*words, "</s>")]
    logprob, known = model.score(Sentences.from_lists(lines))
    assert known.tolist() == [word in model.words for word in tokens]
    assert 10**logprob == pytest.approx(
        [row.get(word, row["<unk>"]) for row, word in zip(expected, tokens, strict=True)], rel=1e-4
    )


def test_a_removal_s_loss_is_the_relative_entropy_that_it_causes(oracle):
    model = estimate(random_sentences(3, 80, 12), 2)
    for row in (3, 20, 41):
        keep = [np.ones(count, bool) for count in model.counts]
        keep[1][row] = False
        context = model.levels[1].context[row]
        history = [model.words[context]] * (model.words[context] != "<s>")
        before, after = oracle(model)(history), oracle(model.select(keep).normalized())(history)
        entropy = sum(before[word] * math.log(before[word] / after[word]) for word in before)
        weight = power(model.levels[0].logprob)[context if history else 2]
        assert removal_losses(model)[0][row] == pytest.approx(weight * entropy, rel=0.02, abs=3e-6)


@pytest.mark.parametrize("limits", [{"threshold": 1e-4}, {"most_ngrams": 3000}, {"most_ngrams": 1}])
def test_pruning_shrinks_and_stays_normalized(oracle, limits):
    model = estimate(random_sentences(4, 2000), 4)
    pruned = prune(model, **limits)
    assert sum(pruned.counts) <= max(limits.get("most_ngrams", sum(model.counts) // 2), len(model.words))
    assert pruned.words == model.words
    assert sum(oracle(pruned)(["w1", "w2"]).values()) == pytest.approx(1, abs=1e-4)


def test_pruning_spares_the_contexts_that_are_expected_often():
    model = estimate(random_sentences(5, 3000), 2)
    row, frequencies = model.words.index("w30"), power(model.levels[0].logprob)
    frequencies[row] *= 1000
    usual, told = (prune(model, most_ngrams=1000, frequencies=given).levels[1] for given in (None, frequencies))
    assert np.count_nonzero(told.context == row) > 2 * np.count_nonzero(usual.context == row)


def test_pruning_beats_dropping_at_random():
    model, held_out = estimate(random_sentences(5, 3000), 2), random_sentences(6, 500)
    pruned = prune(model, most_ngrams=1000)
    chosen = np.random.default_rng(0).permutation(model.counts[1]) < pruned.counts[1]
    careless = model.select([np.ones(model.counts[0], bool), chosen]).normalized()
    assert measure(pruned, held_out)["perplexity"] < 0.9 * measure(careless, held_out)["perplexity"]
