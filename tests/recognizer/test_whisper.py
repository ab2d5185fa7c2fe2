import shutil

import ctranslate2
import numpy as np
import pytest

from adaptation import PrelectError
from benchmarks.sizing import write_random_whisper
from benchmarks.whisper_peer import whisper_base
from recognizer import transcribe
from recognizer.audio.media import Recording
from recognizer.engines.base import Hardware
from recognizer.engines.stepping import StepDecoder
from recognizer.engines.whisper import WhisperEngine
from recognizer.engines.whisper.conversion import convert
from tests.builders import media
from tests.paths import EXAMPLES, ROOT


@pytest.fixture(scope="module")
def weights():
    return whisper_base(ROOT / ".cache/tests")


def test_the_rebuilt_decoder_agrees_with_ctranslate2(weights, speech, stepper):
    engine = WhisperEngine(str(weights), Hardware())
    encoded, prompt = engine._encode(speech[:110_000]), list(engine._prompt("en"))
    oracle = ctranslate2.models.Whisper(str(weights), compute_type="float32", intra_threads=1)
    options = {"beam_size": 1, "return_logits_vocab": True, "suppress_blank": False, "suppress_tokens": []}
    (result,) = oracle.generate(ctranslate2.StorageView.from_array(encoded[None].copy()), [prompt], **options)
    tokens, step = result.sequences_ids[0], stepper(engine, encoded)
    ours = np.array([step(token) for token in [*prompt, *tokens[:-1]]][len(prompt) - 1 :])
    logits = np.array([np.array(row) for row in result.logits[0]])[: len(ours)].reshape(ours.shape)
    theirs = logits - np.logaddexp.reduce(logits, axis=1, keepdims=True)
    assert len(tokens) > 15 and (ours.argmax(axis=1) == tokens).mean() > 0.9
    assert np.abs(ours - theirs)[theirs > -8].mean() < 0.25  # ours multiplies in eight bits


def test_the_lecture_model_helps(weights, example_model):
    alone, helped = (
        transcribe(EXAMPLES / "recording.opus", model, engine=f"whisper:{weights}") for model in (None, example_model)
    )
    terms = "thylakoid", "plastoquinone", "plastocyanin", "ferredoxin", "RuBisCO", "Kranz", "zeaxanthin"
    assert sum(term in helped.text for term in terms) >= 3 + sum(term in alone.text for term in terms)
    assert helped.text.startswith("Today") and helped.words[-1].end == pytest.approx(helped.duration, abs=1)


@pytest.mark.parametrize(
    ("language", "words"), [("de", {"die", "der", "und", "in"}), ("fr", {"de", "la", "les", "des"})]
)
def test_german_and_french_are_detected(shared, weights, tmp_path, language, words):
    samples = np.concatenate(list(Recording(shared / f"data/speech/fleurs-{language}/audio.opus").blocks()))[:500_000]
    heard = transcribe(media(tmp_path / "part.wav", samples), engine=f"whisper:{weights}").text.lower().split()
    said = (shared / f"data/speech/fleurs-{language}/reference.txt").read_text().lower()
    assert words & set(heard) and sum(word.strip(".,") in said for word in heard) > 0.6 * len(heard) > 15


def test_text_is_encoded_as_whisper_s_tokenizer_does(weights):
    from tokenizers import Tokenizer

    pieces, oracle = (
        WhisperEngine(str(weights), Hardware()).pieces,
        Tokenizer.from_file(str(weights / "tokenizer.json")),
    )
    text = " Today we don't use 12 thylakoids, RuBisCO or k-means für die Übung."
    assert pieces.encode(text) == oracle.encode(text, add_special_tokens=False).ids


def test_its_own_decoding_is_a_draft(weights, example_model, tmp_path):
    spec, journal = f"faster-whisper:{weights}", tmp_path / "journal"
    found = transcribe(EXAMPLES / "recording.opus", example_model, draft=spec, journal=journal)
    assert sum(change.kind == "term" for change, _ in found.changes) >= 3 and "plastoquinone" in found.text
    stages = []
    again = transcribe(EXAMPLES / "recording.opus", example_model, draft=spec, journal=journal, report=stages.append)
    assert again == found and "drafting" not in {progress.stage for progress in stages}


@pytest.mark.skipif(ctranslate2.get_cuda_device_count() > 0, reason="needs a machine without CUDA")
def test_a_missing_device_is_named(weights, prelect, tmp_path):
    command = "transcribe", EXAMPLES / "recording.opus", "--out", tmp_path / "out.txt", "--device"
    for option in (f"--engine=whisper:{weights}", f"--draft=faster-whisper:{weights}", "--engine=moonshine"):
        assert prelect(*command, "cuda", option).refused("no CUDA device", "--device cpu")
    assert prelect(*command, "tpu").refused("no device 'tpu'")


def test_a_model_that_stores_equal_weights_once_is_converted(weights, tmp_path):
    write_random_whisper(tmp_path / "model", weights, 64, 1, 2, 80)
    convert(tmp_path / "model", tmp_path)
    assert (StepDecoder(tmp_path).layers, StepDecoder(tmp_path).width) == (2, 64)


def test_mistakes(weights, example_model, tmp_path):
    shutil.copy(weights / "config.json", tmp_path)
    (tmp_path / "model.bin").write_bytes((weights / "model.bin").read_bytes()[:9000])
    for options, phrase in [
        ({"engine": "whisper:/no/such"}, "names no faster-whisper model"),
        ({"engine": f"whisper:{tmp_path}"}, "damaged"),
        ({"engine": f"whisper:{weights}", "language": "xx"}, "does not know the language"),
        ({"language": "de"}, "use --engine whisper"),
        ({"language": "de", "model": example_model}, "the model's language is en"),
    ]:
        with pytest.raises(PrelectError, match=phrase):
            transcribe(EXAMPLES / "recording.opus", **options)
