import sqlite3
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from adaptation import PrelectError
from benchmarks.rooms import write_wav
from recognizer import Plan, Word, transcribe
from recognizer.biasing.bias import Boost
from recognizer.biasing.boosts import Boosts
from recognizer.biasing.lecture import Lecture
from recognizer.biasing.phonetic import PhoneticCorrector
from recognizer.engines.moonshine import MoonshineEngine
from recognizer.engines.sphinx.acoustics import stock_acoustics
from recognizer.engines.sphinx.alignment import Aligner, Alignment, Said
from recognizer.engines.sphinx.front_end import FrontEnd
from recognizer.engines.sphinx.voice import Statistics, best_warp, regressed
from recognizer.lattice.network import Option
from recognizer.plan import STEPS
from recognizer.steps.first_pass import Heard
from recognizer.steps.heard import heard_elsewhere, new_words
from recognizer.steps.match import is_another_lecture
from recognizer.steps.passages import Passages
from recognizer.steps.slides import Deck
from recognizer.steps.weights import refitted
from tests.paths import EXAMPLES
from tests.recognizer.test_engines import wer

USUAL = Boost(0.1, 0.1)


@pytest.fixture(scope="module")
def lecture(example_model):
    return Lecture(example_model)


def heard(lecture, text, confidence=0.95):
    return [Heard(word, confidence, lecture.unigrams.general[lecture.unigrams.rows[word]]) for word in text.split()]


def test_weights_follow_what_was_heard(lecture):
    on_topic, off_topic = (
        refitted(Boosts(USUAL), lecture.unigrams, [heard(lecture, text)] * 200).of(0)
        for text in ("the thylakoid and the stroma", "we went home after the game")
    )
    assert (
        on_topic.slides + on_topic.documents > 0.5 > 10 * (off_topic.slides + off_topic.documents)
        and on_topic.words == {}
    )


def test_only_terms_heard_surely_and_elsewhere_are_favoured(lecture):
    segments = [heard(lecture, "the stroma"), heard(lecture, "the grana", 0.4), heard(lecture, "the light")]
    assert [list(shares) for shares in map(heard_elsewhere(lecture, segments).shares, range(3))] == [
        [],
        ["stroma"],
        ["stroma"],
    ]


def test_slides_are_followed_through_segments_that_say_nothing_of_them(lecture):
    deck = Deck([["stroma", "grana"], ["ferredoxin"], ["rubisco"], ["stroma", "zeaxanthin"]], lecture.unigrams)
    showing = deck.follow(
        [{"stroma": 1}, {"ferredoxin": 1}, {"the": 1}, {"ferredoxin": 1}, {"rubisco": 1}, {"stroma": 1}]
    )
    assert showing.argmax(axis=1).tolist() == [0, 1, 1, 1, 2, 3] and showing.sum(axis=1) == pytest.approx(1)
    expected = deck.expected(showing[2])
    assert expected["ferredoxin"] > 5 * expected.get("zeaxanthin", 0)


def test_mllr_recovers_a_known_transform():
    stock, rng = stock_acoustics(), np.random.default_rng(0)
    moved = stock.means @ (0.9 * np.eye(13) + rng.normal(0, 0.03, (13, 13))) + rng.normal(0, 2, 13)
    seen = Statistics(stock)
    seen.count += 50
    seen.total, seen.squares = 50 * moved, 50 * (moved**2 + 0.7 * stock.variances)
    fitted = regressed(stock, seen)
    assert np.abs(fitted.means - moved)[2:32].mean() < 0.05
    unheard = Statistics(stock)
    unheard.add(rng.normal(0, 9, (3, 50, 13)), Alignment(np.full(50, 5), np.full(50, 15), np.zeros(50)))
    assert regressed(stock, unheard).means == pytest.approx(stock.means, abs=1e-3)


def test_vtln_undoes_a_stretched_voice(speech):
    front_end, aligner = FrontEnd(), Aligner({})
    said = [Said(word, 1) for word in "today we look at how plants capture light".split()]
    voices = (resample_poly(speech[:45_000], up, 20) for up in (21, 19))
    low, high = (
        best_warp(stock_acoustics(), front_end, [(voice, aligner.align(front_end.cepstra(voice), said))])
        for voice in voices
    )
    assert high / low == pytest.approx(21 / 19, abs=0.05)


def test_sphinx_adapts_to_a_voice_by_itself_and_from_another_engine(tmp_path, speech, example_model):
    path = write_wav(tmp_path / "high.wav", np.convolve(resample_poly(speech, 3, 4), np.ones(4) / 4))
    options = {"engine": "sphinx", "journal": tmp_path / "journal"}
    plans = Plan(passes=1), Plan(), Plan(adapt_from="moonshine")
    first, own, taught = (wer(transcribe(path, example_model, plan=plan, **options)) for plan in plans)
    assert max(own, taught) < 0.9 * first


@pytest.mark.parametrize("combination", ["cnc", "rover"])
def test_engines_are_combined(example_model, tmp_path_factory, combination):
    plan, journal = Plan(combination=combination, off=("vtln", "mllr")), tmp_path_factory.getbasetemp() / "combined"
    both = transcribe(
        EXAMPLES / "recording.opus", example_model, engine=["sphinx", "moonshine"], plan=plan, journal=journal
    )
    assert wer(both) < 0.07 and both.text.startswith("Today") and "cycle, the" in both.text


def test_every_step_of_the_later_passes_runs(example_model):
    every = transcribe(EXAMPLES / "recording.opus", example_model, plan=Plan(on=STEPS.keys() - {"rescorer"}))
    assert wer(every) < 0.1 and "RuBisCO" in every.text


class Stop(Exception):
    pass


def test_an_interrupted_run_resumes(tmp_path, speech, example_model, monkeypatch):
    path, journal = (
        write_wav(tmp_path / "long.wav", np.pad(speech[:135_000].reshape(3, -1), ((0, 0), (0, 50_000))).ravel()),
        tmp_path / "journal",
    )
    decoded, search = [], MoonshineEngine.search

    def counted(engine, tasks):
        decoded.extend(segment.start for segment, _ in tasks)
        return search(engine, tasks)

    def stop(progress):
        if progress.stage == "transcribing" and progress.done > 6:
            raise Stop

    monkeypatch.setattr(MoonshineEngine, "search", counted)
    monkeypatch.setattr("recognizer.engines.neural._MOST_SEGMENTS", 1)
    whole, count = transcribe(path, example_model, threads=1), len(decoded)
    with pytest.raises(Stop):
        transcribe(path, example_model, threads=1, journal=journal, report=stop)
    decoded.clear()
    assert transcribe(path, example_model, threads=1, journal=journal) == whole and len(decoded) == count - 2
    decoded.clear()
    assert replace(transcribe(path, journal=journal), words=()) == replace(whole, words=()) and len(decoded) == 3


def test_another_program_s_database_is_not_taken_for_a_journal(tmp_path):
    with sqlite3.connect(path := tmp_path / "grades.sqlite") as database:
        database.execute("CREATE TABLE grades (name)")
    before = path.read_bytes()
    with pytest.raises(PrelectError, match="another program"):
        transcribe(EXAMPLES / "recording.opus", journal=path)
    assert path.read_bytes() == before


def test_a_term_is_tried_where_it_sounds_like_a_doubtful_word_and_mends_what_is_no_word(lecture):
    doubts = PhoneticCorrector(lecture)
    for confidence, suspected in ((0.4, True), (0.95, False)):
        words = [Word(text, 0, 1, confidence) for text in ("fair", "talks", "in")]
        assert (
            ("ferredoxin" in doubts.with_suspects(USUAL, words).words)
            == doubts.could_change(words, {"ferredoxin": 4})
            == suspected
        )
    mended = doubts.mended([(Option(text, 1),) for text in ("Thylakoi,", "stoma", "Quillfrost")], USUAL)
    assert [slot[0].text for slot in mended] == ["Thylakoid,", "stoma", "Quillfrost"]


def test_another_lecture_is_noticed_but_not_from_a_few_words(lecture):
    unigrams = lecture.unigrams
    elsewhere = [
        word
        for row, word in enumerate(unigrams.words)
        if unigrams.general[row] < 1e-4 and not unigrams.slides[row] + unigrams.documents[row]
    ]
    texts = elsewhere[:40], elsewhere[:10], [*elsewhere[:40], *["stroma"] * 5]
    assert [is_another_lecture(lecture, [Word(word, 0, 1) for word in text]) for text in texts] == [True, False, False]


def test_another_lecture_s_model_is_withdrawn(shared, example_model):
    transcript = transcribe(shared / "data/speech/librispeech-other-533/audio.opus", example_model)
    assert "hardly any of the lecture's terms" in transcript.warnings[0]


def test_passages_offer_the_words_that_stand_near_what_was_heard(lecture):
    offered = Passages(lecture).near([{"zeaxanthin": 0.95}], 0)
    assert "zeaxanthin" in offered and "the" not in offered and len(offered) > 10


def test_an_unknown_word_heard_again_and_again_joins_the_vocabulary(lecture):
    words = [Word(text, 0, 1, 0.8) for text in ("Quillfrost,", "quillfrost", "Zorblat", "stroma", "stroma")]
    assert (
        new_words(lecture, words) == ["quillfrost"]
        and "quillfrost" in lecture.extended(heard=["quillfrost"]).unigrams.rows
    )
