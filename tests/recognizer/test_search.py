import itertools

import numpy as np
import pytest

from adaptation.model.folder import WordEntry
from adaptation.text.languages import profile_for
from recognizer.audio.segments import Segment
from recognizer.biasing.bias import Boost
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.rewards import Rewards, Weights
from recognizer.biasing.unigrams import Unigrams, starting
from recognizer.lattice.graph import Scales
from recognizer.lattice.network import confusion_network
from recognizer.search import beam
from recognizer.search.beam import Search
from recognizer.search.forced import forced_scores
from recognizer.search.fusion import Fusion, Spellings
from recognizer.search.pieces import Pieces
from recognizer.search.steps import run_together
from recognizer.search.timing import align
from recognizer.search.word_graph import word_lattice

TEXTS = ["", "", " the", " plast", "o", "quin", "one", "ic", " quin", " Plast", ",", " zebra"]
PIECES = Pieces(tuple(text.encode() for text in TEXTS), prompt=(0,), end=1)


def decoder(probabilities, frame=lambda length: 10 * length):
    """A step function from `probabilities(tokens so far)`, whose attention lies at `frame(number of tokens)`."""
    histories = [None]

    def step(questions):
        tokens, parents = questions[0]
        histories[:] = [
            () if histories[row] is None else (*histories[row], token)
            for token, row in zip(tokens, parents, strict=True)
        ]
        attention = np.array([np.exp(-np.abs(np.arange(900) - frame(len(history)))) for history in histories])
        return {0: (np.log([np.maximum(probabilities(history), 1e-12) for history in histories]), attention)}

    return step


def beam_search(step, *arguments):
    return run_together([beam.beam_search(*arguments)], step)[0]


def spelled(hypothesis):
    return "".join(TEXTS[token] for token in hypothesis.tokens)


@pytest.fixture(scope="module")
def lecture(example_model):
    return Lecture(example_model)


@pytest.fixture(scope="module")
def rewards(lecture):
    return Rewards(lecture.unigrams, Boost(Weights.slides, Weights.documents), Weights())


@pytest.fixture(scope="module")
def fusion(lecture, rewards):
    return Fusion(Spellings(PIECES, lecture.unigrams), rewards, lecture.lookup, Weights())


def scores(fusion, *texts):
    state, found = fusion.start(), []
    for text in texts:
        state, score = fusion.advance(state, TEXTS.index(text, 1))
        found.append(score)
    return found


@pytest.mark.parametrize("seed", range(5))
def test_a_wide_beam_finds_what_trying_everything_finds(seed):
    def probabilities(history):
        return np.pad(np.random.default_rng([seed, *history]).dirichlet([0.3, 1, 1, 1]), (1, len(TEXTS) - 5))

    def logprob(tokens):
        return sum(np.log(probabilities(tokens[:place])[token]) for place, token in enumerate(tokens))

    best = max(
        ((*words, 1) for length in range(4) for words in itertools.product([2, 3, 4], repeat=length)), key=logprob
    )
    found = beam_search(decoder(probabilities), PIECES, None, Search(50, margin=20, end_margin=99, history=9), 3)[0]
    assert (found.tokens, found.score) == (best, pytest.approx(logprob(best)))


def test_a_reward_is_paid_along_the_word_and_taken_back(fusion):
    term, other = scores(fusion, " plast", "o", "quin", "one", ""), scores(fusion, " plast", "o", "ic", "")
    assert 0 < term[0] <= term[1] <= term[2] <= term[3]
    assert term[4] > 0.8 * term[3]  # a finished word also pays for its n-gram's improbability
    assert other[1] > 0 and other[-1] <= 0
    assert scores(fusion, " Plast", "o", "quin", "one", ",")[-1] == term[-1]
    assert scores(fusion, " zebra", "")[-1] < term[-1] / 20


def test_a_term_written_as_two_words_keeps_most_of_its_reward(fusion):
    whole, split = (scores(fusion, " plast", "o", middle, "one", "")[-1] for middle in ("quin", " quin"))
    assert 0.5 * whole < split < whole


def test_many_prefixes_earn_what_each_does(lecture, rewards):
    texts = sorted({word[:length] for word in lecture.unigrams.words[::40] for length in (1, 3, 5)})
    bounds = np.array([(rows.start, rows.stop) for rows in (starting(lecture.unigrams.words, text) for text in texts)])
    assert rewards.prefixes(bounds, np.array(list(map(len, texts)))) == pytest.approx(list(map(rewards.prefix, texts)))


@pytest.mark.parametrize("other", [(11,), (3, 7)])
def test_recombined_hypotheses_become_the_lattice_s_branches(other):
    """Two doubts far apart, which no beam of two could hold at once. The other word may have more tokens."""
    rest = (2, 2, 8, 2)

    def probabilities(history):
        done = 0
        for _ in range(2):
            if len(history) == done:
                return [{8: 0.7, other[0]: 0.3}.get(token, 0) for token in range(len(TEXTS))]
            wanted = (*((8,) if history[done] == 8 else other), *rest)
            if len(history) < done + len(wanted):
                return [token == wanted[len(history) - done] for token in range(len(TEXTS))]
            done += len(wanted)
        return [token == 1 for token in range(len(TEXTS))]

    ended = beam_search(decoder(probabilities), PIECES, None, Search(width=2, history=2), 30)
    lattice = word_lattice(ended, PIECES, Segment(5, np.zeros(160_000)), 0.02, Scales())
    word = "".join(TEXTS[token] for token in other).strip()
    doubts = [[option[:2] for option in slot] for slot in confusion_network(lattice) if len(slot) > 1]
    assert doubts == [[("quin", pytest.approx(0.7)), (word, pytest.approx(0.3))]] * 2
    assert min(lattice.times) >= 5


def test_fusion_rescues_a_term_that_the_decoder_ranks_low(fusion):
    following = {(): {3: 1}, (3,): {7: 0.97, 4: 0.03}, (3, 4): {5: 1}, (3, 4, 5): {6: 1}}

    def probabilities(history):
        return [following.get(history, {1: 1}).get(token, 0) for token in range(len(TEXTS))]

    found = [beam_search(decoder(probabilities), PIECES, scorer, Search(), 9)[0] for scorer in (None, fusion)]
    assert list(map(spelled, found)) == [" plastic", " plastoquinone"]


def test_a_decoder_that_gets_no_further_cannot_loop_on_a_term(fusion):
    def probabilities(history):
        wanted = 3 + len(history) % 4
        return [
            0.9 if token == wanted else 0.1 * (token == 1 and wanted == 3 and bool(history))
            for token in range(len(TEXTS))
        ]

    found = beam_search(decoder(probabilities, lambda length: 10 * min(length, 3)), PIECES, fusion, Search(), 80)[0]
    assert spelled(found).count("plastoquinone") <= 2


def test_alignment_follows_attention_past_a_frame_that_draws_all_of_it():
    attention = np.full((3, 50), 1e-3)
    attention[:, 45] = 0.5
    attention[0, 10:15] = attention[1, 15:22] = attention[2, 22:30] = 0.1
    assert align(attention)[:3].tolist() == [10, 15, 22]


def test_nor_can_one_whose_attention_wanders_on():
    def probabilities(history):
        return [
            0.8 if token == (2, 11)[len(history) % 2] else 0.2 * (token == 1 and len(history) > 7)
            for token in range(len(TEXTS))
        ]

    found = beam_search(decoder(probabilities), PIECES, None, Search(width=1), 80)[0]
    assert spelled(found).count("the zebra") == 4


def test_a_term_earns_less_each_time_that_a_segment_has_it(fusion):
    term = " plast", "o", "quin", "one", " the", ","
    totals = scores(fusion, *term * 3)[len(term) - 1 :: len(term)]
    first, second, third = np.diff(totals, prepend=0)
    assert first > 1.5 * second and second > 1.5 * third


def test_the_decoder_s_own_reading_outlives_a_rewarded_one_that_leads_nowhere(fusion):
    """The term leads by more than the margin, but whatever follows it is improbable."""

    def probabilities(history):
        wanted = {(2, 11, 8, 7)[len(history) % 4]: 1} if len(history) < 9 else {1: 1}
        if not history:
            wanted = {2: 0.7, 3: 0.3}
        elif history[0] == 3:
            wanted = {3 + len(history): 1} if len(history) < 4 else {token: 0.001 * wanted[token] for token in wanted}
        return [wanted.get(token, 0) for token in range(len(TEXTS))]

    found = beam_search(decoder(probabilities), PIECES, fusion, Search(width=1, margin=3), 20)
    assert spelled(found[0]) == " the zebra quinic" * 2 + " the"


@pytest.mark.parametrize(("voiced_frames", "words"), [(25, 2), (100, 9)])
def test_a_hypothesis_pays_for_ending_while_speech_is_left(voiced_frames, words):
    def probabilities(history):
        wanted = {2: {1: 0.8, 2: 0.2}, 9: {1: 1}}.get(len(history), {(2, 11, 8, 3, 9)[len(history) % 5]: 1})
        return [wanted.get(token, 0) for token in range(len(TEXTS))]

    spoken = 0.05 * np.minimum(np.arange(900), voiced_frames)
    assert len(spelled(beam_search(decoder(probabilities), PIECES, None, Search(), 20, spoken)[0]).split()) == words


def test_a_lesser_form_of_a_slide_word_earns_no_more_than_that_word():
    rows = ("archaeology", 1, 3e-6), ("archaeologies", 0.3, 0), ("autoencoders", 4, 0), ("autoencoder", 1.2, 0)
    entries = [WordEntry(word, word, count, 0, 0, general, "") for word, count, general in rows]
    earned = Rewards(Unigrams(entries, profile_for("en")), Boost(0.04, 0.12), Weights()).whole
    assert earned("archaeologies") < 1.1 * earned("archaeology") < earned("autoencoder") / 2


@pytest.mark.parametrize("seed", range(5))
def test_forced_readings_get_the_product_of_their_tokens(seed):
    def probabilities(history):
        return np.random.default_rng([seed, *history]).dirichlet(np.ones(len(TEXTS)))

    rng = np.random.default_rng(seed)
    readings = [rng.integers(2, 4, rng.integers(1, 6)).tolist() for _ in range(8)]
    wanted = [sum(np.log(probabilities(tokens[:at])[token]) for at, token in enumerate(tokens)) for tokens in readings]
    assert run_together([forced_scores((0,), readings)], decoder(probabilities))[0] == pytest.approx(wanted)
