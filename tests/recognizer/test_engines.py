from itertools import pairwise

import jiwer
import numpy as np
import onnxruntime
import pytest

from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer
from recognizer import Plan, transcribe
from recognizer.audio.segments import Segment
from recognizer.biasing.lecture import Lecture
from recognizer.engines import ENGINES
from recognizer.engines.base import Hardware
from recognizer.engines.graph import Graph
from recognizer.engines.moonshine import MoonshineEngine
from recognizer.engines.moonshine.files import find_model
from recognizer.output.cues import make_cues
from recognizer.runtime import open_session
from tests.builders import media, music
from tests.paths import EXAMPLES

RECORDING = EXAMPLES / "recording.opus"
BUILT_IN = [name for name, kind in ENGINES.items() if kind.usage == name]  # the others have tests of their own


def wer(transcript):
    spoken = (
        " ".join(Normalizer(profile_for("en")).words(text))
        for text in ((EXAMPLES / "reference.txt").read_text(), transcript.text)
    )
    return jiwer.wer(*spoken)


@pytest.fixture(scope="module")
def heard(example_model):
    return {engine: transcribe(RECORDING, example_model, engine=engine) for engine in BUILT_IN}


@pytest.mark.parametrize("engine", BUILT_IN)
class TestEveryEngine:
    def test_the_lecture_model_helps(self, heard, engine):
        alone = transcribe(RECORDING, engine=engine, plan=Plan(passes=1))
        assert wer(heard[engine]) < min({"moonshine": 0.1, "sphinx": 0.2}[engine], wer(alone) / 2)
        assert (
            "plastoquinone" in heard[engine].text
            and "ferredoxin" in heard[engine].text
            and "ferredoxin" not in alone.text
        )

    def test_case_punctuation_and_the_slides_spelling(self, heard, engine):
        text = heard[engine].text
        assert text.startswith("Today we") and text.endswith("heat.")
        assert "RuBisCO" in text and "Calvin cycle" in text

    def test_times_are_in_order(self, heard, engine):
        times = [0, *(time for word in heard[engine].words for time in (word.start, word.end)), heard[engine].duration]
        assert all(first <= second + 1e-6 for first, second in pairwise(times))

    def test_words_have_confidences_alternatives_and_one_speaker(self, heard, engine):
        words = heard[engine].words
        assert all(
            0 < word.confidence <= 1 - sum(other.probability for other in word.alternatives) + 1e-6 for word in words
        )
        assert any(word.alternatives for word in words) and {word.speaker for word in words} == {1}

    def test_no_terms_in_silence_noise_or_music(self, tmp_path, example_model, engine):
        """SYSTRAN/faster-whisper#1356."""
        noise = np.random.default_rng(0).normal(0, 0.05, 80_000)
        path = media(tmp_path / "quiet.wav", np.concatenate([np.zeros(80_000), noise, music(12)]))
        transcript = transcribe(path, example_model, engine=engine)
        assert transcript.words == () and "no speech" in transcript.warnings[0]

    def test_a_moment_of_sound(self, tmp_path, engine):
        assert transcribe(media(tmp_path / "click.wav", np.full(10, 0.05)), engine=engine).words == ()


def test_moonshine_s_word_times_are_near_sphinx_s(heard):
    neural, aligned = ({word.text.lower().strip(".,"): word.start for word in heard[engine].words} for engine in heard)
    gaps = [abs(neural[word] - aligned[word]) for word in neural.keys() & aligned.keys() if len(word) > 4]
    assert len(gaps) > 20 and np.median(gaps) < 0.15 and np.percentile(gaps, 90) < 0.35


def test_threads_do_not_change_the_result(heard, example_model):
    assert transcribe(RECORDING, example_model.folder, threads=1) == heard["moonshine"]


def test_the_rebuilt_decoder_agrees_with_the_shipped_graph(speech, stepper):
    engine = MoonshineEngine("", Hardware())
    encoded = engine._encode(speech[:48_000])
    step, tokens, ours = stepper(engine, encoded), [1], []
    for _ in range(8):
        ours.append(step(tokens[-1]))
        tokens.append(int(ours[-1].argmax()))

    shipped = onnxruntime.InferenceSession(find_model()[1] / "decoder_model_merged.ort")
    feed = {
        "input_ids": [np.take(engine.tokens, tokens[:-1]).tolist()],
        "encoder_hidden_states": encoded[None],
        "use_cache_branch": [False],
    }
    feed["encoder_attention_mask"] = np.ones((1, 48_000), np.int64)
    empty = np.zeros((1, 8, 0, encoded.shape[1] // 8), np.float32)
    logits = shipped.run(["logits"], {given.name: feed.get(given.name, empty) for given in shipped.get_inputs()})[0][0]
    assert logits.argmax(axis=1).tolist() == [engine.tokens[token] for token in tokens[1:]]
    theirs = np.exp(logits) / np.exp(logits).sum(axis=1, keepdims=True)
    assert np.abs(np.exp(ours) - theirs[:, engine.tokens]).max() < 0.1


@pytest.mark.parametrize("length", [48_000, 48_100, 48_300])
def test_the_rebuilt_encoder_agrees_with_the_shipped_graph(speech, length):
    shipped = onnxruntime.InferenceSession(find_model()[1] / "encoder_model.ort")
    level = np.float32(0.1 / speech[:length].std())
    feed = {"input_values": speech[None, :length] * level, "attention_mask": np.ones((1, length), np.int64)}
    theirs = shipped.run(None, {given.name: feed[given.name] for given in shipped.get_inputs()})[0][0]
    ours = MoonshineEngine("", Hardware())._encode(speech[:length])
    assert ours.shape == theirs.shape and np.linalg.norm(ours - theirs) < 0.1 * np.linalg.norm(theirs)


def test_segments_that_are_decoded_together_do_not_affect_each_other(speech, example_model):
    engine = MoonshineEngine("", Hardware())
    bias = engine.bias(Lecture(example_model), "en")
    tasks = [(Segment(0, speech[start:end]), bias) for start, end in ((0, 45_000), (45_000, 120_000), (9_000, 20_000))]
    assert engine.search(tasks) == [engine.decode(*task) for task in tasks]


@pytest.mark.parametrize("seed", range(3))
def test_eight_bit_products_do_not_overflow(tmp_path, seed):
    """The largest inputs, with neighbouring weights of one sign."""
    rng, graph = np.random.default_rng(seed), Graph()
    weight, rows = rng.uniform(0.9, 1, (64, 32)) * rng.choice([-1, 1], 32), np.ones((1 + seed, 64), np.float32)
    graph.output("out", graph.row_linear(graph.input("rows", ["rows", 64]), weight, None))
    graph.save(tmp_path / "product.onnx")
    assert open_session(tmp_path / "product.onnx").run(None, {"rows": rows})[0] == pytest.approx(
        rows @ weight, rel=0.01
    )


def test_a_sentence_that_is_said_again_and_again_does_not_loop(tmp_path, speech, example_model):
    """ggml-org/whisper.cpp#612: no more words than were said, and no caption without length."""
    once = transcribe(media(tmp_path / "once.wav", speech[:45_000]), example_model)
    often = transcribe(media(tmp_path / "often.wav", np.tile(speech[:45_000], 12)), example_model)
    assert 6 * len(once.words) <= len(often.words) <= 13 * len(once.words)
    assert all(cue.end - cue.start >= 0.999 for cue in make_cues(often))
