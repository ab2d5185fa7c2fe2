"""Training and using a voice, on synthetic speech."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adaptation import PrelectError
from adaptation.text.languages import profile_for
from adaptation.text.normalizer import Normalizer
from benchmarks.rooms import write_wav
from recognizer import Plan, transcribe
from recognizer.engines.base import Hardware
from recognizer.engines.moonshine import MoonshineEngine
from recognizer.engines.moonshine.files import base_model
from recognizer.engines.moonshine.tuning import read_weights
from recognizer.live.stream import LiveStream
from recognizer.voices import training
from recognizer.voices.labels import label_segments
from recognizer.voices.loading import load_voice
from tests.paths import EXAMPLES
from tests.trained import deafening_voice, short_training
from tests.voices import accented_lecture, silence, spoken

NORMALIZER = Normalizer(profile_for("en"))
OWN = "The light reactions take place in the membrane of the leaf."
QUESTION = "Could you please explain that last picture once more for us?"


def labelled(heard, written):
    found = label_segments([segment.split() for segment in heard], written.split(), NORMALIZER)
    return [
        own and " ".join(text if trusted else f"[{text}|{written}]" for text, trusted, written in own) for own in found
    ]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("so we add twenty five to the vector and then we stop", "So we add 25 to the vector, and then we stop."),
        ("SO WE ADD 25 TO THE VECTOR AND THEN WE STOP", "So we add 25 to the vector, and then we stop."),
        ("Now we add 25 to the “vector” | and then we stop!", "Now we add 25 to the vector, and then we stop."),
        ("So we add 25 to the vector and we stop.", "So we add 25 to the vector, and [then|] we stop."),
        ("So we add 25 to the v_1 and then we stop.", "So we add 25 to the [wacker,|v_1] and then we stop."),
        ("So we add 25 to the wacker and then we all stop.", "So we add 25 to the wacker, and then we all stop."),
        ("So we add 25, as you saw on the last slide, to the vector and then we stop.", None),
        ("Nothing of this was ever said in that room by anybody.", None),
    ],
)
def test_a_transcript_corrects_the_words_and_leaves_the_way_of_writing(written, expected):
    assert labelled(["So we add 25 to the wacker, and then we stop."], written) == [expected]


def test_only_the_stretches_that_do_not_match_are_dropped():
    heard = [OWN, "Oh, is the microphone on? Good, let me find my notes.", QUESTION, "", "That is all for today."]
    script = f"Lecture four of the course on plants. {OWN} {QUESTION} Skip this part if time is short. That is all for today."
    assert labelled(heard, script) == [OWN, None, QUESTION, None, "That is all for today."]


WORDS = st.lists(st.sampled_from("the a leaf Leaf, light 25 x-ray it's — <b> é".split()), max_size=8)


@given(st.lists(WORDS, max_size=4), WORDS)
def test_labels_have_only_words_that_were_heard_or_written(heard, written):
    found = label_segments(heard, written, NORMALIZER)
    assert len(found) == len(heard)
    for own, words in zip(found, heard, strict=True):
        known = {re.sub(r"\W", "", word).lower() for word in [*words, *written]}
        assert all(re.sub(r"\W", "", label.text).lower() in known for label in own or ())


def test_pytorch_and_the_engine_agree_with_and_without_updates(stepper):
    import torch

    from recognizer.voices.network import Network

    engine, network = MoonshineEngine("", Hardware()), Network(*read_weights(base_model()), torch.float32)
    samples, tokens, results = spoken(OWN), [1, *engine.pieces.encode(f" {OWN}")], []
    torch.manual_seed(0)
    factors = network.attach("encoder", 4)
    with torch.no_grad():
        for size in (0, 0.08):
            for up in factors[1::2]:
                up.normal_(0, size)
            frames = network.front_end(samples)
            encoded = engine.tuned(network.updates(1), "").encode(samples)
            assert np.corrcoef(network.encode(frames).numpy().ravel(), encoded.ravel())[0, 1] > 0.99
            ours = np.exp(list(map(stepper(engine, encoded), tokens)))
            assert np.abs(network.logits(frames, torch.tensor(tokens)).softmax(1).numpy() - ours).max() < 0.15
            results.append(encoded.ravel())
    assert np.corrcoef(*results)[0, 1] < 0.95


@pytest.fixture(scope="module")
def lecture(tmp_path_factory):
    """A recording that ends with a student's question, and its captions as Windows saves them."""
    folder, (sentences, sound) = tmp_path_factory.mktemp("accent"), accented_lecture(18)
    cues = [
        f"{number}\r\n00:{number:02}:00,000 --> 00:{number:02}:05,000\r\n<i>{text}</i>\r\n"
        for number, text in enumerate([*sentences, QUESTION], 1)
    ]
    (folder / "talk.srt").write_bytes("\r\n".join(cues).encode("utf-16"))
    return write_wav(folder / "talk.wav", np.concatenate([sound, spoken(QUESTION, voice="rms")])), folder / "talk.srt"


def test_a_trained_voice_mends_new_speech_and_is_used_without_pytorch(prelect, lecture, tmp_path):
    (tmp_path / "other.txt").write_text("These notes are about another subject, and nobody has read them aloud.")
    unrelated = "--pair", EXAMPLES / "recording.opus", tmp_path / "other.txt"
    with short_training():
        outcome = prelect("voice", "train", "--pair", *lecture, *unrelated, "--out", tmp_path / "voice", "--threads", 1)
    assert outcome.status == 0 and "other.txt does not match" in outcome.err
    manifest = json.loads((tmp_path / "voice/manifest.json").read_text())
    figures = manifest["training"]
    assert (manifest["format_version"], manifest["base_model"][:14]) == (1, "moonshine-base")
    assert f"{figures['errors_before']} before, {figures['errors_after']} after" in outcome.out
    assert 70 < figures["trained_seconds"] + figures["held_back_seconds"] < 76  # without the student's four seconds
    assert sum(path.stat().st_size for path in (tmp_path / "voice").iterdir()) < 2e6

    text = "Tomorrow we draw the {} and then we look at the {} of the wall."
    new = write_wav(tmp_path / "new.wav", spoken(text.format("wacker", "sickness")))
    assert "thickness" not in transcribe(new).text
    without = "import sys; sys.modules['torch'] = None; from api.cli import main; sys.exit(main())"
    command = "transcribe", new, "--voice", tmp_path / "voice", "--out", tmp_path / "new.txt"
    subprocess.run([sys.executable, "-c", without, *command], check=True)
    assert "thickness" in (tmp_path / "new.txt").read_text()


@pytest.fixture(scope="module")
def deafening(tmp_path_factory):
    return deafening_voice(tmp_path_factory.mktemp("made-up") / "voice", spoken(QUESTION))


def test_a_voice_that_does_not_help_replaces_nothing(prelect, lecture, deafening, tmp_path, monkeypatch):
    out = shutil.copytree(deafening, tmp_path / "voice")
    monkeypatch.setattr(training, "_fitted", lambda *_: {})
    outcome = prelect("voice", "train", "--pair", *lecture, "--out", out)
    assert re.search(r"words: (\d+) before, \1 after\.", outcome.out) and "did not help" in outcome.err
    assert (out / "updates.npz").read_bytes() == (deafening / "updates.npz").read_bytes()


@pytest.fixture(scope="module")
def conversation():
    parts = [spoken(OWN), spoken(QUESTION, voice="rms"), spoken(OWN), spoken(QUESTION, voice="rms")]
    return np.concatenate([part for samples in parts for part in (samples, silence(2.5))])


@pytest.mark.parametrize("off", [(), ("speakers",)])
def test_a_voice_is_used_only_for_its_own_speaker(deafening, conversation, tmp_path, off):
    recording, journal = write_wav(tmp_path / "both.wav", conversation), tmp_path / "journal"
    assert transcribe(recording, plan=Plan(off=off), journal=journal).text.count("membrane") == 2
    text = transcribe(recording, plan=Plan(voice=deafening, off=off), journal=journal).text
    assert (text.count("membrane"), text.count("last picture")) == (0, 2)


def test_so_it_is_live(deafening, conversation):
    engine = MoonshineEngine("", Hardware())
    stream = LiveStream(engine, engine.bias(None, "en"), voice=load_voice(deafening, [engine]))
    stream.feed(conversation)
    text = " ".join(word.text for update in iter(lambda: stream.step(1, True), None) for word in update.words)
    assert (text.count("membrane"), text.count("last picture")) == (0, 2)


def test_another_speaker_gets_the_same_transcript_and_a_warning(deafening, tmp_path):
    recording = write_wav(tmp_path / "other.wav", spoken(QUESTION, voice="awb"))
    voiced = transcribe(recording, plan=Plan(voice=deafening))
    assert voiced.words == transcribe(recording).words and "voice was not used" in voiced.warnings[0]


def test_a_voice_that_cannot_be_used_is_refused(prelect, deafening, tmp_path):
    def use(voice, *options):
        return prelect(
            "transcribe", EXAMPLES / "recording.opus", "--voice", voice, "--out", tmp_path / "a.txt", *options
        )

    cut, newer = (shutil.copytree(deafening, tmp_path / name) for name in ("cut", "newer"))
    (cut / "updates.npz").write_bytes((cut / "updates.npz").read_bytes()[:999])
    (newer / "manifest.json").write_text('{"kind": "voice", "format_version": 2}')
    assert use(tmp_path / "absent").refused("does not exist", "prelect voice train")
    assert use(EXAMPLES).refused("is not a voice")
    assert use(cut).refused("is damaged")
    assert use(newer).refused("upgrade Prelect")
    assert use(deafening_voice(tmp_path / "a", spoken(OWN), base_model="whisper-x")).refused("is for whisper-x")
    assert use(deafening_voice(tmp_path / "b", spoken(OWN), path="encoder.layers.7.up")).refused("is damaged")
    assert use(deafening, "--engine", "sphinx").refused("Moonshine")
    assert prelect("serve", "--data", tmp_path / "data", "--voice", cut).refused("is damaged")


def test_what_cannot_be_trained_on_is_refused(prelect, lecture, tmp_path, monkeypatch):
    def train(*pairs, out=tmp_path / "voice"):
        return prelect("voice", "train", "-q", *(part for pair in pairs for part in ("--pair", *pair)), "--out", out)

    short, text = write_wav(tmp_path / "short.wav", spoken(OWN)), tmp_path / "short.txt"
    text.write_text(OWN)
    (german := tmp_path / "de.txt").write_text("Die Pflanzen brauchen Licht und Wasser, damit sie wachsen. " * 9)
    assert train((short, text)).refused("only 3 seconds", "add recordings")
    assert train((short, lecture[1])).refused("no transcript matches")
    assert train((write_wav(tmp_path / "quiet.wav", silence(3)), text)).refused("no transcript matches")
    assert train((short, german)).refused("German", "English")
    assert train((text, short)).refused("short.txt")
    assert train((short, tmp_path / "absent.vtt")).refused("absent.vtt")
    assert train((short, text), (short, lecture[1])).refused("named twice")
    assert train(lecture, out=tmp_path).refused("is not a voice")
    assert train(lecture, out=text / "voice").refused("cannot write")
    with pytest.raises(PrelectError, match="no recording"):
        training.train_voice([], tmp_path / "voice")
    monkeypatch.setitem(sys.modules, "torch", None)
    assert train(lecture).refused("[train]") and not (tmp_path / "voice").exists()
